"""The table in docs/requirements.md, and those of its rows that no other file is about."""

import re
from pathlib import Path

import pytest
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from google.protobuf.descriptor_pool import DescriptorPool
from models import altered, fmu
from trace_files import STEP_NS, broken_rules, read_mcap, read_osi

HERE = Path(__file__).resolve().parent


def test_every_test_and_rule_that_the_table_names_exists():
    lines = (HERE.parents[1] / "docs" / "requirements.md").read_text().splitlines()
    rows = [line.split("|")[2:4] for line in lines if re.match(r"\| (OSMP|OSI|CXF) ", line)]
    assert len(rows) > 50
    for requirement, proof in rows:
        tests = re.findall(r"`(\w+)::(\w+)`(?: \(`([\w.]+)`\))?", proof)
        assert tests, requirement
        for file, name, rule in tests:
            source = (HERE / f"test_{file}.py").read_text()
            assert f"\ndef test_{name}(" in source, name
            assert rule.removeprefix("osi.mcap.") in source, rule


def test_an_address_whose_lower_half_is_negative_is_read(costep, tmp_path, views, isolation):
    settings = ["--set=fault=high_address", isolation]
    costep("run", fmu("faulty"), *settings, "-i", "drive.osi", "-o", "out.osi")
    assert read_osi(tmp_path / "out.osi") == views


@pytest.mark.parametrize(
    ("version", "change", "rule"),
    [
        (2, ('name="OSMPSensorViewIn" role="size"', 'name="other" role="size"'), "role"),
        (3, ('name="OSMPSensorViewOut" role', 'name="OSMPSensorViewIn" role'), "role"),
        (3, ('name="fault_time"', 'name="OSMPSensorViewIn"'), "conflict"),
    ],
)
def test_each_role_of_a_name_is_there_once(costep, tmp_path, version, change, rule):
    model = altered(fmu("faulty", version), tmp_path / "m.fmu", change)
    assert f"[osmp.binary.{rule}]" in costep("check", model, status=1).stdout


def test_a_message_without_a_timestamp_is_published_when_it_is_made(costep, tmp_path):
    costep("run", fmu("world"), "--stop=0.3", "-o", "out.mcap")
    messages = read_mcap(tmp_path / "out.mcap").messages
    times = [n * STEP_NS for n in (1, 2, 3)]
    assert [(each.publish_time, each.log_time) for each in messages] == [(t, t) for t in times]


def test_the_summary_has_each_schema_whole_and_under_an_id_of_its_own(costep, tmp_path):
    costep("run", fmu("traffic"), fmu("sensor"), "--stop=0.1", "-o", "out.mcap")
    written = read_mcap(tmp_path / "out.mcap")
    assert written.summary.schemas == written.schemas
    assert {each.topic: each for each in written.summary.channels.values()} == written.channels
    assert 0 not in written.schemas
    of_osi = [schema for schema in written.schemas.values() if schema.encoding == "protobuf"]
    assert {schema.name for schema in of_osi} == {"osi3.SensorView", "osi3.SensorData"}
    for schema in of_osi:
        pool = DescriptorPool()
        for file in FileDescriptorSet.FromString(schema.data).file:
            pool.AddSerializedFile(file.SerializeToString())
        assert pool.FindMessageTypeByName(schema.name)
    assert broken_rules(costep, "out.mcap") == set()
