"""Merging, selecting, repairing and naming."""

import os
import random

import pytest
from google.protobuf import text_format
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from trace_files import (
    CHANNEL_KEY,
    STEP_NS,
    TRACE_RECORD,
    broken_rules,
    drive,
    framed,
    message_class,
    osi_schema,
    read_mcap,
    read_osi,
    scene,
    write_mcap,
)


@pytest.fixture
def save(tmp_path):
    return lambda name, payloads: (tmp_path / name).write_bytes(framed(payloads))


def add_extras(writer, *_):
    schema = writer.register_schema("Speed", "jsonschema", b"{}")
    channel = writer.register_channel("speed", "json", schema, {"unit": "m/s"})
    writer.add_message(channel, 2**63 + 5, b'{"v": 1}', 17, sequence=9)
    writer.add_metadata("org.example.rig", {"serial": "7"})
    writer.add_attachment(3, 4, "road.xodr", "text/xml", b"<road/>" * 2000)


def test_what_is_written_keeps_the_chapter(costep, save, tmp_path):
    save("in.osi", drive("SensorView", version=(3, 6, 0), start_ns=999_999_999))
    costep("convert", "in.osi", "out.mcap")
    written = read_mcap(tmp_path / "out.mcap")
    assert written.metadata == {
        TRACE_RECORD: {
            "version": "3.8.0",
            "min_osi_version": "3.6.0",
            "max_osi_version": "3.6.0",
            "min_protobuf_version": "0.0.0",
            "max_protobuf_version": "0.0.0",
        }
    }
    (channel,) = written.summary.channels.values()
    schema = written.summary.schemas[channel.schema_id]
    assert (schema.name, schema.encoding, channel.message_encoding) == (
        "osi3.SensorView",
        "protobuf",
        "protobuf",
    )
    assert channel.metadata == {
        CHANNEL_KEY + "osi_version": "3.6.0",
        CHANNEL_KEY + "protobuf_version": "0.0.0",
    }
    times = [999_999_999 + i * STEP_NS for i in range(10)]
    assert [(m.log_time, m.publish_time, m.sequence) for m in written.messages] == [
        (t, t, 0) for t in times
    ]


def test_inputs_merge_by_time_with_a_schema_for_each_type_and_version(costep, save, tmp_path):
    save("a.osi", drive(frames=3, start_ns=2))
    save("b.osi", drive(frames=3, start_ns=1, version=(3, 5, 0)))
    save("c.osi", drive(frames=3, start_ns=3))
    save("d.osi", drive("SensorView", frames=3, version=(3, 10, 0)))
    costep("convert", "a.osi", "b.osi", "c.osi", "d.osi", "out.mcap")
    written = read_mcap(tmp_path / "out.mcap")
    assert written.topics == ["SensorView", "b.GroundTruth", "GroundTruth", "c.GroundTruth"] * 3
    assert len(written.schemas) == 3
    record = written.metadata[TRACE_RECORD]
    assert (record["min_osi_version"], record["max_osi_version"]) == ("3.5.0", "3.10.0")
    assert broken_rules(costep, "out.mcap") == set()


def test_a_schema_is_shared_unless_it_adds_to_osi(costep, save, tmp_path):
    extended = FileDescriptorSet.FromString(osi_schema("GroundTruth"))
    extended.file[-1].message_type[0].field.add(name="vendor", number=9999, type="TYPE_BOOL")
    write_mcap(tmp_path / "plain.mcap", drive())
    write_mcap(tmp_path / "vendor.mcap", drive(), schema=extended.SerializeToString())
    save("a.osi", drive())
    costep("convert", "plain.mcap", "a.osi", "vendor.mcap", "out.mcap")
    schemas = [schema.data for schema in read_mcap(tmp_path / "out.mcap").schemas.values()]
    assert schemas == [osi_schema("GroundTruth"), extended.SerializeToString()]


def test_damage_deep_in_a_message_stops_text(costep, save):
    save("in.osi", [*drive(), b"\x2a\x02\x0a\x05"])
    complaint = costep("convert", "in.osi", "out.txth", status=2).stderr
    assert "in.osi: frame 10 " in complaint
    assert "costep recover" in complaint
    assert "recovered 10 messages" in costep("recover", "in.osi", "out.txth", status=3).stdout


def test_topics_name_single_channel_inputs_and_select_in_an_mcap(costep, save, tmp_path):
    save("a.osi", drive())
    save("b.osi", drive("SensorView"))
    costep("convert", "a.osi", "b.osi", "both.mcap", "--topic", "world", "--topic", "view")
    assert "view (osi3.SensorView" in costep("convert", "both.mcap", "x.osi", status=2).stderr
    assert (
        "did you mean 'world'"
        in costep("convert", "both.mcap", "x.osi", "--topic", "wolrd", status=2).stderr
    )
    for choice in (["--topic", "view"], ["--type", "SensorView"]):
        costep("convert", "both.mcap", "x.osi", *choice)
        assert read_osi(tmp_path / "x.osi") == drive("SensorView")


