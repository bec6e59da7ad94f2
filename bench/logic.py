"""Running control logic: one scan, a year, and a building. Z is as in the group `traces`.

The controller is the corpus's G36 cooling-only terminal unit, which has about 210 blocks.
"""

import math
import os
from pathlib import Path

from harness import Bench, Command, measure, race

ROOT = Path(__file__).resolve().parents[1]
CORPUS = ROOT / os.environ.get("COSTEP_CORPUS", "../shared/corpus")
CONTROLLER = CORPUS / "cxf/open-control-engine/g36/cooling_only_controller.jsonld"
CONTROLLER_CLASS = "g36.source.cooling_only_controller"

DAY_S = 86_400
YEAR_S = 365 * DAY_S
SCANS = 1_000_000
PEER_Z = 11.5  # A million ticks of open-control-engine at 41e997fd, which is run by hand.

# Each real input is a wave: its mean, its amplitude, and its period in hours.
WAVES = {
    "TZon": (297, 3, 24),
    "TCooSet": (297.15, 0.5, 12),
    "THeaSet": (293.15, 0.5, 12),
    "ppmCO2Set": (894, 10, 24),
    "ppmCO2": (700, 400, 8),
    "TDis": (288, 1, 6),
    "TSup": (287, 1, 5),
    "VDis_flow": (0.25, 0.24, 3),
}
# Each other input is a pulse: its type, its value when off, its period in hours, and its width.
PULSES = {
    "u1Win": ("Logical", 0, 12, 0.9),
    "u1Occ": ("Logical", 0, 24, 0.5),
    "u1Fan": ("Logical", 0, 24, 0.8),
    "uOpeMod": ("Integers", 1, 24, 0.2),
    "oveFloSet": ("Integers", 0, 48, 0.02),
    "oveDamPos": ("Integers", 0, 72, 0.02),
}

BUILDING = """block Building
  parameter Integer n;
  Zone zone[n](shift={6.28*i/n for i in 1:n});
end Building;"""

# An air handler sums the zones' requests, and trims its setpoint by them every quarter of an hour.
# Its supply temperature lags behind that and the weather, and goes to all zones, as does its fan.
WIRED_BUILDING = """block WiredBuilding
  parameter Integer n;
  ServedZone zone[n](shift={6.28*i/n for i in 1:n});
  CDL.Integers.MultiSum cooling(nin=n);
  CDL.Integers.MultiSum pressure(nin=n);
  CDL.Integers.Add requests;
  CDL.Conversions.IntegerToReal count;
  CDL.Discrete.Sampler sampled(samplePeriod=900);
  CDL.Reals.Sources.Sin weather(offset=289, amplitude=1, freqHz=1/86400);
  CDL.Reals.MultiSum setpoint(nin=2, k={1, -1/n});
  CDL.Reals.LimitSlewRate supply(raisingSlewRate=0.01, Td=600);
  CDL.Logical.Sources.Pulse fan(period=86400, width=0.8);
  CDL.Routing.RealScalarReplicator temperatures(nout=n);
  CDL.Routing.BooleanScalarReplicator fans(nout=n);
equation
  connect(zone.yZonTemResReq, cooling.u);
  connect(zone.yZonPreResReq, pressure.u);
  connect(cooling.y, requests.u1);
  connect(pressure.y, requests.u2);
  connect(requests.y, count.u);
  connect(count.y, sampled.u);
  connect(weather.y, setpoint.u[1]);
  connect(sampled.y, setpoint.u[2]);
  connect(setpoint.y, supply.u);
  connect(supply.y, temperatures.u);
  connect(temperatures.y, zone.TSup);
  connect(fan.y, fans.u);
  connect(fans.y, zone.u1Fan);
end WiredBuilding;"""


def write_inputs(path: Path, stop_s: int, interval_s: int) -> Path:
    with path.open("w") as table:
        print("time", *WAVES, *PULSES, sep=",", file=table)
        for time_s in range(0, stop_s + 1, interval_s):
            hours = time_s / 3600
            waves = (m + a * math.sin(2 * math.pi * hours / p) for m, a, p in WAVES.values())
            pulses = (off + (hours % p < p * width) for _, off, p, width in PULSES.values())
            print(time_s, *(f"{value:.4f}" for value in waves), *pulses, sep=",", file=table)
    return path


