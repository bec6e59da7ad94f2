"""Logic that would run or grow without end is stopped soon, with the limit that it has met."""

import pytest
from circuits import circuit

BLINKER = "Logical.Pre late\nLogical.Not flip", "late.y > flip.u, flip.y > late.u"

# Declarations, wires, the exit status, and words of the message.
RUNS = {
    "rounds": (*BLINKER, 1, "(the limit is 2000 rounds)"),
    "rounds with no loop": (
        "Logical.Sources.Pulse pulse(period=4, shift=1)\nLogical.Pre late[2000]",
        "pulse.y > late[1].u, late[1:1999].y > late[2:2000].u",
        1,
        "(the limit is 2000 rounds)",
    ),
    "time events": (
        "Logical.Sources.Pulse pulse(period=1e-9)",
        "",
        1,
        "time hardly passes: pulse; look for a tiny period",
    ),
    "state events": (
        "Reals.Sources.CivilTime clock\nReals.Round fine(n=6)",
        "clock.y > fine.u",
        1,
        "(the limit is 100000 steps in one second)",
    ),
    "steps": (
        "Reals.Sources.Sin wave(freqHz=1e9)\nReals.GreaterThreshold high(t=5)",
        "wave.y > high.u",
        1,
        "time hardly passes: wave, high;",
    ),
    "memory": (
        "Discrete.TriggeredMovingMean mean(n=2000000000)\nRealInput u\nBooleanInput go",
        "u > mean.u, go > mean.trigger",
        2,
        "more values of memory than the limit of 268435456",
    ),
}


@pytest.mark.parametrize("kind", RUNS)
def test_a_run_beyond_a_limit(capped, tmp_path, kind):
    declarations, wires, status, words = RUNS[kind]
    (tmp_path / "Circuit.mo").write_text(circuit(declarations, wires))
    assert words in capped("run", "Circuit.mo", "--stop=1000", "--step=100", status=status).stderr


def test_many_events_are_allowed_while_time_passes(table, tmp_path):
    parts = """Logical.Sources.SampleTrigger tick(period=1/16384)
    Logical.Sources.Constant no(k=false)
    Integers.OnCounter count
    Conversions.IntegerToReal real
    Discrete.Sampler seen(samplePeriod=8)"""
    wires = "tick.y > count.trigger, no.y > count.reset, count.y > real.u, real.y > seen.u"
    (tmp_path / "Circuit.mo").write_text(circuit(parts, wires))
    rows = table("Circuit.mo", "--stop=8", "--step=8", "--record=seen.y")
    assert float(rows[-1]["seen.y"]) == 8 * 16384 + 1


def chain(length):
    links = [f"final parameter Real p{i} = p{i - 1}" for i in range(1, length + 1)]
    return "\n".join(["parameter Real p0 = 1", *links, f"Reals.Sources.Constant c(k=p{length})"])


EXPORTS = {
    "depth": (chain(60_000), [], "more deeply than the limit of 2000"),
    "operations": (
        "parameter Real a = 1\nReals.Sources.Constant c(k=sum(fill(a, 1100000)))",
        [],
        "more operations than the limit of 1000000",
    ),
    "history": (chain(1), ["--history=1000001"], "from 16 to 1000000"),
    "name": (chain(1), ["--name=" + "a" * 201], "longer than the limit of 200"),
}


@pytest.mark.parametrize("kind", EXPORTS)
def test_an_export_beyond_a_limit(capped, tmp_path, kind):
    declarations, options, words = EXPORTS[kind]
    (tmp_path / "Circuit.mo").write_text(circuit(declarations))
    assert words in capped("export", "Circuit.mo", "-o", "out", *options).stderr
    assert not (tmp_path / "out").exists()


def test_a_parameter_reaches_the_end_of_a_long_chain(costep, tmp_path):
    (tmp_path / "Circuit.mo").write_text(circuit(chain(1900)))
    costep("export", "Circuit.mo", "-o", "out")
    assert "cells[at_c_y].real = p->p0;" in (tmp_path / "out/Circuit.c").read_text()
