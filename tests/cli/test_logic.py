"""Running logic: Modelica's semantics, scans, and what a run tells its user."""

import math
import re
from math import exp, pi, sin

import pytest
from circuits import changes, circuit, settled, table_text
from models import numbers, rows_of

DAY_S = 86400
YEAR_S = 365 * DAY_S
NO_RESET = "Reals.Sources.Constant zero(k=0)\nLogical.Sources.Constant never(k=false)"


@pytest.fixture
def write(tmp_path):
    def write_circuit(*parts, **more):
        (tmp_path / "Circuit.mo").write_text(circuit(*parts, **more))
        return "Circuit.mo"

    return write_circuit


@pytest.fixture
def play(tmp_path):
    def write_table(times, **columns):
        (tmp_path / "in.csv").write_text(table_text(times, columns))
        return "-iin.csv"

    return write_table


def counting(source, output="source.y", more="", wires=""):
    return (
        f"{source}\nIntegers.OnCounter count\nLogical.Sources.Constant no(k=false)\n{more}",
        f"{output} > count.trigger, no.y > count.reset, {wires}",
    )


# Events


@pytest.mark.parametrize(
    ("block", "times"), [("Edge", [1, 3]), ("FallingEdge", [2, 4]), ("Change", [1, 2, 3, 4])]
)
def test_what_is_true_for_one_round_is_counted(write, table, block, times):
    pulse = "Logical.Sources.Pulse pulse(period=2, shift=1)"
    logic = write(*counting(f"Logical.{block} source", more=pulse, wires="pulse.y > source.u"))
    rows = table(logic, "--stop=4.5", "--step=4.5", "--record=count.y", "--record=source.y")
    assert changes(rows, "count.y") == [(t, n) for n, t in enumerate(times, 1)]
    assert set(numbers(rows, "source.y")) == {0}


def test_pre_delays_by_a_round_and_not_by_time(write, table):
    logic = write(
        *counting(
            "Logical.Xor source",
            more="Logical.Sources.Pulse pulse(period=4, shift=1)\nLogical.Pre late",
            wires="pulse.y > late.u > source.u1, late.y > source.u2",
        )
    )
    rows = table(logic, "--stop=4", "--step=4", "--record=count.y", "--record=late.y")
    assert changes(rows, "late.y") == [(1, 1), (3, 0)]
    assert changes(rows, "count.y") == [(1, 1), (3, 2)]


def test_a_long_chain_of_pre_settles(write, table):
    logic = write(
        "Logical.Sources.Pulse pulse(period=4, shift=1)\nLogical.Pre late[1500]",
        "pulse.y > late[1].u, late[1:1499].y > late[2:1500].u",
    )
    assert changes(table(logic, "--stop=2", "--record=late[1500].y"), "late[1500].y") == [(1, 1)]


def test_a_sampler_sees_an_integral_before_the_reset_of_the_same_round(write, table):
    logic = write(
        """Logical.Sources.SampleTrigger tick(period=3)
        Reals.Sources.Constant rate(k=2)
        Reals.IntegratorWithReset sum
        Discrete.TriggeredSampler last
        Reals.Sources.Constant zero(k=0)""",
        """tick.y > sum.trigger > last.trigger, rate.y > sum.u, zero.y > sum.y_reset_in
        sum.y > last.u""",
    )
    rows = settled(table(logic, "--stop=4", "--step=1", "--record=last.y", "--record=sum.y"))
    assert (float(rows[4]["last.y"]), float(rows[4]["sum.y"])) == pytest.approx((6, 2))


def test_the_first_row_is_settled_and_initialisation_fires_no_trigger(write, table):
    logic = write(
        *counting(
            "Logical.Sources.Constant source(k=true)",
            more="Logical.Pre late",
            wires="source.y > late.u",
        )
    )
    rows = table(logic, "--stop=1", "--step=1", "--record=late.y", "--record=count.y")
    assert [list(row.values()) for row in rows] == [["0", "1", "0"], ["1", "1", "0"]]