@pytest.mark.parametrize("source", ["in.osi", "in.txth", "in.mcap"])
def test_a_time_range_is_exact_to_the_nanosecond(costep, save, tmp_path, source):
    payloads = drive(start_ns=1_700_000_000_000_000_001)
    save("first.osi", payloads)
    costep("convert", "first.osi", source)
    for start, end, wanted in [
        ("200000001", "400000001", slice(2, 5)),
        ("200000002", "4", slice(3, 4)),
    ]:
        costep(
            "convert", source, "x.osi", "--from", f"1700000000.{start}", "--to", f"1700000000.{end}"
        )
        assert read_osi(tmp_path / "x.osi") == payloads[wanted]
    assert "no frame lies" in costep("convert", source, "x.osi", "--to", -1).stderr
    assert (
        "after its end"
        in costep("convert", source, "x.osi", "--from", 2, "--to", 1, status=2).stderr
    )


@pytest.mark.parametrize("name", ["GroundTruth", "SensorView"])
@pytest.mark.parametrize("source", ["in.osi", "in.mcap"])
def test_a_cut_that_drops_the_road_says_so_or_carries_it(costep, save, tmp_path, name, source):
    def with_road(time_ns):
        message = scene(name, time_ns)
        truth = message if name == "GroundTruth" else message.global_ground_truth
        truth.lane.add().id.value = 10
        truth.stationary_object.add().id.value = 11
        return message.SerializeToString()

    payloads = [with_road(0), *drive(name)[1:]]
    save("first.osi", payloads)
    costep("convert", "first.osi", source)
    assert "--carry-road" in costep("convert", source, "x.osi", "--from", 0.5).stderr
    assert read_osi(tmp_path / "x.osi") == payloads[5:]
    assert costep("convert", source, "x.osi", "--from", 0.5, "--carry-road").stderr == ""
    assert read_osi(tmp_path / "x.osi") == [with_road(5 * STEP_NS), *payloads[6:]]
    assert costep("convert", source, "x.osi", "--from", 0).stderr == ""
    save("all.osi", [with_road(i * STEP_NS) for i in range(9)])
    assert costep("convert", "all.osi", "x.osi", "--from", 0.5).stderr == ""

    save("late.osi", [*drive(name)[:6], with_road(6 * STEP_NS), *drive(name)[7:]])
    assert "--carry-road" in costep("convert", "late.osi", "x.osi", "--from", 0.9).stderr
    costep("convert", "late.osi", source)
    costep("convert", source, "x.osi", "--from", 0.9, "--carry-road")
    assert read_osi(tmp_path / "x.osi") == [with_road(9 * STEP_NS)]


def test_damage_in_the_world_of_a_view_stops_a_binary_copy(costep, save):
    payloads = [*drive("SensorView"), b"\x3a\x02\x2a\x05"]
    save("in.osi", payloads)
    complaint = costep("convert", "in.osi", "out.mcap", status=2).stderr
    assert f"offset {len(framed(payloads[:10]))}: frame 10 is damaged" in complaint


def test_other_channels_attachments_and_metadata_survive(costep, tmp_path):
    entries = {"authors": "A, B", "org.example.key": "kept"}
    before = read_mcap(
        write_mcap(tmp_path / "in.mcap", drive(), add_extras, entries=entries, delay_ns=7)
    )
    costep("convert", "in.mcap", "out.mcap")
    after = read_mcap(tmp_path / "out.mcap")
    for part in ("messages", "attachments", "channels", "schemas"):
        assert getattr(after, part) == getattr(before, part)
    before.metadata[TRACE_RECORD]["version"] = "3.8.0"
    assert after.metadata == before.metadata
    assert "cannot hold the other channels (1)" in costep("convert", "in.mcap", "out.osi").stderr


def test_converting_repairs_an_mcap_even_in_place(costep, tmp_path):
    write_mcap(
        tmp_path / "in.mcap",
        drive(version=(3, 6, 0)),
        lambda writer, schema, keys: (
            writer.register_channel("truth", "protobuf", schema, keys),
            writer.add_metadata("net.asam.osi.mine", {"a": "b"}),
        ),
        records=2,
        late_ns=1,
        schema=b"\xff",
        entries={"zero_time": "noon"},
        keys={"net.asam.osi.mine": "c"},
        writer={"use_chunking": False},
    )
    assert len(broken_rules(costep, "in.mcap")) >= 9
    costep("convert", "in.mcap", "in.mcap")
    assert broken_rules(costep, "in.mcap") == set()
    written = read_mcap(tmp_path / "in.mcap")
    assert written.payloads == drive(version=(3, 6, 0))
    assert written.channels["truth"].metadata[CHANNEL_KEY + "osi_version"] == "3.6.0"
    assert written.metadata["former.net.asam.osi.mine"] == {"a": "b"}


