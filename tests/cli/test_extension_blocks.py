"""ExtensionBlocks: FMUs that run inside logic."""

import shutil

import pytest
from circuits import changes, circuit, settled
from models import fmu, numbers

MARK = "__cdl(extensionBlock=true)"
ECHO = "RealInput real_in\nRealOutput real_out"


@pytest.fixture
def extend(tmp_path):
    """Writes the class Plant with its FMU beside it, and logic that uses it."""

    def write(source, interface, *parts):
        shutil.copy(source, tmp_path / "Plant.fmu")
        (tmp_path / "Plant.mo").write_text(circuit(interface, name="Plant", annotation=MARK))
        (tmp_path / "Circuit.mo").write_text(circuit(*parts))
        return "Circuit.mo"

    return write


@pytest.mark.parametrize("version", [2, 3])
def test_ports_and_parameters_are_matched_by_name(extend, table, version):
    logic = extend(
        fmu("types", version),
        """parameter Real real_parameter
        parameter Integer integer_parameter = 4
        parameter String string_parameter = "words"
        BooleanInput boolean_in
        IntegerInput integer_in
        RealOutput real_echo
        IntegerOutput integer_echo
        IntegerOutput integer_out
        BooleanOutput boolean_out""",
        """Plant plant(real_parameter=2.5)
        Integers.Sources.Constant nine(k=9)
        Logical.Sources.Constant yes(k=true)""",
        "nine.y > plant.integer_in, yes.y > plant.boolean_in",
    )
    rows = table(logic, "--record=plant.*_echo", "--record=plant.*_out", "--stop=1")
    assert numbers(rows, "time") == [0, 0.5, 1]  # The step is the FMU's default.
    assert {tuple(row.values())[1:] for row in rows} == {("2.5", "4", "9", "1")}


def test_an_array_is_sized_by_its_structural_parameter(extend, table):
    logic = extend(
        fmu("types", 3),
        "parameter Integer size\nRealInput array_in[size]\nRealOutput array_out[size]",
        "Plant plant(size=2)\nReals.Sources.Constant given[2](k={4,5})",
        "given.y > plant.array_in",
    )
    row = table(logic, "--record=plant.array_out*")[-1]
    assert (row["plant.array_out[1]"], row["plant.array_out[2]"]) == ("4", "5")


@pytest.mark.parametrize("mode", [[], ["--scan"]])
def test_a_loop_through_it_has_one_step_of_delay(extend, table, mode):
    logic = extend(
        fmu("types"),
        ECHO,
        "Plant plant\nReals.Sources.CivilTime clock\nReals.Add sum",
        "clock.y > sum.u1, plant.real_out > sum.u2, sum.y > plant.real_in",
    )
    rows = table(logic, "--stop=4", "--step=1", "--record=sum.y", *mode)
    assert numbers(rows, "sum.y") == [0, 1, 3, 6, 10]


def test_a_controller_brings_a_plant_to_its_setpoint(extend, table):
    logic = extend(
        fmu("types", 3),
        ECHO,
        "Plant plant\nReals.Sources.Constant wanted(k=0.6)\nReals.PID control(k=0.2, Ti=1)",
        "wanted.y > control.u_s, plant.real_out > control.u_m, control.y > plant.real_in",
    )
    rows = table(logic, "--stop=100", "--step=0.1", "--record=plant.real_out")
    assert numbers(rows, "plant.real_out")[-1] == pytest.approx(0.6, abs=1e-6)


@pytest.mark.parametrize("version", [2, 3])
def test_a_continuous_output_is_a_line_and_another_jumps_after_the_step(extend, table, version):
    logic = extend(
        fmu("events", version),
        "parameter Real period = 2.5\nRealOutput level\nIntegerOutput count",
        "Plant plant\nReals.GreaterThreshold high(t=1.25)",
        "plant.level > high.u",
    )
    rows = table(logic, "--stop=3", "--step=1", "--record=high.y", "--record=plant.count")
    assert changes(rows, "high.y") == [(1.25, 1), (2.5, 0)]
    assert changes(rows, "plant.count") == [(3, 1)]


def test_it_can_end_the_run(extend, table):
    logic = extend(fmu("events"), "parameter Real end_time = 2\nRealOutput level", "Plant plant")
    assert max(settled(table(logic, "--stop=9", "--step=1", "--record=plant.level"))) == 2


def test_its_failure_names_it(extend, costep):
    logic = extend(fmu("faulty"), 'parameter String fault = "error"', "Plant plant")
    assert "ExtensionBlock Circuit.plant" in costep("run", logic, status=1).stderr


@pytest.mark.parametrize(
    ("interface", "words"),
    [
        ("RealOutput real_otu", "no output 'real_otu'; did you mean 'real_out'"),
        ("RealOutput real_in", "'real_in' is no output"),
        ("IntegerOutput real_out", "is Integer, but Float64"),
        ("RealOutput array_out[2]", "has the size 2, but 3"),
        ("parameter Real gain = 1", "no parameter 'gain'"),
    ],
)
def test_a_mismatch_is_refused_before_the_first_step(extend, costep, interface, words):
    told = costep("run", extend(fmu("types", 3), interface, "Plant plant"), status=2).stderr
    assert "Circuit.plant" in told
    assert words in told


def test_a_missing_fmu_is_named(extend, costep, tmp_path):
    logic = extend(fmu("types"), "RealOutput real_out", "Plant plant")
    (tmp_path / "Plant.fmu").unlink()
    assert "Plant.fmu" in costep("run", logic, status=2).stderr
