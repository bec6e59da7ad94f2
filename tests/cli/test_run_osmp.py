"""OSMP's binary variables, its handshake and chains, against FMUs that poison dead buffers."""

import csv
import hashlib

import pytest
from mcap.writer import IndexType, Writer
from models import altered, fmu, numbers, rows_of
from trace_files import (
    CHANNEL_KEY,
    STEP_NS,
    broken_rules,
    drive,
    framed,
    message_class,
    osi_schema,
    read_mcap,
    read_osi,
    scene,
    write_mcap,
)

STRICT = [fmu("strict", 2), fmu("strict", 3), fmu("strict_triples", 3)]
each_strict = pytest.mark.parametrize("strict", STRICT, ids=lambda path: path.stem)


def views_at(tmp_path, times_ns):
    payloads = [scene("SensorView", time_ns).SerializeToString() for time_ns in times_ns]
    (tmp_path / "drive.osi").write_bytes(framed(payloads))
    return payloads


@each_strict
def test_each_frame_is_one_step(costep, tmp_path, views, strict, isolation):
    costep("run", strict, isolation, "-i", "drive.osi", "-o", "out.osi", "-o", "out.csv")
    assert read_osi(tmp_path / "out.osi") == views
    rows = rows_of(tmp_path / "out.csv")
    assert numbers(rows, "time") == [i / 10 for i in range(11)]
    assert rows[0]["stop_time"] == "-1"


def test_a_chain_mixes_versions_and_records_a_conformant_mcap(costep, tmp_path, views, isolation):
    costep("run", *STRICT, fmu("passthrough"), isolation, "-i", "drive.osi", "-o", "out.mcap")
    file = read_mcap(tmp_path / "out.mcap")
    for name in ["strict", "strict_2", "strict_triples", "passthrough"]:
        channel = file.channels[f"{name}.OSMPSensorViewOut"]
        messages = [message for message in file.messages if message.channel_id == channel.id]
        assert [message.data for message in messages] == views
        assert [message.publish_time for message in messages] == [i * STEP_NS for i in range(10)]
        assert file.schemas[channel.schema_id].name == "osi3.SensorView"
        assert channel.metadata[CHANNEL_KEY + "osi_version"] == "3.7.0"
    assert broken_rules(costep, "out.mcap") == set()


def test_a_chain_gives_what_its_parts_give_through_a_file(costep, tmp_path):
    costep("run", fmu("traffic", 3), "--stop=1", "-o", "drive.mcap")
    costep("run", fmu("sensor"), "-i", "drive.mcap", "-o", "played.osi")
    costep("run", fmu("traffic"), fmu("sensor", 3), "--stop=1", "-o", "chained.osi")
    played = read_osi(tmp_path / "played.osi")
    assert played == read_osi(tmp_path / "chained.osi")
    assert message_class("SensorData").FromString(played[-1]).moving_object


@each_strict
def test_an_empty_buffer_is_passed_in_and_is_no_message(costep, tmp_path, strict, isolation):
    first, last = drive("SensorView", 2)
    (tmp_path / "drive.osi").write_bytes(framed([first, b"", last]))
    costep("run", strict, isolation, "-i", "drive.osi", "-o", "out.osi", "-o", "out.csv")
    assert read_osi(tmp_path / "out.osi") == [first, last]
    assert rows_of(tmp_path / "out.csv")[-1]["empty_steps"] == "1"


@each_strict
def test_the_handshake_follows_the_parameters(table, views, strict, isolation):
    rows = table(strict, isolation, "-i", "drive.osi", "--set=range=42.5")
    assert rows[0]["configured_range"] == "42.5"


def test_the_users_own_configuration_replaces_the_request(costep, tmp_path):
    wish = message_class("SensorViewConfiguration")(range=9)
    (tmp_path / "config.osi").write_bytes(framed([wish.SerializeToString()]))
    options = ["-i", "OSMPSensorViewInConfig=config.osi", "--stop=0.1"]
    costep("run", fmu("traffic"), fmu("sensor"), *options, "-o", "OSMPSensorViewInConfig=set.osi")
    assert read_osi(tmp_path / "set.osi") == [wish.SerializeToString()]


def test_without_a_rate_the_user_is_asked(costep, tmp_path):
    model = altered(fmu("strict"), tmp_path / "m.fmu", ("<DefaultExperiment", "<Other"))
    assert (
        "m does not say at what rate it runs; give --step" in costep("run", model, status=2).stderr
    )


