"""The forms in which traces arrive, and telling their type."""

import gzip
import io
import itertools
import json
import lzma
import struct

import pytest
from google.protobuf import text_format
from mcap.writer import Writer
from trace_files import (
    STEP_NS,
    TOP_LEVEL,
    channels_of,
    drive,
    framed,
    message_class,
    osi_schema,
    read_mcap,
    read_osi,
    scene,
    stamped,
    write_mcap,
)

DRIVE = drive()
MESSAGES = [message_class("GroundTruth").FromString(payload) for payload in DRIVE]
ONE_LINE = "".join(text_format.MessageToString(m, as_one_line=True) + "\n" for m in MESSAGES)
MULTI_LINE = [text_format.MessageToString(message) for message in MESSAGES]
LEGACY = b"".join(payload + b"$$__$$" for payload in DRIVE)

FORMS = {
    "osi": framed(DRIVE),
    "xz": lzma.compress(framed(DRIVE)),
    "two xz streams": lzma.compress(framed(DRIVE[:3])) + lzma.compress(framed(DRIVE[3:])),
    "lzma": lzma.compress(framed(DRIVE), lzma.FORMAT_ALONE),
    "legacy": LEGACY,
    "legacy in lzma": lzma.compress(LEGACY, lzma.FORMAT_ALONE),
    "one line each": ONE_LINE.encode(),
    "no last newline": ONE_LINE.rstrip().encode(),
    "comments and blank lines": ("# A drive\n\n" + ONE_LINE.replace("\n", "\n\n")).encode(),
    "CRLF and a byte-order mark": ONE_LINE.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": ONE_LINE.replace("\n", "\r").encode(),
    "UTF-16": ONE_LINE.encode("utf-16"),
    "UTF-16 without a mark": ONE_LINE.encode("utf-16-be"),
    "UTF-32": ONE_LINE.encode("utf-32"),
    "many lines each": "".join(MULTI_LINE).encode(),
    "many lines and blank ones": "\n".join(MULTI_LINE).encode(),
    "text in xz": lzma.compress(ONE_LINE.encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_format_is_told_from_the_content_of_a_file_or_a_pipe(costep, tmp_path, form):
    (tmp_path / "in.osi").write_bytes(FORMS[form])
    assert costep("convert", "in.osi", "-", text=False).stdout == framed(DRIVE)
    assert costep(
        "convert", "-", "-", "--from", 0.5, input=FORMS[form], text=False
    ).stdout == framed(DRIVE[5:])
    assert channels_of(costep, "in.osi")[0]["type"] == "osi3.GroundTruth"


def test_an_mcap_may_come_through_a_pipe_or_xz(costep, tmp_path):
    content = write_mcap(tmp_path / "in.mcap", DRIVE).read_bytes()
    for given in (content, lzma.compress(content)):
        assert costep("convert", "-", "-", input=given, text=False).stdout == framed(DRIVE)


def test_a_long_pipe_is_read_to_its_end(costep):
    content = framed(drive(frames=40, objects=2000))
    assert costep("convert", "-", "-", input=content, text=False).stdout == content


def test_a_first_length_that_looks_like_lzma_or_text_is_a_length(costep, tmp_path):
    for size in (0x5D, 0x0A, 0x23, 0x89, 0x0A0A, 0x7B61, 0xFEFF):
        for spare in range(size):
            message = stamped("GroundTruth", 0, None)
            message.proj_string = "x" * (size - spare)
            if message.ByteSize() <= size:
                break
        assert message.ByteSize() == size
        content = framed([message.SerializeToString()] * 2)
        assert costep("convert", "-", "-", input=content, text=False).stdout == content


def test_the_legacy_separator_may_occur_inside_a_message(costep):
    message = scene("GroundTruth", 0)
    message.proj_string = "a$$__$$b"
    payload = message.SerializeToString()
    found = costep("convert", "-", "-", input=(payload + b"$$__$$") * 2, text=False).stdout
    assert found == framed([payload] * 2)


def test_text_splits_where_only_some_frames_have_a_version(costep, tmp_path):
    messages = [scene("GroundTruth", i, (3, 5, 0) if i % 3 == 1 else None) for i in range(7)]
    (tmp_path / "in.txth").write_text("".join(map(text_format.MessageToString, messages)))
    costep("convert", "in.txth", "out.osi")
    assert read_osi(tmp_path / "out.osi") == [message.SerializeToString() for message in messages]


def test_text_whose_boundaries_cannot_be_told_is_refused(costep, tmp_path):
    messages = [scene("GroundTruth", None, None) for _ in range(3)]
    (tmp_path / "in.txth").write_text("".join(map(text_format.MessageToString, messages)))
    complaint = costep("convert", "in.txth", "out.osi", status=2).stderr
    assert "line 1: cannot tell where one message ends" in complaint


def test_a_mistake_in_text_is_named_by_line(costep, tmp_path):
    (tmp_path / "in.txth").write_text(ONE_LINE + "timestamp { secnds: 3 }\n")
    complaint = costep("convert", "in.txth", "out.osi", status=2).stderr
    assert "in.txth: line 11" in complaint
    assert "'seconds'" in complaint


@pytest.mark.parametrize(("text", "code_page"), [("Größe", "cp1252"), ("道路の地図", "cp932")])
def test_text_in_a_code_page_is_read_right_or_refused(costep, tmp_path, text, code_page):
    line = f'timestamp {{}} proj_string: "{text}"\n'
    (tmp_path / "in.txth").write_bytes((ONE_LINE * 50 + line).encode(code_page))
    is_western = code_page == "cp1252"
    for verb, status in [] if is_western else [("convert", 2), ("recover", 3)]:
        complaint = costep(verb, "in.txth", "out.osi", status=status).stderr
        assert "line 501: " in complaint
        assert "COSTEP_ENCODING" in complaint
    costep(
        "convert", "in.txth", "out.osi", env={} if is_western else {"COSTEP_ENCODING": code_page}
    )
    last = read_osi(tmp_path / "out.osi")[-1]
    assert message_class("GroundTruth").FromString(last).proj_string == text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version\xa0{}", "a no-break space"),
        ("proj_string: \u201ca\u201d", "'\u201c', which is not"),
    ],
)
def test_what_a_word_processor_puts_into_text_is_named(costep, tmp_path, text, words):
    (tmp_path / "in.txth").write_text(f"timestamp {{}} {text}\n")
    assert f"but found {words}" in costep("info", "in.txth", status=2).stderr


