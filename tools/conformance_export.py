"""The way of tools/conformance.py that goes through exported C. CC="cc -O2" makes it optimised."""

import csv
import math
import re
from bisect import bisect
from pathlib import Path
from typing import TYPE_CHECKING

from exported_c import Logic, build

if TYPE_CHECKING:
    from conformance import Case


def grid_rows(table: Path, step_s: float) -> list[dict[str, str]]:
    """The interpreter's last row at the end of each step. The others belong to events."""
    with table.open() as text:
        rows = {float(row["time"]): row for row in csv.DictReader(text)}
    times = list(rows)

    def nearest(wish_s: float) -> float:
        after = bisect(times, wish_s)
        return min(times[max(after - 1, 0) : after + 1], key=lambda time_s: abs(time_s - wish_s))

    count = math.ceil((times[-1] - times[0]) / step_s - 1e-6)
    return [rows[nearest(times[0] + i * step_s)] for i in range(count + 1)]


def through_exported_c(case: "Case", result: Path) -> None:
    """Besides being judged, the result must have the interpreter's bits at every step."""
    folder = result.with_suffix(".sources")
    names = case.signals()
    recorded = [f"--record={name}" for name in names]
    case.call("export", case.model, "-L", case.library, *recorded, "--name=model", "-o", folder)
    header = folder / "model.h"
    logic = Logic(build(folder / "model.so", [header]), header)
    fixed = dict(re.findall(r"^//   (\w+) = (.*)", header.read_text(), re.MULTILINE))

    def values() -> list[float]:
        return [float(fixed[name] if name in fixed else logic[name]) for name in names]

    case.run(result, case.model, "-L", case.library)
    rows: list[list[float]] = []
    for expected in grid_rows(result, case.step_s):
        time_s = float(expected["time"])
        logic.call("advance" if rows else "prepare", time_s)
        rows.append([time_s, *values()])
        logic.call("settle")
        rows.append([time_s, *values()])
        for name, value in zip(names, values(), strict=True):
            if value.hex() != float(expected[name]).hex():
                raise RuntimeError(f"{name} at {time_s} s is {value}, not {expected[name]}")
    with result.open("w", newline="") as text:
        csv.writer(text).writerows([["time", *names], *rows])
