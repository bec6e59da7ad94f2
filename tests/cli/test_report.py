"""`costep report`: the page is opened in Chromium, and used as a reader would use it."""

import csv
import itertools
import json
import math
import random
import re
import shutil

import pytest
from browser import Browser
from models import fmu
from trace_files import STEP_NS, TOP_LEVEL, drive, framed, read_osi, stamped, write_mcap

HOSTILE = "</script><img src=x onerror=document.title=1><!--&amp;"
CHOICES = "#scene aside select"
SLIDER = "#scene input[type=range]"


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    running = Browser(program, tmp_path_factory.mktemp("chromium"))
    yield running
    running.close()


@pytest.fixture
def report(costep, browser, tmp_path):
    """Makes a page and opens it. It must never complain, nor ask for anything but itself."""

    def make(*arguments, dark=False, **options):
        assert not browser.complaints()
        costep("report", *arguments, "-o", "page.html", **options)
        return browser.open(tmp_path / "page.html", dark=dark)

    browser.events.clear()
    yield make
    assert not browser.complaints()
    asked = {each["request"]["url"] for each in browser.heard("Network.requestWillBeSent")}
    assert asked == {(tmp_path / "page.html").resolve().as_uri()}


def save(path, messages):
    path.write_bytes(framed(message.SerializeToString() for message in messages))


def put(vector, *values):
    for name, value in zip("xyz", values, strict=False):
        setattr(vector, name, value)


def add_car(objects, number, x, y, yaw=0):
    car = objects.add()
    car.id.value = number
    put(car.base.position, x, y)
    car.base.orientation.yaw = yaw
    car.base.dimension.length, car.base.dimension.width = 4, 2
    return car


def add_lane(truth, right_y, left_y, start_x=0):
    """The two boundaries run in opposite directions, as OSI allows."""
    lane = truth.lane.add().classification
    sides = (lane.right_lane_boundary_id, lane.left_lane_boundary_id)
    for ids, y, way in zip(sides, (right_y, left_y), (1, -1), strict=True):
        boundary = truth.lane_boundary.add()
        ids.add().value = boundary.id.value = 100 + len(truth.lane_boundary)
        for x in (-100, 100)[::way]:
            put(boundary.boundary_line.add().position, start_x + x, y)


def pairs(page, within):
    found = page.each(f"{within} .pair", "[...it.children].map(part => part.textContent)")
    return dict(reversed(found))


def choose(page, name):
    options = dict(page.each(f"{CHOICES} option", "[it.textContent, it.value]"))
    page.enter(CHOICES, options[name])
    return pairs(page, "#scene")


def numbers(text):
    return [float(number) for number in re.findall(r"-?[\d.]+", text)]


def place_under(page, pixel):
    page.mouse("Moved", *pixel)
    page.wait_for("true")
    return numbers(page.texts(".readout")[0])


def pixel_of(page, x, y):
    """Goes by the coordinates that the page shows for the pointer."""
    across, down = map(round, page.middle("#scene canvas"))
    here, there = (place_under(page, (across + step, down)) for step in (0, 200))
    scale = 200 / (there[0] - here[0])
    return across + (x - here[0]) * scale, down - (y - here[1]) * scale


def colour_at(page, canvas, pixel):
    box = page.box(canvas)
    place = f"{int(pixel[0] - box['x'])}, {int(pixel[1] - box['y'])}"
    copy = f"pen.drawImage(it, {place}, 1, 1, 0, 0, 1, 1), [...pen.getImageData(0, 0, 1, 1).data]"
    data = page.each(canvas, f"(pen => ({copy}))(new OffscreenCanvas(1, 1).getContext('2d'))")[0]
    return "#" + bytes(data[:3]).hex() if data[3] else None


def is_painted(page, name, x, y):
    wanted = page.value(f"getComputedStyle(document.body).getPropertyValue('--{name}')")
    return colour_at(page, "#scene canvas", pixel_of(page, x, y)) == wanted


