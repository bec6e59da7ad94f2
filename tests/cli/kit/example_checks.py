"""The example models, with osi-python making and reading their messages."""

import itertools
import math

import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from osi3.osi_sensordata_pb2 import SensorData
from osi3.osi_sensorview_pb2 import SensorView
from osi3.osi_sensorviewconfiguration_pb2 import SensorViewConfiguration


def xyz(vector):
    return [vector.x, vector.y, vector.z]


def put(message, **values):
    for name, value in values.items():
        setattr(message, name, value)


def add_object(view, identifier, x, y, z=0):
    added = view.global_ground_truth.moving_object.add()
    added.id.value = identifier
    put(added.base.position, x=x, y=y, z=z)
    return added


def sense(model, view):
    model["OSMPSensorViewIn"] = view.SerializeToString()
    model.step()
    return SensorData.FromString(model["OSMPSensorDataOut"])


def rotation(angles):
    """OSI's Rz(yaw) Ry(pitch) Rx(roll), which takes a frame's coordinates to its parent's."""
    (cr, sr), (cp, sp), (cy, sy) = [
        (math.cos(a), math.sin(a)) for a in (angles.roll, angles.pitch, angles.yaw)
    ]
    about_z = np.array([[cy, -sy, 0], [sy, cy, 0], [0, 0, 1]])
    about_y = np.array([[cp, 0, sp], [0, 1, 0], [-sp, 0, cp]])
    return about_z @ about_y @ np.array([[1, 0, 0], [0, cr, -sr], [0, sr, cr]])


def test_the_sensor_measures_from_its_mounting_position(load):
    """The host faces north, so its rear axle is at (100, 49) and the sensor at (100, 53)."""
    view = SensorView(host_vehicle_id={"value": 5}, mounting_position={"position": {"x": 4}})
    put(add_object(view, 6, 97, 57).base.velocity, y=25)
    host = add_object(view, 5, 100, 50)
    host.base.orientation.yaw = math.pi / 2
    host.base.velocity.y = 20
    host.base.orientation_rate.yaw = 1
    host.vehicle_attributes.bbcenter_to_rear.x = -1
    model = load("examples/sensor")
    model.initialise()
    (seen,) = sense(model, view).moving_object
    assert seen.header.ground_truth_id[0].value == 6
    assert xyz(seen.base.position) == pytest.approx([4, 3, 0])
    assert xyz(seen.base.velocity) == pytest.approx([5 + 3, -7, 0])
    assert seen.base.orientation.yaw == pytest.approx(-math.pi / 2)
    assert (model["detections"], model["nearest_distance"]) == (1, pytest.approx(5))


def test_the_sensor_sees_just_what_is_in_its_range_and_field_of_view(load):
    random = np.random.default_rng(1)
    model = load("examples/sensor")
    model.initialise(range=60, field_of_view=1.5)
    total = 0
    for _ in range(20):
        view = SensorView(host_vehicle_id={"value": 0})
        host, *others = [add_object(view, n, *random.uniform(-50, 50, 3)) for n in range(30)]
        mount = view.mounting_position
        for angles in [mount.orientation, *(each.base.orientation for each in [host, *others])]:
            angles.roll, angles.pitch, angles.yaw = random.uniform(-1, 1, 3) * [3, 1.5, 3]
        mount.position.x, mount.position.y, mount.position.z = random.uniform(-3, 3, 3)
        axes = rotation(host.base.orientation) @ rotation(mount.orientation)
        origin = xyz(host.base.position) + rotation(host.base.orientation) @ xyz(mount.position)
        places = [(each, axes.T @ (xyz(each.base.position) - origin)) for each in others]
        visible = [
            (each, p)
            for each, p in places
            if p @ p <= 60**2 and abs(math.atan2(p[1], p[0])) <= 0.75
        ]
        for seen, (true, place) in zip(sense(model, view).moving_object, visible, strict=True):
            assert seen.header.tracking_id == true.id
            assert xyz(seen.base.position) == pytest.approx(place)
            assert axes @ rotation(seen.base.orientation) == pytest.approx(
                rotation(true.base.orientation)
            )
        total += len(visible)
    assert 20 < total < 200


