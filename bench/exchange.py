"""Model Exchange with CVODE beside FMPy, on FMUs that CasADi exports."""

import csv
import runpy
import sys
from pathlib import Path
from typing import Any

import casadi
from harness import Bench, race

HERE = Path(__file__).parent
TOLERANCE = 1e-8  # Relative. From it, costep derives an absolute one 100 times finer than FMPy's.
# The tests' way of compiling what CasADi writes.
casadi_fmus = runpy.run_path(str(HERE.parent / "tests" / "cli" / "casadi_fmus.py"))


def van_der_pol(name: str, damping: float) -> Any:
    model = casadi.DaeBuilder(name)
    x, v = (casadi_fmus["state"](model, *each) for each in [("x", 2), ("v", 0)])
    model.eq(model.der(x), v)
    model.eq(model.der(v), damping * (1 - x * x) * v - x)
    return model


def heated_rod(cells: int) -> Any:
    model = casadi.DaeBuilder("rod")
    time = model.add("t", "independent")
    names = ["x", *(f"x{i}" for i in range(1, cells))]
    states = [casadi_fmus["state"](model, name, 0) for name in names]
    around = [casadi.sin(time), *states, 0]
    for i, cell in enumerate(states):
        model.eq(model.der(cell), cells**2 * (around[i] - 2 * cell + around[i + 2]))
    return model


def compare(bench: Bench, job: str, model: Any, stop_s: float, step_s: float) -> None:
    fmu = casadi_fmus["export"](model, bench.scratch / model.name(), "-O2")
    table, answer = bench.scratch / "ours.csv", bench.scratch / f"{model.name()}.txt"
    options = [f"--stop={stop_s}", f"--step={step_s}", f"--tolerance={TOLERANCE}", "--solver=cvode"]
    _, ours = race(
        [sys.executable, HERE / "exchange_peer.py", fmu, stop_s, step_s, TOLERANCE, answer],
        [bench.costep, "run", fmu, *options, "-o", table],
        outputs=[table],
    )
    peer_s, peer_x = min(
        tuple(map(float, line.split())) for line in answer.read_text().splitlines()
    )
    *_, last = csv.DictReader(table.read_text().splitlines())
    if abs(float(last["x"]) - peer_x) > 0.01:
        raise RuntimeError(f"{job}: costep ends at {last['x']} and FMPy at {peer_x}")
    bench.report(job, peer_s / ours.cpu_s, "x as fast as FMPy", at_least=5)


def run(bench: Bench) -> None:
    compare(bench, "Van der Pol, 10,000 rows", van_der_pol("gentle", 1), 1000, 0.1)
    compare(bench, "stiff Van der Pol, 4,000 rows", van_der_pol("stiff", 100), 2000, 0.5)
    compare(bench, "a rod of 50 states, 10,000 rows", heated_rod(50), 1000, 0.1)
