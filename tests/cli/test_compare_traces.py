"""costep compare on traces."""

import json
import lzma
import random

import pytest
from trace_files import STEP_NS, drive, framed, message_class, osi_schema, scene, write_mcap

GroundTruth = message_class("GroundTruth")


def changed(change, frames=(3,)):
    messages = [GroundTruth.FromString(payload) for payload in drive()]
    for number in frames:
        change(messages[number])
    return [message.SerializeToString() for message in messages]


def setter(path, value):
    owner, _, name = f"m.{path}".rpartition(".")
    return lambda message: setattr(eval(owner, {"m": message}), name, value)


@pytest.fixture
def compare(costep, tmp_path):
    """Takes file names or lists of payloads, and gives the channels by name."""

    def run(result, reference, *options):
        paths = []
        for name, given in (("result.osi", result), ("reference.osi", reference)):
            if isinstance(given, list):
                (tmp_path / name).write_bytes(framed(given))
            paths.append(name if isinstance(given, list) else given)
        done = costep("compare", *paths, "--json", *options, status=None)
        channels = json.loads(done.stdout)["channels"]
        assert done.returncode == any(channel["verdict"] != "agrees" for channel in channels)
        return {channel["name"]: channel for channel in channels}

    return run


def verdicts(channels):
    return {name: channel["verdict"] for name, channel in channels.items()}


def test_a_trace_agrees_with_itself_in_every_format(compare, costep, tmp_path):
    write_mcap(tmp_path / "a.mcap", drive())
    costep("convert", "a.mcap", "a.txth")
    (tmp_path / "a.osi.xz").write_bytes(lzma.compress(framed(drive())))
    for other in ("a.mcap", "a.txth", "a.osi.xz"):
        (channel,) = compare(other, drive()).values()
        assert (channel["verdict"], channel["compared"]) == ("agrees", 10)
    costep("compare", "-", "a.mcap", input=framed(drive()), text=False)


def test_the_order_of_fields_on_the_wire_does_not_matter(compare):
    whole = scene("GroundTruth", 5)
    head = GroundTruth(version=whole.version, timestamp=whole.timestamp)
    rest = GroundTruth(moving_object=whole.moving_object, host_vehicle_id=whole.host_vehicle_id)
    mixed = rest.SerializeToString() + head.SerializeToString()
    assert verdicts(compare([mixed], [whole.SerializeToString()])) == {"GroundTruth": "agrees"}


def test_a_field_that_is_stored_twice_counts_as_protobuf_reads_it(compare):
    again = GroundTruth(host_vehicle_id={"value": 5}).SerializeToString()
    twice = [payload + again for payload in drive()]
    merged = [GroundTruth.FromString(payload).SerializeToString() for payload in twice]
    assert verdicts(compare(twice, merged)) == {"GroundTruth": "agrees"}
    assert compare(twice, drive())["GroundTruth"]["first"]["result"] == "5"


def test_the_first_and_the_largest_difference_are_named(compare):
    chance = random.Random(4)
    messages = [GroundTruth.FromString(payload) for payload in drive(objects=5)]
    moved = []
    for frame, message in enumerate(messages):
        for index, vehicle in enumerate(message.moving_object):
            old = vehicle.base.position.x
            vehicle.base.position.x += chance.gauss(0, 0.1)
            if abs(vehicle.base.position.x - old) > 0.15:
                moved.append((frame, index, vehicle.base.position.x, old))
    payloads = [message.SerializeToString() for message in messages]
    channel = compare(payloads, drive(objects=5), "--atol=0.15")["GroundTruth"]
    assert channel["differing"] == len({frame for frame, *_ in moved})
    largest = max(moved, key=lambda move: abs(move[2] - move[3]))
    for key, (frame, index, new, old) in (("first", moved[0]), ("largest", largest)):
        assert channel[key] == {
            "time": frame / 10,
            "frame": frame,
            "field": f"moving_object[{index}].base.position.x",
            "result": repr(new),
            "reference": repr(old),
            "excess": pytest.approx(abs(new - old) - 0.15),
        }


