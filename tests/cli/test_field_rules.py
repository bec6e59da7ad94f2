"""OSI's field rules: the built-in ones, those of a file, and what a viewer needs."""

import csv
import json
import random
from collections import Counter
from pathlib import Path

import pytest
from google.protobuf import text_format
from random_messages import fill
from trace_files import (
    TOP_LEVEL,
    drive,
    framed,
    message_class,
    read_osi,
    scene,
    stamped,
    write_mcap,
)

LANE = "osirules.lane.classification."
UNLESS_INTERSECTION = ".check_if_is_different_to_4_target_this_type_do_check_is_set"


@pytest.fixture
def check(costep, tmp_path):
    """Checks messages of one type, and gives the findings by rule."""

    def run(messages, *arguments, rules=None):
        payloads = [message.SerializeToString() for message in messages]
        (tmp_path / "in.osi").write_bytes(framed(payloads))
        if rules:
            (tmp_path / "rules.yml").write_text(rules)
            arguments += ("--rules", "rules.yml")
        name = messages[0].DESCRIPTOR.name
        return findings(costep, "in.osi", "--type", name, *arguments)

    return run


def findings(costep, *arguments):
    result = costep("check", "--json", *arguments, status=None)
    found = json.loads(result.stdout)["findings"]
    assert result.returncode == any(finding["severity"] == "error" for finding in found)
    return {finding["rule"]: finding for finding in found}


def counts(found):
    return {rule: f["count"] for rule, f in found.items() if rule.startswith("osirules.")}


def truth(text="", version=(3, 7, 0)):
    """A GroundTruth that keeps every rule, but for what the text adds."""
    return text_format.Merge(text, scene("GroundTruth", 0, version))


# ---- Against qc-osi-trace


def beyond_that_checker(path):
    """What qc-osi-trace misses: it knows no first_element or last_element, and takes every list
    for set."""
    missed = Counter()
    is_view = "_gt_" not in path.name and path.parent.name != "omega-prime"
    for payload in read_osi(path):
        frame = message_class("SensorView" if is_view else "GroundTruth").FromString(payload)
        world = frame.global_ground_truth if is_view else frame
        for kind in (lane.classification for lane in world.lane):
            for side in ["left_adjacent_lane", "right_adjacent_lane"] + [
                f"{side}_lane_boundary" for side in ("left", "right", "free")
            ]:
                if kind.HasField("type") and kind.type != 4 and not getattr(kind, side + "_id"):
                    missed[f"{LANE}{side}_id{UNLESS_INTERSECTION}"] += 1
        for line in (b.boundary_line for b in world.lane_boundary if b.boundary_line):
            for end, point in (("first", line[0]), ("last", line[-1])):
                for name, size in (("width", 0.13), ("height", 0.14 if end == "first" else 0.13)):
                    if point.HasField(name) and getattr(point, name) != size:
                        rule = f"{end}_element_{name}_is_equal_to_{size}".replace(".", "_")
                        missed["osirules.laneboundary.boundary_line." + rule] += 1
    return missed


