"""Probes, against what Google's protobuf reads from the same messages."""

import math
import random

import pytest
from models import fmu, numbers, rows_of
from systems import component, connect, connector, experiment, ssd, types
from trace_files import STEP_NS, framed, message_class, read_osi, scene, stamped

OUT = "passthrough.OSMPSensorViewOut"
CARS = f"{OUT}.global_ground_truth.moving_object"


@pytest.fixture
def probe(table, tmp_path):
    """For each name, its value after each of the messages has passed through a model."""

    def run(payloads, *names):
        (tmp_path / "in.osi").write_bytes(framed(payloads))
        recorded = [f"--record={name}" for name in names]
        rows = table(fmu("passthrough"), "-i", "in.osi", "--type=SensorView", *recorded)
        assert list(rows[0]) == ["time", *names]
        return [[row[name] for row in rows[1:]] for name in names]

    return run


def random_view(chance, number):
    view = stamped("SensorView", number * STEP_NS)
    for _ in range(chance.randrange(4)):
        car = view.global_ground_truth.moving_object.add()
        car.id.value = chance.choice([1, 2**63 + 5, 2**64 - 1])
        if chance.random() < 0.8:
            car.base.position.x = chance.uniform(-9, 9)
        for _ in range(chance.randrange(3)):
            car.assigned_lane_id.add().value = chance.randrange(9)
    return view


def test_probes_agree_with_protobuf(probe):
    chance = random.Random(1)
    # Messages that stand one after the other are merged.
    payloads = [
        b"".join(random_view(chance, number).SerializeToString() for _ in range(1 + number % 2))
        for number in range(60)
    ]
    expectations = {
        f"count({CARS})": len,
        f"count({CARS}.base)": lambda cars: sum(car.HasField("base") for car in cars),
        f"count({CARS}[*].assigned_lane_id)": lambda cars: sum(
            len(c.assigned_lane_id) for c in cars
        ),
        f"{CARS}[2].base.position.x": lambda cars: cars[2].base.position.x if cars[2:] else 0,
        f"min({CARS}.base.position.x) else 250": lambda cars: min(
            (car.base.position.x for car in cars), default=250
        ),
        f"max({CARS}.id.value)": lambda cars: max((car.id.value for car in cars), default=0),
        f"max({CARS}.assigned_lane_id[1].value)": lambda cars: max(
            (lane.value for car in cars for lane in car.assigned_lane_id[1:2]), default=0
        ),
    }
    views = [message_class("SensorView").FromString(payload) for payload in payloads]
    for column, expect in zip(probe(payloads, *expectations), expectations.values(), strict=True):
        expected = [expect(view.global_ground_truth.moving_object) for view in views]
        assert [type(e)(cell) for cell, e in zip(column, expected, strict=True)] == expected


def test_each_type_of_field_is_a_signal(probe):
    view = scene("SensorView", -2 * 10**9)
    truth = view.global_ground_truth
    truth.map_reference = "a map"
    truth.moving_object[0].type = 3
    truth.moving_object[0].vehicle_classification.has_trailer = True
    truth.moving_object[0].base.position.x = math.nan
    truth.moving_object[1].base.position.x = 4
    columns = probe(
        [view.SerializeToString()],
        f"{OUT}.timestamp.seconds",
        f"{OUT}.global_ground_truth.map_reference",
        f"{CARS}[0].type",
        f"{CARS}[0].vehicle_classification.has_trailer",
        f"{CARS}[7].base.position.x else nan",
        f"{CARS}[1].base.velocity.x else nan",
        f"min({CARS}.base.position.x)",
    )
    assert columns == [["-2"], ["a map"], ["3"], ["1"], ["nan"], ["0"], ["4"]]


def test_an_empty_buffer_keeps_the_value(probe):
    first, last = (scene("SensorView", n * STEP_NS, objects=n + 1) for n in [0, 2])
    payloads = [first.SerializeToString(), b"", last.SerializeToString()]
    assert probe(payloads, f"count({CARS})") == [["1", "1", "3"]]


