"""Model Exchange, against closed forms: with test FMUs that refuse illegal calls, and CasADi's."""

import itertools
import math
import re

import casadi
import pytest
from casadi_fmus import export, state
from models import DESCRIPTION, altered, fmu, members_of, numbers, pack, rows_of

both_versions = pytest.mark.parametrize("version", [2, 3])
CVODE = ["--interface=me", "--solver=cvode", "--tolerance=1e-9"]
EULER = ["--interface=me", "--solver=euler"]


def close_to(expected, tolerance=1e-7):
    return pytest.approx(expected, rel=0, abs=tolerance)


def times_when(rows, name):
    """The times of the events that change the column."""
    pairs = [(a, b) for a, b in itertools.pairwise(rows) if a[name] != b[name]]
    assert all(a["time"] == b["time"] for a, b in pairs)
    return [float(b["time"]) for _, b in pairs]


@both_versions
def test_a_state_event_is_found_between_steps(table, isolation, version):
    rows = table(fmu("ball", version), "--step=0.4", "--stop=1.3", "--tolerance=1e-9", isolation)
    assert times_when(rows, "bounces") == close_to([0.5, 1, 1.25])
    assert numbers(rows, "time") == close_to([0, 0.4, 0.5, 0.5, 0.8, 1, 1, 1.2, 1.25, 1.25, 1.3])
    assert numbers(rows, "speed")[:5] == close_to([0, -3.2, -4, 2, -0.4])


@both_versions
@pytest.mark.parametrize("solver", [CVODE, EULER])
@pytest.mark.parametrize(("period", "step"), [(0.1, 0.3), (0.3, 0.1), (0.07, 0.25), (1 / 3, 0.5)])
def test_time_events_are_met_exactly(table, version, solver, period, step):
    rows = table(fmu("ball", version), *solver, f"--set=period={period}", f"--step={step}")
    expected = [n * period for n in range(1, int(1 / period + 1e-9) + 1)]
    assert times_when(rows, "ticks") == close_to(expected, 1e-15)


@both_versions
def test_a_step_event_follows_its_step(table, version):
    rows = table(fmu("ball", version), *EULER, "--set=mark_time=0.1")
    assert times_when(rows, "marks") == [0.25]


@both_versions
@pytest.mark.parametrize(("in_step", "end"), [(0, 0.375), (1, 0.25)])
def test_a_model_may_end_the_run(costep, version, in_step, end):
    options = ["--set=end_time=0.2", "--set=period=0.375", f"--set=end_in_step={in_step}"]
    result = costep("run", fmu("ball", version), *EULER, *options, "-o", "-")
    assert numbers(rows_of(result.stdout), "time")[-1] == end
    assert "where ball ended the run" in result.stderr
    assert "terminated at" in result.stderr


@both_versions
def test_euler_takes_the_given_steps_and_sees_a_state_event_after_one(table, version):
    rows = table(fmu("ball", version), *EULER)
    assert numbers(rows, "time") == [0, 0.25, 0.5, 0.75, 0.75, 1]
    assert numbers(rows, "height") == [1, 1, 0.5, -0.5, -0.5, 0.25]


@both_versions
def test_co_simulation_is_the_default_and_exchange_can_be_chosen(table, version):
    model = [fmu("ode", version), "--set=rate=1"]
    assert numbers(table(*model), "x") == [1, 0.5, 0.25, 0.125, 0.0625]
    assert numbers(table(*model, *CVODE), "x") == close_to([math.exp(-n / 2) for n in range(5)])


@pytest.mark.parametrize(
    ("model", "interface", "words"),
    [
        ("ball", "cs", "offers Model Exchange, but not Co-Simulation"),
        ("types", "me", "offers Co-Simulation, but not Model Exchange"),
    ],
)
def test_an_interface_that_is_not_offered_is_refused(costep, model, interface, words):
    assert words in costep("run", fmu(model), "--interface", interface, status=2).stderr