def test_a_list_of_messages_needs_no_colon(costep, tmp_path):
    text = "timestamp {\n}\nmoving_object [\n{}, {}\n]\nlane {\n}\nmoving_object [\n{}\n]\n"
    (tmp_path / "in.txth").write_text(text)
    assert "cannot tell where one message ends" in costep("info", "in.txth", status=2).stderr
    (tmp_path / "in.txth").write_text("timestamp {\n}\nmoving_object [\n{}, {}\n]\n" * 2)
    assert channels_of(costep, "in.txth")[0]["messages"] == 2


@pytest.mark.parametrize(
    ("text", "is_valid"),
    [
        ("base { position { x: 1e999 y: -1e999f z: 0.5e1 } }", True),
        ("id { value: 010 } base { position { x: 0 y: - 10f z: .5 } }", True),
        ("base { position { x: 010 } }", False),
        ("base { position { x: 0x10 } }", False),
        ("base { position { x: 1e } }", False),
        ("id { value: -0 }", False),
    ],
)
def test_numbers_are_those_of_the_text_format(costep, tmp_path, text, is_valid):
    line = f"timestamp {{}} moving_object {{ {text} }}\n"
    (tmp_path / "in.txth").write_text(line)
    result = costep("convert", "in.txth", "out.osi", "--type", "gt", status=0 if is_valid else 2)
    if is_valid:
        wanted = text_format.Parse(line.replace("- ", "-"), message_class("GroundTruth")())
        assert read_osi(tmp_path / "out.osi") == [wanted.SerializeToString()]
    else:
        assert "cannot be '" in result.stderr


