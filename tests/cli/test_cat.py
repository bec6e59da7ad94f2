"""Text, JSON and CSV of messages, against Python's protobuf."""

import base64
import csv
import io
import json
import random
import struct
import subprocess
from pathlib import Path

import pytest
from google.protobuf import json_format, message_factory, text_format
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from random_messages import fill
from trace_files import (
    TOP_LEVEL,
    drive,
    framed,
    message_class,
    osi_schema,
    read_mcap,
    read_osi,
    scene,
    write_mcap,
)

PROTOS = Path(__file__).parents[1] / "protos"
X = "moving_object[*].base.position.x"


@pytest.fixture(scope="module")
def samples():
    """The schema of tests/protos, and its classes."""
    command = ["protoc", "two.proto", "three.proto", "--include_imports", "-o/dev/stdout"]
    schema = subprocess.check_output(command, cwd=PROTOS)
    return schema, message_factory.GetMessages(FileDescriptorSet.FromString(schema).file)


@pytest.fixture
def save(tmp_path):
    def write(*messages):
        payloads = [m if isinstance(m, bytes) else m.SerializeToString() for m in messages]
        (tmp_path / "in.osi").write_bytes(framed(payloads))
        return payloads

    return write


def blocks(text):
    """The text of each message, without the comment before it."""
    return [(block + "\n").partition("\n")[2] for block in text.split("\n\n")[:-1]]


def lines(text):
    return [json.loads(line) for line in text.split("\n")[:-1]]


def rows(result):
    return list(csv.reader(io.StringIO(result.stdout)))


def exact(message):
    return message.SerializeToString(deterministic=True)


def assert_agrees(costep, messages, *arguments):
    texts = blocks(costep("cat", *arguments).stdout)
    objects = lines(costep("cat", *arguments, "--json").stdout)
    for message, text, printed in zip(messages, texts, objects, strict=True):
        assert exact(text_format.Parse(text, type(message)())) == exact(message)
        assert exact(json_format.ParseDict(printed, type(message)())) == exact(message)
        yield message, text, printed


@pytest.mark.parametrize("name", TOP_LEVEL)
def test_random_messages_print_as_pythons_and_read_back_bit_for_bit(costep, save, tmp_path, name):
    rng = random.Random(name)
    messages = [fill(rng, message_class(name)()) for _ in range(12)]
    payloads = save(*messages)
    for message, text, printed in assert_agrees(costep, messages, "in.osi", "--type", name):
        assert text == text_format.MessageToString(message)
        assert printed == json_format.MessageToDict(message)

    costep("convert", "in.osi", "ours.txth", "--type", name)
    ours = (tmp_path / "ours.txth").read_text().split("\n")[:-1]
    assert [
        text_format.Parse(line, type(messages[0])()).SerializeToString() for line in ours
    ] == payloads
    theirs = [text_format.MessageToString(message, as_one_line=True) for message in messages]
    (tmp_path / "theirs.txth").write_text("\n".join(theirs) + "\n")
    for text in ("ours.txth", "theirs.txth"):
        costep("convert", text, "back.osi", "--type", name)
        assert read_osi(tmp_path / "back.osi") == payloads


@pytest.mark.parametrize("name", ["sample.Two", "sample.Three"])
def test_any_protobuf_is_printed_by_the_files_own_schema(costep, samples, tmp_path, name):
    schema, classes = samples
    rng = random.Random(name)
    parts = [exact(fill(rng, classes[name](), 0.5)) for _ in range(60)]
    payloads = parts[:20] + [a + b for a, b in zip(parts[20:40], parts[40:], strict=True)]
    write_mcap(tmp_path / "in.mcap", payloads, schema_name=name, schema=schema)
    messages = [classes[name].FromString(payload) for payload in payloads]
    for message, _, printed in assert_agrees(costep, messages, "in.mcap"):
        assert as_floats(printed) == as_floats(json_format.MessageToDict(message))


