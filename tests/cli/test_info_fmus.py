"""`info` for FMUs and bare descriptions."""

import json
from xml.sax.saxutils import quoteattr

import pytest
from models import DESCRIPTION, altered, fmu, members_of


def test_the_text_shows_interfaces_and_variables(costep, tmp_path):
    change = ('name="u"', 'name="u" description="The force"')
    model = altered(fmu("ode", 2), tmp_path / "ode.fmu", change, ("<Real", '<Real unit="N"', 1))
    assert costep("info", model).stdout.splitlines() == [
        "format       FMU, FMI 2.0",
        "model        ode",
        "interface    Co-Simulation, variable steps",
        "interface    Model Exchange, 1 state, 1 event indicator",
        "binaries     linux64",
        "experiment   start 0, stop 2, step 0.5",
        "",
        "inputs (2)",
        "  u     Real = 0 N  -- The force",
        "  gain  Integer = 1",
        "",
        "outputs (1)",
        "  x  Real = 1",
        "",
        "parameters (3)",
        "  rate        Real = 0",
        "  fault       String = none",
        "  fault_time  Real = 0",
        "",
        "other variables, which --json lists (4)",
    ]


@pytest.mark.parametrize("version", [2, 3])
def test_a_binary_variable_is_shown_once_with_its_message(costep, version):
    text = costep("info", fmu("strict", version)).stdout
    assert "inputs (1)\n  OSMPSensorViewIn  osi3.SensorView, OSI 3.8.0\n" in text
    assert json.loads(costep("info", fmu("strict", version), "--json").stdout)["binary_variables"][
        1
    ] == {
        "name": "OSMPSensorViewOut",
        "causality": "output",
        "mime_type": "application/x-open-simulation-interface; type=SensorView",
        "osi_type": "SensorView",
        "osi_version": "3.8.0",
    }


def test_a_broken_binary_variable_is_shown_as_its_parts(costep, tmp_path):
    result = costep("info", altered(fmu("strict"), tmp_path / "a.fmu", ('"size"', '"length"', 1)))
    assert "OSMPSensorViewIn.base.lo" in result.stdout
    assert "warning: " in result.stderr


def test_json_holds_every_variable_of_a_bare_description(costep, tmp_path):
    (tmp_path / "any name").write_bytes(members_of(fmu("types", 3))[DESCRIPTION])
    facts = json.loads(costep("info", "any name", "--json").stdout)
    variables = {each["name"]: each for each in facts.pop("variables")}
    assert (facts["format"], facts["fmi_version"]) == ("model_description", "3.0")
    assert facts["interfaces"] == {"co_simulation": "types"}
    assert facts["experiment"] == {"start_s": 0, "stop_s": 2, "step_s": 0.5, "tolerance": None}
    assert variables["array_in"]["dimensions"] == ["size"]
    assert variables["real_out"]["aliases"] == ["real_alias"]
    assert variables["string_parameter"]["start"] == "text"


def test_blank_lines_above_the_declaration_count_in_a_message(costep, tmp_path):
    (tmp_path / "a.xml").write_text('\r\n\r\n<?xml version="1.0"?>\r\n<fmiModelDescription/>')
    assert "a.xml:4: <fmiModelDescription> lacks" in costep("info", "a.xml", status=2).stderr


def test_any_text_stays_text(costep, tmp_path):
    text = "-\"'\\ \n\x7f\x9b */ ??/ ]]> </script> %n%s $(x)"
    change = ('name="u"', f"name={quoteattr(text)} description={quoteattr(text)}")
    model = altered(fmu("ode"), tmp_path / "a.fmu", change)
    first = json.loads(costep("info", model, "--json").stdout)["variables"][0]
    assert (first["name"], first["description"]) == (text, text)
    [found] = json.loads(costep("check", model, "--json", status=1).stdout)["findings"]
    assert text in found["message"]
    shown = costep("info", model).stdout + costep("check", model, status=1).stdout
    assert shown.replace("\n", "").isprintable()


def test_control_characters_do_not_reach_the_terminal(costep, tmp_path):
    model = altered(fmu("ode"), tmp_path / "a.fmu", ('modelName="ode"', 'modelName="a&#10;b"'))
    assert "model        a\\x0ab\n" in costep("info", model).stdout
    assert json.loads(costep("info", model, "--json").stdout)["name"] == "a\nb"
