#!/bin/bash
# The SBML Test Suite's cases pass, also after conversion to model text and to SBML.
# Needs: python3
set -euo pipefail
exec /usr/bin/python3 -B "$(dirname "$0")/formats/sbml_suite.py" "$@"
