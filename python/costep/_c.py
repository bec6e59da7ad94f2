"""include/costep as ctypes sees it: the library, its structs and its functions."""

import ctypes
import os
import sys
from ctypes import POINTER, Structure, c_bool, c_char, c_double, c_int, c_int64, c_uint, c_uint32
from ctypes import c_char_p as text
from ctypes import c_size_t as size
from ctypes import c_uint64 as u64
from ctypes import c_void_p as address
from pathlib import Path
from typing import Any

OK, END = 0, 1


def struct(name: str, reserved: int, /, **fields: Any) -> type[Structure]:
    """The struct costep_NAME, which ends in so many reserved words."""
    members = [*fields.items(), *([("reserved", u64 * reserved)] if reserved else [])]
    return type(f"costep_{name}", (Structure,), {"_fields_": members, "__slots__": ()})


Log = ctypes.CFUNCTYPE(None, address, c_int, text)
Progress = ctypes.CFUNCTYPE(c_bool, address, c_double)

# fmt: off
Error = struct("error", 0, status=c_int, message=c_char * 2044)
Bytes = struct("bytes", 0, data=address, size=size)
Strings = struct("strings", 0, items=POINTER(text), count=size)
Observer = struct("observer", 5, log=Log, progress=Progress, context=address)
observer = POINTER(Observer)

Entry = struct("entry", 0, key=text, value=text)
Channel = struct(
    "channel", 8, topic=text, type=text, osi_version=text, protobuf_version=text, encoding=text,
    schema_encoding=text, schema=Bytes, description=text, metadata=POINTER(Entry),
    metadata_count=size, is_osi=c_bool)
Frame = struct(
    "frame", 4, data=Bytes, channel=size, time_ns=c_int64, has_time=c_bool, has_record=c_bool,
    sequence=c_uint32, log_time_ns=u64, publish_time_ns=u64)
Metadata = struct("metadata", 2, name=text, entries=POINTER(Entry), entry_count=size)
TraceOptions = struct(
    "trace_options", 8, type=text, expected_type=text, observer=observer, in_file_order=c_bool,
    salvage=c_bool)
Selection = struct(
    "selection", 6, topics=POINTER(text), topic_count=size, has_from=c_bool, has_to=c_bool,
    from_ns=c_int64, to_ns=c_int64)
Loss = struct("loss", 4, places=u64, bytes=u64, messages=u64, is_exact=c_bool)
WriterOptions = struct(
    "writer_options", 8, format=c_int, compression=c_int, observer=observer, zero_time=text,
    creation_time=text, description=text, authors=text, data_sources=text)

GatheredColumn = struct("gathered_column", 5, kind=c_int, values=address, is_set=address)
Gathered = struct(
    "gathered", 6, row_count=size, columns=POINTER(GatheredColumn), column_count=size,
    frame_count=size, frame_rows=address, times_ns=address)

RunOptions = struct(
    "run_options", 16, has_start=c_bool, has_stop=c_bool, start_s=c_double, stop_s=c_double,
    step_s=c_double, hold=c_bool, trace_type=text, compression=c_int, keep_signals=c_bool,
    fmi_interface=c_int, solver=c_int, tolerance=c_double, scan=c_bool, folders=Strings,
    allow_download=c_bool, realtime=c_bool, threads=c_uint, isolation=c_int, timeout_s=c_double,
    debug_log=c_bool, temporary_folder=text, observer=observer)
Signal = struct(
    "signal", 4, name=text, unit=text, type=c_int, is_array=c_bool, width=size, rows=size,
    data=address)
RunSummary = struct(
    "run_summary", 12, steps=u64, start_s=c_double, end_s=c_double, ended_by=text,
    has_recorded=c_bool, wall_s=c_double, model_count=size)

Finding = struct(
    "finding", 4, file=text, severity=c_int, rule=text, where=text, message=text, count=u64)
LogicOptions = struct("logic_options", 4, folders=Strings, settings=Strings)
InfoOptions = struct(
    "info_options", 12, as_json=c_bool, type=text, logic=LogicOptions, observer=observer)
CheckOptions = struct(
    "check_options", 12, type=text, rules_path=text, run=c_bool, timeout_s=c_double,
    sources=Strings, logic=LogicOptions, observer=observer)
ConvertOptions = struct(
    "convert_options", 16, type=text, selection=Selection, carry_road=c_bool, output=WriterOptions,
    channel_description=text, logic=LogicOptions, flatten_arrays=c_bool, evaluate=c_bool,
    dialect=c_int, observer=observer)
