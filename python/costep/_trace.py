"""Reading traces: frame by frame, or fields of all frames at once."""

from __future__ import annotations

import functools
import importlib
import weakref
from collections.abc import Mapping
from ctypes import Structure, c_int64, c_uint64
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _c
from ._c import lib
from ._calls import Progress, Resource, exclusive
from ._table import Array, Table, view
from ._values import (
    Names,
    Path,
    Seconds,
    copy,
    decode,
    encode,
    integer,
    nanoseconds,
    optional,
    selection,
    strings,
)
from .errors import UsageError

FieldPaths = Names | Mapping[str, str]

REAL, UNSIGNED, BOOL = 0, 2, 3  # Of costep_field_kind.


@dataclass(frozen=True)
class Channel:
    """What the frames of one topic have in common. An empty text stands for "not known"."""

    topic: str
    type: str
    """The name of the schema, such as "osi3.SensorView"."""
    osi_version: str = ""
    protobuf_version: str = field(default="", repr=False)
    encoding: str = "protobuf"
    schema_encoding: str = field(default="", repr=False)
    schema: bytes = field(default=b"", repr=False)
    """For an OSI type, empty stands for the built-in schema."""
    description: str = field(default="", repr=False)
    metadata: Mapping[str, str] = field(default_factory=dict, repr=False, hash=False)


CHANNEL_TEXTS = [name for name, kind in Channel.__annotations__.items() if kind == "str"]


@functools.cache
def osi_class(type: str) -> Any:
    package, _, name = type.partition(".")
    if package != "osi3" or not name.isalnum():
        raise UsageError(f"'{type}' is not an OSI message, so read the frame's data")
    try:
        return getattr(importlib.import_module(f"osi3.osi_{name.lower()}_pb2"), name)
    except ModuleNotFoundError as error:
        if error.name != "osi3":
            raise UsageError(f"'{type}' is not a top-level message of osi-python") from error
        raise ModuleNotFoundError("message() needs: pip install osi-python") from error


@dataclass(slots=True)
class Frame:
    """One message on one channel. It is a copy, and outlasts its trace."""

    data: bytes = field(repr=False)
    channel: Channel
    time_ns: int | None = None
    """An OSI message's own timestamp, or else the time at which an MCAP logged it."""

    @property
    def time(self) -> float | None:
        """The same in seconds."""
        return None if self.time_ns is None else self.time_ns / 10**9

    def message(self) -> Any:
        """Parses the data into a message of the package osi-python."""
        return osi_class(self.channel.type).FromString(self.data)


class Fields(Table):
    """The columns `frame` and `time_ns`, and one for each field."""

    is_set: Table
    """For each field, whether the row has it. An absent value reads as the field's default."""

    def __init__(self, columns: dict[str, Array], is_set: dict[str, Array]) -> None:
        super().__init__(columns)
        self.is_set = Table(is_set)


class GatheredMemory:
    """Frees the arrays of one gathering when the last view of them is gone."""

    def __init__(self) -> None:
        self.found = _c.Gathered()
        weakref.finalize(self, lib.costep_gathered_free, self.found).atexit = False

    def as_fields(self, names: list[str]) -> Fields:
        found = self.found
        rows = view(found.frame_rows, found.frame_count, np.uint32)
        columns = {
            "frame": np.repeat(np.arange(found.frame_count), rows),
            "time_ns": np.repeat(view(found.times_ns, found.frame_count, np.int64), rows),
        }
        is_set = {}
        for name, column in zip(names, found.columns[: found.column_count], strict=True):
            dtype = {REAL: np.float64, UNSIGNED: np.uint64}.get(column.kind, np.int64)
            values = view(column.values, found.row_count, dtype, self)
            columns[name] = values.astype(bool) if column.kind == BOOL else values
            is_set[name] = view(column.is_set, found.row_count, bool, self)
        return Fields(columns, is_set)


def entries_of(entries: Any, count: int) -> dict[str, str]:
    return {decode(entries[i].key): decode(entries[i].value) for i in range(count)}


