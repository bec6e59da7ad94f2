"""Writing traces."""

from __future__ import annotations

from collections.abc import Mapping
from ctypes import c_int64, c_size_t
from dataclasses import replace
from typing import Any, Protocol

from . import _c
from ._c import lib
from ._calls import Resource, exclusive
from ._trace import CHANNEL_TEXTS, Channel, Frame
from ._values import (
    Compression,
    Format,
    Path,
    anchored,
    encode,
    integer,
    lend,
    optional,
    writer_options,
)
from .errors import UsageError


class Message(Protocol):
    """A protobuf message, such as those of osi-python."""

    @property
    def DESCRIPTOR(self) -> Any: ...

    def SerializeToString(self) -> bytes: ...


def entries(mapping: Mapping[str, str]) -> Any:
    pairs = [_c.Entry(encode(key), encode(value)) for key, value in mapping.items()]
    return (_c.Entry * len(pairs))(*pairs)


class Writer(Resource):
    """Writes a .osi, .txth or MCAP file, which appears whole when the writer is closed.

    If an exception leaves its `with` block, nothing is written and an older file stays. The last
    five options are the metadata that OSI recommends for an MCAP.
    """

    def __init__(
        self,
        path: Path,
        *,
        format: Format = "auto",
        compression: Compression = "zstd",
        zero_time: str | None = None,
        creation_time: str | None = None,
        description: str | None = None,
        authors: str | None = None,
        data_sources: str | None = None,
    ) -> None:
        super().__init__(lib.costep_writer_close)
        self._indexes: dict[tuple[str, str], int] = {}
        options = writer_options(
            format, compression, zero_time, creation_time, description, authors, data_sources
        )
        options.observer = self._handle.call.observer
        self._handle.call(lib.costep_writer_open, anchored(path), options, self._handle.address)
        self._must_be_closed([path])

    def _index_of(self, channel: Channel) -> int:
        key = channel.topic, channel.type
        if key not in self._indexes:
            described = _c.Channel(
                **{name: optional(getattr(channel, name) or None) for name in CHANNEL_TEXTS},
                schema=lend(bytes(channel.schema)),
                metadata=entries(channel.metadata),
                metadata_count=len(channel.metadata),
            )
            index = c_size_t()
            self._call(lib.costep_writer_add_channel, described, index)
            self._indexes[key] = index.value
        return self._indexes[key]

    @exclusive
    def write(
        self,
        message: Frame | Message | bytes,
        *,
        topic: str | None = None,
        type: str | None = None,
    ) -> None:
        """Writes a frame, an OSI message, or the bytes of one together with its `type`.

        The topic is that of the frame, or else the name of the type. The first message on a
        topic makes its channel.
        """
        frame = as_frame(message, topic, type)
        stored = _c.Frame(
            data=lend(bytes(frame.data)),
            time_ns=integer("time_ns", frame.time_ns or 0, c_int64),
            has_time=frame.time_ns is not None,
            channel=self._index_of(frame.channel),
        )
        self._call(lib.costep_writer_write, stored)

    @exclusive
    def add_metadata(self, name: str, values: Mapping[str, str]) -> None:
        """Adds a named record to an MCAP."""
        record = _c.Metadata(name=encode(name), entries=entries(values), entry_count=len(values))
        self._call(lib.costep_writer_add_metadata, record)

    @exclusive
    def close(self) -> None:
        """Completes the file and gives it its name."""
        try:
            if self._handle.address:
                self._call(lib.costep_writer_finish)
        finally:
            self._handle.free()

    def __exit__(self, *failure: object) -> None:
        if failure[0]:
            super().close()
        self.close()


def as_frame(message: Frame | Message | bytes, topic: str | None, type: str | None) -> Frame:
    if isinstance(message, Frame):
        channel = message.channel
        if topic or type:
            channel = replace(channel, topic=topic or channel.topic, type=type or channel.type)
        return Frame(message.data, channel, message.time_ns)
    if isinstance(message, bytes | bytearray | memoryview):
        if not type:
            raise UsageError("bytes need their type, such as type='SensorView'")
        data, type = bytes(message), type if "." in type else f"osi3.{type}"
    elif hasattr(message, "SerializeToString"):
        data, type = message.SerializeToString(), type or str(message.DESCRIPTOR.full_name)
    else:
        raise TypeError(f"expected a Frame, a message or bytes, not {message!r:.60}")
    return Frame(data, Channel(topic or type.removeprefix("osi3."), type))
