#!/bin/bash
# Exported Python and R run and agree with lotka, and exported LaTeX compiles.
# Needs: python3-scipy r-cran-desolve texlive-latex-base
set -euo pipefail
exec /usr/bin/python3 -B "$(dirname "$0")/formats/exported_scripts.py" "$@"
