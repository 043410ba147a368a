#!/bin/bash
# LibreOffice recalculates exported workbooks to lotka's numbers.
# Needs: python3 libreoffice-calc-nogui
set -euo pipefail
exec /usr/bin/python3 -B "$(dirname "$0")/formats/workbooks.py" "$@"
