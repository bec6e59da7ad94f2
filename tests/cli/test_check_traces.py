"""Each rule of the MCAP container and of OSI's chapter, broken by itself."""

import json
import struct

import pytest
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from mcap.writer import CompressionType, IndexType
from mcap_records import channel, chunk, mcap, message, record, schema, string
from trace_files import (
    CHANNEL_KEY,
    broken_rules,
    drive,
    file_findings,
    framed,
    osi_schema,
    write_mcap,
)

DRIVE = drive()


def without_imports():
    files = FileDescriptorSet.FromString(osi_schema("GroundTruth")).file
    kept = [file for file in files if not file.name.endswith("descriptor.proto")]
    return FileDescriptorSet(file=kept).SerializeToString()


def second_channel(topic, version):
    return lambda writer, schema, keys: writer.register_channel(
        topic, "protobuf", schema, keys | {CHANNEL_KEY + "osi_version": version}
    )


CHAPTER = [
    ("", {}),
    ("indexed", {"writer": {"index_types": IndexType.NONE}}),
    ("indexed chunked", {"writer": {"use_chunking": False}}),
    ("metadata.count", {"records": 0}),
    ("metadata.count", {"records": 2}),
    *[
        ("metadata.missing_key", {"entries": {key: None}})
        for key in [
            "version",
            "min_osi_version",
            "max_osi_version",
            "min_protobuf_version",
            "max_protobuf_version",
        ]
    ],
    ("metadata.version_format", {"entries": {"version": "3.7"}}),
    ("metadata.version_format", {"entries": {"max_osi_version": "3.7.0-rc1"}}),
    (
        "metadata.version_range",
        {"entries": {"min_osi_version": "3.10.0", "max_osi_version": "3.10.0"}},
    ),
    ("metadata.version_range", {"entries": {"max_protobuf_version": "3.9.0"}}),
    ("metadata.time_format", {"entries": {"creation_time": "today"}}),
    (
        "metadata.reserved_name",
        {"extra": lambda writer, *_: writer.add_metadata("net.asam.osi.x", {})},
    ),
    ("schema.summary", {"writer": {"repeat_schemas": False}}),
    ("schema.content", {"schema_encoding": "ros2msg"}),
    ("schema.content", {"schema": b"not a descriptor"}),
    ("schema.content", {"schema": osi_schema("TrafficCommand")}),
    ("schema.content", {"schema": without_imports()}),
    (
        "schema.per_version",
        {"extra": second_channel("b", "3.6.0"), "entries": {"min_osi_version": "3.6.0"}},
    ),
    ("schema.name no_osi_channel", {"schema_name": "GroundTruth"}),
    ("channel.top_level no_osi_channel", {"schema_name": "osi3.MovingObject"}),
    ("channel.encoding no_osi_channel", {"encoding": "json"}),
    ("channel.summary", {"writer": {"repeat_channels": False}}),
    ("channel.unique_topic", {"extra": second_channel("truth", "3.7.0")}),
    ("channel.missing_key", {"keys": {CHANNEL_KEY + "osi_version": None}}),
    ("channel.missing_key", {"keys": {CHANNEL_KEY + "protobuf_version": None}}),
    ("channel.version_format", {"keys": {CHANNEL_KEY + "protobuf_version": "21"}}),
    ("channel.reserved_key", {"keys": {"net.asam.osi.x": ""}}),
    (
        "channel.version_mismatch",
        {"keys": {CHANNEL_KEY + "osi_version": "3.8.0"}, "entries": {"max_osi_version": "3.8.0"}},
    ),
    ("message.publish_time", {"late_ns": 1}),
    ("message.log_time", {"delay_ns": 1}),
]


@pytest.mark.parametrize(("rules", "changes"), CHAPTER, ids=[rules for rules, _ in CHAPTER])
def test_each_rule_of_the_chapter(costep, tmp_path, rules, changes):
    write_mcap(tmp_path / "in.mcap", DRIVE, **changes)
    found = broken_rules(costep, "in.mcap", "--ignore", "mcap.summary.definitions")
    assert found == {f"osi.mcap.{rule}" for rule in rules.split()}