X = "moving_object[1].base.position.x"
X_AT_3 = 1 + 3 * STEP_NS / 7e8


@pytest.mark.parametrize(
    ("change", "options", "expected"),
    [
        (setter(X, X_AT_3 + 1e-15), "", (X, repr(X_AT_3 + 1e-15), repr(X_AT_3))),
        (setter(X, X_AT_3 * 1.01), "--rtol=0.011", None),
        (setter(X, 2.0), "--rtol=0.3", (X, "2.0", repr(X_AT_3))),
        (setter(X, float("nan")), "--atol=1e300", (X, "nan", repr(X_AT_3))),
        (setter(X, 2.0), "--ignore=moving_object[*].base", None),
        (setter(X, 2.0), "--ignore=position", None),
        (setter(X, 2.0), "--ignore=moving_object[0]", (X, "2.0", repr(X_AT_3))),
        (setter("host_vehicle_id.value", 2), "--atol=9", ("host_vehicle_id.value", "2", "1")),
        (setter("moving_object[0].type", 2), "", ("moving_object[0].type", "TYPE_VEHICLE", None)),
        (setter("map_reference", "a\n"), "", ("map_reference", '"a\\n"', None)),
        (setter("version.version_minor", 5), "", ("version.version_minor", "5", "7")),
        (setter("version.version_minor", 5), "--ignore=version", None),
        (setter("timestamp.nanos", 299999999), "--atol=9", ("timestamp", "0.299999999", "0.3")),
        (setter("timestamp.nanos", 299999999), "--time-tol=1e-9", None),
        (lambda m: m.moving_object.add(), "", ("moving_object[2]", "{ }", None)),
        (lambda m: m.ClearField("host_vehicle_id"), "", ("host_vehicle_id", None, "{ value: 1 }")),
        (lambda m: m.timestamp.ClearField("seconds"), "", None),
        (
            lambda m: m.moving_object[1].MergeFromString(b"\xc0\x3e\x07"),
            "",
            ("moving_object[1].1000", "7", None),
        ),
    ],
)
def test_a_field_differs_by_its_own_rule(compare, change, options, expected):
    channel = compare(changed(change), drive(), *options.split())["GroundTruth"]
    first = channel.get("first")
    assert (first and (first["field"], first["result"], first["reference"])) == expected
    assert channel["differing"] == (expected is not None)


def test_frame_counts_must_agree_within_the_selection(compare):
    channel = compare(drive(frames=7), drive())["GroundTruth"]
    assert channel["message"] == "has 7 frames, but the reference has 10"
    assert verdicts(compare(drive(), drive(frames=7))) == {"GroundTruth": "uncovered"}
    assert verdicts(compare(drive(), drive(frames=7), "--to=0.6")) == {"GroundTruth": "agrees"}


def test_traces_of_different_types_differ(compare):
    found = verdicts(compare(drive("SensorView"), drive()))
    assert found == {"GroundTruth": "missing", "SensorView": "surplus"}


def channels(*wanted):
    """Adds to an MCAP: (topic, an OSI type or an encoding, payloads, delay)."""

    def add(writer, _, keys):
        for topic, kind, payloads, delay_ns in wanted:
            is_osi = kind[0].isupper()
            schema = is_osi and writer.register_schema(f"osi3.{kind}", "protobuf", osi_schema(kind))
            channel = writer.register_channel(topic, "protobuf" if is_osi else kind, schema, keys)
            for i, payload in enumerate(payloads):
                writer.add_message(channel, i * STEP_NS + delay_ns, payload, i * STEP_NS)

    return add


