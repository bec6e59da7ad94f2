"""The page of a 300 MB trace, and of a long table. Z is the CPU time of `zstd -1` on the trace."""

import math

from harness import Bench, Command, measure, race

MEGABYTES = 300
ROWS = 1_000_000


def run(bench: Bench) -> None:
    trace, table, page = (bench.scratch / name for name in ("big.osi", "long.csv", "page.html"))
    report: Command = [bench.costep, "report", "-o", page]

    measure([bench.build / "bench/make_trace", trace, "GroundTruth", MEGABYTES])
    floor, ours = race(["zstd", "-1", "-c", trace], [*report, trace], rounds=3)
    bench.report("page of the trace: size", page.stat().st_size / 1e6, "MB", at_most=20)
    bench.report("page of the trace: CPU time", ours.cpu_s / floor.cpu_s, "Z")
    bench.report("page of the trace: wall time", ours.wall_s, "s")
    bench.report("page of the trace: peak memory", ours.peak_mb, "MB", at_most=100)
    twice = measure([*report, trace, trace])
    bench.report("the trace given twice: peak memory", twice.peak_mb, "MB", at_most=100)
    trace.unlink()

    with table.open("w") as out:
        out.write("time,a,b,c,d\n")
        out.writelines(
            f"{row / 100},{math.sin(row):.6f},{math.cos(row / 999):.6f},{row % 7},{row // 9999}\n"
            for row in range(ROWS)
        )
    floor, ours = race([bench.costep, "info", table], [*report, "--no-check", table], rounds=3)
    bench.report("page of a million rows: size", page.stat().st_size / 1e6, "MB", at_most=20)
    bench.report("page of a million rows: CPU time", ours.cpu_s / floor.cpu_s, "times info's")
    bench.report("page of a million rows: peak memory", ours.peak_mb, "MB", at_most=100)
    table.unlink()