TIMES = {
    "2024-02-29T23:59:59.123456789012Z": True,
    "2000-02-29T24:00:00.000+14:00": True,
    "-0044-03-15T12:00:00-13:59": True,
    "12026-01-01T00:00:00Z": True,
    "02026-01-01T00:00:00Z": False,
    "1900-02-29T00:00:00Z": False,
    "2026-01-01T00:00:00": False,
    "2026-01-01T00:00:60Z": False,
    "2026-01-01T24:00:00.1Z": False,
    "2026-01-01T00:00:00.Z": False,
    "2026-01-01T00:00:00+14:01": False,
    "2026-01-01T00:00:00+0100": False,
    "2026-01-01 00:00:00Z": False,
    "2026-13-01T00:00:00Z": False,
    "": False,
}


def test_times_are_xml_schema_date_time_stamps(costep, tmp_path):
    for text, is_valid in TIMES.items():
        write_mcap(tmp_path / "in.mcap", DRIVE[:1], entries={"zero_time": text})
        assert (not broken_rules(costep, "in.mcap")) == is_valid, text


def last_record(content, opcode):
    """Where the content of the last record with this opcode starts."""
    at, found = 8, None
    while at < len(content) - 8:
        found = at + 9 if content[at] == opcode else found
        at += 9 + struct.unpack_from("<Q", content, at + 1)[0]
    return found


def altered(tmp_path, opcode, place, change, has_crcs):
    def add_attachment(writer, *_):
        writer.add_attachment(1, 2, "a", "b", b"data")

    layout = {
        "compression": CompressionType.NONE,
        "enable_crcs": has_crcs,
        "enable_data_crcs": has_crcs,
    }
    path = write_mcap(tmp_path / "in.mcap", DRIVE, add_attachment, writer=layout)
    content = bytearray(path.read_bytes())
    content[last_record(content, opcode) + place] ^= change
    path.write_bytes(content)


# The rule, then the opcode of the record, the place in its content and the bits to flip.
CONTAINER = [
    ("mcap.magic", 0x01, -12, 1),
    ("mcap.magic", 0x02, 22, 1),
    ("mcap.header", 0x01, -9, 0x80),
    ("mcap.string.utf8", 0x01, 8, 0x80),
    ("mcap.record", 0x01, 1, 0x10),
    ("mcap.footer", 0x02, 0, 1),
    ("mcap.footer", 0x02, 8, 1),
    ("mcap.schema.id", 0x03, 0, 1),
    ("mcap.definition.differs", 0x04, 8, 1),
    ("mcap.chunk.times", 0x06, 0, 1),
    ("mcap.chunk.content", 0x06, 16, 1),
    ("mcap.definition.missing", 0x06, 49, 2),
    ("mcap.placement", 0x06, 40, 0x05 ^ 0x0F),
    ("mcap.message_index", 0x07, 6, 1),
    ("mcap.message_index", 0x07, 14, 1),
    ("mcap.chunk_index", 0x08, 8, 1),
    ("mcap.chunk_index", 0x08, 16, 1),
    ("mcap.chunk_index", 0x08, 38, 1),
    ("mcap.summary.grouping", 0x0E, -9, 0x80),
    ("mcap.attachment_index", 0x0A, 32, 1),
    ("mcap.statistics", 0x0B, 0, 1),
    ("mcap.statistics", 0x0B, 48, 1),
    ("mcap.metadata_index", 0x0D, 8, 1),
    ("mcap.summary_offset", 0x0E, 9, 1),
    ("mcap.data_end", 0x0F, -9, 0x80),
]


@pytest.mark.parametrize(("rule", "opcode", "place", "change"), CONTAINER)
def test_each_rule_of_the_container(costep, tmp_path, rule, opcode, place, change):
    altered(tmp_path, opcode, place, change, has_crcs=False)
    assert rule in broken_rules(costep, "in.mcap")


@pytest.mark.parametrize(
    ("part", "opcode", "place"),
    [("chunk", 0x06, 80), ("attachment", 0x09, 35), ("data", 0x0C, 6), ("summary", 0x0B, 0)],
)
def test_no_crc_lets_damage_pass_as_whole(costep, tmp_path, part, opcode, place):
    altered(tmp_path, opcode, place, 1, has_crcs=True)
    assert f"[mcap.crc.{part}]" in costep("check", "in.mcap", status=1).stdout
    complaint = costep("convert", "in.mcap", "out.mcap", status=2).stderr
    assert "in.mcap: offset " in complaint
    assert f"the {part}" in complaint
    assert "costep recover" in complaint


def with_keys(*keys):
    pairs = b"".join(string(key) + string("value") for key in keys)
    return record(4, struct.pack("<HH", 1, 0), string("t"), string("raw"), string(pairs))


def message_index(*offsets):
    return record(7, b"\1\0", string(b"".join(struct.pack("<QQ", 0, at) for at in offsets)))