def test_the_findings_are_those_of_qc_osi_trace_and_what_it_misses(costep, corpus):
    wanted = {}
    with (corpus / "osi-rules/FINDINGS.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            wanted.setdefault(row["file"], Counter())[row["rule"]] = int(row["findings"])
    assert len(wanted) > 10
    for name, listed in wanted.items():
        path = corpus / "traces" / name
        found = findings(costep, path, "--rules", corpus / "osi-rules/osi_3_7_0.yml")
        assert counts(found) == listed + beyond_that_checker(path), name


@pytest.mark.parametrize("minor", range(2, 8))
def test_the_built_in_rules_of_a_release_are_those_of_its_file(costep, corpus, tmp_path, minor):
    rng = random.Random(minor)
    files = []
    for name in TOP_LEVEL:
        frames = [fill(rng, message_class(name)(), 0.9) for _ in range(12)]
        for frame in frames:
            frame.version.CopyFrom(stamped(name, None, (3, minor, 0)).version)
        files.append(tmp_path / f"{name}.osi")
        files[-1].write_bytes(framed(frame.SerializeToString() for frame in frames))

    def found(*arguments):
        printed = costep("check", "--json", *files, *arguments, status=1).stdout
        return {
            (f["file"], f["rule"], f["where"], f["count"]) for f in json.loads(printed)["findings"]
        }

    no_road_keeps = [f"--ignore=*{part}*" for part in ("_adjacent", "free_lane", "st_element")]
    stated = found("--rules", corpus / f"osi-rules/osi_3_{minor}_0.yml", *no_road_keeps)
    assert len({rule for _, rule, _, _ in stated}) > 60
    # The files put the rules of this type under LidarSpecificObjectData, which has no such fields.
    assert found("--ignore=osirules.ultrasonicspecificobjectdata") == stated


# ---- The verbs

VERBS = [
    # The field and its rule; what keeps it; what breaks it; the rule's name; the place.
    ("map_reference: [is_set: ]", 'map_reference: ""', "", "is_set", "map_reference"),
    ("lane: [is_set: ]", "lane {}", "", "is_set", "lane"),
    *[
        (
            f"country_code: [{verb}: 5]",
            f"country_code: {good}",
            f"country_code: {bad}",
            f"{verb}_5",
            "country_code",
        )
        for verb, good, bad in [
            ("is_greater_than", 6, 5),
            ("is_greater_than_or_equal_to", 5, 4),
            ("is_less_than", 4, 5),
            ("is_less_than_or_equal_to", 5, 6),
            ("is_equal_to", 5, 6),
            ("is_different_to", 6, 5),
        ]
    ],
    (
        "country_code: [is_iso_country_code: ]",
        "country_code: 276",
        "country_code: 277",
        "is_iso_country_code",
        "country_code",
    ),
    ("lane: [minimum_length: 2]", "lane {} lane {}", "lane {}", "minimum_length_2", "lane"),
    ("lane: [maximum_length: 1]", "lane {}", "lane {} lane {}", "maximum_length_1", "lane"),
    (
        "host_vehicle_id: [is_globally_unique: ]",
        "host_vehicle_id {value: 7}",
        "",
        "is_globally_unique",
        "host_vehicle_id",
    ),
    (
        "host_vehicle_id: [refers_to: Lane]",
        "lane {id {value: 1}}",
        "",
        "refers_to_lane",
        "host_vehicle_id",
    ),
    (
        "host_vehicle_id: [refers_to: [Lane, Occupant]]",
        "occupant {id {value: 1}}",
        "lane {id {value: 7}}",
        "refers_to_Lane_Occupant",
        "host_vehicle_id",
    ),
    (
        "lane: [first_element: {id: [is_set: ]}]",
        "lane {id {}} lane {}",
        "lane {} lane {id {}}",
        "first_element_id_is_set",
        "lane[0].id",
    ),
    (
        "lane: [last_element: {id: [is_set: ]}]",
        "lane {} lane {id {}}",
        "lane {id {}} lane {}",
        "last_element_id_is_set",
        "lane[1].id",
    ),
    (
        "proj_string: [{check_if: [{is_equal_to: 4, target: this.country_code}],"
        " do_check: [is_set: ]}]",
        "country_code: 8",
        "country_code: 4",
        "check_if_is_equal_to_4_target_this_country_code_do_check_is_set",
        "proj_string",
    ),
]


@pytest.mark.parametrize(("rule", "good", "bad", "name", "place"), VERBS)
def test_each_verb_tells_good_from_bad(check, rule, good, bad, name, place):
    frames = [truth(good), truth(bad), truth(good), truth(bad)]
    found = check(frames, "--ignore", "osi.viewer", rules=f"GroundTruth:\n  {rule}\n")
    name = f"osirules.groundtruth.{rule.split(':')[0]}.{name}"
    assert {r: (f["where"], f["count"]) for r, f in found.items()} == {
        name: (f"frame 1, {place}", 2)
    }


def test_country_codes_are_those_of_iso_3166(check):
    listing = Path("/usr/share/iso-codes/json/iso_3166-1.json")
    if not listing.exists():
        pytest.skip("the package iso-codes is absent")
    codes = {int(country["numeric"]) for country in json.loads(listing.read_bytes())["3166-1"]}
    assert not check([truth(f"country_code: {code}") for code in codes])
    others = [truth(f"country_code: {code}") for code in range(1300) if code not in codes]
    assert list(counts(check(others)).values()) == [len(others)]


def test_a_range_written_as_two_conditions_is_one(check):
    """qc-osi-trace takes them one by one, so that one of them holds for every road marking."""
    rules = """RoadMarking: {Classification: {code: [
        {check_if: [{is_greater_than_or_equal_to: 2, target: this.type}], do_check: [is_set: ]},
        {check_if: [{is_less_than_or_equal_to: 4, target: this.type}], do_check: [is_set: ]}]}}"""
    frames = [truth(f"road_marking {{classification {{type: {kind}}}}}") for kind in range(7)]
    (finding,) = check(frames, rules=rules).values()
    assert (finding["where"], finding["count"]) == (
        "frame 2, road_marking[0].classification.code",
        3,
    )


def test_not_a_number_is_in_no_range(check):
    found = check([truth("environmental_conditions {relative_humidity: nan}")])
    assert len(found) == 2


# ---- Findings


def test_only_declared_rules_are_reported_each_once_with_its_first_place(check):
    frames = [truth() for _ in range(5)]
    for frame in frames[2:]:
        frame.moving_object[1].base.dimension.width = -1.5
    frames[4].moving_object[0].base.dimension.width = -2
    assert list(check(frames).values()) == [
        {
            "file": "in.osi",
            "severity": "error",
            "rule": "osirules.dimension3d.width.is_greater_than_or_equal_to_0",
            "where": "frame 2, moving_object[1].base.dimension.width",
            "message": "Dimension3d.width is -1.5, but must be at least 0",
            "count": 4,
        }
    ]


@pytest.mark.parametrize(
    ("version", "wanted"),
    [
        ((3, 0, 0), set()),
        ((3, 6, 0), {"movingobject.pedestrian_attributes"}),
        ((3, 7, 0), {"movingobject.pedestrian_attributes", "movingobject.id"}),
        ((3, 9, 0), {"movingobject.pedestrian_attributes", "movingobject.id"}),
    ],
)
def test_the_rules_are_those_of_the_traces_version(check, version, wanted):
    found = check([truth("moving_object {type: TYPE_PEDESTRIAN}", version)])
    assert {".".join(rule.split(".")[1:3]) for rule in found} == wanted


def test_channels_are_checked_apart_and_by_their_own_version(costep, tmp_path):
    for name, version in {"old": (3, 6, 0), "new": (3, 7, 0)}.items():
        frames = [truth("", version), truth("lane {}", version)]
        (tmp_path / f"{name}.osi").write_bytes(framed(f.SerializeToString() for f in frames))
    costep("convert", "old.osi", "new.osi", "both.mcap", "--topic", "old", "--topic", "new")
    (finding,) = findings(costep, "both.mcap").values()
    assert (finding["where"], finding["count"]) == ("channel 'new', frame 1, lane[0].id", 1)


def test_a_sensor_id_is_in_the_scope_of_uniqueness_and_the_rule_can_be_switched_off(check):
    view = scene("SensorView", 0, (3, 5, 0))
    view.sensor_id.value = 2
    rule = "osirules.sensorview.sensor_id.is_globally_unique"
    assert "all the ids of its frame" in check([view])[rule]["message"]
    assert not check([view], "--ignore", rule)


def test_two_views_of_one_world_do_not_clash(check):
    data = stamped("SensorData", 0)
    data.sensor_view.extend([scene("SensorView", 0)] * 2)
    assert not [rule for rule in check([data]) if "unique" in rule]


def test_the_parts_of_a_split_message_are_merged_first(costep, tmp_path):
    parts = [
        "environmental_conditions {temperature: -1}",
        "environmental_conditions {temperature: 290}",
    ]
    payload = truth(parts[0]).SerializeToString()
    later = truth(parts[1])
    del later.moving_object[:]
    (tmp_path / "in.osi").write_bytes(framed([payload + later.SerializeToString()]))
    assert not findings(costep, "in.osi")


@pytest.mark.parametrize("name", ["in.osi", "in.mcap"])
def test_damage_deep_in_a_message_is_found(costep, tmp_path, name):
    payloads = drive()
    payloads[3] += b"\x2a\x04\x12\x02\x12\x7f"
    (tmp_path / "in.osi").write_bytes(framed(payloads))
    write_mcap(tmp_path / "in.mcap", payloads)
    (finding,) = findings(costep, name).values()
    assert (finding["rule"], finding["where"][-7:]) == ("osi.message.damaged", "frame 3")
    assert "moving_object[2].base" in finding["message"]
    assert "costep recover" in finding["message"]
    assert name == "in.mcap" or f"offset {len(framed(payloads[:3]))} " in finding["message"]


@pytest.mark.parametrize(
    ("inner", "rule"),
    [((3, 5, 0), "osi.version.missing"), ((3, 7, 0), "osirules.sensorview.version.is_set")],
)
def test_a_view_without_a_version_is_reported_once_in_any_release(check, inner, rule):
    view = scene("SensorView", 0, None)
    view.global_ground_truth.CopyFrom(truth("", inner))
    assert [name for name in check([view]) if "version" in name] == [rule]


def test_what_leaves_a_viewer_blank_is_warned_of(check):
    lost, nameless = truth("host_vehicle_id {value: 9}", (3, 5, 0)), truth("", (3, 5, 0))
    nameless.ClearField("host_vehicle_id")
    for frame, rule, words in [
        (lost, "host_vehicle", "no moving object has the host vehicle's id, 9"),
        (nameless, "host_vehicle", "no host vehicle is named"),
        (stamped("SensorView", 0, (3, 5, 0)), "ground_truth", "there is no GroundTruth"),
    ]:
        finding = check([frame])["osi.viewer." + rule]
        assert finding["severity"] == "warning"
        assert words in finding["message"]
    view = stamped("SensorView", 0, (3, 5, 0))
    view.global_ground_truth.CopyFrom(nameless)
    view.host_vehicle_id.value = 2
    assert not check([view])


def test_what_the_examples_record_breaks_no_rule(costep, build):
    models = [build / f"examples/{name}.fmi3.fmu" for name in ("traffic", "sensor")]
    costep("run", *models, "--stop", 2, "-o", "result.mcap")
    assert not findings(costep, "result.mcap")


# ---- Rule files


def test_a_rule_that_does_not_fit_the_schema_is_left_out_with_a_warning(costep, tmp_path, views):
    (tmp_path / "rules.yml").write_text(
        "SensorView:\n"
        "  sensor_id:\n    - is_set:\n    - refers_to: DetectedObject\n"
        "  timestmp:\n    - is_set:\n"
        "  version:\n    - is_less_than: 4\n"
    )
    result = costep("check", "drive.osi", "--rules", "rules.yml", status=1)
    assert "[osirules.sensorview.sensor_id.is_set]\n1 error" in result.stdout
    assert "line 4: a rule for SensorView.sensor_id is left out" in result.stderr
    assert "no message type 'DetectedObject'" in result.stderr
    assert "Also left out: line 6, 8" in result.stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no rule"),
        ("Lane:\n  id:\n    - is_sett:\n", "line 3: 'is_sett' is no verb of a rule; did you mean"),
        ("Lane:\n  id: is_set\n", "line 2: expected a list"),
        ("Lane:\n  id:\n    - is_less_than:\n", "line 3: expected a name or a value"),
        ("Lane:\n  id:\n    - check_if: [is_set]\n", "needs a target"),
        ("Lane: [\n", "not YAML"),
        ("Lane:\n\tid:\n", "line 2: it is not YAML: indent with spaces"),
        ("Lane:\n\x01", "not YAML in UTF-8"),
        ("[" * 1000, "levels"),
        ("Lane: &loop\n  Inner: *loop\n", "levels"),
    ],
)
def test_a_bad_rule_file_is_refused_at_its_line(costep, tmp_path, views, text, words):
    (tmp_path / "rules.yml").write_text(text)
    complaint = costep("check", "drive.osi", "--rules", "rules.yml", status=2).stderr
    assert "rules.yml: " in complaint
    assert words in complaint


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_rule_file_may_come_from_windows(costep, tmp_path, views, encoding):
    text = "# Größe\r\nSensorView:\r\n  sensor_id:\r\n    - is_set:\r\n"
    (tmp_path / "rules.yml").write_bytes(text.encode(encoding))
    assert counts(findings(costep, "drive.osi", "--rules", "rules.yml")) == {
        "osirules.sensorview.sensor_id.is_set": 10
    }


@pytest.mark.parametrize("nothing", ["~", "null", "Null", "NULL"])
def test_each_of_yamls_nulls_is_no_rule(costep, tmp_path, views, nothing):
    text = f"SensorView:\n  version: {nothing}\n  sensor_id:\n    - is_set: {nothing}\n"
    (tmp_path / "rules.yml").write_text(text)
    assert counts(findings(costep, "drive.osi", "--rules", "rules.yml")) == {
        "osirules.sensorview.sensor_id.is_set": 10
    }