def test_the_error_follows_the_tolerance_of_the_user_or_else_the_model(table, tmp_path):
    def error(model, *options):
        last = table(model, "--interface=me", "--set=rate=5", *options)[1]
        return abs(float(last["x"]) - math.exp(-2.5))

    fine = altered(fmu("ode"), tmp_path / "fine.fmu", ("stopTime=", 'tolerance="1e-11" stopTime='))
    assert error(fine) < 1e-9 < error(fmu("ode")) < 1e-5 < error(fine, "--tolerance=0.1")


@both_versions
def test_an_input_is_followed_between_steps(table, tmp_path, isolation, version):
    (tmp_path / "in.csv").write_text("time,u\n0.25,0\n0.75,4\n1.25,0\n")
    rows = table(fmu("ode", version), *CVODE, "-i", "in.csv", isolation)
    x = dict(zip(numbers(rows, "time"), numbers(rows, "x"), strict=True))
    assert [x[time] for time in (0.5, 1, 1.5, 2)] == close_to([1.25, 2.75, 3, 3])


@both_versions
def test_inputs_that_jump_are_events(table, tmp_path, isolation, version):
    (tmp_path / "in.csv").write_text("time,u,gain\n0,1,1\n0.2,1,1\n0.2,3,1\n1.1,3,-2\n")
    rows = table(fmu("ode", version), *CVODE, "-i", "in.csv", isolation)
    assert float(rows[-1]["x"]) == close_to(1 + 0.2 + 3 * 0.9 - 6 * 0.9)


def test_an_input_from_another_model_is_held_for_a_step(table):
    options = ["--connect=ode.u=ball.speed", "--step=0.125", "--stop=0.375"]
    rows = table(fmu("ball", 2), fmu("ode", 3), *CVODE, *options)
    assert float(rows[-1]["ode.x"]) == close_to(1 - (1 + 2 + 3) * 0.125)


def test_isolation_changes_no_digit(table):
    model = [fmu("ball", 3), "--set=period=0.07", "--step=0.01"]
    assert table(*model, "--isolate=never") == table(*model, "--isolate=always")


@both_versions
def test_a_discarded_evaluation_is_tried_again(table, version):
    options = ["--set=fault=once", "--set=fault_time=1", "--set=rate=1", "--record=x"]
    last = table(fmu("ode", version), *CVODE, *options, "--record=discards")[-1]
    assert (float(last["x"]), last["discards"]) == (close_to(math.exp(-2)), "1")


@pytest.mark.parametrize(
    ("solver", "fault", "time", "cause"),
    [
        (CVODE, "nan", 0.75, "the derivative of state 1 is nan"),
        (CVODE, "discard", 0.75, "fmi2GetDerivatives returned Discard"),
        (CVODE, "error", 0.75, "fmi2GetDerivatives returned Error"),
        (CVODE, "blow_up", 1.75, "a state may grow without bound"),
        (CVODE, "chatter", 1.75, "the model chatters"),
        (EULER, "nan", 1, "the derivative of state 1 is nan"),
    ],
)
def test_a_solver_that_fails_names_the_model_the_time_and_the_cause(
    costep, tmp_path, isolation, solver, fault, time, cause
):
    options = [f"--set=fault={fault}", "--set=fault_time=0.75", isolation, "-o", "out.csv"]
    result = costep("run", fmu("ode"), *solver, *options, status=1)
    [message] = [line for line in result.stderr.splitlines() if "error:" in line]
    assert "ode failed at t = " in message
    assert cause in message
    assert float(message.rpartition("at t = ")[2].split()[0]) == close_to(time, 0.03)
    assert numbers(rows_of(tmp_path / "out.csv"), "time")[:2] == [0, 0.5]


def test_an_euler_step_that_is_too_long_is_named_as_the_likely_cause(costep):
    options = ["--set=rate=1", "--step=1000", "--stop=1e6"]
    assert (
        "the step may be too long" in costep("run", fmu("ode"), *EULER, *options, status=1).stderr
    )