def test_only_an_event_that_changes_a_recorded_value_has_rows(write, table):
    logic = write("Logical.Sources.Pulse slow(period=5)\nLogical.Sources.Pulse fast(period=0.3)")
    rows = table(logic, "--stop=4", "--step=2", "--record=slow.y")
    assert numbers(rows, "time") == [0, 2, 2.5, 2.5, 4]
    assert numbers(rows, "slow.y") == [1, 1, 1, 0, 0]


@pytest.mark.parametrize(("start", "ticks"), [(-7, [-6, -3, 0]), (4, [6, 9]), (3, [6, 9])])
def test_ticks_count_from_time_zero(write, table, start, ticks):
    logic = write(*counting("Logical.Sources.SampleTrigger source(period=3)"))
    rows = table(logic, f"--start={start}", f"--stop={start + 7.5}", "--record=count.y")
    assert [time for time, _ in changes(rows, "count.y")] == ticks
    assert rows[0]["count.y"] == str(int(start % 3 == 0))


def test_ticks_that_differ_by_rounding_are_one_event(write, table):
    logic = write(
        *counting(
            "Logical.And source",
            more="""Logical.Sources.SampleTrigger a(period=0.1)
            Logical.Sources.SampleTrigger b(period=0.3)""",
            wires="a.y > source.u1, b.y > source.u2",
        )
    )
    assert table(logic, "--stop=299.95", "--step=7", "--record=count.y")[-1]["count.y"] == "1000"


def test_an_input_that_jumps_at_a_tick_is_sampled_after_the_jump(write, table, play):
    logic = write("RealInput u\nDiscrete.Sampler s(samplePeriod=2)", "u > s.u")
    rows = table(logic, play([0, 2, 2, 3], u=[1, 1, 5, 5]), "--step=3", "--record=s.y")
    assert changes(rows, "s.y") == [(2, 5)]


def test_a_periodic_table_runs_from_a_negative_start(table):
    arguments = ["--set=table=[0,0; 4,8]", "--start=-7", "--stop=-5", "--step=1"]
    assert numbers(table("CDL.Reals.Sources.TimeTable", *arguments), "y[1]") == [2, 4, 6]


def test_the_experiment_annotation_gives_the_times(write, table):
    wishes = "experiment(StartTime=2, StopTime=5, Interval=1.5)"
    logic = write("Reals.Sources.CivilTime clock", annotation=wishes)
    assert numbers(table(logic, "--record=clock.y"), "clock.y") == [2, 3.5, 5]


# State events


def test_a_crossing_between_steps_starts_a_timer(write, table):
    logic = write(
        """Reals.Sources.Sin wave(freqHz=0.01)
        Reals.GreaterThreshold high(t=0.5)
        Logical.TrueDelay late(delayTime=10)""",
        "wave.y > high.u, high.y > late.u",
    )
    found = changes(table(logic, "--stop=100", "--step=100", "--record=late.y"), "late.y")
    assert found == [
        (pytest.approx(100 / 12 + 10, abs=1e-11), 1),
        (pytest.approx(500 / 12, abs=1e-11), 0),
    ]


def test_a_crossing_of_an_interpolated_input_is_located(write, table, play):
    logic = write("RealInput u\nReals.Hysteresis on(uLow=1, uHigh=3)", "u > on.u")
    rows = table(logic, play([0, 10, 30], u=[0, 4, 0]), "--step=30", "--record=on.y")
    assert changes(rows, "on.y") == [(7.5, 1), (25, 0)]


def test_an_input_that_only_reaches_a_threshold_does_not_pass_it(write, table, play):
    more = "RealInput u"
    logic = write(
        *counting("Reals.GreaterThreshold source(t=22.3)", more=more, wires="u > source.u")
    )
    values = [22.3 if i % 3 else 0.1 * i for i in range(60)]
    rows = table(logic, play([0.7 * i for i in range(60)], u=values), "--record=count.y")
    assert rows[-1]["count.y"] == "0"


