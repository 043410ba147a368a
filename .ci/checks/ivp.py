"""Usage: ivp.py LOTKA PROBLEMS.json

Each problem must reach its published end values, with an error that falls with the tolerance.
"""

import json
import math
import subprocess
import sys

TOLERANCES = (1e-5, 1e-8, 1e-11)
# The error allowed at the tightest tolerance. The orbits magnify errors by orders of magnitude.
ALLOWED = 1e-7
ALLOWED_FOR = {"arenstorf": 1e-5, "pleiades": 1e-6}


def model_text(problem: dict) -> str:
    lines = [f"{name} = {value!r}" for name, value in problem["parameters"].items()]
    lines += [f"{name}(0) = {value!r}" for name, value in problem["states"].items()]
    lines += [f"{name}' = {rate}" for name, rate in problem["equations"].items()]
    return "\n".join(lines)


def error(lotka: str, problem: dict, method: str, tolerance: float) -> float:
    """The largest relative error at the end, or absolute where the right value is 0."""
    options = {"to": problem["t_end"], "method": method, "rtol": tolerance, "points": 2}
    finished = subprocess.run(
        [lotka, "run", "-", "--json", *(f"--{name}={value}" for name, value in options.items())],
        input=model_text(problem),
        capture_output=True,
        encoding="utf-8",
        timeout=60,
    )
    if finished.returncode != 0:
        print(finished.stderr, end="")
        return math.inf
    result = json.loads(finished.stdout)
    end = dict(zip(result["columns"], result["rows"][-1]))
    return max(
        abs(end[name] - right) / (abs(right) or 1) for name, right in problem["reference"].items()
    )


def passes(problem: dict, errors: list) -> bool:
    falls = errors[0] > errors[1] > errors[2] and errors[0] > 100 * errors[2]
    allowed = ALLOWED_FOR.get(problem["name"], ALLOWED)
    return math.isfinite(errors[0]) and falls and errors[-1] < allowed


def main(lotka: str, path: str) -> int:
    with open(path, encoding="utf-8") as file:
        problems = json.load(file)
    methods = json.loads(subprocess.check_output([lotka, "list", "methods", "--json"]))["methods"]
    verdicts = []
    for problem in problems:
        for method in methods:
            suits = method["stiff"] or not problem["stiff"] or method["name"] == "auto"
            if not (method["adaptive"] and suits):
                continue
            errors = [error(lotka, problem, method["name"], tolerance) for tolerance in TOLERANCES]
            verdicts.append(passes(problem, errors))
            figures = " ".join(f"{value:8.1e}" for value in errors)
            verdict = "ok" if verdicts[-1] else "FAILED"
            print(f"{problem['name']:18} {method['name']:12} {figures}  {verdict}")
    print(f"{sum(verdicts)} of {len(verdicts)} passed")
    return 0 if verdicts and all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
