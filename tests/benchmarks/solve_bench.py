"""One small solve beside SciPy, and a whole process beside SciPy's and XPPAUT's."""

import importlib.util
import shutil
import sys
import tempfile
from pathlib import Path

import harness
from harness import LOTKA, Timing

END = (1.026344767575089319, 0.909691078136041618)

# Both do what `lotka run lotka-volterra` does: 201 rows to t = 20, at a tolerance of 1e-8.
SCRIPT = """
import sys
import numpy
from scipy.integrate import solve_ivp
def rates(t, y):
    return [0.1*y[0] - 0.02*y[0]*y[1], 0.01*y[0]*y[1] - 0.1*y[1]]
times = numpy.linspace(0, 20, 201)
solution = solve_ivp(rates, (0, 20), [40, 9], "DOP853", times, rtol=1e-8, atol=1e-8)
numpy.savetxt(sys.stdout, numpy.vstack([times, solution.y]).T, delimiter=",")
"""
XPP = """
par a=0.1, b=0.02, d=0.01, g=0.1
init x=40, y=9
x' = a*x - b*x*y
y' = d*x*y - g*y
@ total=20, dt=0.1, meth=83dp, tol=1e-8, atol=1e-8
done
"""


def rates(_, state):
    x, y = state
    return [1.5 * x - x * y, x * y - 3 * y]


def compare_solves() -> None:
    import numpy
    from scipy.integrate import solve_ivp

    numpy.seterr(all="ignore")  # the loosest tolerances overflow

    def error_by(method):
        def error_at(tolerance):
            rtol = max(tolerance, 2.3e-14)
            end = solve_ivp(rates, (0, 10), [1, 1], method, rtol=rtol, atol=tolerance).y[:, -1]
            return max(abs(end - END))

        return error_at

    for error in (1e-6, 1e-12):
        # Radau, BDF and RK23 take several times as long as any of these.
        scipy = harness.fastest(
            harness.at_error(f"SciPy {method}", error, error_by(method))
            for method in ("RK45", "DOP853", "LSODA")
        )
        ours = harness.recorded(f"{error:.0e}")
        harness.compare(f"Lotka–Volterra, error {error:.0e}", ours, scipy, 400)


def compare_processes(has_scipy: bool) -> None:
    job = "A whole process"
    command = [LOTKA, "run", "lotka-volterra"]
    ours = Timing("lotka run", harness.process_seconds(command))
    if has_scipy:
        script = harness.process_seconds([sys.executable, "-c", SCRIPT])
        harness.compare(job, ours, Timing("a SciPy script", script), 100)
    if shutil.which("xppaut"):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "model.ode").write_text(XPP)
            seconds = harness.process_seconds(["xppaut", "model.ode", "-silent"], cwd=folder)
            assert len(Path(folder, "output.dat").read_text().splitlines()) == 201
        harness.compare(job, ours, Timing("xppaut -silent", seconds), 1 / 1.5)
    else:
        harness.skip(job, "xppaut is not installed")
    memory = harness.peak_megabytes(command)
    harness.figure("Its memory", f"{memory:.1f} MB", "at most 15 MB", memory <= 15)
    few, many = (harness.peak_megabytes([*command, "--points", n]) for n in ("1000", "10000000"))
    harness.figure(
        "Memory for ten million rows",
        f"{many:.1f} MB",
        f"within 1 MB of a thousand's {few:.1f} MB",
        many <= few + 1,
    )


if __name__ == "__main__":
    HAS_SCIPY = importlib.util.find_spec("scipy") is not None
    if HAS_SCIPY:
        compare_solves()
    else:
        harness.skip("Lotka–Volterra", "SciPy is not installed")
    compare_processes(HAS_SCIPY)