def test_a_probe_feeds_an_input_of_any_number_type_in_the_same_step(costep, tmp_path, isolation):
    count = "count(sensor.OSMPSensorDataOut.moving_object)"
    nearest = "min(sensor.OSMPSensorDataOut.moving_object.base.position.x)"
    costep(
        "run",
        fmu("traffic"),
        fmu("sensor", 3),
        fmu("types"),
        isolation,
        "--stop=4",
        "--step=0.25",
        f"--connect=real_in={count}",
        f"--connect=integer_in={count}",
        *[f"--record={name}" for name in [nearest, "real_out", "integer_out"]],
        "-o",
        "out.csv",
        "-o",
        "sensor.OSMPSensorDataOut=out.osi",
    )
    rows = rows_of(tmp_path / "out.csv")
    seen = [
        message_class("SensorData").FromString(p).moving_object
        for p in read_osi(tmp_path / "out.osi")
    ]
    counts = [0] + [len(cars) for cars in seen]
    assert max(counts) > 1
    assert numbers(rows, "types.real_out") == numbers(rows, "types.integer_out") == counts
    assert numbers(rows, nearest)[1:] == [min(car.base.position.x for car in cars) for cars in seen]


def test_an_input_can_be_probed(table, views):
    name = "count(OSMPSensorViewIn.global_ground_truth.moving_object)"
    assert set(numbers(table(fmu("sensor"), "-i", "drive.osi", "--record", name), name)) == {2}


def test_a_connector_may_be_a_probe(table, tmp_path):
    count = "count(OSMPSensorViewOut.global_ground_truth.moving_object)"
    text = ssd(
        connector("cars", "output", "Integer"),
        connector("y", "output"),
        types("a"),
        component("road", fmu("traffic"), connector(count, "output", "Integer")),
        connect(f"road:{count}", "a:real_in"),
        connect(f"road:{count}", "cars"),
        connect("a:real_out", "y"),
        after=experiment(0, 1, 0.5),
    )
    (tmp_path / "s.ssd").write_text(text)
    rows = table("s.ssd", "--set", "vehicles=4")
    assert numbers(rows, "cars") == numbers(rows, "y") == [0, 5, 5]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (f"count({CARS}s)", "did you mean 'moving_object'"),
        (f"{CARS}.id.value", "moving_object[0]"),
        (f"{CARS}[0].base.position", "its fields are x, y, z"),
        (f"max({OUT}.global_ground_truth.map_reference)", "a number is needed"),
        (f"count({CARS}) else many", "'many'"),
    ],
)
def test_a_bad_probe_says_what_is_wanted(costep, views, name, words):
    arguments = [fmu("passthrough"), "-i", "drive.osi", "--record", name, "-o", "-"]
    assert words in costep("run", *arguments, status=2).stderr


def test_a_port_without_a_message_type_cannot_be_probed(costep):
    arguments = [fmu("types", 3), "--record", "count(binary_out.x)", "-o", "-"]
    assert "declares no OSI message" in costep("run", *arguments, status=2).stderr


def test_a_broken_message_ends_the_run_and_keeps_the_recording(costep, tmp_path, views):
    truth = message_class("SensorView").DESCRIPTOR.fields_by_name["global_ground_truth"].number
    car_cut_short = bytes([0x2A, 2, 0x12, 0x7F])
    broken = views[2] + bytes([truth << 3 | 2, len(car_cut_short)]) + car_cut_short
    (tmp_path / "in.osi").write_bytes(framed([*views[:2], broken]))
    name = f"count({CARS}.base)"
    arguments = [fmu("passthrough"), "-i", "in.osi", "--record", name, "-o", "out.csv"]
    assert "is no osi3.SensorView" in costep("run", *arguments, status=1).stderr
    assert numbers(rows_of(tmp_path / "out.csv"), name) == [0, 2, 2]
