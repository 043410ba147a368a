"""Compares `lotka run` with published and with exact tables: spreadsheet_tables.py LOTKA CASES.json"""

import json
import subprocess
import sys

NAMES = ["prey", "predator", "alpha", "beta", "delta", "gamma"]
TOLERANCES = {"published": 1e-5, "exact": 1e-6}


def rows_for(lotka, arguments):
    settings = ",".join(f"{name}={value}" for name, value in zip(NAMES, arguments))
    command = [lotka, "run", "lotka-volterra", "--json", "--set", settings]
    for option, value in zip(["from", "to", "points", "method"], arguments[len(NAMES):]):
        command += [f"--{option}", str(value)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)["rows"]


def worst_error(rows, expected):
    return max(
        abs(value - right) / (abs(right) or 1)
        for row, right_row in zip(rows, expected, strict=True)
        for value, right in zip(row, right_row, strict=True)
    )


def main(lotka, cases):
    with open(cases, encoding="utf-8") as file:
        examples = json.load(file)["examples"]
    passed = len(examples) == 4
    for number, example in enumerate(examples, 1):
        rows = rows_for(lotka, example["arguments"])
        for table, tolerance in TOLERANCES.items():
            error = worst_error(rows, example[table])
            print(f"table {number}: {error:.1e} from {table} (at most {tolerance:.0e})")
            passed = passed and error <= tolerance
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
