"""One field of every object in a 300 MB GroundTruth trace, into a NumPy array."""

import importlib
import os
import struct
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from harness import ROUNDS, Bench, measure

FIELD = "moving_object[*].base.position.x"


def loop_over_messages(trace: Path) -> Any:
    """Each frame gets a new message. Parsing into one again is slower, as its arena only grows."""
    parse = importlib.import_module("osi3.osi_groundtruth_pb2").GroundTruth.FromString
    values: list[float] = []
    with trace.open("rb") as file:
        while length := file.read(4):
            message = parse(file.read(*struct.unpack("<I", length)))
            values += [each.base.position.x for each in message.moving_object]
    return np.array(values)


def timed(job: Callable[[], Any]) -> tuple[float, float, Any]:
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    result = job()
    return time.perf_counter() - wall_s, time.process_time() - cpu_s, result


def run(bench: Bench) -> None:
    os.environ["COSTEP_LIBRARY"] = str(bench.build / "libcostep.so")
    sys.path.insert(0, str(Path(__file__).parents[1] / "python"))
    import costep

    trace = bench.scratch / "drive.osi"
    measure([bench.build / "bench/make_trace", trace, "GroundTruth", 300])
    peer, ours = [], []
    for _ in range(ROUNDS):
        *peer_times, expected = timed(lambda: loop_over_messages(trace))
        *our_times, found = timed(lambda: costep.gather(trace, FIELD)[FIELD])
        if not np.array_equal(found, expected):
            raise RuntimeError("costep and osi-python give different values")
        peer.append(peer_times)
        ours.append(our_times)
    trace.unlink()

    (peer_s, peer_cpu_s), (our_s, our_cpu_s) = np.min(peer, axis=0), np.min(ours, axis=0)
    bench.report("a loop over osi-python messages", peer_s, "s")
    bench.report(
        "one field of every object into NumPy", peer_s / our_s, "times faster", at_least=20
    )
    bench.report("  in CPU time", peer_cpu_s / our_cpu_s, "times faster")
