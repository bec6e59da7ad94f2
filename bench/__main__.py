"""Usage: python bench BUILD [GROUP]...

Runs the named groups of benchmarks, or all. Each is a module here with a `run(bench)`.
"""

import importlib
import os
import sys
import tempfile
from pathlib import Path

from harness import USAGE_PROGRAM, Bench

GROUPS: list[str] = sorted(
    path.stem
    for path in Path(__file__).parent.glob("*.py")
    if "\ndef run(bench" in path.read_text()
)


def main() -> None:
    build, *groups = sys.argv[1:]
    os.environ[USAGE_PROGRAM] = str(Path(build).resolve() / "bench" / "usage")
    with tempfile.TemporaryDirectory(prefix="bench-", dir=build) as scratch:
        bench = Bench(Path(build).resolve(), Path(scratch).resolve())
        for group in groups or GROUPS:
            print(f"\n{group}")
            importlib.import_module(group).run(bench)
    print(f"\nTargets missed: {', '.join(bench.missed) or 'none'}")


if __name__ == "__main__":
    main()