def test_a_stiff_model_from_casadi(table, tmp_path):
    """Prothero and Robinson's equation: x = cos t, after a transient of a nanosecond."""
    model = casadi.DaeBuilder("stiff")
    time = model.add("t", "independent")
    x = state(model, "x", 2)
    model.eq(model.der(x), -1e9 * (x - casadi.cos(time)) - casadi.sin(time))
    rows = table(export(model, tmp_path / "stiff"), "--stop=10", "--step=0.1", "--tolerance=1e-9")
    assert numbers(rows, "x")[1:] == close_to([math.cos(n / 10) for n in range(1, 101)])


def test_a_driven_spring_from_casadi(table, tmp_path, isolation):
    """x'' = u - w²x with u = t, from rest: x = (t - sin(wt) / w) / w²."""
    model = casadi.DaeBuilder("spring")
    w = model.add("w", "parameter", "tunable", {"start": 1})
    u = model.add("u", "input", {"start": 0})
    x, v = state(model, "x", 0), state(model, "v", 0)
    model.eq(model.der(x), v)
    model.eq(model.der(v), u - w * w * x)
    (tmp_path / "in.csv").write_text("time,u\n0,0\n5,5\n")
    options = ["-i", "in.csv", "--set=w=3", "--step=1", "--tolerance=1e-10", isolation]
    rows = table(export(model, tmp_path / "spring"), *options)
    assert numbers(rows, "x") == close_to([(t - math.sin(3 * t) / 3) / 9 for t in range(6)])


def test_a_bouncing_ball_from_casadi(table, tmp_path):
    model = casadi.DaeBuilder("bouncing")
    h, v = state(model, "h", 1), state(model, "v", 0)
    model.eq(model.der(h), v)
    model.eq(model.der(v), -8)
    model.when(h < 0, [model.reinit("v", -0.5 * model.pre(v))])
    rows = table(export(model, tmp_path / "ball"), "--stop=1.2", "--step=0.4", "--tolerance=1e-9")
    assert numbers(rows, "v")[:4] == close_to([0, -3.2, -4, 2])
    assert (float(rows[-1]["h"]), float(rows[-1]["v"])) == close_to((0.04, -0.6))


def test_the_events_of_several_models_are_written_in_the_order_of_time(costep, table, tmp_path):
    (tmp_path / "in.csv").write_text("time,ode.u\n0,2\n")
    models = [fmu("ball", 2), fmu("ode", 3), fmu("ball", 3), "-i", "in.csv", *CVODE]
    settings = ["--set=ball.period=0.25", "--set=ball_2.period=0.125", "--step=0.7", "--stop=0.7"]
    rows = table(*models, *settings)
    times = numbers(rows, "time")
    assert times == sorted(times)
    assert times_when(rows, "ball.ticks") == [0.25, 0.5]
    assert times_when(rows, "ball_2.ticks") == [0.125, 0.25, 0.375, 0.5, 0.625]
    assert times_when(rows, "ball.bounces") == close_to([0.5])
    assert times_when(rows, "ball_2.bounces") == close_to([0.5])
    assert times.count(0.25) == 2
    assert numbers(rows, "ode.x") == close_to([1 + 2 * time for time in times])


@both_versions
def test_a_model_without_states_has_its_inputs_and_events(table, tmp_path, version):
    def without_states(name):
        members = members_of(fmu(name, version))
        listed = rb"<Derivatives>.*</Derivatives>|<ContinuousStateDerivative [^>]*>"
        text, count = re.subn(listed, b"", members[DESCRIPTION], flags=re.DOTALL)
        assert count > 0
        return pack(tmp_path / f"{name}.fmu", members | {DESCRIPTION: text})

    rows = table(without_states("ball"), *CVODE, "--set=period=0.375")
    assert times_when(rows, "ticks") == [0.375, 0.75]
    (tmp_path / "in.csv").write_text("time,u\n0,0\n2,4\n")
    rows = table(without_states("ode"), *CVODE, "-i", "in.csv", "--record=der(x)")
    assert numbers(rows, "der(x)") == [0, 1, 2, 3, 4]
