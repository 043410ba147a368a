"""What the checks of file formats share. Each is called with the build and the shared folder."""
import csv
import math
import subprocess
import sys
from pathlib import Path

BUILD, SHARED = (Path(argument).resolve() for argument in sys.argv[1:3])
LOTKA = BUILD / "bin" / "lotka"


class Mismatch(Exception):
    """A case failed."""


def run(*command, cwd=None):
    """Gives the standard output of a command that has to succeed."""
    done = subprocess.run([str(word) for word in command], cwd=cwd, capture_output=True, text=True,
                          errors="replace", timeout=120, check=False)
    if done.returncode != 0:
        raise Mismatch(f"{command[0]} gave status {done.returncode}: {(done.stderr or done.stdout)[-600:]}")
    return done.stdout


def table_of(text):
    """The header and the rows of CSV; an empty cell is NaN."""
    header, *rows = (row for row in csv.reader(text.splitlines()) if row)
    return header, [[float(cell.strip() or "nan") for cell in row] for row in rows]


def largest_gap(expected, got, relative=False, floor=1e-300):
    """The largest difference, over its column's largest value (at least `floor`) or over the value itself."""
    if not expected or [len(row) for row in expected] != [len(row) for row in got]:
        raise Mismatch(f"expected {len(expected)} rows, got {len(got)}, or their lengths differ")
    largest = 0
    for wanted, found in zip(zip(*expected), zip(*got)):
        scale = max((abs(value) for value in wanted if math.isfinite(value)), default=0)
        for a, b in zip(wanted, found):
            if a != b and not (math.isnan(a) and math.isnan(b)):
                gap = abs(a - b) / (abs(a) if relative and a else max(scale, floor))
                largest = max(largest, math.inf if math.isnan(gap) else gap)
    return largest


def require_close(expected, got, tolerance, relative=False):
    gap = largest_gap(expected, got, relative)
    if gap > tolerance:
        raise Mismatch(f"off by {gap:.2g}")
    return gap


def check_each(cases, check):
    """Gives the results of the cases by name, or exits after naming every one that failed."""
    results, failures = {}, 0
    for name, case in cases.items():
        try:
            results[name] = check(case)
        except Mismatch as mismatch:
            failures += 1
            print(f"FAILED {name}: {mismatch}")
    if failures or not results:
        sys.exit(f"{failures} of {len(cases)} failed")
    return results
