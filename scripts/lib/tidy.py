"""Runs clang-tidy on the sources of a build: tidy.py BUILD_FOLDER [FILE...]

Most of clang-tidy's time goes in the standard headers, so files with the same flags are checked
together, many to a translation unit. Files whose private names clash go in different ones.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LARGEST_BATCH = 30
# Declarations at namespace level start in the first column.
DECLARATION = re.compile(
    r"^(?:(?:struct|class|enum class|enum|using|#define) (?:\w+::)*(\w+)"
    r"|(?!TEST|INSTANTIATE|namespace|template|static_assert)[\w\[][^(={;\n]*[ *&](\w+) ?[(={;])",
    re.MULTILINE,
)


@dataclass
class Batch:
    flags: tuple[str, ...]
    files: list[Path] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


def flags_of(command: str) -> tuple[str, ...]:
    """The flags that decide how a file is parsed."""
    words = shlex.split(command)
    kept = []
    for before, word in zip(["", *words], words):
        is_wanted = word.startswith(("-I", "-D", "-std", "-isystem")) or before == "-isystem"
        if is_wanted and not word.endswith("_EXPORTS"):
            kept.append(word)
    return tuple(kept)


def private_names(file: Path) -> set[str]:
    text = file.read_text(encoding="utf-8")
    names = {kind or other for kind, other in DECLARATION.findall(text)}
    return names | ({"main"} if "LOTKA_PLUGIN(" in text else set())


def plan(build: Path, only: set[Path]) -> list[Batch]:
    batches: list[Batch] = []
    seen: set[Path] = set()
    for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
        file = Path(entry["file"])
        is_ours = file.is_relative_to(ROOT) and not file.is_relative_to(build)
        if file in seen or not is_ours or (only and file not in only):
            continue
        seen.add(file)
        flags, names = flags_of(entry["command"]), private_names(file)
        for batch in batches:
            if batch.flags == flags and len(batch.files) < LARGEST_BATCH and not batch.names & names:
                break
        else:
            batches.append(batch := Batch(flags))
        batch.files.append(file)
        batch.names |= names
    return sorted(batches, key=lambda batch: -len(batch.files))


def check(flags: tuple[str, ...], files: list[Path]) -> str:
    """What clang-tidy objects to."""
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.writelines(f'#include "{file}"\n' for file in files)
        unit.flush()
        command = ["clang-tidy-19", "--quiet", f"--config-file={ROOT}/.clang-tidy", unit.name]
        result = subprocess.run([*command, "--", *flags], capture_output=True, text=True, check=False)
    errors = re.findall(r"^(\S+?):\d+:\d+: .*\[clang-diagnostic-error\]", result.stdout, re.MULTILINE)
    if errors and len(files) > 1:
        # Some clash went unnoticed, so the files that failed to compile are checked apart.
        apart = [file for file in files[1:] if str(file) in errors] or files[len(files) // 2 :]
        return check(flags, [file for file in files if file not in apart]) + check(flags, apart)
    return (result.stdout or result.stderr) if result.returncode != 0 else ""


def main() -> int:
    batches = plan(Path(sys.argv[1]).resolve(), {Path(name).resolve() for name in sys.argv[2:]})
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        findings = "".join(pool.map(lambda batch: check(batch.flags, batch.files), batches))
    print(findings, end="")
    print(f"clang-tidy checked {sum(len(batch.files) for batch in batches)} files")
    return 1 if findings or not batches else 0


if __name__ == "__main__":
    sys.exit(main())