def test_the_configuration_gives_the_rate_if_the_description_does_not(table, tmp_path, isolation):
    model = altered(fmu("sensor"), tmp_path / "m.fmu", ("<DefaultExperiment", "<Other"))
    wish = message_class("SensorViewConfiguration")(update_cycle_time={"nanos": 250_000_000})
    (tmp_path / "config.osi").write_bytes(framed([wish.SerializeToString()]))
    rows = table(model, isolation, "-i", "OSMPSensorViewInConfig=config.osi")
    assert numbers(rows, "time") == [0, 0.25, 0.5, 0.75, 1]


@each_strict
def test_ground_truth_init_is_the_static_part_of_the_first_frame(
    table, tmp_path, strict, isolation
):
    view = scene("SensorView", 0)
    view.global_ground_truth.lane.add().id.value = 7
    (tmp_path / "drive.osi").write_bytes(framed([view.SerializeToString()]))
    view.global_ground_truth.ClearField("moving_object")
    static = view.global_ground_truth.SerializeToString()
    first = table(strict, isolation, "-i", "drive.osi")[0]
    assert (int(first["ground_truth_size"]), int(first["ground_truth_sum"])) == (
        len(static),
        sum(static),
    )


@each_strict
def test_ground_truth_init_can_come_from_a_file(table, tmp_path, views, strict, isolation):
    truths = drive("GroundTruth", objects=5)
    (tmp_path / "map.osi").write_bytes(framed(truths))
    first = table(strict, isolation, "-i", "drive.osi", "-i", "OSMPGroundTruthInit=map.osi")[0]
    assert int(first["ground_truth_sum"]) == sum(truths[0])


@pytest.mark.parametrize("name", ["truth.osi", "truth.mcap"])
def test_ground_truth_is_wrapped_for_a_sensor_view_input(costep, tmp_path, name):
    truths = drive("GroundTruth")
    (tmp_path / "truth.osi").write_bytes(framed(truths))
    write_mcap(tmp_path / "truth.mcap", truths)
    costep("run", fmu("strict"), "-i", name, "-o", "out.osi")
    wrapped = [
        message_class("SensorView").FromString(data) for data in read_osi(tmp_path / "out.osi")
    ]
    assert [view.global_ground_truth.SerializeToString() for view in wrapped] == truths
    for view in wrapped:
        for field in ["version", "timestamp", "host_vehicle_id"]:
            assert getattr(view, field) == getattr(view.global_ground_truth, field)


