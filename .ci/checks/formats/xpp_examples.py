"""Compares lotka with `xppaut -silent` on every example in Debian's package."""
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from common import LOTKA, Mismatch, check_each, largest_gap, require_close, run, table_of

EXAMPLES = Path("/usr/share/doc/xppaut")
TOLERANCE = 1e-4
# Where neighbouring solutions part quickly, only this much time is compared.
CHAOTIC = {}
SMALLER_STEPS = 100


def with_options(text, options):
    """The file with more options, and without named sets, each of which XPP would run instead."""
    text = re.sub(r"(?im)^set\s(.*\\\n)*.*$", "", text)
    body = re.split(r"(?im)^d(one)?\s*$", text)[0]
    return f"{body}\n@ {options}\ndone\n" if options else f"{body}\ndone\n"


def xpp_rows(folder, text):
    (folder / "xpp.ode").write_text(text)
    run("xppaut", "xpp.ode", "-silent", cwd=folder)
    return [[float(word) for word in line.split()] for line in (folder / "output.dat").read_text().splitlines()]


def gap_between(folder, text):
    expected = xpp_rows(folder, text)
    _, got = table_of(run(LOTKA, "run", folder / "xpp.ode"))
    if re.search(r"(?im)^only\s", text):  # XPP then leaves out the time
        got = [row[1:] for row in got]
    # XPP stops where a value passes its bound, and lotka goes on.
    stopped = len(expected) < len(got) and max(abs(value) for value in got[len(expected)]) > 100
    return largest_gap(expected, got[:len(expected)] if stopped else got)


def check(path):
    loaded = subprocess.run([LOTKA, "rates", path], capture_output=True, text=True, errors="replace", check=False)
    if loaded.returncode == 2:
        if not re.search(rf"{re.escape(path.name)}:\d+:\d+: error: ", loaded.stderr):
            raise Mismatch(f"refused without a line: {loaded.stderr}")
        return "refused"
    text = path.read_text(errors="replace")
    span = [f"total={CHAOTIC[path.stem]}"] if path.stem in CHAOTIC else []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        gap = gap_between(folder, with_options(text, ",".join(span)))
        original = table_of(run(LOTKA, "run", folder / "xpp.ode"))[1]
        run(LOTKA, "convert", folder / "xpp.ode", "-o", folder / "copy.model")
        require_close(original, table_of(run(LOTKA, "run", folder / "copy.model"))[1], 1e-6)
        if gap <= TOLERANCE:
            return "agrees over a short span" if span else "agrees"
        raise Mismatch(f"off by {gap:.2g}")


cases = {str(path.relative_to(EXAMPLES)): path for path in sorted(EXAMPLES.rglob("*.ode"))}
verdicts = Counter(check_each(cases, check).values())
for verdict, count in verdicts.most_common():
    print(f"{count:4} {verdict}")
if verdicts["agrees"] + verdicts["agrees over a short span"] < 55:
    sys.exit("fewer than 55 agree")