def as_floats(tree):
    """Python gives a 32-bit float at least six digits, and in a map all of a double's."""
    if isinstance(tree, dict):
        return {key: as_floats(item) for key, item in tree.items()}
    if isinstance(tree, list):
        return [as_floats(item) for item in tree]
    return struct.pack("f", tree) if isinstance(tree, float) and abs(tree) < 3.4e38 else tree


def test_well_known_types_have_their_own_json(costep, samples, tmp_path):
    schema, classes = samples
    url = "type.googleapis.com/"
    wanted = [
        {"moment": "1969-12-31T23:59:59.250Z", "span": "-0.000001s", "mask": "a.fooBar,b"},
        {"moment": "2026-03-01T12:00:00Z", "span": "3s", "count": "0", "label": "x"},
        {"tree": {"a": [1.5, None, True, "s", {}], "b": {"c": []}}},
        {"parcels": [{"@type": url + "sample.Three", "tiny": 3}, {}]},
        {"parcels": [{"@type": url + "google.protobuf.Duration", "value": "1.000000001s"}]},
    ]
    known = classes["sample.WellKnown"]
    pool = known.DESCRIPTOR.file.pool
    payloads = [exact(json_format.ParseDict(w, known(), descriptor_pool=pool)) for w in wanted]
    write_mcap(tmp_path / "in.mcap", payloads, schema_name="sample.WellKnown", schema=schema)
    assert lines(costep("cat", "in.mcap", "--json").stdout) == wanted


def test_a_duration_beyond_its_range_is_an_ordinary_message(costep, samples, tmp_path):
    schema, classes = samples
    spans = [{"seconds": seconds} for seconds in (315_576_000_000, -(2**63))]
    payloads = [exact(classes["sample.WellKnown"](span=span)) for span in spans]
    write_mcap(tmp_path / "in.mcap", payloads, schema_name="sample.WellKnown", schema=schema)
    assert lines(costep("cat", "in.mcap", "--json").stdout) == [
        {"span": "315576000000s"},
        {"span": {"seconds": str(-(2**63))}},
    ]


def test_a_vendors_field_is_named_by_the_files_schema_and_else_by_number(costep, save, tmp_path):
    files = FileDescriptorSet.FromString(osi_schema("GroundTruth"))
    (own,) = (m for file in files.file for m in file.message_type if m.name == "GroundTruth")
    own.field.add(name="our_count", number=1000, type="TYPE_UINT32", label="LABEL_OPTIONAL")
    payloads = save(drive()[0] + b"\xc0\x3e\x07")
    write_mcap(tmp_path / "in.mcap", payloads, schema=files.SerializeToString())
    assert "\nour_count: 7\n" in costep("cat", "in.mcap").stdout
    assert "\n1000: 7\n" in costep("cat", "in.osi").stdout
    assert "JSON leaves out" in costep("cat", "in.osi", "--json").stderr


def test_a_bad_schema_gives_way_to_the_built_in_one(costep, tmp_path):
    write_mcap(tmp_path / "in.mcap", drive(), schema=b"\xff")
    result = costep("cat", "in.mcap", "--json")
    assert lines(result.stdout)[0]["hostVehicleId"] == {"value": "1"}
    assert "so the built-in one is" in result.stderr


def test_the_text_is_a_trace_again(costep, views, tmp_path):
    (tmp_path / "text.txth").write_text(costep("cat", "drive.osi").stdout)
    costep("convert", "text.txth", "back.osi")
    assert read_osi(tmp_path / "back.osi") == views


def other_channels(writer, schema, keys):
    signals = writer.register_channel("signals", "json", 0)
    writer.add_message(signals, 50_000_000, b'{\n"speed": 3}\n', 50_000_000)
    writer.add_message(writer.register_channel("raw", "cdr", 0), 60_000_000, b"\x00\x1b", 0)