def test_recommended_metadata_can_be_set(costep, tmp_path):
    write_mcap(tmp_path / "in.mcap", drive(), entries={"description": "older"})
    given = {
        "zero_time": "2026-03-01T12:00:00.5+01:00",
        "creation_time": "2026-03-02T00:00:00Z",
        "description": "Überholen",
        "authors": "A, B",
        "data_sources": "C",
    }
    options = [f"--{key.replace('_', '-')}={value}" for key, value in given.items()]
    costep("convert", "in.mcap", "out.mcap", *options, "--channel-description", "The world")
    written = read_mcap(tmp_path / "out.mcap")
    assert written.metadata[TRACE_RECORD].items() >= given.items()
    assert written.channels["truth"].metadata[CHANNEL_KEY + "description"] == "The world"
    complaint = costep(
        "convert", "in.mcap", "x.mcap", "--zero-time", "2026-03-01T12:00:00", status=2
    ).stderr
    assert "zero_time must be a date and time with a zone" in complaint
    assert (
        "only an MCAP" in costep("convert", "in.mcap", "x.osi", "--authors", "A", status=2).stderr
    )


def test_a_folder_gets_a_conventional_name(costep, save, tmp_path):
    save("drive.osi", drive())
    misnamed = "20240101T010203Z_gt_300_2112_5_a_b.osi"
    save(misnamed, drive("SensorView", frames=4))
    write_mcap(tmp_path / "x.mcap", drive(), entries={"zero_time": "2026-03-01T00:30:00.25+01:00"})
    os.utime(tmp_path / "drive.osi", (0, 86400))
    names = {
        "drive.osi": "19700102T000000Z_gt_370_000_10_drive.mcap",
        f"{misnamed} --format osi": "20240101T010203Z_sv_370_2112_4_a_b.osi",
        f"x.mcap {misnamed}": "20260228T233000Z_multi_370_32112_14_x.mcap",
    }
    for arguments, name in names.items():
        assert costep("convert", *arguments.split(), "out/").stdout == f"out/{name}\n"
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == sorted(names.values())


def test_text_has_one_message_on_each_line_even_an_empty_one(costep, save, tmp_path):
    message = scene("GroundTruth", 1)
    message.proj_string = 'two\nlines "quoted" { # é'
    message.moving_object[0].base.position.y = 5e-324
    payloads = [
        b"",
        message.SerializeToString(),
        b"",
        message.SerializeToString() + b"\xf8\x7f\x01",
    ]
    save("in.osi", payloads)
    costep("convert", "in.osi", "out.txth")
    lines = (tmp_path / "out.txth").read_text().splitlines()
    assert len(lines) == len(payloads)
    parsed = [text_format.Parse(line, message_class("GroundTruth")()) for line in lines[:3]]
    assert [each.SerializeToString() for each in parsed] == payloads[:3]
    costep("convert", "out.txth", "out.mcap")
    assert read_mcap(tmp_path / "out.mcap").payloads == payloads


def test_negative_times_give_a_valid_file_and_a_warning(costep, save, tmp_path):
    payloads = drive(frames=5, start_ns=-2 * STEP_NS)
    save("in.osi", payloads)
    assert "negative time -0.2 s" in costep("convert", "in.osi", "out.mcap").stderr
    assert broken_rules(costep, "out.mcap") == {"osi.time.negative"}
    costep("convert", "out.mcap", "back.osi")
    assert read_osi(tmp_path / "back.osi") == payloads


def test_messages_larger_than_a_chunk_keep_their_order(costep, save, tmp_path):
    messages = [scene("GroundTruth", i) for i in range(6)]
    for message in messages[1::2]:
        message.proj_string = random.Random(1).randbytes(1_600_000).hex()
    save("in.osi", [message.SerializeToString() for message in messages])
    for compression in ("zstd", "lz4", "none"):
        costep("convert", "in.osi", "out.mcap", "--compression", compression)
        costep("convert", "out.mcap", "back.osi")
        assert (tmp_path / "back.osi").read_bytes() == (tmp_path / "in.osi").read_bytes()


def test_the_result_does_not_depend_on_the_number_of_cores(costep, save, tmp_path):
    save("in.osi", drive(frames=4, objects=2000) * 40)
    assert "time runs backwards" in costep("convert", "in.osi", "a.mcap").stderr
    one_core = {min(os.sched_getaffinity(0))}
    costep("convert", "in.osi", "b.mcap", preexec_fn=lambda: os.sched_setaffinity(0, one_core))
    assert (tmp_path / "a.mcap").read_bytes() == (tmp_path / "b.mcap").read_bytes()


@pytest.mark.parametrize("format_", ["osi", "txth", "mcap"])
def test_a_full_disk_is_an_error(costep, save, format_):
    save("in.osi", drive(frames=4, objects=2000) * 40)
    assert (
        "No space left"
        in costep("convert", "in.osi", "/dev/full", "--format", format_, status=2).stderr
    )