@pytest.mark.parametrize(
    ("declarations", "wires", "count"),
    [
        ("Reals.Sources.Sin shape(freqHz=0.1)", "", 10),
        ("Reals.Sources.CivilTime clock\nReals.Sin shape", "clock.y > shape.u", 16),
        (
            """Reals.Sources.Ramp line(height=100, duration=100, offset=-7)
            Reals.Abs gap
            Reals.MultiplyByParameter minus(k=-1)
            Reals.AddParameter shape(p=1)""",
            "line.y > gap.u, gap.y > minus.u, minus.y > shape.u",
            1,
        ),
    ],
)
def test_a_brief_peak_inside_a_long_step_is_found(write, table, declarations, wires, count):
    peak = "Reals.GreaterThreshold source(t=0.99999)"
    logic = write(*counting(peak, more=declarations, wires=f"shape.y > source.u, {wires}"))
    assert table(logic, "--stop=100", "--step=100", "--record=count.y")[-1]["count.y"] == str(count)


def test_rounding_modulo_and_sorting_raise_events(write, table):
    logic = write(
        """Reals.Sources.CivilTime clock
        Conversions.RealToInteger whole
        Reals.Sources.Constant size(k=1.25)
        Reals.Modulo rest
        Reals.Sort order(nin=2)
        Integers.GreaterThreshold swapped(t=1)""",
        """clock.y > whole.u > rest.u1 > order.u[1], size.y > rest.u2 > order.u[2]
        order.yIdx[1] > swapped.u""",
    )
    times = ["--stop=2", "--step=2"]
    assert changes(table(logic, *times, "--record=whole.y"), "whole.y") == [(0.5, 1), (1.5, 2)]
    assert numbers(table(logic, *times, "--record=rest.y"), "rest.y") == pytest.approx(
        [0, 1.25, 0, 0.75]
    )
    assert changes(table(logic, *times, "--record=swapped.y"), "swapped.y") == [(1.25, 1)]


def test_parts_that_share_nothing_are_shown_at_each_others_events(write, table):
    logic = write(
        f"""Logical.Sources.Pulse pulse(period=0.7)
        Reals.Sources.Sin wave(freqHz=0.2)
        Reals.IntegratorWithReset sum
        {NO_RESET}""",
        "wave.y > sum.u, zero.y > sum.y_reset_in, never.y > sum.trigger",
    )
    rows = table(logic, "--stop=10", "--step=5", "--record=pulse.y", "--record=sum.y")
    exact = [(1 - math.cos(0.4 * pi * t)) / (0.4 * pi) for t in numbers(rows, "time")]
    assert len(rows) == 3 + 2 * 28
    assert numbers(rows, "sum.y") == pytest.approx(exact, abs=1e-5)
    assert rows[-1]["sum.y"] == table(logic, "--stop=10", "--step=5", "--record=sum.y")[-1]["sum.y"]


# Integration


def lag(time_constant_s, source):
    return (
        f"""{source}
        Reals.Subtract gap
        Reals.IntegratorWithReset x(k=1/{time_constant_s})
        {NO_RESET}""",
        "source.y > gap.u1, x.y > gap.u2, gap.y > x.u, zero.y > x.y_reset_in, never.y > x.trigger",
    )


@pytest.mark.parametrize("tolerance", [1e-4, 1e-7, 1e-10])
def test_the_error_follows_the_tolerance(write, table, tolerance):
    wishes = f"experiment(StopTime=10, Tolerance={tolerance})"
    logic = write(*lag(2, "Reals.Sources.Constant source(k=1)"), annotation=wishes)
    rows = table(logic, "--step=5", "--record=x.y")
    assert numbers(rows, "x.y") == pytest.approx([0, 1 - exp(-2.5), 1 - exp(-5)], abs=5 * tolerance)


