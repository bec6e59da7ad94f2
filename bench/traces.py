"""Converting and checking a 300 MB GroundTruth trace. Z is the CPU time of `zstd -1` on it."""

import importlib
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from harness import Bench, Command, measure, race

HERE = Path(__file__).parent
MEGABYTES = 300
TEXT_PEER_SHARE = 30  # The Python peer would take minutes over all of the text.


def with_imports(file: Any) -> Iterator[Any]:
    for dependency in file.dependencies:
        yield from with_imports(dependency)
    yield file


def build_libprotobuf_peer(folder: Path) -> Path:
    """Generates and compiles OSI's classes, once for each build folder."""
    program = folder / "libprotobuf_peer"
    if program.exists():
        return program
    folder.mkdir(parents=True, exist_ok=True)
    root = importlib.import_module("osi3.osi_groundtruth_pb2").DESCRIPTOR
    files = {file.name: file for file in with_imports(root) if file.package == "osi3"}
    descriptors = importlib.import_module("google.protobuf.descriptor_pb2")
    schema = descriptors.FileDescriptorSet()
    for file in {file.name: file for file in with_imports(root)}.values():
        schema.file.add().ParseFromString(file.serialized_pb)
    (folder / "osi.desc").write_bytes(schema.SerializeToString())

    def call(*words: str | Path) -> None:
        subprocess.run(words, cwd=folder, check=True)

    call("protoc", "--descriptor_set_in=osi.desc", "--cpp_out=.", *files)
    header = f'-DOSI_GROUND_TRUTH_HEADER="{root.name.replace(".proto", ".pb.h")}"'
    sources = [HERE / "libprotobuf_peer.cpp", *folder.rglob("*.pb.cc")]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(
            pool.map(
                lambda source: call("g++", "-c", "-O2", "-DNDEBUG", "-I.", header, source), sources
            )
        )
    call("g++", "-o", program, *folder.glob("*.o"), "-lprotobuf", "-pthread")
    return program


def bytes_read(command: Command) -> int:
    """Linux adds the counts of a child to those of the parent that waits for it."""

    def so_far() -> int:
        return int(Path("/proc/self/io").read_text().split()[1])

    before = so_far()
    measure(command)
    return so_far() - before


def run(bench: Bench) -> None:
    libprotobuf = build_libprotobuf_peer(bench.build / "bench/libprotobuf")
    python_peer: Command = [sys.executable, HERE / "osi_utilities_peer.py"]
    trace, part, kept = (bench.scratch / name for name in ("drive.osi", "part.osi", "drive.mcap"))
    packed, copy, mcap, text = outputs = [
        bench.scratch / f"out.{end}" for end in ("zst", "osi", "mcap", "txth")
    ]
    measure([bench.build / "bench/make_trace", trace, "GroundTruth", MEGABYTES])
    measure([bench.build / "bench/make_trace", part, "GroundTruth", MEGABYTES // TEXT_PEER_SHARE])
    convert: Command = [bench.costep, "convert", trace]
    zstd: Command = ["zstd", "-1", "--single-thread", "-qf", trace, "-o", packed]

    floor, cp, *ours = race(
        zstd,
        ["cp", "--reflink=never", trace, copy],
        [*convert, mcap],
        [*convert, mcap, "--compression", "none"],
        [*convert, text],
        [bench.costep, "check", trace],
        [bench.costep, "cat", trace, "--field", "moving_object[*].base.position.x"],
        outputs=outputs,
    )
    to_zstd, to_plain, to_text, check, column = ours
    peer_zstd, peer_plain, peer_text, cpp_text, cpp_parse = race(
        [*python_peer, trace, mcap, "zstd"],
        [*python_peer, trace, mcap, "none"],
        [*python_peer, part, text],
        [libprotobuf, trace, text],
        [libprotobuf, trace],
        rounds=1,
        outputs=outputs,
    )
    measure(zstd)
    measure([*convert, kept])
    z_s, zstd_size, mcap_size = floor.cpu_s, packed.stat().st_size, kept.stat().st_size
    info = bytes_read([bench.costep, "info", kept])
    second = bytes_read([bench.costep, "convert", kept, copy, "--from", 100, "--to", 101])

    bench.report("Z", z_s, "s")
    bench.report("zstd compresses the trace", trace.stat().st_size / zstd_size, "times")
    bench.report(".osi to zstd MCAP, CPU", to_zstd.cpu_s / z_s, "Z", at_most=1.25)
    bench.report("  asam-osi-utilities", peer_zstd.cpu_s / z_s, "Z")
    bench.report(".osi to zstd MCAP, wall time", to_zstd.wall_s / z_s, "Z", at_most=0.7)
    bench.report(".osi to zstd MCAP, size", mcap_size / zstd_size, "times zstd's", at_most=1.05)
    bench.report(
        ".osi to uncompressed MCAP, CPU", to_plain.cpu_s / cp.cpu_s, "times cp", at_most=2.5
    )
    bench.report("  asam-osi-utilities", peer_plain.cpu_s / cp.cpu_s, "times cp")
    bench.report(".osi to .txth, CPU", to_text.cpu_s / z_s, "Z", at_most=5)
    bench.report("  libprotobuf", cpp_text.cpu_s / z_s, "Z")
    bench.report(
        f"  asam-osi-utilities, scaled from 1/{TEXT_PEER_SHARE} of it",
        peer_text.cpu_s * TEXT_PEER_SHARE / z_s,
        "Z",
    )
    bench.report("check with every field rule, CPU", check.cpu_s / z_s, "Z", at_most=1.25)
    bench.report("  libprotobuf, only parsing", cpp_parse.cpu_s / z_s, "Z")
    bench.report("one field of every object as CSV, CPU", column.cpu_s / z_s, "Z")
    bench.report("info reads of an MCAP", 100 * info / mcap_size, "%", at_most=2)
    bench.report("cutting out one second reads", 100 * second / mcap_size, "%", at_most=5)
    bench.report("peak memory of these jobs", max(job.peak_mb for job in ours), "MB", at_most=100)
    for path in (trace, kept, *outputs):
        path.unlink(missing_ok=True)