def test_the_sensor_asks_for_its_range_and_uses_the_configured_mounting(load):
    model = load("examples/sensor")
    model["range"] = 80
    model.enter()
    request = SensorViewConfiguration.FromString(model["OSMPSensorViewInConfigRequest"])
    assert (request.range, request.field_of_view_horizontal) == (80, 2)
    request.mounting_position.position.x = 2
    model["OSMPSensorViewInConfig"] = request.SerializeToString()
    model.fmu.exitInitializationMode()
    model.spoil_what_was_lent()
    view = SensorView(global_ground_truth={"host_vehicle_id": {"value": 1}})
    add_object(view, 2, 10, 0)
    add_object(view, 1, 0, 0)
    assert xyz(sense(model, view).moving_object[0].base.position) == [8, 0, 0]


def test_the_sensor_copes_with_what_a_view_lacks(load):
    model = load("examples/sensor")
    model.initialise()
    view = SensorView()
    add_object(view, 7, 0, 0)
    add_object(view, 8, 10, 0)
    assert sense(model, view).timestamp.seconds == 1
    view.global_ground_truth.timestamp.seconds = 20
    assert sense(model, view).timestamp.seconds == 20
    view.timestamp.seconds = 30
    assert sense(model, view).timestamp.seconds == 30
    assert model["detections"] == 1
    assert model.log == ["no object is the host vehicle, so the first stands in"]
    assert sense(model, SensorView()).ByteSize() == 0
    assert (model["detections"], model["nearest_distance"]) == (0, 150)


def test_the_sensor_refuses_a_cut_message(load):
    model = load("examples/sensor")
    model.initialise()
    model["OSMPSensorViewIn"] = b"\x3a\x10\x2a"
    with pytest.raises(FMICallException):
        model.step()
    assert len(model.log) == 1


def drive(load, steps, step_s, **parameters):
    model = load("examples/traffic")
    model.initialise(**parameters)
    views = []
    for _ in range(steps):
        model.step(step_s)
        views.append(SensorView.FromString(model["OSMPSensorViewOut"]))
    return views


def test_traffic_is_stamped_exactly_and_moves_at_its_stated_velocity(load):
    views = drive(load, 100, 0.01)
    stamps = [view.timestamp.seconds * 10**9 + view.timestamp.nanos for view in views]
    assert stamps == [n * 10**7 for n in range(1, 101)]
    before, now, after = (view.global_ground_truth.moving_object for view in views[50:53])
    for a, b, c in zip(before, now, after, strict=True):
        slope = (np.array(xyz(c.base.position)) - xyz(a.base.position)) / 0.02
        assert slope == pytest.approx(xyz(b.base.velocity), abs=1e-3)


@pytest.mark.parametrize(("lanes", "vehicles"), [(3, 9), (1, 4), (8, 30), (2, 0)])
def test_traffic_has_unique_ids_that_resolve_and_no_collisions(load, lanes, vehicles):
    for view in drive(load, 40, 7, lanes=lanes, vehicles=vehicles, speed=50):
        truth = view.global_ground_truth
        ids = [each.id.value for each in [*truth.moving_object, *truth.lane, *truth.lane_boundary]]
        assert len({view.sensor_id.value, *ids}) == 1 + (1 + vehicles) + lanes + (lanes + 1)
        assert view.host_vehicle_id == truth.host_vehicle_id == truth.moving_object[0].id
        centres = {lane.id.value: lane.classification.centerline for lane in truth.lane}
        for each in truth.moving_object:
            centre = centres[each.moving_object_classification.assigned_lane_id[0].value]
            assert centre[0].x < each.base.position.x < centre[-1].x
            assert abs(each.base.position.y - centre[0].y) + each.base.dimension.width / 2 <= 1.75
        for a, b in itertools.combinations([each.base for each in truth.moving_object], 2):
            assert abs(a.position.y - b.position.y) > 2 or abs(a.position.x - b.position.x) > 12