def test_a_stiff_loop_runs_for_a_year(write, table):
    logic = write(*lag(0.001, f"Reals.Sources.Sin source(freqHz=1/{DAY_S})"))
    rows = table(logic, f"--stop={YEAR_S}", "--step=100000", "--record=x.y")
    exact = [sin(2 * pi * t / DAY_S) for t in numbers(rows, "time")]
    assert numbers(rows, "x.y") == pytest.approx(exact, abs=1e-6)


def test_a_stiff_derivative_runs_for_a_year(write, table):
    logic = write(
        f"""Reals.Sources.Sin wave(freqHz=1/{DAY_S})
        Reals.Sources.Constant gain(k={DAY_S / 2 / pi})
        Reals.Sources.Constant lag(k=0.01)
        Reals.Derivative slope(y_start=1)""",
        "wave.y > slope.u, gain.y > slope.k, lag.y > slope.T",
    )
    rows = table(logic, f"--stop={YEAR_S}", "--step=100000", "--record=slope.y")
    exact = [math.cos(2 * pi * t / DAY_S) for t in numbers(rows, "time")]
    assert numbers(rows, "slope.y") == pytest.approx(exact, abs=5e-4)


def test_a_fast_filter_answers_a_bend_in_its_input_at_once(write, table, play):
    logic = write(
        """RealInput u
        Reals.Sources.Constant one(k=1)
        Reals.Sources.Constant lag(k=0.01)
        Reals.Derivative slope
        Reals.GreaterThreshold rising(t=0.0005)""",
        "u > slope.u, one.y > slope.k, lag.y > slope.T, slope.y > rising.u",
    )
    rows = table(
        logic, play([0, 600, 1200], u=[293, 293, 293.6]), "--step=600", "--record=rising.y"
    )
    assert changes(rows, "rising.y") == [(pytest.approx(600 + 0.01 * math.log(2), abs=1e-4), 1)]


def test_two_integrators_in_a_loop_oscillate(write, table):
    logic = write(
        f"Reals.IntegratorWithReset x(y_start=1)\nReals.IntegratorWithReset v(k=-1)\n{NO_RESET}",
        """v.y > x.u, x.y > v.u, zero.y > x.y_reset_in > v.y_reset_in
        never.y > x.trigger > v.trigger""",
    )
    rows = table(logic, "--stop=20", "--step=4", "--record=x.y")
    assert numbers(rows, "x.y") == pytest.approx([math.cos(t) for t in range(0, 21, 4)], abs=1e-4)


def test_anti_windup_holds_the_integral(table):
    settings = ["--set=u_s=2", "--set=u_m=0", "--set=k=3", "--stop=1000", "--record=I.y"]
    # The drive e - (k e + I - yMax) / (k Ni) is zero.
    held = numbers(table("CDL.Reals.PID", *settings, "--step=100"), "I.y")
    assert held[1:] == pytest.approx([1 - 6 + 6 * 0.9] * 10)
    # Euler's method would diverge here. What is left is one scan's growth, k e / Ti times 100 s.
    scanned = numbers(table("CDL.Reals.PID", *settings, "--step=100", "--scan"), "I.y")
    assert scanned[1:] == pytest.approx([1 - 6 + 1200] * 10)


def test_a_moving_average_remembers_more_steps_than_it_has_points(write, table):
    logic = write(
        "Reals.Sources.Sin wave(freqHz=0.001)\nReals.MovingAverage mean(delta=300)",
        "wave.y > mean.u",
    )
    rows = table(logic, "--stop=900", "--step=0.1", "--record=mean.y")[3001:]
    w = 0.002 * pi
    exact = [(math.cos(w * (t - 300)) - math.cos(w * t)) / (300 * w) for t in numbers(rows, "time")]
    assert numbers(rows, "mean.y") == pytest.approx(exact, abs=1e-7)


