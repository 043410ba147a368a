"""Whole analysis commands beside the time that Python takes to import SciPy's integrators."""

import sys

from harness import LOTKA, Timing, compare, process_seconds

JOBS = [
    ("equilibria rosenzweig-macarthur", 10),
    ("equilibria hastings-powell", 10),
    ("cycle lotka-volterra", 10),
    ("cycle rosenzweig-macarthur", 10),
    ("cycle seasonal-forcing", 10),
    ("cycle hastings-powell --set b1=2.2", 10),
    ("branch rosenzweig-macarthur --vary K=0.1..10", 1),
    ("branch hastings-powell --vary b1=2..3", 1),
    ("equilibria food-web --set n=100", 0),
    ("lyapunov lorenz", 0),
]

scipy = Timing(
    "import scipy.integrate", process_seconds([sys.executable, "-c", "import scipy.integrate"])
)
for job, target in JOBS:
    compare(f"`lotka {job}`", Timing("lotka", process_seconds([LOTKA, *job.split()])), scipy, target)
