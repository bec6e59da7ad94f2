"""Usage: bundle.py OUT FILE.... Joins the files: for each its name, a 0, its text and a 0."""

import sys
from pathlib import Path


def main() -> None:
    target, *sources = map(Path, sys.argv[1:])
    target.write_bytes(
        b"".join(bytes(path) + b"\0" + path.read_bytes() + b"\0" for path in sources)
    )


if __name__ == "__main__":
    main()
