"""Hands the runs of `costep sweep --scheduler` to Dask's workers. See docs/sweep.md.

The command starts `serve`, and src/sweep/cluster.h has what the two say to each other.
"""

import contextlib
import ctypes
import logging
import os
import sys
import threading
from collections.abc import Iterator
from typing import Any, TextIO

import distributed

from . import _c
from ._calls import Caller

CONNECT_S = 4

dask: Any = distributed  # Few of its functions have types.

_c.lib.costep_sweep_perform.argtypes = [_c.Bytes, _c.observer, ctypes.POINTER(_c.Error)]


class UnwantedError(Exception):
    """The sweep that asked for a run has stopped."""


def perform(job: bytes) -> None:
    """Does one run on a worker. The library gives it a process of its own, and stores it."""
    worker = dask.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())

    def stop_if_cancelled(_: float | None) -> None:
        if task and task.state == "cancelled":
            raise UnwantedError

    call = Caller(stop_if_cancelled)
    packed = _c.Bytes(ctypes.cast(ctypes.c_char_p(job), ctypes.c_void_p), len(job))
    with contextlib.suppress(UnwantedError):
        call(_c.lib.costep_sweep_perform, packed, call.observer)


def connect(address: str) -> Any:
    place = {"scheduler_file" if os.path.isfile(address) else "address": address}
    return dask.Client(**place, timeout=CONNECT_S, name="costep-sweep")


def hand_out(client: Any, jobs: list[bytes]) -> Iterator[str]:
    if not client.nthreads():
        yield "note The scheduler has no workers yet; waiting for them."
    futures = client.map(perform, jobs, pure=False)
    indexes = {future.key: index for index, future in enumerate(futures)}
    for future in dask.as_completed(futures):
        try:
            if future.status != "finished":
                future.result()
            yield f"done {indexes[future.key]}"
        except BaseException as error:  # Cancelled futures raise one that is no Exception.
            if client.status != "running":
                raise ConnectionError("the connection has ended") from error
            yield f"lost {indexes[future.key]} {type(error).__name__}: {error}"
        future.release()  # Or Dask would do it again when its worker is lost.


def end_with_input() -> None:
    """The scheduler cancels the tasks of a client that has gone."""
    sys.stdin.read()
    os._exit(0)


def answers(address: str) -> Iterator[str]:
    try:
        client = connect(address)
    except Exception as error:
        yield f"failed cannot reach the Dask scheduler at {address}: {error}"
        return
    yield "ready"
    jobs = []
    while (line := sys.stdin.readline()) != "\n":
        if not line:
            return
        jobs.append(bytes.fromhex(line))
    threading.Thread(target=end_with_input, daemon=True).start()
    try:
        yield from hand_out(client, jobs)
    except Exception as error:
        yield f"failed lost the Dask scheduler at {address}: {error}"


def serve(address: str, talk: TextIO) -> None:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with contextlib.suppress(BrokenPipeError, ConnectionResetError):
        for answer in answers(address):
            print(*answer.split(), file=talk)
    os._exit(0)