def fill(message, depth=3):
    for field in message.DESCRIPTOR.fields:
        if field.name in ("version", "timestamp") or (field.message_type and depth == 0):
            continue
        value = getattr(message, field.name)
        is_list = hasattr(value, "append")
        if field.message_type:
            fill(value.add() if is_list else value, depth - 1)
        elif field.type == field.TYPE_STRING and not is_list:
            setattr(message, field.name, "text")
        elif field.type in (field.TYPE_DOUBLE, field.TYPE_UINT64) and not is_list:
            setattr(message, field.name, 0.1 + 0.2 if field.type == field.TYPE_DOUBLE else 7)
    return message


@pytest.mark.parametrize("name", TOP_LEVEL)
def test_each_type_is_told_and_goes_through_every_format(costep, tmp_path, name):
    content = framed([fill(stamped(name, i * STEP_NS)).SerializeToString() for i in range(1, 4)])
    (tmp_path / "0.osi").write_bytes(content)
    chain = ["0.osi", "1.txth", "2.mcap", "3.txth", "4.osi", "5.mcap", "6.osi"]
    for source, target in itertools.pairwise(chain):
        assert costep("convert", source, target).stderr == ""
    assert (tmp_path / "6.osi").read_bytes() == content
    (channel,) = channels_of(costep, "5.mcap")
    assert (channel["type"], channel["osi_version"]) == (f"osi3.{name}", "3.7.0")
    assert channel["last_ns"] == (0 if name == "SensorViewConfiguration" else 3 * STEP_NS)


def test_the_name_decides_only_a_tie(costep, tmp_path):
    (tmp_path / "a_sd_b.osi").write_bytes(framed(DRIVE))
    assert channels_of(costep, "a_sd_b.osi")[0]["type"] == "osi3.GroundTruth"
    bare = framed([stamped("SensorData", 0).SerializeToString()])
    (tmp_path / "a_sd_b.osi").write_bytes(bare)
    assert channels_of(costep, "a_sd_b.osi")[0]["type"] == "osi3.SensorData"
    (tmp_path / "bare.osi").write_bytes(bare)
    assert "types equally well" in costep("info", "bare.osi").stderr
    assert channels_of(costep, "bare.osi", "--type", "tu")[0]["type"] == "osi3.TrafficUpdate"


def test_a_wrong_type_is_noticed(costep, tmp_path):
    (tmp_path / "in.osi").write_bytes(framed(DRIVE))
    write_mcap(tmp_path / "in.mcap", DRIVE)
    assert "fits GroundTruth better" in costep("info", "in.osi", "--type", "sv").stderr
    assert "osi.trace.type" in costep("check", "in.osi", "--type", "sv", status=1).stdout
    for name in ("in.osi", "in.mcap"):
        assert "GroundTruth" in costep("convert", name, "out.mcap", "--type", "sv", status=2).stderr
    assert (
        "did you mean 'SensorView'"
        in costep("info", "in.osi", "--type", "SensorVeiw", status=2).stderr
    )
    assert not (tmp_path / "out.mcap").exists()


def test_a_sensor_view_falls_back_on_the_version_and_time_inside(costep, tmp_path):
    view = scene("SensorView", None, None)
    view.global_ground_truth.MergeFrom(stamped("GroundTruth", 5, (3, 1, 2)))
    (tmp_path / "in.osi").write_bytes(framed([view.SerializeToString()]))
    (channel,) = channels_of(costep, "in.osi")
    assert (channel["osi_version"], channel["first_ns"]) == ("3.1.2", 5)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            framed(DRIVE[:2]) + b"\xff\xff\xff\x7f" + DRIVE[2],
            f"offset {len(framed(DRIVE[:2]))}: frame 2 declares 2147483647",
        ),
        (DRIVE[0], "nor a length before it"),
        (gzip.compress(framed(DRIVE)), "gzip"),
        (lzma.compress(framed(DRIVE))[:-5], "xz packing is cut short"),
        (b"time,speed\n0,1\n", "not a trace"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
    ],
    ids=["length", "bare message", "gzip", "cut xz", "table", "pointer"],
)
def test_bad_input_is_named_and_leaves_an_older_output(costep, tmp_path, content, words):
    (tmp_path / "in.osi").write_bytes(content)
    (tmp_path / "out.mcap").write_text("older")
    complaint = costep("convert", "in.osi", "out.mcap", status=2).stderr
    assert "in.osi: " in complaint
    assert words in complaint
    assert (tmp_path / "out.mcap").read_text() == "older"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.osi", "out.mcap"]


