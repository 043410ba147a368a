#!/bin/bash
# Each of XPPAUT's examples agrees with xppaut, or is refused by name and line.
# Needs: python3 xppaut
set -euo pipefail
exec /usr/bin/python3 -B "$(dirname "$0")/formats/xpp_examples.py" "$@"