def test_other_channels_are_shown_as_far_as_they_can_be(costep, tmp_path):
    write_mcap(tmp_path / "in.mcap", drive(), extra=other_channels)
    part = ["cat", "in.mcap", "--from", 0.01, "--to", 0.09]
    assert costep(*part).stdout == (
        "# signals at 0.05 s\n{ \"speed\": 3} \n\n# raw at 0.06 s\n# 2 bytes, encoded as 'cdr'\n\n"
    )
    plain = costep(*part, "--json")
    assert lines(plain.stdout) == [{"speed": 3}]
    assert "leaves out of 'raw'" in plain.stderr
    assert lines(costep(*part, "--labels").stdout) == [
        {"topic": "signals", "type": "", "time_ns": 50_000_000, "message": {"speed": 3}},
        {"topic": "raw", "type": "", "time_ns": 60_000_000, "data": "ABs="},
    ]
    assert len(lines(costep("cat", "in.mcap", "--json", "--topic", "truth").stdout)) == 10
    assert len(rows(costep("cat", "in.mcap", "--field", X))) == 1 + 20
    assert (
        "no selected channel"
        in costep("cat", "in.mcap", "--topic=raw", "--field", X, status=2).stderr
    )


def test_only_json_stands_as_json_among_the_labels(costep, tmp_path):
    valid = ['{"a": [1, -0.5e+3, true, null, "\\u00e9\\n"], "b": {}}', ' "\x9b" ', "[[]]"]
    broken = ['1, "topic": "forged"', '{"a": 1}}', "[1,]", "{1: 2}", '"a\nb"', '"\\x"', "01", "1."]
    broken += ["NaN", '"open', "[" * 100_000]

    def add(writer, *_):
        channel = writer.register_channel("signals", "json", 0)
        for text in valid + broken:
            writer.add_message(channel, 0, text.encode(), 0)

    write_mcap(tmp_path / "in.mcap", [], add)
    found = lines(costep("cat", "in.mcap", "--labels").stdout)
    assert [line["message"] for line in found[: len(valid)]] == list(map(json.loads, valid))
    assert [base64.b64decode(line["data"]).decode() for line in found[len(valid) :]] == broken
    assert lines(costep("cat", "in.mcap", "--json").stdout) == list(map(json.loads, valid))
    assert "\x9b" not in costep("cat", "in.mcap").stdout


def test_a_string_stays_text_in_every_form(costep, save):
    text = '=1+1,"\n} # \x1b[2J\x9b\\é' + "€" * 5000
    message = message_class("GroundTruth")(timestamp={}, proj_string=text)
    save(message)
    ((_, printed, _),) = assert_agrees(costep, [message], "in.osi", "--type", "gt")
    assert printed.replace("\n", "").isprintable()
    assert "é" + "€" * 5000 in printed
    assert rows(costep("cat", "in.osi", "--field", "proj_string"))[1] == ["0", "'" + text]


def test_every_real_mcap_prints_as_python_decodes_it(costep, corpus):
    compared = 0
    for path in (corpus / "traces").glob("*/*.mcap"):
        content = read_mcap(path)
        for topic, channel in content.channels.items():
            own = [m for m in content.messages if m.channel_id == channel.id]
            if channel.message_encoding != "protobuf" or not own:
                continue
            schema, first = content.schemas[channel.schema_id], min(own, key=lambda m: m.log_time)
            classes = message_factory.GetMessages(FileDescriptorSet.FromString(schema.data).file)
            end = "{}.{:09}".format(*divmod(first.log_time, 10**9))
            printed = costep("cat", path, "--json", "--topic", topic, "--to", end).stdout
            wanted = json_format.MessageToDict(classes[schema.name].FromString(first.data))
            assert lines(printed)[0] == wanted, path
            compared += 1
    assert compared >= 10


# ---- Fields


