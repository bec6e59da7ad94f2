"""Hands the runs of `costep sweep --scheduler` to Dask's workers. See docs/sweep.md.

The command starts `serve`, and src/sweep/cluster.h has what the two say to each other.
"""

import contextlib
import logging
import os
import select
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TextIO

import distributed

from . import _c, _perform
from .errors import Error

__all__: list[str] = []  # It is for the command, and may change with it.

CONNECT_S = 3
LOOK_INTERVAL_MS = 100

dask: Any = distributed  # Few of its functions have types.


def perform(job: bytes) -> None:
    """Does one run on a worker, unless its sweep stops first. The library stores the outcome."""
    worker = dask.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    command = [sys.executable, "-I", "-S", _perform.__file__, _c.lib._name, str(os.getpid())]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdin
        assert process.stdout
        with process.stdin:
            process.stdin.write(job)
        ending = select.poll()
        ending.register(process.stdout)
        while not ending.poll(LOOK_INTERVAL_MS):
            if task.state == "cancelled":
                process.kill()
        reason = process.stdout.read().decode(errors="replace")
    if process.returncode != 0:
        raise Error(reason or f"the run's process ended with status {process.returncode}")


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
            yield f"lost {indexes[future.key]} {error if isinstance(error, Error) else repr(error)}"
        future.release()  # Or Dask would do it again when its worker is lost.


def end_with_input() -> None:
    """The scheduler cancels the tasks of a client that has gone."""
    hangup = select.poll()
    hangup.register(sys.stdin, select.POLLRDHUP)
    hangup.poll()
    os._exit(0)


def answers(address: str) -> Iterator[str]:
    # Dask's own timeout does not cover a port that accepts and then says nothing.
    attempt = ThreadPoolExecutor().submit(connect, address)
    try:
        client = attempt.result(CONNECT_S + 2)
    except Exception as error:
        reason = (str(error) or repr(error)) if attempt.done() else "it does not answer"
        yield f"failed cannot reach the Dask scheduler at {address}: {reason}"
        return
    yield "ready"
    jobs = []
    while (line := sys.stdin.readline()) != "\n":
        if not line.endswith("\n"):
            return
        jobs.append(bytes.fromhex(line))
    try:
        yield from hand_out(client, jobs)
    except Exception as error:
        yield f"failed lost the Dask scheduler at {address}: {error}"


def serve(address: str, talk: TextIO) -> None:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    threading.Thread(target=end_with_input, daemon=True).start()
    with contextlib.suppress(BrokenPipeError, ConnectionResetError):
        for answer in answers(address):
            print(*answer.split(), file=talk)
    os._exit(0)
