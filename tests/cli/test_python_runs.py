"""Running models from Python, to the end and step by step."""

import enum
import logging
import math
import os
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from models import fmu, is_alive, numbers, rows_of
from python_module import import_costep
from test_run_exported import MODEL, THIS_PYTHON
from trace_files import read_mcap, scene

costep = import_costep()

VALUES = {
    "real": 0.1 + 0.2,
    "integer": -5,
    "boolean": False,
    "string": "Köln, 1 2",
    "binary": b"\0\xff\0",
    "int64": -(2**63),
    "uint64": 2**64 - 1,
}


def test_a_run_gives_the_closed_form_as_arrays_and_as_a_frame(tmp_path):
    output = tmp_path / "out.csv"
    result = costep.run(fmu("ode", 3), parameters={"rate": np.float64(0.5)}, outputs=output)
    assert result["time"].tolist() == [0, 0.5, 1, 1.5, 2]
    assert result["x"].tolist() == [0.75**i for i in range(5)]
    assert result.to_pandas()["x"].tolist() == numbers(rows_of(output), "x")
    assert (result.steps, result.ended_by, result.units["time"]) == (4, None, "s")
    assert pickle.loads(pickle.dumps(result)) == result


def test_parameters_of_every_type_come_back_the_same():
    parameters = {f"{kind}_parameter": value for kind, value in VALUES.items()}
    result = costep.run(fmu("types", 3), parameters=parameters | {"array_in": np.array([1, 2, 3])})
    assert {kind: result[f"{kind}_echo"].tolist()[-1] for kind in VALUES} == VALUES
    assert result["boolean_echo"].dtype == bool
    assert result["array_out"].shape == (len(result["time"]), 3)
    assert result.to_pandas()["array_out[3]"].iloc[-1] == 3


def test_none_is_the_default_of_an_option_but_no_value_of_a_parameter():
    options = dict.fromkeys(costep.RunOptions.__annotations__)
    assert costep.run(fmu("ode"), **options) == costep.run(fmu("ode"))
    with pytest.raises(TypeError, match="not None"):
        costep.run(fmu("types"), parameters={"string_parameter": None})


def test_enumerations_fractions_and_nan_pass_through():
    level = enum.Enum("Level", {"HIGH": 7}).HIGH
    for real in (Fraction(1, 4), math.nan):
        given = {"integer_parameter": level, "real_parameter": real}
        result = costep.run(fmu("types"), parameters=given)
        np.testing.assert_equal(
            [result["integer_echo"][-1], result["real_echo"][-1]], [7, float(real)]
        )
        assert result == dict(result)
    assert "no\0such" not in result


def test_inputs_of_every_type_are_written_and_read_between_steps():
    values = VALUES | {"array": np.array([0.5, 1.5, 2.5])}
    with costep.Simulation(fmu("types", 3), drive=[f"{kind}_in" for kind in values]) as model:
        for kind, value in values.items():
            model[f"{kind}_in"] = value
        assert model.step()
        found = {kind: model[f"{kind}_out"] for kind in values}
        for name, wrong in [("uint64_in", -1), ("array_in", [1, 2]), ("real_out", 1)]:
            with pytest.raises(costep.UsageError, match=name):
                model[name] = wrong
        for name, wrong in [
            ("real_in", "1"),
            ("integer_in", 1.5),
            ("binary_in", 3),
            ("boolean_in", "false"),
        ]:
            with pytest.raises(TypeError):
                model[name] = wrong
        with pytest.raises(TypeError, match="not iterable"):
            iter(model)
    assert found.pop("array").tolist() == [0.5, 1.5, 2.5]
    assert [(value, type(value)) for value in found.values()] == [
        (value, type(value)) for value in VALUES.values()
    ]


def test_a_loop_in_python_closes_around_a_model(tmp_path):
    with costep.Simulation(fmu("ode"), drive="u", step=0.25, outputs=tmp_path / "x.csv") as plant:
        plant["u"] = -2 * plant["x"]
        while plant.step():
            assert plant["x"] == pytest.approx(0.5 ** (4 * plant.time))
            plant["u"] = -2 * plant["x"]
        assert not plant.step()
    assert plant.result().steps == 8
    assert numbers(rows_of(tmp_path / "x.csv"), "x") == plant.result()["x"].tolist()


def test_the_main_job_and_the_same_by_hand_give_the_same_messages(tmp_path, views):
    drive, output = tmp_path / "drive.osi", tmp_path / "out.mcap"
    result = costep.run(fmu("passthrough"), inputs={"OSMPSensorViewIn": drive}, outputs=[output])
    assert (result.steps, read_mcap(output).payloads) == (10, views)
    with costep.Simulation(fmu("passthrough"), drive="OSMPSensorViewIn", stop=math.inf) as model:
        model["OSMPSensorViewIn"] = scene("SensorView", 0)
        model.step()
        assert model["OSMPSensorViewOut"] == views[0]


def test_a_failed_model_is_an_exception_and_its_words_are_logged(caplog):
    parameters = {"fault": "error", "fault_time": 0.05}
    with costep.Simulation(fmu("faulty"), parameters=parameters) as model:
        with pytest.raises(costep.ModelError, match="faulty"):
            model.step(100)
        assert model.result()["time"].tolist() == [0, 0.02, 0.04]
    assert any(
        level == logging.ERROR and "failing as asked" in text
        for _, level, text in caplog.record_tuples
    )


def test_an_isolated_model_ends_with_its_simulation_and_cannot_crash_python():
    model = costep.Simulation(fmu("faulty"), isolate="always")
    process = model["process_id"]
    assert process != os.getpid()
    del model
    assert not is_alive(process)
    with pytest.raises(costep.ModelError, match="SIGSEGV"):
        costep.run(fmu("faulty"), parameters={"fault": "segfault"}, isolate="always")


def test_mistakes_are_named():
    with pytest.raises(TypeError, match="did you mean 'parameters'"):
        costep.run(fmu("ode"), parameter={})
    with pytest.raises(costep.UsageError, match="did you mean 'rate'"):
        costep.run(fmu("ode"), parameters={"rat": 1})
    with pytest.raises(costep.UsageError, match="'auto', 'cvode', 'euler', not 'rk4'"):
        costep.run(fmu("ode"), solver="rk4")


def test_fmus_on_libprotobuf_run_beside_pythons_protobuf(tmp_path, views):
    for name in ("protobuf_a", "protobuf_b", "protobuf_a"):
        assert costep.run(fmu(name), stop=1, step=0.5).steps == 2
    assert next(costep.Trace(tmp_path / "drive.osi")).message() == scene("SensorView", 0)


def test_an_fmu_written_in_python_runs(tmp_path, monkeypatch):
    (tmp_path / "ramp.py").write_text(MODEL.format(package="pythonfmu", version=2, real="Real"))
    subprocess.check_call(
        [sys.executable, "-m", "pythonfmu", "build", "-f", "ramp.py"], cwd=tmp_path
    )
    monkeypatch.setenv("PATH", THIS_PYTHON["PATH"])
    result = costep.run(tmp_path / "Ramp.fmu", parameters={"slope": 4, "u": 1}, step=0.5, stop=1)
    assert result["y"].tolist() == [0, 2, 4]
