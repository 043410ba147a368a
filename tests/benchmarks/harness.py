"""Timing at equal achieved error, and the rows of the table. README.md tells how to add a suite."""

import json
import math
import os
import subprocess
import time
from pathlib import Path
from typing import Callable, NamedTuple, Optional

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LOTKA_BUILD", SOURCE / "build-bench"))
LOTKA = str(BUILD / "bin" / "lotka")


class Timing(NamedTuple):
    solver: str
    seconds: float = math.inf  # infinite if it missed the error


def best_seconds(work: Callable[[], object], budget: float = 0.3, clock=time.process_time) -> float:
    """The time of the best of at least three calls within about `budget` seconds."""
    times = []
    while len(times) < 3 or sum(times) < budget:
        begin = clock()
        work()
        times.append(clock() - begin)
    return min(times)


def process_seconds(command: list, budget: float = 0.5, **options) -> float:
    """The best wall time of a whole process, whose output is thrown away unless told otherwise."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, **options}
    return best_seconds(
        lambda: subprocess.run(command, check=True, **options), budget, time.perf_counter
    )


def peak_megabytes(command: list) -> float:
    """A process's largest resident size. GNU time starts it, since a child inherits Python's."""
    finished = subprocess.run(
        ["/usr/bin/time", "--format=%M", *command],
        check=True,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    return int(finished.stderr.split()[-1]) * 1024 / 1e6


def loosest_tolerance(error_at: Callable[[float], float], target: float) -> Optional[float]:
    """The loosest of four tolerances a decade, from 0.1 to 1e-16, whose error is within `target`.

    The next two must reach it too, so that errors that happen to cancel do not count.
    """
    in_a_row = 0
    for quarter in range(4, 65):
        in_a_row = in_a_row + 1 if error_at(10 ** (-quarter / 4)) <= target else 0
        if in_a_row == 3:
            return 10 ** (-(quarter - 2) / 4)
    return None


def at_error(solver: str, target: float, error_at: Callable[[float], float]) -> Timing:
    """Times `error_at`, which solves once and gives the error, at its loosest tolerance."""
    tolerance = loosest_tolerance(error_at, target)
    if tolerance is None:
        return Timing(solver)
    return Timing(solver, best_seconds(lambda: error_at(tolerance)))


def fastest(timings) -> Timing:
    return min(timings, key=lambda timing: timing.seconds)


def recorded(key: str) -> Timing:
    """What a C++ program of this suite passed to `record`. Raises KeyError if none did."""
    return Timing(*json.loads(os.environ["LOTKA_RECORDED"])[key])


def compare(job: str, ours: Timing, theirs: Timing, target: float = 0) -> None:
    """A row: how many times as fast `ours` is as `theirs`. A `target` of 0 means none."""
    print("compare", job, *ours, *theirs, target, sep="\t")


def figure(job: str, measured: str, target: str = "", met: bool = True) -> None:
    """A row for a figure that is no ratio of times. `target` is in words."""
    print("figure", job, measured, target, int(met), sep="\t")


def skip(job: str, why: str) -> None:
    print("skip", job, why, sep="\t")
