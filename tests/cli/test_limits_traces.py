"""Traces and rule files beyond the limits are refused at once, and large ones below them work."""

import lzma
import struct

import lz4.frame
import pytest
import zstandard
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from mcap_records import channel, chunk, mcap, message, metadata, schema, string
from trace_files import channels_of, drive, field, framed, osi_schema, read_mcap

MIB = 1 << 20
FRAME = drive(frames=1)[0]
TRUTH = schema(1, "osi3.GroundTruth", osi_schema("GroundTruth"))
RAW = channel(1, "raw", encoding="raw")
ZSTD = zstandard.ZstdCompressor(1).compress
PACKERS = {"zstd": ZSTD, "lz4": lz4.frame.compress}


@pytest.fixture
def save(tmp_path):
    def write(content, name="in.mcap"):
        (tmp_path / name).write_bytes(content)
        return name

    return write


def swollen(head, mebibytes, compression="zstd", declared=None):
    """A chunk of `head` and zeros, of which only the first MiB has to be packed."""
    pack = PACKERS[compression]
    size = len(head) + mebibytes * MIB
    return chunk(pack(head) + pack(bytes(MIB)) * mebibytes, compression, declared or size)


def blank_message(mebibytes, before=b"", **options):
    head = before + struct.pack("<BQHIQQ", 5, 22 + mebibytes * MIB, 1, 0, 0, 0)
    return swollen(head, mebibytes, **options)


# ---- Packing


@pytest.mark.parametrize(("compression", "size"), [("zstd", 1000), ("lz4", 200)])
def test_a_chunk_that_expands_too_far(capped, save, compression, size):
    save(mcap(RAW, blank_message(size, compression=compression)))
    words = "more than 128 MiB, the limit for this file"
    assert words in capped("info", "in.mcap").stderr
    assert words in capped("check", "in.mcap", status=1).stdout
    assert words in capped("recover", "in.mcap", "out.mcap", status=3).stderr


@pytest.mark.parametrize("compression", PACKERS)
def test_a_large_chunk_below_the_limit_is_read(capped, save, compression):
    save(mcap(RAW, blank_message(40, compression=compression)))
    assert f"# {40 * MIB} bytes" in capped("cat", "in.mcap", status=0).stdout


def test_the_user_can_raise_the_limit_on_expansion(capped, save):
    save(mcap(RAW, blank_message(130)))
    assert "COSTEP_UNPACK_MIB raises it" in capped("cat", "in.mcap").stderr
    shown = capped("cat", "in.mcap", status=0, env={"COSTEP_UNPACK_MIB": "200"}).stdout
    assert f"# {130 * MIB} bytes" in shown
    assert "not a number" in capped("cat", "in.mcap", env={"COSTEP_UNPACK_MIB": "1G"}).stderr


def test_a_chunk_gets_no_more_memory_than_it_fills(capped, save):
    padding = metadata("padding", {"": "x" * (11 * MIB)})
    save(mcap(padding, RAW, blank_message(1, declared=1000 * MIB)))
    assert f"but declares {1000 * MIB}" in capped("info", "in.mcap").stderr


def test_a_chunk_that_would_expand_too_far_is_written_uncompressed(capped, save):
    payload = FRAME + field(1000, bytes(129 * MIB))
    save(framed([payload]), "in.osi")
    capped("convert", "in.osi", "out.mcap", status=0)
    capped("compare", "out.mcap", "in.osi", status=0)


def test_chunks_that_overlap_give_up_their_order(capped, save):
    save(mcap(RAW, blank_message(30, before=message(1, b"", 9)) * 12))
    result = capped("cat", "in.mcap", status=0)
    assert "more than the limit of 256 MiB" in result.stderr
    assert result.stdout.count("# raw at") == 24


def xz_of(head, piece, count):
    return lzma.compress(head, preset=0) + lzma.compress(piece, preset=0) * count


@pytest.mark.parametrize(
    ("head", "byte", "words"),
    [
        (struct.pack("<I", 900 * MIB) + b"\x72\xfa\xff\xff\xc1\x03", b"x", "more than 128 MiB"),
        (b"timestamp {", b" ", "text would take more than 128 MiB"),
        (b"timestamp {}", b"\n", "limit of 1048576 lines in a row"),
        (framed([FRAME]), b"\0", "limit of 1048576 empty messages"),
        (mcap()[:8], b"\0", "limit of 5000 times"),
    ],
    ids=["message", "text", "blank lines", "zeros", "mcap"],
)
def test_xz_that_expands_too_far(capped, save, head, byte, words):
    save(xz_of(head, byte * (4 * MIB), 1000), "in.xz")
    assert words in capped("info", "in.xz").stderr


def test_frames_that_repeat_a_large_map_may_pack_as_tightly_as_zeros(capped, save):
    frame = framed([FRAME + field(14, b"x" * (4 * MIB))])
    content = xz_of(frame, frame, 69)
    assert 70 * len(frame) > max(256 * MIB, 5000 * len(content))
    assert channels_of(capped, save(content, "in.osi.xz"), status=0)[0]["messages"] == 70


