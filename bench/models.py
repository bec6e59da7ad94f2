"""Stepping models: the cost of a step, of recording, and of isolation."""

import re
import shutil
import subprocess
from pathlib import Path

from harness import Bench, Command, race

STEPS = 1_000_000
STEP_S = 0.001


def unpack(fmu: Path, folder: Path) -> tuple[Path, str]:
    """Gives what a bare loop needs: the FMU's library and its token."""
    shutil.unpack_archive(fmu, folder, "zip")
    description = (folder / "modelDescription.xml").read_text()
    token = re.findall(r'(?:guid|instantiationToken)="([^"]*)"', description)[0]
    return next(folder.rglob("*.so")), token


def trivial_steps(bench: Bench, version: int) -> None:
    fmu = bench.build / "bench" / f"trivial.fmi{version}.fmu"
    folder = bench.scratch / f"trivial{version}"
    library, token = unpack(fmu, folder)
    floor: Command = [bench.build / "bench" / "bare_loop", library, token, STEPS, STEP_S]
    ours: Command = [bench.costep, "run", fmu, "--step", STEP_S, "--stop", STEPS * STEP_S]

    bare, stepped = race(floor, ours, rounds=20)
    job = f"a million steps, FMI {version}"
    bench.report(job, stepped.wall_s / bare.wall_s, "x a bare C loop", at_most=3)
    table = bench.scratch / "result.csv"
    printed, recorded = race([*floor, table], [*ours, "-o", table])
    bench.report(f"{job}, to CSV", recorded.wall_s / printed.wall_s, "x with %.16g", at_most=0.5)


def make_views(bench: Bench, *size_mb: int) -> str:
    path = bench.scratch / "views.osi"
    maker = bench.build / "bench" / "make_trace"
    subprocess.run([maker, path, "SensorView", *map(str, size_mb)], check=True, capture_output=True)
    return str(path)


def passthrough(bench: Bench) -> None:
    trace = make_views(bench, 300)
    floor: Command = ["zstd", "-1", "--single-thread", "-qf", trace, "-o", bench.scratch / "z.zst"]
    for version in (2, 3):
        fmu = bench.build / "examples" / f"passthrough.fmi{version}.fmu"
        zstd, ours = race(
            floor, [bench.costep, "run", fmu, "-i", trace, "-o", bench.scratch / "o.mcap"]
        )
        job = f"300 MB through passthrough to MCAP, FMI {version}"
        bench.report(job, ours.cpu_s / zstd.cpu_s, "x the CPU time of zstd -1", at_most=1.5)
        bench.report(f"{job}: memory", ours.peak_mb, "MB", at_most=100)


def isolation(bench: Bench, job: str, trace: str, at_most: float | None) -> None:
    fmu = bench.build / "bench" / "busy.fmi2.fmu"
    command: Command = [bench.costep, "run", fmu, "-i", trace, "--set", "work_us=100"]
    # The output is written, so that it has to cross between the processes.
    sink = bench.scratch / "null.osi"
    sink.unlink(missing_ok=True)
    sink.symlink_to("/dev/null")
    inside, apart = race(*([*command, "-o", sink, "--isolate", how] for how in ("never", "always")))
    bench.report(job, apart.wall_s / inside.wall_s, "x in process", at_most=at_most)
    bench.report(f"{job}: memory", apart.peak_mb, "MB")


def run(bench: Bench) -> None:
    for version in (2, 3):
        trivial_steps(bench, version)
    passthrough(bench)
    isolation(bench, "isolated, 100 us a step", make_views(bench, 100), at_most=1.2)
    isolation(bench, "isolated, 100 us a step, 64 MB messages", make_views(bench, 1024, 64), None)
