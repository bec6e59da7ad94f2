"""Translating an air handler's sequence to CXF, and reading CXF of growing size.

The first needs the Buildings library: BUILDINGS names the folder that holds it. modelica-json is
too slow to run each time, so its CPU time is given in units of a floor that is run: `gzip -9` on
the library's Guideline 36 files.
"""

import os
from pathlib import Path

from harness import Bench, Command, race

CONTROLLER = "Buildings.Controls.OBC.ASHRAE.G36.AHUs.MultiZone.VAV.Controller"
MODELICA_JSON_IN_FLOORS = 48  # At 85721b82 with Node.js 20 it took 12.7 s, and the floor 0.26 s.
CDL = "Buildings.Controls.OBC.CDL"


def translate_controller(bench: Bench, library: Path) -> None:
    library = library if (library / "package.mo").exists() else library / "Buildings"
    sources = bench.scratch / "sources.mo"
    files = sorted((library / "Controls/OBC/ASHRAE/G36").rglob("*.mo"))
    sources.write_bytes(b"".join(path.read_bytes() for path in files))
    output = bench.scratch / "controller.jsonld"
    ours, floor = race(
        [bench.costep, "convert", CONTROLLER, output, "-L", library],
        ["gzip", "-9", "-c", sources],
        outputs=[output],
    )
    speed_up = MODELICA_JSON_IN_FLOORS * floor.cpu_s / ours.cpu_s
    bench.report("air handler to CXF", ours.cpu_s * 1000, "ms of CPU")
    bench.report("air handler to CXF, beside modelica-json", speed_up, "times faster", at_least=100)
    bench.report("air handler to CXF, peak memory", ours.peak_mb, "MB", at_most=50)


def write_chain(path: Path, length: int) -> None:
    """One class with many blocks, which is the worst case for a reader."""
    with path.open("w") as out:
        out.write(f"block Chain parameter Real k = 1; {CDL}.Reals.Sources.CivilTime b0;\n")
        out.writelines(f"{CDL}.Reals.AddParameter b{i}(p=k*{i});\n" for i in range(1, length))
        out.write("equation\n")
        out.writelines(f"connect(b{i - 1}.y, b{i}.u);\n" for i in range(1, length))
        out.write("end Chain;\n")


def scale(bench: Bench) -> None:
    sources = [bench.scratch / f"chain{length}.mo" for length in (3000, 30000)]
    documents = [path.with_suffix(".jsonld") for path in sources]
    write_chain(sources[0], 3000)
    write_chain(sources[1], 30000)
    writes: list[Command] = [
        [bench.costep, "convert", source, output]
        for source, output in zip(sources, documents, strict=True)
    ]
    reads: list[Command] = [[bench.costep, "check", document] for document in documents]
    writing, reading = race(*writes), race(*reads)
    for job, (small, large) in (("writing", writing), ("reading", reading)):
        label = f"{job} CXF with ten times the blocks"
        bench.report(f"{label}, CPU", large.cpu_s / small.cpu_s, "times", at_most=12)
        bench.report(f"{label}, memory", large.peak_mb / small.peak_mb, "times", at_most=12)


def run(bench: Bench) -> None:
    if "BUILDINGS" in os.environ:
        translate_controller(bench, Path(os.environ["BUILDINGS"]))
    else:
        print("air handler to CXF: skipped, since BUILDINGS does not name the Buildings library")
    scale(bench)