TWO_MESSAGES = with_keys() + chunk(message(1, b"") * 2)
COUNTED_TWICE = record(11, struct.pack("<QHI28x", 0, 0, 1), string(struct.pack("<HQ", 1, 0) * 2))
RECORDS = {
    "keys in another order": (mcap(with_keys("a", "b"), with_keys("b", "a")), None),
    "other keys": (mcap(with_keys("a", "b"), with_keys("a", "c")), "mcap.definition.differs"),
    "a key twice": (mcap(with_keys("a", "b", "a")), "mcap.map.duplicate_key"),
    "an id twice": (
        mcap(with_keys(), summary=with_keys() + COUNTED_TWICE),
        "mcap.map.duplicate_key",
    ),
    "one index": (mcap(TWO_MESSAGES, message_index(0, 31)), None),
    "two indexes": (mcap(TWO_MESSAGES, message_index(0), message_index(31)), "mcap.message_index"),
    "no schema": (mcap(schema(1, "a", b"", ""), channel(1, "t", 1)), None),
    "no encoding": (mcap(schema(1, "a", b"x", ""), channel(1, "t", 1)), "mcap.schema.encoding"),
}


@pytest.mark.parametrize("case", RECORDS)
def test_maps_and_indexes_are_judged_by_their_meaning(costep, tmp_path, case):
    content, rule = RECORDS[case]
    (tmp_path / "in.mcap").write_bytes(content)
    found = {name for name in broken_rules(costep, "in.mcap") if name.startswith("mcap.")}
    assert found == ({rule} if rule else set())


def test_an_unknown_compression_is_named(costep, tmp_path):
    path = write_mcap(
        tmp_path / "in.mcap", DRIVE, writer={"enable_crcs": False, "enable_data_crcs": False}
    )
    path.write_bytes(path.read_bytes().replace(b"\4\0\0\0zstd", b"\4\0\0\0gzip"))
    assert broken_rules(costep, "in.mcap") == {"mcap.chunk.compression"}
    assert "'gzip'" in costep("convert", "in.mcap", "out.osi", status=2).stderr


def test_the_extension_must_fit(costep, tmp_path):
    write_mcap(tmp_path / "in.osi", DRIVE)
    assert broken_rules(costep, "in.osi") == {"osi.trace.extension"}


def test_findings_are_grouped_counted_and_can_be_switched_off(costep, tmp_path):
    (tmp_path / "a.osi").write_bytes(framed(DRIVE * 3))
    (tmp_path / "b.osi").write_bytes(framed(DRIVE)[:-1])
    backwards, cut = file_findings(costep, "a.osi", "b.osi")
    assert backwards == {
        "file": "a.osi",
        "severity": "warning",
        "rule": "osi.time.backwards",
        "where": "frame 10",
        "message": "time runs backwards, from 0.9 s to 0 s",
        "count": 2,
    }
    assert (cut["rule"], cut["where"]) == (
        "osi.trace.truncated",
        f"offset {len(framed(DRIVE[:-1]))}",
    )
    assert "costep recover" in cut["message"]
    costep("check", "a.osi", "--ignore", "osirules")
    costep("check", "b.osi", "--ignore", "osirules", status=1)
    silenced = costep(
        "check", "a.osi", "b.osi", "--json", "--ignore", "osirules", "--ignore", "osi.*"
    )
    assert json.loads(silenced.stdout) == {"findings": []}


def test_a_missing_file_does_not_hide_the_findings_of_others(costep, tmp_path):
    (tmp_path / "b.osi").write_bytes(framed(DRIVE)[:-1])
    result = costep("check", "a.osi", "b.osi", status=2)
    assert "a.osi: cannot open" in result.stderr
    assert "osi.trace.truncated" in result.stdout


@pytest.mark.parametrize(
    ("ignored", "meant"),
    [
        ("osi.mcap.mesage", "osi.mcap.message"),
        ("osi.mcap.message.publishtime", "osi.mcap.message.publish_time"),
        ("osi.mcap.message", None),
        ("mcap.crc", None),
    ],
)
def test_a_mistyped_rule_to_ignore_gets_a_warning(costep, tmp_path, ignored, meant):
    write_mcap(tmp_path / "in.mcap", DRIVE, late_ns=1)
    warnings = costep("check", "in.mcap", "in.mcap", "--ignore", ignored, status=None).stderr
    assert warnings.count(f"did you mean '{meant}'?") == 1 if meant else not warnings
