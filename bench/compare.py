"""Comparing traces beside `cmp`, and signals beside pyfunnel."""

import math
import sys
from pathlib import Path

from harness import Bench, Command, measure, race

MEGABYTES = 300
ROWS = 20_000  # pyfunnel's time grows with the square of this.
PYFUNNEL = """
import sys, numpy, pyfunnel
result, reference = (numpy.loadtxt(path, delimiter=",", skiprows=1).T for path in sys.argv[1:3])
sys.exit(pyfunnel.compareAndReport(*reference, *result, sys.argv[3], atolx=60, atoly=0.1))
"""


def write_wave(path: Path, shift_s: float) -> Path:
    rows = (f"{60 * i},{293 + 5 * math.sin((60 * i + shift_s) / 9000)}\n" for i in range(ROWS))
    path.write_text("time,y\n" + "".join(rows))
    return path


def write_nudged(trace: Path, path: Path) -> Path:
    """A copy in which no frame has the same bytes: each ends in a field that OSI does not know."""
    unknown = b"\xc0\x3e\x07"
    with trace.open("rb") as source, path.open("wb") as copy:
        while length := int.from_bytes(source.read(4), "little"):
            copy.write((length + len(unknown)).to_bytes(4, "little"))
            copy.write(source.read(length) + unknown)
    return path


def run(bench: Bench) -> None:
    trace, copy = bench.scratch / "drive.osi", bench.scratch / "copy.osi"
    for path in (trace, copy):
        measure([bench.build / "bench/make_trace", path, "GroundTruth", MEGABYTES])
    nudged = write_nudged(trace, bench.scratch / "nudged.osi")
    waves = [write_wave(bench.scratch / f"{shift_s}.csv", shift_s) for shift_s in (30, 0)]
    compare: Command = [bench.costep, "compare"]

    floor, equal, unequal, signals = race(
        ["cmp", trace, copy],
        [*compare, trace, copy],
        [*compare, nudged, trace, "--ignore", "1000"],
        [*compare, *waves, "--atol", 0.1, "--time-tol", 60],
    )
    peer = measure([sys.executable, "-c", PYFUNNEL, *waves, bench.scratch / "funnel"])
    bench.report("compare equal traces, CPU", equal.cpu_s / floor.cpu_s, "times cmp")
    bench.report(
        "compare traces with one difference a frame", unequal.cpu_s / floor.cpu_s, "times cmp"
    )
    bench.report(
        f"compare a signal of {ROWS} rows", peer.cpu_s / signals.cpu_s, "times pyfunnel's speed"
    )
    bench.report(
        "peak memory of these jobs",
        max(equal.peak_mb, unequal.peak_mb, signals.peak_mb),
        "MB",
        at_most=100,
    )
