"""MCAP records from their layout in the specification, for files that no writer would make."""

import struct

MAGIC = b"\x89MCAP0\r\n"


def record(opcode: int, *parts: bytes) -> bytes:
    body = b"".join(parts)
    return struct.pack("<BQ", opcode, len(body)) + body


def string(text: str | bytes) -> bytes:
    content = text.encode() if isinstance(text, str) else text
    return struct.pack("<I", len(content)) + content


def entries(pairs: dict[str, str]) -> bytes:
    return string(b"".join(string(key) + string(value) for key, value in pairs.items()))


def schema(number: int, name: str, data: bytes, encoding: str = "protobuf") -> bytes:
    return record(3, struct.pack("<H", number), string(name), string(encoding), string(data))


def channel(number: int, topic: str, schema_id: int = 0, encoding: str = "protobuf") -> bytes:
    ids = struct.pack("<HH", number, schema_id)
    return record(4, ids, string(topic), string(encoding), entries({}))


def message(channel_id: int, data: bytes, time_ns: int = 0) -> bytes:
    return record(5, struct.pack("<HIQQ", channel_id, 0, time_ns, time_ns), data)


def chunk(content: bytes, compression: str = "", size: int | None = None) -> bytes:
    """It states 0 for its times and its CRC. `size` is that of the content when unpacked."""
    head = struct.pack("<QQQI", 0, 0, size or len(content), 0)
    return record(6, head, string(compression), struct.pack("<Q", len(content)), content)


def metadata(name: str, pairs: dict[str, str]) -> bytes:
    return record(12, string(name), entries(pairs))


def mcap(*records: bytes, summary: bytes = b"") -> bytes:
    """A whole file without CRCs."""
    data = b"".join([MAGIC, record(1, string(""), string("")), *records, record(15, bytes(4))])
    footer = record(2, struct.pack("<QQI", len(data) if summary else 0, 0, 0))
    return data + summary + footer + MAGIC