def channel_of(channel: Structure) -> Channel:
    return Channel(
        **{name: decode(getattr(channel, name)) for name in CHANNEL_TEXTS},
        schema=copy(channel.schema),
        metadata=entries_of(channel.metadata, channel.metadata_count),
    )


class Trace(Resource):
    """An open .osi, .txth or MCAP file, which is an iterator over its frames.

    `topics`, `start` and `stop` select a part; both ends are included. `type` names the message of
    a single-channel file, where its content does not tell. `salvage` steps over damage, with a
    warning.
    """

    channels: tuple[Channel, ...]
    metadata: dict[str, dict[str, str]]
    """The named records of an MCAP."""

    def __init__(
        self,
        path: Path,
        *,
        topics: Names = (),
        start: Seconds | None = None,
        stop: Seconds | None = None,
        type: str | None = None,
        salvage: bool = False,
        progress: Progress | None = None,
    ) -> None:
        super().__init__(lib.costep_trace_close, progress)
        call, trace = self._handle.call, self._handle.address
        options = _c.TraceOptions(type=optional(type), salvage=salvage, observer=call.observer)
        part = selection(topics, start, stop)
        call(lib.costep_trace_open, encode(path), options, trace)
        if part.topic_count or part.has_from or part.has_to:
            call(lib.costep_trace_narrow, trace, part)
        self._frame = _c.Frame()
        self._channels = self.channels = tuple(
            channel_of(lib.costep_trace_channel(trace, i).contents)
            for i in range(lib.costep_trace_channel_count(trace))
        )
        self.metadata = {}
        for i in range(lib.costep_trace_metadata_count(trace)):
            record = lib.costep_trace_metadata(trace, i).contents
            self.metadata[decode(record.name)] = entries_of(record.entries, record.entry_count)

    def __iter__(self) -> Trace:
        return self

    @exclusive
    def __next__(self) -> Frame:
        frame = self._frame
        if not self._call(lib.costep_trace_next, frame):
            raise StopIteration
        time_ns = frame.time_ns if frame.has_time else None
        return Frame(copy(frame.data), self._channels[frame.channel], time_ns)

    @exclusive
    def seek(
        self, *, time: Seconds | None = None, time_ns: int | None = None, frame: int | None = None
    ) -> None:
        """Moves to the first selected frame at or after a time, or to one by its number from 0."""
        if [time, time_ns, frame].count(None) != 2:
            raise TypeError("seek() takes one of time, time_ns and frame")
        if time is not None:
            self._call(lib.costep_trace_seek_time, nanoseconds("time", time))
        elif time_ns is not None:
            self._call(lib.costep_trace_seek_time, integer("time_ns", time_ns, c_int64))
        elif frame is not None:
            self._call(lib.costep_trace_seek_frame, integer("frame", frame, c_uint64))

    @exclusive
    def gather(self, fields: FieldPaths) -> Fields:
        """Like `costep.gather`, for the frames from here to the end."""
        listed = [fields] if isinstance(fields, str) else fields
        paths = listed if isinstance(listed, Mapping) else {path: path for path in listed}
        if taken := {"frame", "time_ns"} & paths.keys():
            raise UsageError(f"the column {min(taken)!r} is taken; give the field another name")
        memory = GatheredMemory()
        self._call(lib.costep_gather, strings(paths.values()), memory.found)
        return memory.as_fields(list(paths))


def gather(
    path: Path,
    fields: FieldPaths,
    *,
    topics: Names = (),
    start: Seconds | None = None,
    stop: Seconds | None = None,
    type: str | None = None,
    progress: Progress | None = None,
) -> Fields:
    """Reads numeric fields of a whole trace into arrays, in one pass.

    `fields` is a path such as "moving_object[*].base.position.x", several, or a mapping from names
    of your choice to paths. There is a row for each element of the innermost list, or else for each
    frame. Exactly one of the selected channels must have the fields.
    """
    with Trace(path, topics=topics, start=start, stop=stop, type=type, progress=progress) as trace:
        return trace.gather(fields)
