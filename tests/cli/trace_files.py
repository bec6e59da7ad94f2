"""Making and reading trace files without costep, through the packages osi-python and mcap."""

import importlib
import json
import re
import struct
from types import SimpleNamespace

from mcap.reader import make_reader
from mcap.records import Attachment, Channel, Message, Metadata, Schema
from mcap.stream_reader import StreamReader
from mcap.writer import CompressionType, Writer
from mcap_protobuf.schema import build_file_descriptor_set

TOP_LEVEL = [
    "SensorView",
    "GroundTruth",
    "SensorData",
    "SensorViewConfiguration",
    "HostVehicleData",
    "TrafficCommand",
    "TrafficUpdate",
    "TrafficCommandUpdate",
    "MotionRequest",
    "StreamingUpdate",
]
COMPRESSIONS = {
    "zstd": CompressionType.ZSTD,
    "lz4": CompressionType.LZ4,
    "none": CompressionType.NONE,
}
TRACE_RECORD = "net.asam.osi.trace"
CHANNEL_KEY = "net.asam.osi.trace.channel."
STEP_NS = 100_000_000


def message_class(name):
    return getattr(importlib.import_module(f"osi3.osi_{name.lower()}_pb2"), name)


def stamped(name, time_ns, version=(3, 7, 0)):
    message = message_class(name)()
    if version:
        own = message.version
        own.version_major, own.version_minor, own.version_patch = version
    if time_ns is not None and hasattr(message, "timestamp"):
        message.timestamp.seconds, message.timestamp.nanos = divmod(time_ns, 10**9)
    return message


def scene(name, time_ns, version=(3, 7, 0), objects=2):
    """A GroundTruth, or a SensorView around one."""
    message = stamped(name, time_ns, version)
    truth = message if name == "GroundTruth" else message.global_ground_truth
    truth.host_vehicle_id.value = 1
    for number in range(objects):
        vehicle = truth.moving_object.add()
        vehicle.id.value = number + 1
        vehicle.base.position.x = number + (time_ns or 0) / 7e8
    return message


def drive(name="GroundTruth", frames=10, start_ns=0, **options):
    return [
        scene(name, start_ns + i * STEP_NS, **options).SerializeToString() for i in range(frames)
    ]


def field(number: int, content: bytes) -> bytes:
    """A length-delimited field of protobuf."""
    head = bytearray()
    for value in (number << 3 | 2, len(content)):
        while value > 127:
            head.append(value & 127 | 128)
            value >>= 7
        head.append(value)
    return bytes(head) + content


def framed(payloads):
    return b"".join(struct.pack("<I", len(payload)) + payload for payload in payloads)


def read_osi(path):
    content, payloads, at = path.read_bytes(), [], 0
    while at < len(content):
        (size,) = struct.unpack_from("<I", content, at)
        payloads.append(content[at + 4 : at + 4 + size])
        at += 4 + size
    assert at == len(content)
    return payloads


def read_mcap(path):
    """Every record of the file, with all CRCs checked."""
    with path.open("rb") as file:
        records = list(StreamReader(file, validate_crcs=True).records)
        file.seek(0)
        summary = make_reader(file).get_summary()
    of = lambda kind: [record for record in records if isinstance(record, kind)]  # noqa: E731
    channels = {channel.id: channel for channel in of(Channel)}
    return SimpleNamespace(
        summary=summary,
        schemas={schema.id: schema for schema in of(Schema)},
        channels={channel.topic: channel for channel in channels.values()},
        messages=of(Message),
        payloads=[message.data for message in of(Message)],
        topics=[channels[message.channel_id].topic for message in of(Message)],
        metadata={record.name: record.metadata for record in of(Metadata)},
        attachments=of(Attachment),
    )


def osi_schema(name):
    return build_file_descriptor_set(message_class(name)).SerializeToString()


def write_mcap(path, payloads, extra=None, **changes):
    """An OSI MCAP of GroundTruth frames that keeps every rule, but for the changes."""
    versions = dict.fromkeys(["version", "min_osi_version", "max_osi_version"], "3.7.0")
    versions |= dict.fromkeys(["min_protobuf_version", "max_protobuf_version"], "3.21.12")
    keys = {CHANNEL_KEY + "osi_version": "3.7.0", CHANNEL_KEY + "protobuf_version": "3.21.12"}
    present = lambda entries: {k: v for k, v in entries.items() if v is not None}  # noqa: E731
    with path.open("wb") as file:
        writer = Writer(
            file, **{"chunk_size": 500, "enable_data_crcs": True, **changes.get("writer", {})}
        )
        writer.start()
        for _ in range(changes.get("records", 1)):
            writer.add_metadata(TRACE_RECORD, present(versions | changes.get("entries", {})))
        schema = writer.register_schema(
            changes.get("schema_name", "osi3.GroundTruth"),
            changes.get("schema_encoding", "protobuf"),
            changes.get("schema", osi_schema("GroundTruth")),
        )
        keys = present(keys | changes.get("keys", {}))
        channel = writer.register_channel(
            "truth", changes.get("encoding", "protobuf"), schema, keys
        )
        for i, payload in enumerate(payloads):
            time_ns = i * STEP_NS + changes.get("late_ns", 0)
            writer.add_message(channel, time_ns + changes.get("delay_ns", 0), payload, time_ns)
        if extra:
            extra(writer, schema, keys)
        writer.finish()
    return path


def file_findings(costep, *arguments):
    """What `check` finds, leaving out OSI's rules for fields."""
    found = json.loads(
        costep("check", "--json", *arguments, "--ignore", "osirules", status=None).stdout
    )
    return [
        f
        for f in found["findings"]
        if re.match(r"mcap\.|osi\.(mcap|trace|time|message)\.", f["rule"])
    ]


def broken_rules(costep, *arguments):
    return {finding["rule"] for finding in file_findings(costep, *arguments)}


def channels_of(costep, *arguments, **options):
    return json.loads(costep("info", "--json", *arguments, **options).stdout)["channels"]
