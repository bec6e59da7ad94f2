"""What the kit promises to model authors and importers, seen through FMPy."""

import ctypes

import fmpy
import pytest
from fmpy.fmi1 import FMICallException

PROBE = "tests/kit/probe"
TYPES = ["real", "integer", "boolean", "string"]


@pytest.mark.parametrize("version", [2, 3])
def test_fmpy_simulates_a_model(build, version):
    path = build / f"{PROBE}.fmi{version}.fmu"
    values = {"in.real": 2.5, "end": 0.75}
    result = fmpy.simulate_fmu(
        path, stop_time=2, output_interval=0.25, start_values=values, output=["out.real"]
    )
    assert result.tolist() == [(0, 0.1 + 0.2), (0.25, 2.5), (0.5, 2.5), (0.75, 2.5)]


def test_declarations_reach_the_description_unchanged(load):
    variables = load(PROBE).variables
    real = variables["real"]
    assert (float(real.start), real.min, real.max) == (0.1 + 0.2, "0", "10")
    assert real.description == "<\"a\" & 'b'>\n°"
    assert [variables[name].start for name in TYPES[1:]] == ["-2147483648", "true", "<start>"]
    assert variables["in.real"].unit == "m/s"


def test_every_scalar_type_goes_in_and_out(load):
    model = load(PROBE)
    model.initialise()
    assert [model[f"out.{name}"] for name in TYPES] == [0.1 + 0.2, -(2**31), True, "<start>"]
    for values in (
        [1.5, 2**31 - 1, False, "größer"],
        [-0.0, -1, True, ""],
        [1e300, 0, True, "x" * 999],
    ):
        for name, value in zip(TYPES, values, strict=True):
            model[f"in.{name}"] = value
        model.step()
        assert [model[f"out.{name}"] for name in TYPES] == values


def test_calculated_values_follow_the_parameters(load):
    model = load(PROBE)
    model.enter()
    for value in 1, 4:
        model["real"] = value
        assert model["doubled"] == 2 * value


def test_each_request_shows_the_wish_until_its_configuration_is_set(load):
    model = load(PROBE)
    model["real"] = 1
    model.enter()
    first = model.locate("OSMPSensorViewInConfigRequest[2]")
    for value in 2, 3, 4:
        model["real"] = value
        assert model["OSMPSensorViewInConfigRequest[2]"] == b"wish %d" % value
    model["OSMPSensorViewInConfig[2]"] = b"granted"
    assert model["OSMPSensorViewInConfigRequest[1]"] == b"wish 4"
    assert model["OSMPSensorViewInConfigRequest[2]"] == b"granted"
    assert ctypes.string_at(*first) == b"wish 1"


def test_binary_parameters_outlive_the_importers_buffer(load):
    model = load(PROBE)
    model.initialise(OSMPGroundTruthInit=b"the\0road")
    model.spoil_what_was_lent()
    assert model["blob"] == b""
    model.step()
    assert model["blob"] == b"the\0road"


def test_an_output_survives_the_next_step(load):
    model = load("examples/passthrough")
    model.initialise()
    earlier = None
    for message in [b"a" * 10, b"b" * 10, b"\0c" * 5000, b"", b"d", b"e" * 20000, b"f"]:
        model["OSMPSensorViewIn"] = message
        model.step()
        model.spoil_what_was_lent()
        assert model["OSMPSensorViewOut"] == message
        if earlier and model.is_fmi2:
            assert ctypes.string_at(*earlier[0]) == earlier[1]
        earlier = model.locate("OSMPSensorViewOut"), message


def test_an_output_that_is_left_alone_keeps_its_value(load):
    model = load(PROBE)
    model.initialise()
    for index, message in enumerate([b"first", b"second", b"third" * 999, b"fourth"]):
        model["holds"] = index > 0
        model["OSMPSensorViewIn[2]"] = message
        model.step()
        model.spoil_what_was_lent()
        assert model["OSMPSensorViewOut"] == b"irst"


@pytest.mark.parametrize("load", [3], indirect=True)
def test_fmi3_passthrough_copies_only_on_the_way_in(load):
    model = load("examples/passthrough")
    model.initialise()
    model["OSMPSensorViewIn"] = b"view"
    model.step()
    assert model.locate("OSMPSensorViewOut") == model.locate("OSMPSensorViewIn")


@pytest.mark.parametrize("logging", [False, True])
def test_a_model_reads_its_resources_and_logs(load, logging):
    model = load(PROBE, logging=logging)
    model.initialise(start=1, stop=3)
    assert model["answer"] == 42
    model.fmu.terminate()
    warning = "100%%s ##1" if model.is_fmi2 else "100%s ##1"
    assert model.log == (
        ["instance runs from 1 to 3", warning, "finished"] if logging else [warning]
    )


def test_a_category_that_is_turned_off_stays_silent(load):
    model = load(PROBE, logging=True)
    model.fmu.setDebugLogging(False, ["logStatusWarning"])
    model.initialise(start=1, stop=3)
    assert model.log == ["instance runs from 1 to 3"]


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda model: model.initialise(real=-1), "real is -1, but must be at least 0"),
        (lambda model: model.initialise(real=11), "real is 11, but must be at most 10"),
        (lambda model: model.initialise(answer=1), "cannot set answer, which the model calculates"),
        (lambda model: (model.initialise(), model.initialise(real=1)), "cannot set real any more"),
        (lambda model: model.step(), "cannot step before initialisation"),
        (lambda model: (model.initialise(), model.step(-1)), "cannot step by -1 s"),
        (lambda model: (model.initialise(stop=0.9), model.step()), "past the stop time of 0.9 s"),
        (lambda model: (model.initialise(fail=1), model.step()), "failed at 1"),
        (lambda model: model.fmu.getBoolean([0]), "names no variable"),
        (lambda model: model.fmu.getBoolean([2**32 - 4]), "names no variable"),
    ],
)
def test_a_failure_says_why_and_a_reset_recovers(load, action, message):
    model = load(PROBE, logging=True)
    with pytest.raises(FMICallException):
        action(model)
    assert message in model.log[-1]
    model.fmu.reset()
    assert model.log.count("finished") == 1
    model.initialise()
    assert model["out.real"] == 0.1 + 0.2