# ---- The scene


def test_detections_land_on_the_world_through_axle_and_mounting(report, tmp_path):
    # The host heads north from (500000, 5400000). Its rear axle is 1.5 m behind that, and the
    # sensor 3 m ahead of the axle and 1 m to the left, looking left, which is west.
    east, north = 500000, 5400000
    view = stamped("SensorView", 0)
    view.host_vehicle_id.value = 1
    host = add_car(view.global_ground_truth.moving_object, 1, east, north, math.pi / 2)
    put(host.vehicle_attributes.bbcenter_to_rear, -1.5)
    data = stamped("SensorData", 0)
    put(data.mounting_position.position, 3, 1)
    data.mounting_position.orientation.yaw = math.pi / 2
    seen = data.moving_object.add()
    seen.header.tracking_id.value = 2**64 - 2
    put(seen.base.position, 20, 5)
    seen.base.orientation.yaw = -math.pi / 4
    radar = data.feature_data.radar_sensor.add()
    put(radar.header.mounting_position.position, 3.5)
    echo = radar.detection.add().position
    echo.distance, echo.azimuth = 30, -math.pi / 2
    configuration = stamped("SensorViewConfiguration", None)
    configuration.field_of_view_horizontal, configuration.range = math.pi / 6, 45
    for name, message in {"a_sv_": view, "b_sd_": data, "c_svc_": configuration}.items():
        save(tmp_path / f"{name}.osi", [message])

    page = report("a_sv_.osi", "b_sd_.osi", "c_svc_.osi")
    facts = choose(page, f"detected moving object {2**64 - 2}")
    assert numbers(facts["In the world"]) == [east - 1 - 20, north + 1.5 - 5]
    assert facts["Heading"] == "135.0°"
    assert is_painted(page, "sensor0", east + 30, north + 2)
    assert is_painted(page, "host", east, north - 1)
    assert not is_painted(page, "ground", east - 33, north + 3)
    for outside in [(east - 48, north + 3), (east - 33, north + 13), (east + 33, north + 3)]:
        assert is_painted(page, "ground", *outside)


def test_the_demos_detections_cover_their_vehicles(report, costep, build):
    examples = build / "examples"
    costep("run", examples / "traffic.fmi2.fmu", "--stop", 1, "-o", "drive.osi")
    costep("run", examples / "sensor.fmi2.fmu", "-i", "drive.osi", "-o", "seen.mcap")
    page = report("drive.osi", "seen.mcap", dark=True)
    page.enter(SLIDER, 30)
    detected = [name for name in page.texts(f"{CHOICES} option") if name.startswith("detected ")]
    assert len(detected) == int(page.texts("#signals .value")[0]) > 0
    for name in detected:
        truth = choose(page, name.removeprefix("detected "))
        assert choose(page, name)["In the world"] == truth["In the world"]
    assert page.texts("#signals h3") == ["sensor.detections", "sensor.nearest_distance [m]"]


def test_the_scene_plays_follows_zooms_and_shows_what_is_clicked(report, tmp_path):
    frames = [stamped("GroundTruth", i * STEP_NS) for i in range(6)]
    for i, truth in enumerate(frames):
        truth.host_vehicle_id.value = 1
        add_car(truth.moving_object, 1, 2 * i, 0)
        put(add_car(truth.moving_object, 7, 20, 3 * i).base.velocity, 3, 4)
    add_lane(frames[0], -8, 2)
    save(tmp_path / "drive.osi", frames)
    page = report("drive.osi", "--from", 0.1)
    assert page.texts("#scene .clock") == ["0.100 s"]
    page.click("button.main")
    page.wait_for("document.querySelector('button.main').textContent == 'Play'")
    assert page.texts("#scene .clock") == ["0.500 s"]
    middle = page.middle("#scene canvas")
    assert place_under(page, middle) == pytest.approx([10, 0], abs=0.2)
    assert is_painted(page, "road", 33, -5), "the road of the first frame stays"

    page.enter(SLIDER, 3)
    page.click(pixel_of(page, 21.5, 12))
    facts = pairs(page, "#scene")
    assert (facts["id"], facts["Speed"], facts["y"]) == ("7", "5.00 m/s", "12")
    reach = pixel_of(page, 28, 0)[0] - middle[0]
    page.click("[title='Zoom in']")
    assert pixel_of(page, 28, 0)[0] - middle[0] == pytest.approx(1.5 * reach, abs=3)
    page.drag(middle, pixel_of(page, 18, 0))
    assert place_under(page, middle) == pytest.approx([-2, 0], abs=0.3)