def test_xz_that_asks_for_too_much_memory(capped, save):
    content = bytearray(lzma.compress(framed([FRAME]), lzma.FORMAT_ALONE))
    struct.pack_into("<I", content, 1, 1 << 30)
    assert "limit of 512 MiB" in capped("info", save(content, "in.osi.lzma")).stderr


# ---- Records


def test_a_long_topic(capped, save):
    assert channels_of(capped, save(mcap(channel(1, "t" * 1024))), status=0)
    assert "limit of 1024 bytes" in capped("info", save(mcap(channel(1, "t" * 1025)))).stderr
    save(framed([FRAME]), "in.osi")
    assert "limit of 1024" in capped("convert", "in.osi", "out.mcap", "--topic", "t" * 1025).stderr


def test_a_map_with_many_entries(capped, save, tmp_path):
    most = {str(number): "" for number in range(65536)}
    save(mcap(metadata("m", most)))
    assert "duplicate_key" not in capped("check", "in.mcap", status=1).stdout
    capped("convert", "in.mcap", "out.mcap", status=0)
    assert read_mcap(tmp_path / "out.mcap").metadata["m"] == most
    save(mcap(metadata("m", most | {"": ""})))
    assert "more entries than the limit of 65536" in capped("info", "in.mcap").stderr


def test_definitions_that_expand_too_far(capped, save):
    def packed(number):
        start = struct.pack("<H", number) + string("a") + string("b") + struct.pack("<I", 16 * MIB)
        return swollen(struct.pack("<BQ", 3, len(start) + 16 * MIB) + start, 16)

    save(mcap(*map(packed, range(1, 100))))
    assert "definitions and its index would take more than 128" in capped("info", "in.mcap").stderr


@pytest.mark.parametrize(("count", "mebibytes"), [(60, 1), (1, 120)])
def test_metadata_whose_zeros_expand_too_far(capped, save, count, mebibytes):
    def packed(number):
        size = mebibytes * MIB
        start = struct.pack("<HH", number, 0) + string("t") + string("raw")
        start += struct.pack("<I", size + 8) + string("") + struct.pack("<I", size)
        return swollen(struct.pack("<BQ", 4, len(start) + size) + start, mebibytes)

    save(mcap(*map(packed, range(1, count + 1))))
    assert "metadata would take more than 128" in capped("info", "in.mcap").stderr


def test_many_channels_take_no_more_than_their_share_of_time(capped, save):
    count = 20000
    numbers = range(1, count + 1)
    channels = (channel(number, "t", 1) + message(number, FRAME, number) for number in numbers)
    save(mcap(TRUTH, *channels))
    capped("convert", "in.mcap", "out.mcap", "--from", "1e-9", status=0)
    assert channels_of(capped, "out.mcap", status=0)[-1]["topic"] == f"t_{count}"
    capped("check", "out.mcap", status=0)
    assert capped("cat", "out.mcap", "--field=timestamp", status=0).stdout.count("\n") == count + 1
    capped("compare", "in.mcap", "in.mcap", status=0)


def test_a_large_schema_on_many_channels(capped, save):
    save(mcap(schema(1, "a", bytes(MIB)), *(channel(n, "", 1) for n in range(8193))))
    assert "limit of 8 GiB" in capped("convert", "in.mcap", "out.mcap").stderr


# ---- Searching after damage


def assert_gives_up(capped, name, words):
    """The one message before the damage is still saved."""
    result = capped("recover", name, "out.mcap", status=3)
    assert f"{words}; the rest is given up" in result.stderr
    assert result.stdout.startswith("recovered 1 message")


def test_lines_that_are_all_damaged(capped, save):
    save(b"timestamp {}\n" + b"!\n" * 200_000, "in.txth")
    assert_gives_up(capped, "in.txth", "limit of 100000 damaged messages in a row")


def test_frames_that_all_fail_at_their_end(capped, save):
    length_in_a_field = field(14, struct.pack("<I", 60_001))
    save(framed([FRAME]) + length_in_a_field * 200_000, "in.osi")
    assert_gives_up(capped, "in.osi", "limit of false starts")


def test_damaged_chunks_inside_each_other(capped, save):
    heads = []
    for depth in range(5000):
        size = MIB + 49 * depth
        heads.append(struct.pack("<BQQQQIIQ", 6, size + 40, 0, 0, size, 1, 0, size))
    save(mcap(RAW, message(1, b""), *reversed(heads), bytes(MIB + 100)))
    assert_gives_up(capped, "in.mcap", "limit of false starts")


# ---- Messages and schemas


def node_schema(name="child"):
    """a.Node has a list of itself under `name`, and a text."""
    files = FileDescriptorSet()
    node = files.file.add(name="a.proto", package="a").message_type.add(name="Node")
    node.field.add(name=name, number=1, label="LABEL_REPEATED", type_name=".a.Node")
    node.field.add(name="text", number=2, type="TYPE_STRING")
    return files


