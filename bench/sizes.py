"""Time and memory on each kind of input, at a usual size and at ten times that.

A writer makes its input at a scale of 1 or 10 in an empty folder, and gives the job to time.
"""

import math
import random
import shutil
import zipfile
from collections.abc import Callable
from pathlib import Path

from harness import Bench, Command, measure, race
from systems import write_system
from translation import write_chain

Writer = Callable[[Bench, Path, int], Command]


def make_trace(bench: Bench, path: Path, megabytes: int) -> Path:
    binary = path.with_suffix(".osi")
    measure([bench.build / "bench/make_trace", binary, "GroundTruth", megabytes])
    if path != binary:
        measure([bench.costep, "convert", binary, path])
        binary.unlink()
    return path


def trace(suffix: str, megabytes: int) -> Writer:
    return lambda bench, folder, scale: [
        "check",
        make_trace(bench, folder / f"drive{suffix}", megabytes * scale),
    ]


def rule_file(bench: Bench, folder: Path, scale: int) -> Command:
    rules = "".join(f"    - is_greater_than: {-number}\n" for number in range(1, 1000 * scale + 1))
    (folder / "rules.yml").write_text(f"Dimension3d:\n  length:\n{rules}")
    return ["check", make_trace(bench, folder / "drive.osi", 1), "--rules", folder / "rules.yml"]


def description(bench: Bench, folder: Path, scale: int) -> Command:
    variables = "".join(
        f'<ScalarVariable name="zone[{number}].T" valueReference="{number}"'
        ' description="The temperature of a zone"><Real/></ScalarVariable>\n'
        for number in range(1, 20_000 * scale + 1)
    )
    path = folder / "modelDescription.xml"
    path.write_text(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<fmiModelDescription fmiVersion="2.0" modelName="m" guid="m">'
        f'<CoSimulation modelIdentifier="m"/><ModelVariables>{variables}</ModelVariables>'
        "<ModelStructure/></fmiModelDescription>"
    )
    return ["check", path]


def archive(bench: Bench, folder: Path, scale: int) -> Command:
    path = shutil.copy(bench.build / "bench/worker.fmi3.fmu", folder)
    content = random.Random(1).randbytes(50_000).hex()
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as members:
        for number in range(200 * scale):
            members.writestr(f"resources/{number}.txt", content)
    return ["run", path, "--step", 1, "--stop", 1]


def system(bench: Bench, folder: Path, scale: int) -> Command:
    fmu = bench.build / "bench/worker.fmi3.fmu"
    return ["check", write_system(folder / "system.ssd", fmu, 100 * scale, is_chain=True)]


def logic(suffix: str) -> Writer:
    def write(bench: Bench, folder: Path, scale: int) -> Command:
        write_chain(folder / "Chain.mo", 1000 * scale)
        measure([bench.costep, "convert", folder / "Chain.mo", folder / "Chain.jsonld"])
        return ["run", folder / f"Chain{suffix}", "--step", 1, "--stop", 1]

    return write


def table(bench: Bench, folder: Path, scale: int) -> Command:
    path = folder / "trend.csv"
    with path.open("w") as out:
        out.write(",".join(["time", *"abcdefghij"]) + "\n")
        for row in range(50_000 * scale):
            out.write(f"{600 * row}" + 10 * f",{293 + math.sin(row / 20):.4f}" + "\n")
    return ["compare", path, path]


def plan(bench: Bench, folder: Path, scale: int) -> Command:
    fmu = bench.build / "bench/worker.fmi3.fmu"
    rows = "".join(f"{fmu},1,1,{number}\n" for number in range(100 * scale))
    (folder / "plan.csv").write_text(f"model,step,stop,rounds\n{rows}")
    return ["sweep", folder / "plan.csv", "--list"]


KINDS: dict[str, Writer] = {
    "check .osi of 100 MB": trace(".osi", 100),
    "check those frames as MCAP": trace(".mcap", 100),
    "check a tenth of them as .txth": trace(".txth", 10),
    "check by a file of 1,000 rules": rule_file,
    "check a description of 20,000 variables": description,
    "run an FMU with 20 MB in 200 files": archive,
    "check an SSD of 100 components": system,
    "run CDL of 1,000 blocks": logic(".mo"),
    "run CXF of 1,000 blocks": logic(".jsonld"),
    "compare tables of 50,000 rows by 10": table,
    "list a plan of 100 runs": plan,
}


def run(bench: Bench) -> None:
    for job, write in KINDS.items():
        folders = {scale: bench.scratch / f"scale{scale}" for scale in (1, 10)}
        commands: list[Command] = []
        for scale, folder in folders.items():
            folder.mkdir()
            commands.append([bench.costep, *write(bench, folder, scale)])
        usual, large = race(*commands, rounds=3)
        times = f"x CPU ({usual.cpu_s:.3f} s, {large.cpu_s:.3f} s)"
        sizes = f"x ({usual.peak_mb:.0f} MB, {large.peak_mb:.0f} MB)"
        bench.report(f"{job}; ten times", large.cpu_s / usual.cpu_s, times)
        bench.report("  memory", large.peak_mb / usual.peak_mb, sizes)
        for folder in folders.values():
            shutil.rmtree(folder)
