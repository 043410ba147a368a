"""From a slider's move to the redrawn plots, in Chromium."""

import os
import shutil
import subprocess

from harness import BUILD, LOTKA, SOURCE, figure, skip

JOB = "Slider to redrawn plots, Lotka–Volterra"
FRAME_MILLISECONDS = 1000 / 60
WEB = SOURCE / ".ci" / "web"


def main() -> None:
    if not (BUILD / "lib" / "lotka" / "plugins" / "explore.so").exists():
        return skip(JOB, "the explore plugin is not built")
    if not all(map(shutil.which, ["chromium", "node", "npm"])):
        return skip(JOB, "needs chromium, nodejs and npm")
    if not (WEB / "node_modules").exists():
        install = ["npm", "ci", "--no-audit", "--no-fund", "--ignore-scripts"]
        subprocess.run(install, cwd=WEB, check=True, stdout=subprocess.DEVNULL)
    times = subprocess.check_output(["node", WEB / "redraw.mjs"], env={**os.environ, "LOTKA": LOTKA})
    median, slow = map(float, times.split())
    measured = f"{median:.1f} ms (median; 95% within {slow:.1f} ms)"
    figure(JOB, measured, "at most 16.7 ms", median <= FRAME_MILLISECONDS)


main()
