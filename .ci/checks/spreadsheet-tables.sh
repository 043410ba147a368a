#!/bin/bash
# The four worked examples of the spreadsheet function, through `lotka run` at the defaults.
# Needs: python3
set -euo pipefail
/usr/bin/python3 "$(dirname "$0")/spreadsheet_tables.py" "$1/bin/lotka" "$2/cases/spreadsheet-examples.json"
