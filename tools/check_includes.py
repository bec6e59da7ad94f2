"""Usage: check_includes.py FOLDER PART... Fails if FOLDER includes from any other part."""

import re
import sys
from pathlib import Path

INCLUDE = re.compile(r'#\s*include ["<](?:\.\./)*(\w+)/')


def main() -> None:
    folder, allowed = Path(sys.argv[1]), sys.argv[2:]
    forbidden = {part.name for part in folder.parent.iterdir()} - set(allowed)
    faults = [
        f"{path}:{number}: error: {folder.name} does not use the part {found[1]}"
        for path in sorted(folder.rglob("*.[ch]"))
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        if (found := INCLUDE.match(line)) and found[1] in forbidden
    ]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