def test_a_long_trace_is_thinned_to_fit_and_keeps_its_ends_and_its_road(report, tmp_path):
    noise = random.Random(1)
    frames = [stamped("GroundTruth", i * STEP_NS) for i in range(1000)]
    for i, truth in enumerate(frames):
        truth.host_vehicle_id.value = 1
        add_car(truth.moving_object, 1, i, 0)
    add_lane(frames[501], -8, 2, start_x=1000)  # A frame that is dropped.
    unknown_field = b"\xfa\x07\xc0\xb8\x02"  # Number 127, 40000 bytes.
    payloads = (
        each.SerializeToString() + unknown_field + noise.randbytes(40000) for each in frames
    )
    (tmp_path / "long.osi").write_bytes(framed(payloads))
    data = stamped("SensorData", 7 * STEP_NS)  # Likewise.
    put(data.moving_object.add().base.position, 10)
    save(tmp_path / "a_sd_.osi", [data])

    page = report("long.osi", "a_sd_.osi", "--no-check")
    assert 10e6 < (tmp_path / "page.html").stat().st_size < 20e6
    assert "thinned to 1 frame in 4: 251 of 1,000 frames" in page.texts("#scene .note")[0]
    page.enter(SLIDER, 2)
    assert choose(page, "detected moving object #0")["In the world"] == "17.00, 0.00 m"
    assert choose(page, "host moving object 1")["In the world"] == "7.00, 0.00 m"
    page.enter(SLIDER, 9999)
    assert pairs(page, "#scene")["Frame"] == "999, at 99.900 s"
    assert is_painted(page, "road", 1013, -5)


def test_a_huge_message_loses_its_image_and_some_points_but_not_its_objects(report, tmp_path):
    data = stamped("SensorData", 0)
    put(data.moving_object.add().base.position, 10, 2)
    data.sensor_view.add().camera_sensor_view.add().image_data = random.Random(2).randbytes(2**21)
    lidar = data.feature_data.lidar_sensor.add()
    lidar.detection.add().position.distance = 5
    lidar.MergeFromString(lidar.SerializeToString() * 100000)
    save(tmp_path / "a_sd_.osi", [data])
    page = report("a_sd_.osi", "--no-check")
    assert (tmp_path / "page.html").stat().st_size < 1e6
    assert choose(page, "detected moving object #0")["In the world"] == "10.00, 2.00 m"
    notes = page.texts("#scene .note:not([hidden])")
    assert "very large messages" in notes[0]
    assert "No channel says where the host is" in notes[1]


def test_every_top_level_type_is_shown(report, tmp_path):
    messages = {name: stamped(name, -5 * 10**9) for name in TOP_LEVEL}
    add_car(messages["TrafficUpdate"].update, 3, 30, 1)
    add_car(messages["StreamingUpdate"].moving_object_update, 4, 40, 1)
    messages["HostVehicleData"].host_vehicle_id.value = 5
    put(messages["HostVehicleData"].vehicle_localization.position, 20, 1)
    put(messages["MotionRequest"].desired_trajectory.trajectory_point.add().position, 25, 7)
    action = messages["TrafficCommand"].action.add()
    put(action.follow_path_action.path_point.add().position, 15, -7)

    def add_channels(writer, _schema, keys):
        for name, message in messages.items():
            schema = writer.register_schema(f"osi3.{name}", "protobuf", b"")
            channel = writer.register_channel(name, "protobuf", schema, keys)
            writer.add_message(channel, 0, message.SerializeToString(), 0)

    page = report(write_mcap(tmp_path / "all.mcap", [], add_channels), "--no-check")
    for name in TOP_LEVEL:
        assert "Frame" in choose(page, f"the whole {name}")
    for name, x in {
        "moving object 3": 30,
        "moving object 4": 40,
        "host moving object 5": 20,
    }.items():
        assert numbers(choose(page, name)["In the world"]) == [x, 1]
    for point in [(25, 7), (15, -7)]:
        assert any(is_painted(page, f"sensor{i}", *point) for i in range(4))


