"""The step of a run decides only where the rows are: a property of seeded random logic."""

import random

import pytest
from circuits import circuit

# A declaration, in which each {} is a random number from 0.1 to 2, its inputs, and its output's
# type. An input in lower case may come from a later block, and so close a loop.
SOURCES = [
    ("Reals.Sources.Sin @(freqHz={}/7, phase={})", "", "R"),
    ("Reals.Sources.Ramp @(duration=10*{}, height={}, offset=-{})", "", "R"),
    ("Logical.Sources.Pulse @(period=1+4*{}, shift={})", "", "B"),
]
BLOCKS = [
    *SOURCES,
    ("Reals.Subtract @", "u1:R u2:R", "R"),
    ("Reals.Max @", "u1:R u2:R", "R"),
    ("Reals.Abs @", "u:R", "R"),
    ("Reals.Switch @", "u1:R u2:B u3:R", "R"),
    ("Reals.GreaterThreshold @(t={}-1, h={}/20)", "u:R", "B"),
    ("Reals.LessThreshold @(t={}-1)", "u:R", "B"),
    ("Logical.TrueDelay @(delayTime={})", "u:B", "B"),
    ("Logical.Timer @", "u:B", "R"),
    ("Logical.Latch @", "u:B clr:B", "B"),
    ("Reals.PID @(controllerType=CDL.Types.SimpleController.PID, Ti={})", "u_s:R u_m:R", "R"),
    ("Reals.LimitSlewRate @(raisingSlewRate={}, Td={}/100)", "u:R", "R"),
    ("Reals.MovingAverage @(delta={})", "u:r", "R"),
    ("Reals.IntegratorWithReset @(k=-{}/10)", "u:r y_reset_in:R trigger:B", "R"),
    ("Discrete.UnitDelay @(samplePeriod={})", "u:r", "R"),
]


def random_logic(chance):
    outputs = {"R": [], "B": []}
    declarations, wires, open_ends = [], [], []
    for i, (text, inputs, kind) in enumerate(SOURCES + chance.choices(BLOCKS, k=14)):
        numbers = [round(chance.uniform(0.1, 2), 3) for _ in range(3)]
        declarations.append(text.format(*numbers).replace("@", f"b{i:02}"))
        for name, wanted in (each.split(":") for each in inputs.split()):
            if wanted == "r":
                open_ends.append(f"b{i:02}.{name}")
            else:
                wires.append(f"{chance.choice(outputs[wanted])} > b{i:02}.{name}")
        outputs[kind].append(f"b{i:02}.y")
    wires += [f"{chance.choice(outputs['R'])} > {end}" for end in open_ends]
    wishes = "experiment(StopTime=30.0519, Tolerance=1e-8)"
    return circuit("\n".join(declarations), ", ".join(wires), annotation=wishes)


@pytest.mark.parametrize("seed", range(16))
def test_the_result_does_not_depend_on_the_step(seed, table, tmp_path):
    (tmp_path / "Circuit.mo").write_text(random_logic(random.Random(seed)))
    coarse, fine = (
        [float(value) for value in table("Circuit.mo", step, "--record=b??.y")[-1].values()]
        for step in ("--step=10.0173", "--step=0.100173")
    )
    assert len(coarse) == 18
    assert coarse == pytest.approx(fine, rel=1e-4, abs=1e-4)