Recovery = struct("recovery", 4, messages=u64, loss=Loss)
Tolerances = struct("tolerances", 5, atol=c_double, rtol=c_double, time_s=c_double)
CompareOptions = struct(
    "compare_options", 16, tolerances=Tolerances, has_atol=c_bool, has_rtol=c_bool,
    has_time_tolerance=c_bool, ignored=POINTER(text), ignored_count=size, hold=c_bool,
    nan_is_gap=c_bool, is_si=c_bool, origin=text, type=text, selection=Selection,
    observer=observer)
ReportOptions = struct(
    "report_options", 16, title=text, type=text, selection=Selection, logic=LogicOptions,
    checks=c_int, reference=text, comparison=POINTER(CompareOptions), observer=observer)
ExportOptions = struct(
    "export_options", 12, logic=LogicOptions, scan=c_bool, recorded=Strings, name=text,
    history_points=size, fmi_version=c_int, compiler=text, observer=observer)
# fmt: on

# Those that return a status. Their last parameter, the error, is left out.
FALLIBLE: dict[str, list[Any]] = {
    "trace_open": [text, POINTER(TraceOptions), POINTER(address)],
    "trace_next": [address, POINTER(Frame)],
    "trace_narrow": [address, POINTER(Selection)],
    "trace_seek_time": [address, c_int64],
    "trace_seek_frame": [address, u64],
    "gather": [address, Strings, POINTER(Gathered)],
    "writer_open": [text, POINTER(WriterOptions), POINTER(address)],
    "writer_add_channel": [address, POINTER(Channel), POINTER(size)],
    "writer_add_metadata": [address, POINTER(Metadata)],
    "writer_write": [address, POINTER(Frame)],
    "writer_finish": [address],
    "run_new": [POINTER(RunOptions), POINTER(address)],
    "run_add_model": [address, text],
    "run_set_source": [address, text, text],
    "run_set_step": [address, text, c_double],
    "run_set": [address, text, text],
    "run_connect": [address, text, text],
    "run_add_input": [address, text, text],
    "run_add_output": [address, text, text],
    "run_record": [address, text],
    "run_execute": [address],
    "run_drive": [address, text],
    "run_start": [address],
    "run_step": [address, u64],
    "run_finish": [address],
    "run_read": [address, text, POINTER(Signal)],
    "run_write": [address, text, address, size],
    "findings_new": [POINTER(address)],
    "findings_ignore": [address, text],
    "info": [text, POINTER(InfoOptions), POINTER(text)],
    "check": [text, POINTER(CheckOptions), address],
    "convert": [POINTER(text), size, text, POINTER(ConvertOptions), POINTER(text)],
    "recover": [text, text, POINTER(ConvertOptions), POINTER(Recovery)],
    "compare": [text, text, POINTER(CompareOptions), POINTER(address)],
    "export": [text, text, POINTER(ExportOptions)],
    "report": [POINTER(text), size, text, POINTER(ReportOptions)],
    "comparison_print": [address, c_bool, POINTER(text)],
}

# The result, and then the parameters.
FUNCTIONS: dict[str, list[Any]] = {
    "version": [text],
    "nearest_name": [text, text, POINTER(text), size],
    "text_free": [None, text],
    "trace_close": [None, address],
    "trace_channel_count": [size, address],
    "trace_channel": [POINTER(Channel), address, size],
    "trace_metadata_count": [size, address],
    "trace_metadata": [POINTER(Metadata), address, size],
    "gathered_free": [None, POINTER(Gathered)],
    "writer_close": [None, address],
    "run_free": [None, address],
    "run_get_signal": [c_bool, address, size, POINTER(Signal)],
    "run_get_summary": [POINTER(RunSummary), address],
    "findings_free": [None, address],
    "findings_count": [size, address],
    "findings_get": [POINTER(Finding), address, size],
    "comparison_free": [None, address],
    **{name: [c_int, *parameters, POINTER(Error)] for name, parameters in FALLIBLE.items()},
}


def load() -> ctypes.CDLL:
    """Takes the library that COSTEP_LIBRARY names, or the package's own, or the system's."""
    folders = getattr(sys.modules.get("costep"), "__path__", ())  # An editable install has two.
    own = (file for folder in folders for file in Path(folder).glob("libcostep.so"))
    path = os.environ.get("COSTEP_LIBRARY") or next(own, "libcostep.so.0")
    try:
        library = ctypes.CDLL(os.fspath(path))
        for name, (result, *parameters) in FUNCTIONS.items():
            function = getattr(library, f"costep_{name}")
            function.restype, function.argtypes = result, parameters
    except (OSError, AttributeError) as error:
        raise ImportError(
            f"cannot load {path}: {error}. Install the system library that is missing, or set"
            " COSTEP_LIBRARY to a libcostep.so of this version"
        ) from None
    return library


lib = load()