def test_info_and_a_cut_read_only_what_they_need(costep, tmp_path):
    """Every chunk but those of one second is wiped, and neither notices."""
    payloads = drive(frames=100)
    path = write_mcap(tmp_path / "in.mcap", payloads)
    content = bytearray(path.read_bytes())
    for index in read_mcap(path).summary.chunk_indexes:
        if index.message_end_time < 5 * 10**9 or index.message_start_time > 6 * 10**9:
            start = index.chunk_start_offset
            wiped = index.chunk_length if index.message_start_time > 3 * STEP_NS else 0  # The road.
            content[start : start + wiped] = bytes(wiped)
    path.write_bytes(content)
    found = json.loads(costep("info", "--json", "in.mcap").stdout)
    assert (found["format"], found["compression"], found["indexed"]) == ("mcap", "zstd", True)
    assert found["metadata"][0]["entries"]["max_osi_version"] == "3.7.0"
    assert (found["channels"][0]["messages"], found["channels"][0]["rate_hz"]) == (100, 10)
    assert "100, from 0 s to 9.9 s, 10 Hz" in costep("info", "in.mcap").stdout
    costep("convert", "in.mcap", "out.osi", "--from", 5, "--to", 6)
    assert read_osi(tmp_path / "out.osi") == payloads[50:61]
    costep("convert", "in.mcap", "out.osi", status=2)


def test_offsets_go_past_4_gib(costep, tmp_path):
    """A record that readers skip, and that is a hole in the file, comes before the chunks."""
    size = 5 << 30
    with (tmp_path / "in.mcap").open("wb") as file:
        writer = Writer(file, chunk_size=500)
        writer.start()
        file.write(struct.pack("<BQ", 0x80, size))
        file.seek(size, io.SEEK_CUR)
        schema = writer.register_schema("osi3.GroundTruth", "protobuf", osi_schema("GroundTruth"))
        channel = writer.register_channel("truth", "protobuf", schema)
        for i, payload in enumerate(DRIVE):
            writer.add_message(channel, i * STEP_NS, payload, i * STEP_NS)
        writer.finish()
    costep("convert", "in.mcap", "out.osi", "--from", 0.5)
    (tmp_path / "in.mcap").unlink()
    assert read_osi(tmp_path / "out.osi") == DRIVE[5:]


def test_text_from_a_file_cannot_steer_the_terminal(costep, tmp_path):
    write_mcap(
        tmp_path / "in.mcap", DRIVE, entries={"description": "a\x1b[2Jb", "zero_time": "\x1b"}
    )
    assert "a\\x1b[2Jb" in costep("info", "in.mcap").stdout
    assert "\x1b" not in costep("check", "in.mcap", status=1).stdout


def test_a_zero_byte_hides_no_part_of_a_name(costep, tmp_path):
    def add(writer, *_):
        writer.register_channel("truth\0 not", "raw", 0, {"a\0b": "c\0d"})

    write_mcap(tmp_path / "in.mcap", DRIVE, add)
    found = channels_of(costep, "in.mcap")[1]
    assert (found["topic"], found["metadata"]) == ("truth\ufffd not", {"a\ufffdb": "c\ufffdd"})


def test_a_log_time_beyond_ours_does_not_turn_negative(costep, tmp_path):
    write_mcap(tmp_path / "in.mcap", DRIVE, lambda w, *_: w.add_message(1, 2**63 + 5, DRIVE[0], 0))
    (found,) = channels_of(costep, "in.mcap")
    assert (found["first_ns"], found["last_ns"]) == (0, 2**63 - 1)