def test_channels_pair_by_topic_then_by_type_however_they_interleave(compare, tmp_path):
    views, other = drive("SensorView"), changed(setter(X, 9.0))
    ours = ("front", "SensorView", views, 0), ("b", "GroundTruth", other, 0), ("new", "cdr", [], 0)
    theirs = ("b", "GroundTruth", drive(), 4 * STEP_NS), ("view", "SensorView", views, 1)
    write_mcap(tmp_path / "a.mcap", drive(), channels(*ours))
    write_mcap(tmp_path / "b.mcap", drive(), channels(*theirs, ("old", "json", [], 0)))
    found = compare("a.mcap", "b.mcap")
    assert verdicts(found) == {
        "truth": "agrees",
        "view": "agrees",
        "b": "differs",
        "old": "missing",
        "new": "surplus",
    }
    assert [found[name]["compared"] for name in ("truth", "view", "b")] == [10, 10, 10]
    assert (found["b"]["differing"], found["b"]["first"]["frame"]) == (1, 3)
    assert verdicts(compare("a.mcap", "b.mcap", "--topic=truth")) == {"truth": "agrees"}
    assert verdicts(compare("a.mcap", views)) == {"front": "agrees"}
    assert verdicts(compare("a.mcap", drive(), "--topic=b")) == {"b": "differs"}


def test_json_has_tolerances_and_other_encodings_are_bytes(compare, tmp_path):
    for name, text, raw in (("a", b'{"n": 1, "v": 2.5}', b"abc"), ("b", b'{"n":1,"v":2}', b"abd")):
        extra = channels(("signals", "json", [text], 0), ("raw", "cdr", [raw], 0))
        write_mcap(tmp_path / f"{name}.mcap", drive(), extra)
    found = compare("a.mcap", "b.mcap")
    assert [found[name]["first"]["field"] for name in ("signals", "raw")] == ["v", "data[2]"]
    found = compare("a.mcap", "b.mcap", "--atol=0.5", "--ignore=raw")
    assert verdicts(found) == {"truth": "agrees", "signals": "agrees"}


def test_the_report_names_frame_time_field_and_values(costep, tmp_path):
    (tmp_path / "a.osi").write_bytes(framed(changed(setter(X, 1.25), frames=(0, 7))))
    (tmp_path / "b.osi").write_bytes(framed(drive()))
    assert costep("compare", "a.osi", "b.osi", status=1).stdout == (
        "GroundTruth differs in 2 of 10 frames\n"
        f"  first    frame 0 at 0 s: {X} is 1.25, but the reference has 1.0; "
        "0.25 beyond the tolerance\n"
        f"  largest  frame 7 at 0.7 s: {X} is 1.25, but the reference has 2.0; "
        "0.75 beyond the tolerance\n"
        "1 of 1 channel differs (10 frames; --atol 0 --rtol 0 --time-tol 0)\n"
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("cut.osi cut.osi", "costep recover"),
        ("broken.osi a.osi", "broken.osi: frame 10"),
        ("a.osi two.mcap", "two.mcap: has several channels of osi3.GroundTruth"),
        ("a.osi two.mcap --topic=truht", "did you mean 'truth'"),
        ("a.osi t.csv", "t.csv: is a table"),
        ("a.osi absent.osi", "absent.osi"),
        ("a.osi a.osi --hold", "are for tables"),
    ],
)
def test_what_cannot_be_compared_is_no_verdict(costep, tmp_path, arguments, words):
    (tmp_path / "a.osi").write_bytes(framed(drive(frames=11)))
    (tmp_path / "cut.osi").write_bytes(framed(drive())[:-3])
    (tmp_path / "broken.osi").write_bytes(
        framed([*drive(), drive(frames=11)[10] + b"\x2a\x02\x12\x7f"])
    )
    (tmp_path / "t.csv").write_text("time,y\n0,1\n")
    write_mcap(tmp_path / "two.mcap", drive(), channels(("b", "GroundTruth", drive(), 0)))
    done = costep("compare", *arguments.split(), status=2)
    assert words in done.stderr
    assert not done.stdout