def write_zone(folder: Path, name: str, is_wired: bool) -> None:
    """A zone makes its own inputs, shifted so that no two zones share a crossing."""
    parts = [f"{CONTROLLER_CLASS} con"]
    wires = {f"con.{port}": f"{port}.y" for port in (*WAVES, *PULSES)}
    for port, (mean, amplitude, hours) in WAVES.items():
        parts.append(
            f"CDL.Interfaces.RealInput {port}"
            if is_wired and port == "TSup"
            else f"CDL.Reals.Sources.Sin {port}(offset={mean}, amplitude={amplitude}, "
            f"freqHz=1/{hours * 3600}, phase=shift)"
        )
    for port, (package, off, hours, width) in PULSES.items():
        offset = f", offset={off}" if package == "Integers" else ""
        parts.append(
            f"CDL.Interfaces.BooleanInput {port}"
            if is_wired and port == "u1Fan"
            else f"CDL.{package}.Sources.Pulse {port}(period={hours * 3600}, width={width}, "
            f"shift=3600*shift{offset})"
        )
    if is_wired:
        wires |= {"con.TSup": "TSup", "con.u1Fan": "u1Fan"}
        for port in ("yZonTemResReq", "yZonPreResReq"):
            parts.append(f"CDL.Interfaces.IntegerOutput {port}")
            wires[port] = f"con.{port}"
    links = "".join(f"connect({source}, {sink}); " for sink, source in wires.items())
    (folder / f"{name}.mo").write_text(
        f"block {name} parameter Real shift; {'; '.join(parts)}; equation {links}end {name};"
    )


def write_buildings(folder: Path) -> tuple[Path, Path]:
    write_zone(folder, "Zone", is_wired=False)
    write_zone(folder, "ServedZone", is_wired=True)
    (folder / "Building.mo").write_text(BUILDING)
    (folder / "WiredBuilding.mo").write_text(WIRED_BUILDING)
    return folder / "Building.mo", folder / "WiredBuilding.mo"


def zstd_s(bench: Bench) -> float:
    trace = bench.scratch / "drive.osi"
    measure([bench.build / "bench/make_trace", trace, "GroundTruth", 300])
    [floor] = race(["zstd", "-1", "--single-thread", "-qf", trace, "-o", bench.scratch / "z.zst"])
    trace.unlink()
    return floor.cpu_s


def scans(bench: Bench) -> None:
    """The whole command counts. Real inputs are interpolated, so they change in every scan."""
    inputs = write_inputs(bench.scratch / "inputs.csv", SCANS, 300)
    [ours] = race([bench.costep, "run", CONTROLLER, "-i", inputs, "--scan", "--step", 1])
    z_s = zstd_s(bench)
    bench.report("a scan of one controller", ours.cpu_s * 1e9 / SCANS, "ns")
    bench.report("a million scans", ours.cpu_s / z_s, "Z", at_most=PEER_Z / 10)


def year(bench: Bench) -> None:
    inputs = write_inputs(bench.scratch / "inputs.csv", YEAR_S, 900)
    command: Command = [bench.costep, "run", CONTROLLER, "-i", inputs]
    command = [*command, "-o", bench.scratch / "year.csv"]
    stiff = ["--set", "dam.conPID.controllerType=PID", "--set", "dam.conPID.Td=0.1"]
    runs = race(
        [*command, "--step", 60, "--scan"],
        [*command, "--step", 900],
        [*command, "--step", 900, *stiff],
        rounds=3,
    )
    jobs = ("scanned each minute", "with events", "with events and a 10 ms filter")
    for job, usage in zip(jobs, runs, strict=True):
        bench.report(f"a year of one controller, {job}", usage.cpu_s, "s")


def building(bench: Bench) -> None:
    """Loading is a run of one short step. A day's run includes it."""
    (bench.scratch / "g36/source").mkdir(parents=True, exist_ok=True)
    copy = bench.scratch / f"{CONTROLLER_CLASS.replace('.', '/')}.jsonld"
    copy.write_bytes(CONTROLLER.read_bytes())
    separate, wired = write_buildings(bench.scratch)
    command: Command = [bench.costep, "run", "--record", "zone[1].con.yDam"]
    command = [*command, "-o", bench.scratch / "day.csv"]
    jobs: dict[str, Command] = {
        "loading": [separate, "--stop", 1, "--step", 1],
        "a day of scans": [separate, "--stop", DAY_S, "--step", 60, "--scan"],
        "a day with events": [separate, "--stop", DAY_S, "--step", 900],
        "a day with events, wired": [wired, "--stop", DAY_S, "--step", 900],
    }
    for job, options in jobs.items():
        sizes = (10, 100, 1000)
        runs = race(*([*command, *options, "--set", f"n={n}"] for n in sizes), rounds=3)
        for n, less, more in zip(sizes[1:], runs, runs[1:], strict=False):
            title, unit = f"{job}, {n} zones", f"x {n // 10} zones"
            bench.report(f"{title}: time", more.cpu_s / less.cpu_s, unit, at_most=12)
            bench.report(f"{title}: memory", more.peak_mb / less.peak_mb, unit, at_most=12)
        bench.report(f"{job}, 1000 zones", runs[-1].cpu_s, f"s, {runs[-1].peak_mb:.0f} MB")


def run(bench: Bench) -> None:
    if not CONTROLLER.is_file():
        print("skipped: the corpus is absent: set COSTEP_CORPUS")
        return
    scans(bench)
    year(bench)
    building(bench)