@pytest.mark.parametrize("name", ["GroundTruth", "SensorView"])
def test_a_field_has_a_row_for_each_object(costep, save, name):
    frames = [scene(name, i * 999_999_999, objects=i) for i in range(4)]
    save(*frames)
    header, *found = rows(
        costep("cat", "in.osi", "--field", "moving_object.id.value", "--field", X)
    )
    assert header == ["time", "moving_object.id.value", X]
    assert [(time, int(number), float(x)) for time, number, x in found] == [
        (f"{frame.timestamp.seconds}.{frame.timestamp.nanos:09}", o.id.value, o.base.position.x)
        for frame in frames
        for o in getattr(frame, "global_ground_truth", frame).moving_object
    ]


def test_outer_fields_repeat_and_absent_ones_are_empty(costep, save):
    text = """country_code: 4 proj_string: "=A1,b"
        lane { id { value: 18446744073709551615 }
               classification { type: TYPE_DRIVING is_host_vehicle_lane: true
                                centerline { x: 1.5 y: 2 } centerline { y: 3 } } }
        lane { classification { centerline { x: 0 } } }"""
    save(text_format.Parse(text, message_class("GroundTruth")()))
    inner = ["centerline[*].x", "type", "is_host_vehicle_lane", "centerline[0]"]
    fields = ["proj_string", "lane[*].id.value", *(f"lane[*].classification.{f}" for f in inner)]
    assert rows(costep("cat", "in.osi", *(f"--field={field}" for field in fields)))[1:] == [
        ["", "'=A1,b", str(2**64 - 1), "1.5", "TYPE_DRIVING", "1", "x: 1.5 y: 2.0"],
        ["", "'=A1,b", str(2**64 - 1), "", "TYPE_DRIVING", "1", "x: 1.5 y: 2.0"],
        ["", "'=A1,b", "", "0", "", "", "x: 0.0"],
    ]


def test_several_channels_with_the_field_are_told_apart(costep, save, views):
    save(*drive())
    costep("convert", "in.osi", "drive.osi", "both.mcap")
    assert rows(costep("cat", "both.mcap", "--to", 0, "--field", "moving_object[1].id.value")) == [
        ["time", "topic", "moving_object[1].id.value"],
        ["0", "GroundTruth", "2"],
        ["0", "SensorView", "2"],
    ]
    labelled = lines(costep("cat", "both.mcap", "--labels", "--type", "sv").stdout)
    assert [line["topic"] for line in labelled] == ["SensorView"] * 10
    assert "no selected channel" in costep("cat", "both.mcap", "--type", "sd", status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--field", "moving_object[*].bsae"], "did you mean 'base'"),
        (["--field", "moving_objects"], "moving_object'?"),
        (["--field", X, "--field", "lane.id.value"], "different lists"),
        (["--field", X, "--json"], "not as JSON"),
        (["--topic", "SensorVeiw"], "SensorView"),
    ],
)
def test_a_wrong_request_prints_only_the_reason(costep, views, arguments, words):
    result = costep("cat", "drive.osi", *arguments, status=2)
    assert (words in result.stderr, result.stdout) == (True, "")


@pytest.mark.parametrize("form", [[], ["--json"], ["--field", X], ["--field", "moving_object"]])
def test_damage_stops_after_the_whole_messages(costep, save, form):
    payloads = drive()
    save(*payloads[:3])
    whole = costep("cat", "in.osi", *form).stdout
    save(*payloads[:3], payloads[3] + b"\x2a\x04\x12\x02\x12\x7f")
    result = costep("cat", "in.osi", *form, status=2)
    assert result.stdout == whole
    assert "in.osi: frame 3: " in result.stderr
    assert "costep recover" in result.stderr


def test_a_closed_pipe_ends_it_quietly_and_a_full_disk_does_not(build, save, tmp_path):
    save(*drive(frames=1000, objects=20))
    command = [build / "costep", "cat", tmp_path / "in.osi"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"# GroundTruth at 0 s\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    with Path("/dev/full").open("wb") as full:
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE)
    assert (result.returncode, b"cannot write" in result.stderr) == (2, True)
