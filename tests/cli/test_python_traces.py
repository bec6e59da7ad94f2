"""Traces from Python, against what osi-python and mcap read and write."""

import os
import sys
from decimal import Decimal

import numpy as np
import pytest
from python_module import import_costep
from trace_files import (
    STEP_NS,
    TRACE_RECORD,
    drive,
    framed,
    message_class,
    read_mcap,
    read_osi,
    scene,
    write_mcap,
)

costep = import_costep()
X = "moving_object[*].base.position.x"


@pytest.fixture(params=["drive.osi", "drive.mcap"])
def truth(request, tmp_path):
    path = tmp_path / request.param
    if path.suffix == ".osi":
        path.write_bytes(framed(drive()))
        return path
    return write_mcap(path, drive())


def test_frames_are_the_bytes_in_the_file_and_outlast_it(truth):
    with costep.Trace(truth) as trace:
        frames = list(trace)
    assert [frame.data for frame in frames] == drive()
    assert [frame.time_ns for frame in frames] == [i * STEP_NS for i in range(10)]
    assert (frames[3].time, frames[3].message()) == (0.3, scene("GroundTruth", 3 * STEP_NS))
    assert {frame.channel for frame in frames} == set(trace.channels)
    assert (frames[0].channel.type, frames[0].channel.osi_version) == ("osi3.GroundTruth", "3.7.0")


def test_a_part_is_selected_and_sought_in(truth):
    with costep.Trace(truth, start=0.2, stop=0.7) as trace:
        assert [frame.data for frame in trace] == drive()[2:8]
        for place in ({"time": 0.45}, {"time_ns": 5 * STEP_NS}, {"frame": np.int64(3)}):
            trace.seek(**place)
            assert next(trace).data == drive()[5]
        for place in ({"frame": -1}, {"time": np.inf}, {"time_ns": 2**63}):
            with pytest.raises(costep.UsageError):
                trace.seek(**place)


@pytest.mark.parametrize("time", [1700000000.4, np.float64(1700000000.4), Decimal("1700000000.4")])
def test_a_date_in_seconds_means_its_digits(tmp_path, time):
    payloads = drive(start_ns=1700000000 * 10**9)
    (tmp_path / "late.osi").write_bytes(framed(payloads))
    part = costep.Trace(tmp_path / "late.osi", start=time, stop=time)
    assert [frame.data for frame in part] == [payloads[4]]


def test_fields_are_those_that_protobuf_parses(truth):
    names = {"id": "moving_object[*].id.value", "x": X, "y": X[:-1] + "y", "s": "timestamp.seconds"}
    table = costep.gather(truth, names)
    rows = [
        (i, i * STEP_NS, each.id.value, each.base.position.x, 0.0, message.timestamp.seconds)
        for i, message in enumerate(map(message_class("GroundTruth").FromString, drive()))
        for each in message.moving_object
    ]
    assert list(table.to_pandas().itertuples(index=False, name=None)) == rows
    assert [column.dtype.char for column in table.values()] == list("llLddl")
    assert table.is_set["x"].all()
    assert not table.is_set["y"].any()


def test_gathering_goes_on_from_the_place_and_may_find_nothing(truth):
    with costep.Trace(truth) as trace:
        trace.seek(frame=8)
        assert trace.gather(X)["time_ns"].tolist() == [8 * STEP_NS] * 2 + [9 * STEP_NS] * 2
        assert trace.gather(X)[X].shape == (0,)
    lanes = costep.gather(truth, "lane.classification.is_host_vehicle_lane")
    assert [(column.dtype.char, column.size) for column in lanes.values()][2] == ("?", 0)


def test_a_mistyped_field_or_column_gets_a_suggestion(truth):
    with pytest.raises(costep.UsageError, match="did you mean 'position'"):
        costep.gather(truth, X.replace("position", "positon"))
    with pytest.raises(KeyError, match="did you mean 'time_ns'"):
        costep.gather(truth, X)["time_sn"]
    with pytest.raises(costep.UsageError, match="'frame' is taken"):
        costep.gather(truth, {"frame": X})


def test_each_failure_has_its_exception_and_the_librarys_message(tmp_path, caplog):
    with pytest.raises(OSError, match=r"absent\.osi"):
        costep.Trace(tmp_path / "absent.osi")
    with pytest.raises(costep.UsageError, match="null character"):
        costep.Trace("drive.osi\0.txt")
    cut = tmp_path / os.fsdecode(b"cut\xff.osi")
    cut.write_bytes(framed(drive())[:-3])
    with pytest.raises(costep.TruncatedError, match="frame 9 declares"):
        list(costep.Trace(cut))
    assert len(list(costep.Trace(cut, salvage=True))) == 9
    assert [(record.name, record.levelname) for record in caplog.records] == [("costep", "WARNING")]


def test_messages_bytes_and_frames_are_written_alike(tmp_path):
    payloads = drive(frames=3)
    with costep.Writer(tmp_path / "out.osi") as writer:
        writer.write(scene("GroundTruth", 0))
        writer.write(bytearray(payloads[1]), type="GroundTruth")
        writer.write(
            costep.Frame(payloads[2], costep.Channel("GroundTruth", "osi3.GroundTruth", "3.7.0"))
        )
        assert not (tmp_path / "out.osi").exists()
    assert read_osi(tmp_path / "out.osi") == payloads


def test_an_mcap_keeps_topics_metadata_and_other_encodings(tmp_path, truth):
    notes = costep.Channel("notes", "note", "", "", "json", "jsonschema", b"{}", "", {"by": "é"})
    with costep.Writer(tmp_path / "out.mcap", compression="lz4", description="Cut-in") as writer:
        for frame in costep.Trace(truth):
            writer.write(frame, topic="world")
        writer.write(costep.Frame(b'{"a": 1}', notes, 10**9))
        writer.add_metadata("weather", {"rain": "none"})
    found = read_mcap(tmp_path / "out.mcap")
    assert found.payloads == [*drive(), b'{"a": 1}']
    assert found.topics == ["world"] * 10 + ["notes"]
    assert found.messages[-1].log_time == 10**9
    assert found.metadata[TRACE_RECORD]["description"] == "Cut-in"
    assert found.summary.chunk_indexes[0].compression == "lz4"
    with costep.Trace(tmp_path / "out.mcap", topics="notes") as trace:
        assert trace.metadata == found.metadata
        assert next(trace).channel == notes


def test_a_mistyped_type_is_not_written_without_a_schema(tmp_path):
    with (
        pytest.raises(costep.UsageError, match="did you mean 'GroundTruth'"),
        costep.Writer(tmp_path / "out.mcap") as writer,
    ):
        writer.write(drive()[0], type="GroundTrut")


def test_an_exception_leaves_the_older_file(truth):
    before = truth.read_bytes()
    with pytest.raises(TypeError, match="expected a Frame"), costep.Writer(truth) as writer:
        writer.write("text")
    assert [path.read_bytes() for path in truth.parent.iterdir()] == [before]


def test_a_writer_finishes_in_the_folder_that_it_began_in(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with costep.Writer("out.osi") as writer:
        writer.write(scene("GroundTruth", 0))
        monkeypatch.chdir(tmp_path.parent)
    assert read_osi(tmp_path / "out.osi") == drive(frames=1)


def test_a_missing_extra_is_named(truth, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        costep.gather(truth, X).to_pandas()
