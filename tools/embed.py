"""Usage: embed.py SYMBOL FILE OUT.c. Writes a C file that defines SYMBOL as the bytes of FILE."""

import sys
from pathlib import Path

BYTES_PER_LINE = 64


def main() -> None:
    symbol, source, target = sys.argv[1:]
    data = Path(source).read_bytes()
    lines = (data[at : at + BYTES_PER_LINE] for at in range(0, len(data), BYTES_PER_LINE))
    literal = "\n".join('"' + "".join(f"\\{byte:o}" for byte in line) + '"' for line in lines)
    Path(target).write_text(
        "#include <costep/base.h>\n"
        f"const costep_bytes {symbol} = {{(const uint8_t *)\n{literal}, {len(data)}}};\n"
    )


if __name__ == "__main__":
    main()
