"""Compiles each source by itself, because the unity build hides a missing #include.

Usage: compile_each.py BUILD_FOLDER
"""

import json
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def commands_in(build: Path) -> Iterator[list[str]]:
    """A command for each source that a unity file includes, with that file's options."""
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if "/Unity/" not in entry["file"]:
            continue
        words = shlex.split(entry["command"])
        compiler = words[: words.index("-o")]
        for source in re.findall(r'#include "(.+)"', Path(entry["file"]).read_text()):
            if not source.endswith(".pb.cc"):
                yield [*compiler, "-fsyntax-only", "-w", source]


def compiles(command: list[str]) -> bool:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    print(done.stderr, end="", file=sys.stderr)
    return done.returncode == 0


def main() -> int:
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(compiles, commands_in(Path(sys.argv[1]))))
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