def nodes(files, payload):
    records = message(1, payload)
    definitions = schema(1, "a.Node", files.SerializeToString()) + channel(1, "t", 1)
    return mcap(definitions, chunk(ZSTD(records), "zstd", len(records)))


@pytest.mark.parametrize("form", [[], ["--json"], ["--field", "child"]], ids=str)
def test_messages_that_nest_too_deep(capped, save, form):
    payload = b""
    for _ in range(100):
        payload = field(1, payload)
    assert capped("cat", save(nodes(node_schema(), payload)), *form, status=0).stdout
    save(nodes(node_schema(), field(1, field(1, payload))))
    assert "deeper than the limit of 100" in capped("cat", "in.mcap", *form).stderr


def test_text_that_nests_too_deep(capped, save):
    save(b"timestamp {} " + b"1000 {" * 100_000 + b"}" * 100_000 + b"\n", "in.txth")
    assert "deeper than the limit of 100" in capped("info", "in.txth").stderr


@pytest.mark.parametrize("form", [[], ["--json"]], ids=str)
def test_a_message_whose_text_expands_too_far(capped, save, form):
    save(nodes(node_schema("n" * 200), field(1, field(1, b"")) * (2 * MIB)))
    assert "more than 128 MiB" in capped("cat", "in.mcap", *form).stderr


def test_rows_that_expand_too_far(capped, save):
    save(nodes(node_schema(), field(2, b"x" * MIB) + field(1, b"") * 10_000))
    complaint = capped("cat", "in.mcap", "--field=text", "--field=child[*].text").stderr
    assert "rows would take more than 128 MiB" in complaint


def test_a_long_list_is_fine_but_not_a_single_field_without_end(capped, save):
    count = 2**21 + 1
    printed = capped("cat", save(nodes(node_schema(), field(1, b"") * count)), "--json", status=0)
    assert printed.stdout.count("{}") == count
    save(nodes(node_schema(), field(2, b"") * count))
    assert "limit of 2097152" in capped("cat", "in.mcap", "--json").stderr


def test_a_frame_with_too_many_ids(capped, save):
    save(framed([FRAME + field(5, field(1, b"")) * 2**21]), "in.osi")
    assert "than the limit of 2097152" in capped("check", "in.osi", status=1).stdout


def costly_schema(number, type_count):
    last_in_table = field(2, field(1, b"f") + b"\x18\x7f\x28\x05")  # int32 f = 127
    types = b"".join(field(4, field(1, b"M%x" % n) + last_in_table) for n in range(type_count))
    return schema(number, "M0", field(1, types)) + channel(number, "t", number)


def test_a_schema_that_expands_too_far(capped, save):
    save(mcap(costly_schema(1, 100_000)))
    assert "limit of 100 times its size, or 64 MiB" in capped("cat", "in.mcap", status=0).stderr


def test_schemas_that_together_expand_too_far(capped, save):
    records = b"".join(costly_schema(number, 20) for number in range(1, 6000))
    save(mcap(chunk(ZSTD(records), "zstd", len(records))))
    assert "all its schemas would take more than 128 MiB" in capped("cat", "in.mcap").stderr


def test_types_that_nest_too_deep(capped, save):
    descriptor = b""
    for _ in range(10_000):
        descriptor = field(1, b"a") + field(3, descriptor)
    save(mcap(schema(1, "a", field(1, field(4, descriptor))), channel(1, "t", 1)))
    assert "deeper than the limit of 100" in capped("cat", "in.mcap", status=0).stderr


# ---- Rule files

ALIASES = "a0: &a0 {}\n" + "".join(
    f"a{i + 1}: &a{i + 1} {{A: *a{i}, B: *a{i}, C: *a{i}}}\n" for i in range(30)
)
RULE_FILES = {
    "size": ("#" * MIB + "\n", "limit of"),
    "aliases": (ALIASES, "limit of 262144 items"),
    "nesting": ("[" * 500_000, "64 levels"),
    "anchors": ("".join(f"- &a{i} b\n" for i in range(70_000)), "limit of 1000"),
    "tags": ("".join(f"%TAG !a{i}! b\n" for i in range(50_000)) + "---\n", "limit of 1000"),
    "name": (("A" * 150 + ": {") * 60 + "}" * 60, "name is past the limit"),
}


@pytest.mark.parametrize("kind", RULE_FILES)
def test_a_rule_file_beyond_a_limit(capped, save, views, kind):
    text, words = RULE_FILES[kind]
    assert words in capped("check", "drive.osi", "--rules", save(text.encode(), "r.yml")).stderr


def test_many_rules_that_fit_nothing_give_one_short_warning(capped, save, views):
    text = "SensorView:\n  version: [is_set]\nLnae:\n  id:\n" + "  - is_set\n" * 80_000
    result = capped("check", "drive.osi", "--rules", save(text.encode(), "r.yml"), status=0)
    assert "did you mean" in result.stderr
    assert result.stderr.endswith(" and more\n")
