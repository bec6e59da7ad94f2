"""The master: what it adds to a system, what threads give, and how it grows."""

import shutil
import zipfile
from pathlib import Path

from harness import Bench, Command, race
from models import unpack

NAMESPACE = "http://ssp-standard.org/SSP1/SystemStructureDescription"


def write_system(path: Path, fmu: Path, count: int, is_chain: bool) -> Path:
    ports = '<Connector name="u" kind="input"/><Connector name="y" kind="output"/>'
    components = "".join(
        f'<Component name="m{index}" source="{fmu}"><Connectors>{ports}</Connectors></Component>'
        for index in range(count)
    )
    connections = "".join(
        f'<Connection startElement="m{index - 1}" startConnector="y"'
        f' endElement="m{index}" endConnector="u"/>'
        for index in range(1, count if is_chain else 0)
    )
    path.write_text(
        f'<SystemStructureDescription xmlns="{NAMESPACE}" version="1.0" name="bench">'
        f'<System name="bench"><Elements>{components}</Elements>'
        f"<Connections>{connections}</Connections></System></SystemStructureDescription>"
    )
    return path


def run(bench: Bench) -> None:
    fmu = bench.build / "bench" / "worker.fmi3.fmu"
    copies = [unpack(fmu, bench.scratch / f"worker{index}") for index in range(10)]
    libraries = [library for library, _ in copies]
    bare: Command = [bench.build / "bench" / "bare_chain", copies[0][1]]
    (probe,) = race([*bare, 100_000, 1000, libraries[0]])
    rounds_per_us = 100_000 * 1000 / (probe.cpu_s * 1e6)

    def system(count: int, step_us: float, steps: int, is_chain: bool = True) -> Command:
        ssd = write_system(bench.scratch / f"{count}.ssd", fmu, count, is_chain)
        rounds = round(step_us * rounds_per_us)
        settings = [f"--set=m{index}.rounds={rounds}" for index in range(count)]
        return [bench.costep, "run", ssd, *settings, "--step", 1, "--stop", steps]

    floor, ours = race(
        [*bare, round(10 * rounds_per_us), 10_000, *libraries], system(10, 10, 10_000)
    )
    bench.report(
        "ten FMUs of 10 us a step", ours.wall_s / floor.wall_s, "x a bare C loop", at_most=1.1
    )

    pair = system(2, 1000, 500, is_chain=False)
    one, two = race([*pair, "--threads=1"], [*pair, "--threads=2"])
    job = "two independent FMUs of 1 ms a step"
    bench.report(job, one.wall_s / two.wall_s, "x faster on two cores", at_least=1.7)

    # The instances share one library, since it has no global variables.
    hundred, thousand = race(system(100, 0, 1000), system(1000, 0, 1000))
    job = "1,000 trivial FMUs, 1,000 steps"
    bench.report(job, thousand.wall_s / hundred.wall_s, "x the time of 100", at_most=12)
    bench.report(f"{job}: memory", thousand.peak_mb / hundred.peak_mb, "x that of 100", at_most=12)

    fmu = Path(shutil.copy(fmu, bench.scratch / "apart.fmu"))
    with zipfile.ZipFile(fmu, "a") as archive:
        archive.writestr("resources/note.txt", "With a resource, each instance gets its own copy.")
    hundred, thousand = race(system(100, 0, 1000), system(1000, 0, 1000))
    bench.report(
        f"{job}, a copy each", thousand.wall_s / hundred.wall_s, "x the time of 100", at_most=12
    )
