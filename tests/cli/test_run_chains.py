"""Chains that close a loop, hold a system, or have ports with misleading labels."""

import pytest
from models import altered, fmu, members_of, pack
from systems import (
    component,
    connect,
    connect_triple,
    connector,
    experiment,
    ssd,
    triple,
)
from trace_files import read_osi

FIELD_SIZE = 3
VIEW_IN, VIEW_OUT = "OSMPSensorViewIn", "OSMPSensorViewOut"


def hops(path):
    """How many models each message has passed."""
    return [len(message) // FIELD_SIZE for message in read_osi(path)]


@pytest.mark.parametrize("versions", [(2, 2), (2, 3), (3, 2), (3, 3)])
def test_a_traffic_update_reaches_the_world_one_step_later(costep, tmp_path, isolation, versions):
    models = [fmu("world", versions[0]), fmu("participant", versions[1])]
    outputs = ["-o", f"{VIEW_OUT}=views.osi", "-o", "updates.osi"]
    result = costep("run", *models, isolation, "--stop=0.4", *outputs)
    assert "nothing feeds" not in result.stderr
    assert hops(tmp_path / "views.osi") == [1, 3, 5, 7]
    assert hops(tmp_path / "updates.osi") == [2, 4, 6, 8]


@pytest.mark.parametrize(
    ("slow", "expected"), [("world", [1, 1, 3, 3, 3, 5]), ("participant", [2, 4])]
)
def test_a_loop_keeps_its_buffers_across_rates(costep, tmp_path, isolation, slow, expected):
    models = [fmu("world"), fmu("participant"), f"--model-step={slow}=0.3"]
    costep("run", *models, isolation, "--stop=0.6", "-o", "updates.osi")
    assert hops(tmp_path / "updates.osi") == expected


def test_what_a_model_prints_stays_out_of_the_result(costep, isolation):
    result = costep("run", fmu("world"), isolation, "--stop=0.2", "-o", "-")
    assert result.stdout.split() == ["time", "0", "0.1", "0.2"]
    assert result.stderr.count("chatter") == 2


def test_a_wrong_mime_type_does_not_break_the_loop(costep, tmp_path):
    world = altered(fmu("world"), tmp_path / "w.fmu", ("=TrafficUpdate", "=SensorView"))
    result = costep("run", world, fmu("participant"), "--stop=0.2", "-o", "updates.osi")
    assert "OSMPTrafficUpdateIn" in result.stderr
    assert hops(tmp_path / "updates.osi") == [2, 4]


def test_a_command_input_labelled_as_a_view_is_not_taken_for_one(costep, tmp_path, views):
    """As in openMSL's traffic participant."""
    members = members_of(fmu("faulty", 3))
    text = members["modelDescription.xml"].decode()
    start = text.index(f'<Binary name="{VIEW_IN}"')
    view = text[start : text.index("</Binary>", start)] + "</Binary>"
    command = view.replace(VIEW_IN, "OSMPTrafficCommandIn").replace('Reference="', 'Reference="9')
    text = text.replace(view, command + view)
    model = pack(tmp_path / "m.fmu", members | {"modelDescription.xml": text})
    result = costep("run", model, "-i", "drive.osi", "-o", "out.osi")
    assert "OSMPTrafficCommandIn must carry OSI's TrafficCommand" in result.stderr
    assert read_osi(tmp_path / "out.osi") == views


def test_a_misleading_name_gives_way_to_the_mime_type(costep, tmp_path, views):
    model = altered(fmu("faulty"), tmp_path / "m.fmu", (VIEW_IN, "OSMPSensorDataIn"))
    costep("run", model, "-i", "drive.osi", "-o", "out.osi")
    assert read_osi(tmp_path / "out.osi") == views


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (('"structured"', '"flat"'), "structured"),
        ((VIEW_IN, "OSIIn"), "OSIIn is none of the variables that OSMP defines"),
        (("<Outputs>", '<Outputs><Unknown index="1"/>'), "ModelStructure lists"),
        (('Identifier="faulty"', 'Identifier="fault-y"'), "'fault-y' is not a name in C"),
    ],
)
def test_a_common_fault_gets_one_warning_and_runs(costep, tmp_path, views, change, words):
    members = members_of(altered(fmu("faulty"), tmp_path / "m.fmu", change))
    library = members["binaries/linux64/faulty.so"]
    model = pack(tmp_path / "m.fmu", members | {"binaries/linux64/fault-y.so": library})
    result = costep("run", model, model, "-i", "drive.osi", "-o", "out.osi")
    assert result.stderr.count(words) == 1
    assert read_osi(tmp_path / "out.osi") == views


def inner(name):
    return component(name, fmu("strict"), *triple(VIEW_IN, "input"), *triple(VIEW_OUT, "output"))


@pytest.mark.parametrize("has_connectors", [False, True])
def test_a_system_stands_in_for_one_fmu(costep, tmp_path, views, has_connectors):
    parts = [inner("a"), inner("b"), *connect_triple(f"a:{VIEW_OUT}", f"b:{VIEW_IN}")]
    if has_connectors:
        parts += triple(VIEW_IN, "input") + connect_triple(VIEW_IN, f"a:{VIEW_IN}")
        parts += triple(VIEW_OUT, "output") + connect_triple(f"b:{VIEW_OUT}", VIEW_OUT)
    (tmp_path / "s.ssd").write_text(ssd(*parts))
    costep("run", fmu("passthrough"), "s.ssd", fmu("faulty"), "-i", "drive.osi", "-o", "out.osi")
    assert read_osi(tmp_path / "out.osi") == views
    ends = [fmu("passthrough"), "s.ssd", fmu("participant")]
    costep("run", *ends, "-i", "drive.osi", "-o", "end.osi")
    assert [message[:-FIELD_SIZE] for message in read_osi(tmp_path / "end.osi")] == views


def test_a_binary_connects_to_a_component_that_declares_only_legs(costep, tmp_path, views):
    player = component("player", "drive.osi", connector("out", "output", "Binary"))
    (tmp_path / "s.ssd").write_text(ssd(player, inner("a"), connect("player:out", f"a:{VIEW_IN}")))
    costep("run", "s.ssd", "-o", "out.osi")
    assert read_osi(tmp_path / "out.osi") == views


@pytest.mark.parametrize(("step", "is_warned"), [(0.1, False), (0.02, True)])
def test_frames_overrule_the_step_of_a_system_and_say_so(costep, tmp_path, views, step, is_warned):
    (tmp_path / "s.ssd").write_text(ssd(inner("a"), after=experiment(step=step)))
    result = costep("run", "s.ssd", "-i", "drive.osi", "-o", "out.osi")
    assert (f"give --step {step}" in result.stderr) == is_warned
    assert read_osi(tmp_path / "out.osi") == views
