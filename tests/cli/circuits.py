"""Writing small logic as CDL, and reading what it gives."""

import re
from itertools import pairwise


def circuit(declarations, wires="", name="Circuit", annotation=""):
    """Declarations are CDL, one a line, with classes named from inside the package CDL.

    Wires are chains such as "u > gain.u, gain.y > a.u > b.u". Each joins its first end to all.
    """
    lines = [line.strip() for line in declarations.strip().splitlines()]
    lines = [re.sub(r"^(\w+(Input|Output)) ", r"Interfaces.\1 ", line) for line in lines]
    lines = [f"CDL.{line}" if re.match(r"\w+\.", line) else line for line in lines]
    chains = [chain.split(">") for chain in re.split(r",\s|\n", wires) if chain.strip()]
    links = [f"connect({first.strip()}, {end.strip()})" for first, *ends in chains for end in ends]
    body = "".join(f"  {line};\n" for line in lines)
    equations = "".join(f"  {link};\n" for link in links)
    note = f"  annotation({annotation});\n" if annotation else ""
    return f"block {name}\n{body}equation\n{equations}{note}end {name};\n"


def table_text(times, columns):
    head = ",".join(f'"{name}"' for name in ["time", *columns])
    rows = zip(times, *columns.values(), strict=True)
    return head + "\n" + "".join(",".join(f"{value:.17g}" for value in row) + "\n" for row in rows)


def settled(rows):
    """The last row of each time."""
    return {float(row["time"]): row for row in rows}


def changes(rows, name):
    """The times at which a discrete signal changes, with its new values."""
    return [
        (float(after["time"]), float(after[name]))
        for before, after in pairwise(rows)
        if before[name] != after[name]
    ]