def test_real_traces_open_with_all_their_frames(report, corpus):
    with (corpus / "traces/EXPECTED.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    paths = sorted({corpus / "traces" / row["file"] for row in rows})
    page = report(*paths, "--no-check")
    titles = page.each("#scene label[title]", "it.title")
    single = [row for row in rows if row["file"].endswith(".osi")]
    assert len(single) > 10
    for row in single:
        assert any(f"{row['file']}, {int(row['message_count']):,} frame" in each for each in titles)
    for place in (1, 200, 99999):
        page.enter(SLIDER, place)
    page.click("[title='Show everything']")


def test_a_cut_trace_from_a_pipe_shows_its_whole_frames_and_says_so(report):
    page = report("-", input=framed(drive())[:-5], text=False)
    assert page.each(SLIDER, "it.max") == ["8"]
    assert len(page.texts("#warnings .note")) == 1


def test_of_altered_messages_all_are_shown_that_recover_saves(report, costep, tmp_path):
    noise = random.Random(4)
    view = stamped("SensorView", 0)
    view.host_vehicle_id.value = 1
    add_car(view.global_ground_truth.moving_object, 1, 5, 5)
    add_lane(view.global_ground_truth, -2, 2)
    payloads = [bytearray(view.SerializeToString()) for _ in range(150)]
    for payload in payloads[1:]:
        payload[noise.randrange(len(payload))] = noise.randrange(256)
    (tmp_path / "altered.osi").write_bytes(framed(payloads))
    page = report("altered.osi", "--type", "sv", "--no-check")
    costep("recover", "altered.osi", "saved.osi", "--type", "sv", status=3)
    last = len(read_osi(tmp_path / "saved.osi")) - 1
    page.each("[title='Next frame']", f"[...Array({last})].forEach(() => it.click())")
    assert page.each(SLIDER, "it.value") == [str(last)]


# ---- Signals


def point_at(page, chart, share):
    """A share of the way along the time axis, which starts after 74 pixels of labels."""
    box = page.box(chart)
    return box["x"] + 74 + share * (box["width"] - 79), box["y"] + 30


def time_at(page, chart, share):
    page.mouse("Moved", *point_at(page, chart, share))
    page.wait_for("true")
    return numbers(page.texts("#signals .clock")[0])[0]


def test_plots_share_their_zoom_and_draw_events_as_steps(report, tmp_path):
    (tmp_path / "r.csv").write_text(
        "time,T [K],level,mode\n0,280,0.5,idle\n5,285,0.5,idle\n5,285,2.5,heat\n10,290,2.5,heat\n"
    )
    page = report("r.csv")
    first, second = (f".rows > :nth-child({n}) .chart" for n in (1, 2))
    assert page.texts("#signals h3") == ["T [K]", "level", "mode"]
    for share, rest in {0.48: ["0.5", "idle"], 0.52: ["2.5", "heat"]}.items():
        time = time_at(page, first, share)
        assert time == pytest.approx(10 * share, abs=0.1)
        ramp, *others = page.texts("#signals .value")
        assert (numbers(ramp), ramp[-2:], others) == ([pytest.approx(280 + time)], " K", rest)
    page.drag(point_at(page, first, 0.2), point_at(page, first, 0.4))
    assert time_at(page, second, 0.5) == pytest.approx(3, abs=0.1)
    page.click("[title='Reset zoom']")
    assert time_at(page, second, 0.5) == pytest.approx(5, abs=0.1)
    page.each("#signals .about input", "it.click()")
    page.wait_for("document.querySelector('.large canvas')")
    assert set(pairs(page, ".large")) == {"T", "level", "mode"}


def test_thinning_keeps_a_peak_of_one_row(report, tmp_path):
    noise = random.Random(3)
    values = [noise.random() for _ in range(120000)]
    values[31111], values[100003] = 1000, -1000
    rows = "".join(f"{i},{value:.3f}\n" for i, value in enumerate(values))
    (tmp_path / "long.csv").write_text("time,y\n" + rows)
    page = report("long.csv", "--no-check")
    assert "1 signal of up to 120,000 rows" in page.texts("#signals .note")[0]
    assert {"1000", "-1000"} <= set(page.texts(".dygraph-axis-label-y"))
    page = report("long.csv", "--no-check", "--from", 31000, "--to", 31111)
    assert (page.texts("#signals .note"), page.texts("#signals .value")) == ([], ["1000"])


def test_the_filter_finds_a_signal_among_more_than_are_listed(report, tmp_path):
    names, values = (",".join(f"{prefix}{i}" for i in range(150)) for prefix in ("y", ""))
    (tmp_path / "wide.csv").write_text(f"time,{names}\n0,{values}\n")
    page = report("wide.csv")
    assert "y149" not in page.texts("#signals h3")
    page.enter("#signals input[type=search]", "Y149")
    page.wait_for("document.querySelector('#signals canvas')")
    assert (page.texts("#signals h3"), page.texts("#signals .value")) == (["y149"], ["149"])


def test_the_funnel_is_marked_where_it_is_left(report, tmp_path):
    rows = lambda bump: "".join(f"{t},{1 + bump * (60 <= t <= 70)},5\n" for t in range(101))  # noqa: E731
    (tmp_path / "result.csv").write_text("time,y,z\n" + rows(0.75))
    (tmp_path / "wanted.csv").write_text("time,left,z,y [m],gone\n0,9,5,1,0\n100,9,5,1,0\n")
    page = report("result.csv", "--reference", "wanted.csv", "--atol", 0.5, "--ignore", "left")
    assert page.texts("#comparison h3") == ["y [m]", "gone", "z"]
    assert page.texts("#comparison .badge") == ["differs", "differs", "agrees"]
    assert "First at 60 s: 1.75, where the reference has 1" in page.texts("#comparison")[0]
    canvas = "#comparison canvas"
    floor = page.box(canvas)["bottom"] - 22
    marks = [
        colour_at(page, canvas, (point_at(page, canvas, t)[0], floor)) for t in (0.55, 0.65, 0.75)
    ]
    assert [mark == "#d1303d" for mark in marks] == [False, True, False]


def test_the_mcap_of_a_run_is_compared_with_a_table(costep, report, tmp_path):
    costep("run", fmu("ode"), "--set=rate=1", "--step=0.5", "--stop=1", "-o", "r.mcap")
    (tmp_path / "euler.csv").write_text("time,x,ode.y\n0,1,0\n0.5,0.5,0\n1,0.3,0\n")
    write_mcap(tmp_path / "no_signals.mcap", [])
    page = report("r.mcap", "no_signals.mcap", "--reference", "euler.csv", "--ignore=ode.y")
    assert "First at 1 s: 0.25, where the reference has 0.3" in page.texts("#comparison")[0]
    assert len(page.texts("#comparison canvas")) > 0
    page = report("euler.csv", "--reference", "r.mcap")
    assert "First at 1 s: 0.3, where the reference has 0.25" in page.texts("#comparison")[0]


# ---- Logic

LOGIC = """
block Outer "HOSTILE"
  block Scale
    parameter Real factor(unit="HOSTILE") = 1 "HOSTILE";
    CDL.Interfaces.RealInput u;
    CDL.Interfaces.RealOutput y;
    CDL.Reals.MultiplyByParameter gai(k=2*factor);
    CDL.Reals.Add add;
    CDL.Discrete.UnitDelay del(samplePeriod=1);
  equation
    connect(gai.u, u);
    connect(gai.y, add.u1);
    connect(add.y, del.u);
    connect(del.y, add.u2);
    connect(add.y, y);
  end Scale;
  parameter Real base = 3;
  parameter String text = "HOSTILE";
  CDL.Interfaces.RealInput u annotation(Placement(transformation(extent={{-140,-20},{-100,20}})));
  CDL.Interfaces.RealOutput y annotation(Placement(transformation(extent={{100,-20},{140,20}})));
  Scale sca(factor=base + 1) "HOSTILE"
    annotation(Placement(transformation(extent={{-10,-10},{10,10}}, origin={50,60})));
  CDL.Reals.Abs 'HOSTILE' annotation(Placement(transformation(extent={{-60,-10},{-40,10}})));
  CDL.Reals.Abs spare if base > 9 annotation(Placement(transformation(extent={{0,-50},{20,-30}})));
equation
  connect(u, 'HOSTILE'.u) annotation(Line(points={{-120,0},{-62,0}}));
  connect(u, spare.u);
  connect(sca.u, 'HOSTILE'.y) annotation(Line(points={{38,60},{7,60},{7,0},{-38,0}}));
  connect(sca.y, y);
end Outer;
""".replace("HOSTILE", HOSTILE)


def boxes(page):
    shape = (
        "[it.parentNode.dataset.name, ['x', 'y', 'width', 'height'].map(k => it[k].baseVal.value)]"
    )
    return dict(page.each(".node rect", shape))


@pytest.mark.parametrize("name", ["Outer.mo", "Outer.jsonld"])
def test_logic_is_drawn_as_placed_and_opens_into_layers(report, costep, tmp_path, name):
    (tmp_path / "Outer.mo").write_text(LOGIC.replace(f"'{HOSTILE}'", "size"))
    if name != "Outer.mo":
        costep("convert", "Outer.mo", name)
    page = report(name, "--set", "base=4")
    assert boxes(page)["sca"] == [40, -70, 20, 20]
    assert any("7,0 7,-60" in points for points in page.each(".wire", "it.getAttribute('points')"))
    assert page.each(".node.removed", "it.dataset.name") == ["spare"]
    page.click("[data-name=sca] rect")
    assert re.fullmatch(r"5\.0 .* = base \+ 1", pairs(page, "#logic")["factor"])

    page.click("[data-name=sca] rect", clicks=2)
    inner = boxes(page)
    lefts = [inner[each][0] for each in ("u", "gai", "add", "del", "y")]
    assert all(a + 10 < b for a, b in itertools.pairwise(lefts))
    assert len(page.texts(".wire")) == 5
    page.click("[data-name=gai] rect")
    assert pairs(page, "#logic")["k"].startswith("10.0")
    page.click(".crumbs button")
    assert "sca" in boxes(page)


# ---- Findings, and text that stays text


def test_findings_are_those_of_check_whether_fresh_or_saved(report, costep, build, tmp_path):
    (tmp_path / "drive.osi").write_bytes(framed(drive(version=None)))
    saved = costep("check", "--json", "drive.osi", status=1).stdout
    (tmp_path / "saved.json").write_text("\ufeff" + saved.replace("\n", "\r\n"), newline="")
    rules = sorted(finding["rule"] for finding in json.loads(saved)["findings"])
    for source in ("drive.osi", "saved.json"):
        assert sorted(report(source).texts("#findings td code")) == rules
    page = report(build / "examples/sensor.fmi3.fmu", "drive.osi", "--no-check")
    assert page.texts("#findings") == []
    assert page.texts("#files pre")[0] == costep("info", build / "examples/sensor.fmi3.fmu").stdout


def test_text_from_files_stays_text_everywhere(report, tmp_path):
    name = HOSTILE.replace("/", "")
    truth = stamped("GroundTruth", 0)
    truth.map_reference = HOSTILE

    def add_channels(writer, schema, keys):
        osi = writer.register_channel(HOSTILE, "protobuf", schema, keys)
        writer.add_message(osi, 0, truth.SerializeToString(), 0)
        shape = json.dumps({"properties": {HOSTILE: {"unit": HOSTILE}}}).encode()
        plain = writer.register_schema(HOSTILE, "jsonschema", shape)
        signals = writer.register_channel("j", "json", plain)
        for time_ns, text in enumerate([HOSTILE, "other"]):
            writer.add_message(signals, time_ns * 10**9, json.dumps({HOSTILE: text}).encode(), 0)
        writer.register_channel(HOSTILE + "!", "cdr", 0)

    write_mcap(tmp_path / f"{name}.mcap", [], add_channels)
    for path, word in [(f"{name}.csv", HOSTILE), (f"{name}2.csv", "other")]:
        (tmp_path / path).write_text(f'time,"{HOSTILE}"\n0,"{word}"\n1,"{word}"\n')
    finding = dict.fromkeys(["file", "rule", "where", "message"], HOSTILE) | {"severity": "error"}
    (tmp_path / "saved.json").write_text(json.dumps({"findings": [finding]}))
    (tmp_path / "Outer.mo").write_text(LOGIC)

    files = [f"{name}.mcap", f"{name}.csv", "saved.json", "Outer.mo"]
    page = report(*files, "--reference", f"{name}2.csv", "--title", HOSTILE)
    page.box("#signals")
    for place in [
        *["title", "h1", "#scene label", "#scene .tree", "#signals h3", "#signals .value"],
        *[".dygraph-axis-label-y", "#comparison h3", "#logic text", "#logic aside"],
        *["#findings td", "#findings th", "#warnings .note", "#files pre"],
    ]:
        assert any(HOSTILE in text for text in page.texts(place)), place
    page.click("[data-name=sca] rect")
    assert HOSTILE in pairs(page, "#logic")["factor"]
    assert (page.texts("img"), len(page.texts("script"))) == ([], 3)
    policy = page.each("meta[http-equiv=Content-Security-Policy]", "it.content")[0]
    assert policy.startswith("default-src 'none';")
    assert not re.search(r"unsafe|http|\*", policy)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("absent.osi -o old.html", "absent.osi"),
        ("drive.osi", "-o OUT.html"),
        ("drive.osi -o good.csv", "-o OUT.html"),
        ("old.html -o old.html", "is an input"),
        ("drive.osi bad.csv -o old.html", "bad.csv:3"),
        ("drive.osi --topic nothing -o old.html", "'nothing'"),
        ("drive.osi --reference good.csv -o old.html", "no file is of its kind"),
        ("good.csv --reference good.csv --atol -1 -o old.html", "tolerance"),
        ("prose.txth -o old.html", "prose.txth"),
        ("cut.json -o old.html", "cut.json:1:"),
        ("odd.json -o old.html", "found the severity 'ERROR'"),
        ("No.Such.Class -o old.html", "No.Such.Class"),
    ],
)
def test_bad_input_is_refused_and_the_old_page_stays(costep, views, tmp_path, arguments, complaint):
    contents = {
        "old.html": "old",
        "good.csv": "time,y\n0,1\n",
        "bad.csv": "time,y\n1,1\n0,2\n",
        "prose.txth": "costep: error: this is no trace\nnor is this\n",
        "odd.json": '{"findings": [{"file": "", "severity": "ERROR", "rule": "", "message": ""}]}',
        "cut.json": '{"findings": [{"file"',
    }
    for name, content in contents.items():
        (tmp_path / name).write_text(content)
    assert complaint in costep("report", *arguments.split(), status=2).stderr
    assert {name: (tmp_path / name).read_text() for name in contents} == contents
    assert not list(tmp_path.glob("*.partial"))
