#!/bin/bash
# Published initial value problems, under `auto` and every method that suits each.
# Needs: python3
set -euo pipefail
exec /usr/bin/python3 "$(dirname "$0")/ivp.py" "$1/bin/lotka" "$2/cases/ivp.json"
