"""The way of tools/conformance.py that goes through exported C. CC="cc -O2" optimises that."""

import csv
import math
import re
from bisect import bisect
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from exported_c import Logic, build

if TYPE_CHECKING:
    from conformance import Case


def find_steps(times: list[float], step_s: float) -> list[float]:
    """The times at which the interpreter's steps end. Its other rows belong to events."""

    def nearest(wish_s: float) -> float:
        after = bisect(times, wish_s)
        return min(times[max(after - 1, 0) : after + 1], key=lambda time_s: abs(time_s - wish_s))

    count = math.ceil((times[-1] - times[0]) / step_s - 1e-6)
    return [nearest(times[0] + i * step_s) for i in range(count + 1)]


def find_glimpses(times: list[float], from_s: float, to_s: float) -> list[float]:
    """Both sides of each event that a reference could place at either end of the step."""
    near_s = max(2e-3, abs(to_s) * 2**-22)
    gap_s = 1e-9 * max(1, abs(to_s))
    events = times[bisect(times, from_s) : bisect(times, to_s) - 1]
    close = (time_s for time_s in events if min(time_s - from_s, to_s - time_s) < near_s)
    sides = (time_s + side_s for time_s in close for side_s in (-gap_s, gap_s))
    return sorted(time_s for time_s in sides if from_s < time_s < to_s)


def through_exported_c(case: "Case", result: Path) -> None:
    """Besides being judged, the result must have the interpreter's bits at every step."""
    folder = result.with_suffix(".sources")
    names = case.signals()
    recorded = [f"--record={name}" for name in names]
    case.call("export", case.model, "-L", case.library, *recorded, "--name=model", "-o", folder)
    header = folder / "model.h"
    logic = Logic(build(folder / "model.so", [header]), header)
    fixed = dict(re.findall(r"^//   (\w+) = (.*)", header.read_text(), re.MULTILINE))
    rows: list[list[float]] = []

    def add_row(function: str, *time_s: float) -> None:
        logic.call(function, *time_s)
        values = (fixed[name] if name in fixed else logic[name] for name in names)
        rows.append([logic[".time_s"], *map(float, values)])

    case.run(result, case.model, "-L", case.library)
    with result.open() as text:
        groups = groupby(csv.DictReader(text), lambda row: float(row["time"]))
        interpreted = {time_s: list(group) for time_s, group in groups}
    times = list(interpreted)
    for time_s in find_steps(times, case.step_s):
        # Exported C does not stop at events, so a copy looks at those that are close to a step.
        saved = logic.state.raw
        for glimpse_s in find_glimpses(times, logic[".time_s"], time_s) if rows else []:
            add_row("advance", glimpse_s)
        logic.state.raw = saved
        add_row("advance" if rows else "start", time_s)
        add_row("settle")
        # A crossing within rounding after a step adds rows with that step's time.
        found = {name: value.hex() for name, value in zip(names, rows[-1][1:], strict=True)}
        expected = [{name: float(row[name]).hex() for name in names} for row in interpreted[time_s]]
        if found not in expected:
            wrong = [name for name in names if found[name] != expected[-1][name]]
            raise RuntimeError(f"at {time_s} s the interpreter has other values for {wrong}")
    with result.open("w", newline="") as text:
        csv.writer(text).writerows([["time", *names], *rows])
