#!/bin/bash
# Compares the equilibria of random models with the roots that NumPy finds after elimination.
# Needs: python3-scipy
set -euo pipefail
exec /usr/bin/python3 tests/analysis/random_equilibria.py "$1/bin/lotka"