def test_rounding_noise_at_a_threshold_does_not_stall_a_run(write, table):
    logic = write(
        """Reals.Sources.Constant level(k=22.1)
        Reals.MovingAverage mean(delta=7)
        Reals.GreaterThreshold high(t=22.1)""",
        "level.y > mean.u, mean.y > high.u",
    )
    assert table(logic, "--stop=10000", "--record=mean.y")[-1]["time"] == "10000"


def test_the_sun_is_up_half_of_the_year_even_in_the_arctic(table):
    place = ["--set=lat=1.3", "--set=lon=0", "--set=timZon=0", "--record=sunUp"]
    found = changes(table("CDL.Utilities.SunRiseSet", *place, f"--stop={YEAR_S}"), "sunUp")
    spells = [down - up for (up, _), (down, _) in zip(found[::2], found[1::2], strict=True)]
    assert sum(spells) == pytest.approx(YEAR_S / 2, rel=0.02)
    assert max(spells) > 60 * DAY_S


# Scans

BLINKER = (
    "Logical.Pre late\nLogical.Not flip\nLogical.Not after",
    "late.y > flip.u, flip.y > late.u > after.u",
)


def test_a_scan_is_one_pass_and_one_row(write, table):
    rows = table(write(*BLINKER), "--scan", "--stop=3", "--step=1", "--record=flip.y")
    assert (numbers(rows, "time"), numbers(rows, "flip.y")) == ([0, 1, 2, 3], [1, 0, 1, 0])


def test_a_trigger_that_is_true_from_the_start_fires_only_in_a_scan(table):
    sampler = ["CDL.Discrete.TriggeredSampler", "--set=u=5", "--set=trigger=true"]
    assert set(numbers(table(*sampler), "y")) == {0}
    assert set(numbers(table(*sampler, "--scan"), "y")) == {5}


def test_a_slew_limiter_on_a_loop_is_one_scan_late(write, table):
    logic = write(
        """Reals.LimitSlewRate slew(raisingSlewRate=1, Td=1e-9)
        Reals.Sources.Ramp rise(duration=1, height=9)
        Reals.Max most""",
        "rise.y > most.u1, slew.y > most.u2, most.y > slew.u",
    )
    rows = table(logic, "--scan", "--stop=3", "--step=1", "--record=slew.y")
    assert numbers(rows, "slew.y") == [0, 0, 1, 2]


def test_a_scan_sees_what_came_due_since_the_last(write, table, play):
    logic = write("BooleanInput u\nLogical.TrueDelay late(delayTime=2.5)", "u > late.u")
    rows = table(
        logic, play([0, 0.5], u=[0, 1]), "--scan", "--stop=6", "--step=1", "--record=late.y"
    )
    assert changes(rows, "late.y") == [(4, 1)]


# What the user is told


def test_a_loop_that_never_settles_is_reported_with_its_blocks(write, costep):
    told = costep("run", write(*BLINKER), "--start=3", "--stop=4", status=1).stderr
    assert "t = 3 s" in told
    assert "never settles: late, flip;" in told


def test_a_loop_with_no_start_value_is_reported(write, costep):
    logic = write(
        "Reals.LimitSlewRate slew(raisingSlewRate=1)\nReals.AddParameter more(p=1)",
        "slew.y > more.u, more.y > slew.u",
    )
    told = costep("run", logic, status=1).stderr
    assert "never settles: slew, more; LimitSlewRate and FirstOrderHold start from" in told


@pytest.mark.parametrize("order", [1, -1])
def test_no_order_of_declarations_gives_a_loop_a_start_value(write, costep, order):
    """In each round the two limiters swap their values, so they never come to b = a + 1."""
    parts = ["Reals.LimitSlewRate a(raisingSlewRate=1)", "Reals.AddParameter less(p=-1)"]
    parts += ["Reals.LimitSlewRate b(raisingSlewRate=1)", "Reals.AddParameter more(p=1)"]
    logic = write(
        "\n".join(parts[::order]), "a.y > more.u, more.y > b.u, b.y > less.u, less.y > a.u"
    )
    assert "never settles" in costep("run", logic, status=1).stderr


