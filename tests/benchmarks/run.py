"""Runs the suites named, or all of them, and prints one Markdown table."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

from harness import BUILD

HERE = Path(__file__).resolve().parent


def suite_of(path: Path) -> str:
    return path.name.split("_")[0]


def parts() -> list:
    """C++ programs come first, since the scripts read what they record."""
    return sorted(HERE.glob("*_bench.cpp")) + sorted(HERE.glob("*_bench.py"))


def rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    if math.isinf(seconds):
        return "missed the error"
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{rounded(seconds / size)} {unit}"
    return f"{rounded(seconds / 1e-9)} ns"


def verdict(target: str, met: bool) -> list:
    return [target, "met" if met else "**missed**"] if target else ["", ""]


def comparison(job, ours, our_seconds, theirs, their_seconds, target) -> list:
    ratio = float(their_seconds) / float(our_seconds)
    return [
        job,
        f"{ours}: {duration(float(our_seconds))}",
        f"{theirs}: {duration(float(their_seconds))}",
        f"{rounded(ratio)}×" if 0 < ratio < math.inf else "",
        *verdict(f"{rounded(float(target))}×" if float(target) else "", ratio >= float(target)),
    ]


ROWS = {
    "compare": comparison,
    "figure": lambda job, measured, target, met: [job, measured, "", ""]
    + verdict(target, met == "1"),
    "skip": lambda job, why: [job, "", why, "", "", "skipped"],
}


def print_row(cells: list) -> None:
    print("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |", flush=True)


def run_part(path: Path, recorded: dict) -> bool:
    """Prints the rows of one program or script, and tells whether it ended well."""
    script = path.suffix == ".py"
    command = [sys.executable, str(path)] if script else [str(BUILD / "benchmarks" / path.stem)]
    environment = {**os.environ, "LOTKA_RECORDED": json.dumps(recorded)}
    finished = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", env=environment)
    for line in finished.stdout.splitlines():
        kind, *fields = line.split("\t")
        if kind == "record":
            recorded[fields[0]] = (fields[1], float(fields[2]))
        elif kind in ROWS:
            print_row(ROWS[kind](*fields))
        else:
            print(line, file=sys.stderr)
    if finished.returncode != 0:
        print_row([path.name, f"exit status {finished.returncode}", "", "", "", "**failed**"])
    return finished.returncode == 0


def main(names: list) -> int:
    known = sorted({suite_of(path) for path in parts()})
    for name in set(names) - set(known):
        print(f"There is no suite '{name}'. There are: {', '.join(known)}.", file=sys.stderr)
        return 2
    chosen = [path for name in names or known for path in parts() if suite_of(path) == name]
    targets = [path.stem for path in chosen if path.suffix == ".cpp"]
    if targets:
        build = ["cmake", "--build", str(BUILD), "--target", *targets]
        if subprocess.run(build, stdout=sys.stderr).returncode != 0:
            return 1
    print_row(["Job", "lotka", "Against", "Speed ratio", "Target", "Result"])
    print("|---|---|---|---:|---:|---|")
    recorded = {}
    return 0 if all([run_part(path, recorded) for path in chosen]) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
