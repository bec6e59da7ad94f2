"""`make demo`, and the car park in which OSI, OSMP and CXF meet."""

import json
import math
import subprocess

import pytest
from mcap.reader import make_reader
from models import BUILD, ROOT, fmu
from osi3.osi_sensordata_pb2 import SensorData

pytestmark = pytest.mark.xdist_group("demo")


@pytest.fixture(scope="module")
def printed():
    return subprocess.check_output([ROOT / "examples" / "demo.sh", BUILD], text=True)


@pytest.fixture(scope="module")
def garage(printed):
    """The last message of each second, for each topic."""
    found = {}
    with (BUILD / "demo" / "garage.mcap").open("rb") as stream:
        for _, channel, message in make_reader(stream).iter_messages(log_time_order=False):
            found.setdefault(channel.topic, {})[message.log_time / 1e9] = message.data
    return found


def test_the_demo_says_what_was_found_and_where(costep, printed):
    assert "vehicles, the nearest" in printed
    assert "ppm of CO" in printed
    for name in ("result.mcap", "garage.mcap"):
        assert f"The recording is {BUILD / 'demo' / name}" in printed
        assert costep("check", BUILD / "demo" / name).stdout == "0 errors, 0 warnings\n"


def test_the_air_obeys_its_balance_with_the_cars_that_the_sensor_saw(garage):
    """V dc/dt = cars * emission - flow * c, by the trapezoidal rule, from the recording alone."""
    signals = {time: json.loads(row) for time, row in garage["ventilation.signals"].items()}
    level = 0
    for second in range(1, 3601):
        cars = len(SensorData.FromString(garage["sensor.OSMPSensorDataOut"][second]).moving_object)
        change = 20 * max(signals[second - 1]["yFan"], 0.02) / 6000
        level = (level * (1 - change / 2) + 1e6 * cars * 4e-5 / 6000) / (1 + change / 2)
        assert math.isclose(signals[second]["ppm"], level, abs_tol=0.01)
    speeds = [signals[second]["yFan"] for second in range(3601)]
    assert (speeds[0], max(speeds)) == (0, 1)


def test_a_run_may_end_in_a_page(costep, tmp_path, views):
    costep("run", fmu("sensor"), "-i", "drive.osi", "-o", "result.html")
    page = (tmp_path / "result.html").read_text()
    assert page.lower().startswith("<!doctype html>")
    assert "sensor.OSMPSensorDataOut" in page
    assert {path.name for path in tmp_path.iterdir()} == {"drive.osi", "result.html"}


def test_a_page_that_cannot_be_written_stops_the_run_before_it_starts(costep):
    result = costep("run", fmu("traffic"), "-o", "absent/result.html", status=2)
    assert "absent/result.html" in result.stderr
    assert "steps" not in result.stderr