def test_a_loop_that_chatters_is_reported_with_its_blocks(write, costep):
    logic = write(
        f"""Reals.IntegratorWithReset level
        Reals.LessThreshold low(t=2)
        Conversions.BooleanToReal pump(realFalse=-1)
        {NO_RESET}""",
        """level.y > low.u, low.y > pump.u, pump.y > level.u
        zero.y > level.y_reset_in, never.y > level.trigger""",
    )
    told = costep("run", logic, "--stop=5", status=1).stderr
    assert re.search(r"t = (2|2\.0000|1\.9999).*back and forth.*: level, low, pump;", told)


def test_a_state_that_runs_away_is_reported(write, costep):
    logic = write(
        f"Reals.IntegratorWithReset x(y_start=1)\nReals.Multiply square\n{NO_RESET}",
        "x.y > square.u1 > square.u2, square.y > x.u, zero.y > x.y_reset_in, never.y > x.trigger",
    )
    told = costep("run", logic, "--stop=2", status=1).stderr
    assert re.search(r"t = (1\.000|0\.999).*cannot be integrated: x, square;", told)


def test_a_loop_through_a_disabled_slew_limiter_is_algebraic(write, costep):
    slew = "Reals.LimitSlewRate slew(raisingSlewRate=1, enable=false)"
    for logic in (slew, "slew.y > slew.u"), (f"{slew}\nReals.Abs a", "slew.y > a.u, a.y > slew.u"):
        assert "algebraic loop" in costep("run", write(*logic), status=2).stderr


def test_assert_warns_with_time_and_instance_and_the_run_goes_on(write, costep):
    logic = write(
        """Logical.Sources.Pulse fine(period=2, width=0.75)
        Utilities.Assert guard(message="100%s off")""",
        "fine.y > guard.u",
    )
    told = costep("run", logic, "--stop=50", "--step=50").stderr
    assert re.findall(r"guard at t = (\S+) s: 100%s off", told) == [
        f"{t}.5" for t in range(1, 20, 2)
    ]
    assert "guard warned 25 times" in told


def test_an_assert_on_a_constant_warns_at_the_start(write, costep):
    parts = 'Logical.Sources.Constant no(k=false)\nUtilities.Assert guard(message="off")'
    told = costep("run", write(parts, "no.y > guard.u"), "--stop=5", "--step=5").stderr
    assert re.findall(r"guard at t = (\S+) s", told) == ["0"]


def test_assert_ignores_what_lasts_only_a_round(write, costep):
    logic = write(
        """Logical.Sources.SampleTrigger tick(period=1)
        Logical.Not fine
        Utilities.Assert guard(message="off")""",
        "tick.y > fine.u, fine.y > guard.u",
    )
    assert "guard" not in costep("run", logic, "--stop=5").stderr


@pytest.mark.parametrize(
    ("block", "settings", "words"),
    [
        ("Routing.RealExtractor", ["index=2", "u[1]=0"], "index is out of range"),
        ("Reals.Line", ["x1=2", "x2=1"], "x2 is not greater than x1"),
        ("Logical.Proof", ["debounce=2", "feedbackDelay=1"], "shorter than debounce"),
        ("Logical.VariablePulse", ["period=1", "minTruFalHol=1"], "has been lengthened"),
        ("Reals.Add", ["u1=1"], "keep their defaults: u2;"),
    ],
)
def test_a_block_warns_of_what_it_makes_do_with(costep, block, settings, words):
    assert words in costep("run", f"CDL.{block}", *(f"--set={each}" for each in settings)).stderr


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("Reals.Sources.TimeTable it(table=[1,0; 0,1])", "must not decrease"),
        ("Reals.Sources.TimeTable it(table=[0,0,0; 1,1,1], offset={1,2,3})", "offset"),
        ("Integers.Sources.TimeTable it(table=[0,0.5], period=1)", "whole numbers"),
        ("Logical.Sources.TimeTable it(table=[1,1], period=2)", "start at time 0"),
        ("Logical.Sources.Pulse it(period=1e-30)", "too short"),
    ],
)
def test_parameters_that_cannot_work_are_refused(write, costep, tmp_path, block, words):
    told = costep("run", write(block), "--record=it.*", "-o", "out.csv", status=2).stderr
    assert re.search(rf"\bit\b.*{words}", told)
    assert not list(tmp_path.glob("out*"))