def test_with_a_step_the_model_sees_the_latest_frame(costep, tmp_path):
    payloads = views_at(tmp_path, [0, 99_999_999, 200_000_001, 300_000_000, 400_000_000])
    costep("run", fmu("strict"), "-i", "drive.osi", "--step=0.2", "-o", "coarse.osi")
    assert read_osi(tmp_path / "coarse.osi") == payloads[::2]
    costep("run", fmu("strict"), "-i", "drive.osi", "--step=0.05", "-o", "fine.osi")
    assert read_osi(tmp_path / "fine.osi") == [payloads[i // 2] for i in range(9)]


def test_start_and_stop_cut_a_trace(costep, tmp_path, views):
    costep("run", fmu("strict"), "-i", "drive.osi", "--start=0.25", "--stop=0.7", "-o", "out.osi")
    assert read_osi(tmp_path / "out.osi") == views[3:7]


@pytest.mark.parametrize(
    "times_ns",
    [
        [5],
        [0, 0, 0],
        [None, None, None],
        [-STEP_NS, 0, STEP_NS],
        [STEP_NS, 2 * STEP_NS, 0, STEP_NS, 9 * STEP_NS],
        [1_750_000_000 * 10**9 + i * STEP_NS for i in range(4)],
        [1_750_000_000 * 10**9 + i for i in range(4)],
    ],
)
def test_odd_stamps_still_give_one_step_for_each_frame(costep, tmp_path, times_ns):
    payloads = views_at(tmp_path, times_ns)
    costep("run", fmu("strict"), "-i", "drive.osi", "-o", "out.osi")
    assert read_osi(tmp_path / "out.osi") == payloads


def test_uneven_frames_reach_a_model_that_needs_equal_steps(costep, tmp_path):
    payloads = views_at(tmp_path, [0, 99_999_999, 200_000_000, 350_000_000])
    costep("run", fmu("fixed_step"), fmu("strict"), "-i", "drive.osi", "-o", "out.osi")
    assert read_osi(tmp_path / "out.osi") == payloads


def test_ports_are_found_by_annotation_whatever_their_names(costep, tmp_path, views):
    renames = [("OSMPSensorViewOut", "Result"), ("OSMPSensorViewIn", "OSIIn[1]")]
    model = altered(
        fmu("faulty"), tmp_path / "m.fmu", *renames, ("=SensorView", "=&quot;SensorView&quot;")
    )
    costep("run", model, "-i", "drive.osi", "-o", "Result=out.osi")
    assert read_osi(tmp_path / "out.osi") == views


def test_the_version_of_a_port_defaults_to_that_of_the_fmu(costep, tmp_path):
    (tmp_path / "drive.osi").write_bytes(framed(drive("SensorView", version=None)))
    model = altered(fmu("strict"), tmp_path / "m.fmu", ('osi-version="', 'osi-version="3.4.1" x="'))
    costep("run", model, "-i", "drive.osi", "-o", "out.mcap")
    channel = read_mcap(tmp_path / "out.mcap").channels["m.OSMPSensorViewOut"]
    assert channel.metadata[CHANNEL_KEY + "osi_version"] == "3.4.1"


@pytest.mark.parametrize("versions", [(2, 3), (3, 2)])
def test_binary_data_that_is_not_osi_passes_through(costep, tmp_path, isolation, versions):
    blobs = [bytes([i, 0, 255]) * (i + 1) for i in range(4)]
    with (tmp_path / "blobs.mcap").open("wb") as file:
        writer = Writer(file)
        writer.start()
        channel = writer.register_channel("camera", "application/x-costep-test", 0)
        for i, blob in enumerate(blobs):
            writer.add_message(channel, i * STEP_NS, blob, i * STEP_NS)
        writer.finish()
    models = [fmu("types", version) for version in versions]
    options = ["-i", "types.binary_in=blobs.mcap", "--connect=types_2.binary_in=types.binary_out"]
    costep("run", *models, isolation, *options, "-o", "types_2.binary_out=out.mcap")
    result = read_mcap(tmp_path / "out.mcap")
    assert result.payloads == blobs
    assert result.channels["types_2.binary_out"].message_encoding == "application/x-costep-test"


@pytest.fixture
def fusion(tmp_path):
    """A model with two SensorView inputs."""
    return altered(
        fmu("strict", 3),
        tmp_path / "fusion.fmu",
        ('"OSMPSensorViewIn"', '"OSMPSensorViewIn[1]"'),
        ("</ModelVariables>", SECOND_INPUT + "</ModelVariables>"),
    )


# It shares the first one's value reference and is set after it, so the model passes it on.
SECOND_INPUT = """<Binary name="OSMPSensorViewIn[2]" valueReference="1" causality="input"
  mimeType="application/x-open-simulation-interface; type=SensorView; version=3.7.0"/>"""


def test_indexed_ports_take_traces_in_order(costep, tmp_path, views, fusion):
    others = drive("SensorView", objects=5)
    (tmp_path / "other.osi").write_bytes(framed(others))
    outputs = ["-o", "OSMPSensorViewIn[1]=first.osi", "-o", "second.osi"]
    costep("run", fusion, "-i", "drive.osi", "-i", "other.osi", *outputs)
    assert read_osi(tmp_path / "first.osi") == views
    assert read_osi(tmp_path / "second.osi") == others


def test_an_indexed_port_can_be_named(costep, tmp_path, views, fusion):
    costep("run", fusion, "-i", "OSMPSensorViewIn[2]=drive.osi", "-o", "out.osi")
    assert read_osi(tmp_path / "out.osi") == views


def test_one_source_feeds_several_sensors(costep, tmp_path):
    costep("run", fmu("traffic"), fmu("sensor"), fmu("sensor", 3), "--stop=0.1", "-o", "out.mcap")
    topics = read_mcap(tmp_path / "out.mcap").topics
    assert (
        topics.count("sensor.OSMPSensorDataOut") == topics.count("sensor_2.OSMPSensorDataOut") > 0
    )


def test_an_ambiguous_chain_lists_the_ports(costep, views, fusion):
    two_sources = [fmu("traffic"), fmu("traffic", 3), fmu("sensor")]
    message = costep("run", *two_sources, status=2).stderr
    for name in [
        "sensor.OSMPSensorViewIn",
        "traffic.OSMPSensorViewOut",
        "traffic_2.OSMPSensorViewOut",
    ]:
        assert name in message
    costep("run", *two_sources, "--connect=OSMPSensorViewIn=traffic_2.OSMPSensorViewOut")

    message = costep("run", fusion, "-i", "drive.osi", status=2).stderr
    assert "fusion.OSMPSensorViewIn[1] (SensorView), fusion.OSMPSensorViewIn[2]" in message


def test_a_chain_that_does_not_fit_lists_the_ports(costep):
    message = costep("run", fmu("sensor"), fmu("passthrough"), status=2).stderr
    assert "passthrough.OSMPSensorViewIn (SensorView)" in message
    assert "sensor.OSMPSensorDataOut (SensorData)" in message


def test_a_topic_picks_one_of_several_channels(costep, tmp_path, views):
    costep("run", fmu("strict"), fmu("passthrough"), "-i", "drive.osi", "-o", "two.mcap")
    message = costep("run", fmu("strict"), "-i", "two.mcap", status=2).stderr
    assert "two.mcap#strict.OSMPSensorViewOut, two.mcap#passthrough.OSMPSensorViewOut" in message
    costep("run", fmu("strict"), "-i", "two.mcap#passthrough.OSMPSensorViewOut", "-o", "out.osi")
    assert read_osi(tmp_path / "out.osi") == views


def test_every_real_trace_runs_frame_for_frame(costep, corpus, tmp_path):
    with (corpus / "traces" / "EXPECTED.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    played = 0
    for row in rows:
        channels = [channel.split(":") for channel in row["message_type"].split()]
        wanted = {"SensorView", "GroundTruth", "osi3.SensorView", "osi3.GroundTruth"}
        channel = next((parts for parts in channels if wanted & set(parts)), None)
        if not channel:
            continue
        path = corpus / "traces" / row["file"]
        outputs = ["-o", "OSMPSensorViewOut=views.osi", "-o", "out.mcap"]
        costep("run", fmu("passthrough", 3), fmu("sensor"), "-i", path, *outputs)
        count = int(channel[2] if len(channel) == 3 else row["message_count"])
        assert read_mcap(tmp_path / "out.mcap").topics.count("sensor.OSMPSensorDataOut") == count
        if "SensorView" in row["message_type"] and len(channels) == 1:
            payloads = b"".join(read_osi(tmp_path / "views.osi"))
            assert hashlib.sha256(payloads).hexdigest() == row["payload_sha256"], path
        played += 1
    assert played == 28


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (
            [('"size" mime-type="application/x-open', '"size" mime-type="application/x-shut', 1)],
            "the parts of OSMPSensorViewIn differ in MIME type; taking 'application/x-open",
        ),
        ([(' osi-version="3.8.0"', "")], "OSMPSensorViewIn does not say its OSI version"),
        ([('; type=SensorView"', '"', 3)], "OSMPSensorViewIn does not say its OSI message type"),
    ],
)
def test_a_doubtful_mime_type_gets_a_warning_and_runs(costep, tmp_path, views, changes, warning):
    model = altered(fmu("strict"), tmp_path / "odd.fmu", *changes)
    result = costep("run", model, "-i", "OSMPSensorViewIn=drive.osi", "-o", "out.osi")
    assert result.stderr.count(warning) == 1
    assert read_osi(tmp_path / "out.osi") == views


def test_a_named_port_takes_a_trace_of_another_type_with_a_warning(costep, tmp_path, views):
    model = altered(fmu("strict"), tmp_path / "odd.fmu", ('=SensorView"', '=SensorData"', 3))
    result = costep("run", model, "-i", "OSMPSensorViewIn=drive.osi", "-o", "out.osi")
    assert "holds SensorView, but odd.OSMPSensorViewIn declares SensorData" in result.stderr
    assert read_osi(tmp_path / "out.osi") == views


def test_a_frame_stays_alive_while_chunks_that_overlap_are_closed(costep, tmp_path):
    """Without message indexes, the last chunk is opened although it holds nothing to play."""
    frames = drive("SensorView", frames=3)
    with (tmp_path / "in.mcap").open("wb") as file:
        writer = Writer(file, index_types=IndexType.CHUNK)
        writer.start()
        schema = writer.register_schema("osi3.SensorView", "protobuf", osi_schema("SensorView"))
        view = writer.register_channel("view", "protobuf", schema)
        log = writer.register_channel("log", "json", 0)
        for channel, messages in (
            (view, {1: frames[0], 4: frames[2]}),
            (view, {2: frames[1]}),
            (log, {3: b"{}"}),
        ):
            for step, data in messages.items():
                writer.add_message(channel, step * STEP_NS, data, step * STEP_NS)
            writer._Writer__finalize_chunk()
        writer.finish()
    costep("run", fmu("passthrough", 3), "-i", "in.mcap", "-o", "out.osi")
    assert read_osi(tmp_path / "out.osi") == frames