def test_a_result_that_is_no_number_is_traced_to_its_block(write, costep):
    logic = write(
        "Reals.Sources.Ramp fall(height=-2, duration=2, offset=1)\nReals.Sqrt root\nReals.Abs size",
        "fall.y > root.u, root.y > size.u",
    )
    told = costep("run", logic, "--stop=3", "--step=1", "--record=size.y", "-o", "-").stderr
    assert re.findall(r"t = (\d) s: a result is not a number, because of (\w+)", told) == [
        ("2", "root")
    ]


def test_verbose_traces_the_rounds(write, costep):
    logic = write(
        "Logical.Sources.Pulse pulse(period=4, shift=1)\nLogical.Edge rise", "pulse.y > rise.u"
    )
    told = costep("run", logic, "--stop=2", "--verbose").stderr
    assert re.findall(r"t = 1 s, (round.*)", told) == [
        "round 1: pulse.y = true",
        "round 1: rise.y = true",
        "round 2: rise.y = false",
    ]


# Names


@pytest.fixture
def nested(tmp_path):
    inner = circuit(
        "parameter Real k = 1\nRealInput u\nRealOutput y\nReals.MultiplyByParameter gain(k=k)",
        "u > gain.u, gain.y > y",
        name="Zone",
    )
    (tmp_path / "Zone.mo").write_text(inner)
    outer = circuit(
        "RealInput u[2]\nRealOutput y[2]\nZone zone[2](k={2,3})", "u > zone.u, zone.y > y"
    )
    (tmp_path / "Circuit.mo").write_text(outer)
    return ["Circuit.mo", "--set=u[1]=1", "--set=u[2]=10", "--stop=1", "--step=1"]


def test_each_element_of_an_output_has_a_column(nested, table):
    assert table(*nested)[0] == {"time": "0", "y[1]": "2", "y[2]": "30"}


def test_anything_at_any_depth_can_be_set_and_recorded(nested, table):
    row = table(*nested, "--set=zone[2].k=5", "--record=zone[2].gain.*", "--record=zone[1].k")[0]
    assert row == {
        "time": "0",
        "zone[2].gain.k": "5",
        "zone[2].gain.u": "10",
        "zone[2].gain.y": "50",
        "zone[1].k": "2",
    }


def test_flattened_logic_answers_to_the_names_with_subscripts(nested, costep, tmp_path):
    costep("convert", "Circuit.mo", "flat.jsonld", "--flatten-arrays")
    (tmp_path / "in.csv").write_text("time,u[1],u[2]\n0,1,10\n")
    names = ["--set=zone[2].k=5", "--record=zone[2].gain.y", "--record=y[1]"]
    rows = rows_of(costep("run", "flat.jsonld", "-i", "in.csv", *names, "-o", "-").stdout)
    assert rows[0] == {"time": "0", "zone[2].gain.y": "50", "y[1]": "2"}


def test_a_mistyped_name_gets_a_suggestion(nested, costep):
    assert (
        "did you mean 'zone[2].gain.y'"
        in costep("run", *nested, "--record=zone[2].gian.y", "-o", "-", status=2).stderr
    )
