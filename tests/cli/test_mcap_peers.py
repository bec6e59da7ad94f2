"""Two other MCAP libraries read what costep writes, and costep reads what they write."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest
from mcap.reader import make_reader
from mcap.writer import IndexType
from mcap_protobuf.decoder import DecoderFactory
from trace_files import (
    COMPRESSIONS,
    STEP_NS,
    TRACE_RECORD,
    broken_rules,
    drive,
    framed,
    read_mcap,
    read_osi,
    write_mcap,
)

every_compression = pytest.mark.parametrize("compression", COMPRESSIONS)


@pytest.fixture(scope="module")
def node():
    modules = Path(sys.prefix) / "node/node_modules"
    if not modules.is_dir():
        pytest.skip("the Node packages are absent: run make test")

    def run(*arguments, **options):
        command = ["node", Path(__file__).parents[1] / "node/mcap_peer.js", *arguments]
        return subprocess.check_output(
            command, env={**os.environ, "NODE_PATH": str(modules)}, **options
        )

    return run


@pytest.fixture(scope="module")
def long_drive():
    payloads = drive(frames=150, objects=400)
    assert sum(map(len, payloads)) > 1 << 20  # More than one chunk.
    return payloads


@every_compression
def test_python_reads_and_decodes_ours(costep, tmp_path, long_drive, compression):
    (tmp_path / "in.osi").write_bytes(framed(long_drive))
    costep("convert", "in.osi", "out.mcap", "--compression", compression)
    written = read_mcap(tmp_path / "out.mcap")
    assert written.payloads == long_drive
    assert [index.compression or "none" for index in written.summary.chunk_indexes] == [
        compression
    ] * 2
    with (tmp_path / "out.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        decoded = reader.iter_decoded_messages(starting_at=14 * 10**9)
        assert [item.decoded_message.timestamp.seconds for item in decoded] == [14] * 10


@every_compression
def test_node_reads_ours(costep, node, tmp_path, long_drive, compression):
    write_mcap(
        tmp_path / "in.mcap",
        long_drive,
        lambda w, *_: w.add_attachment(1, 2, "map", "text/xml", b"<a/>"),
    )
    costep("convert", "in.mcap", "out.mcap", "--compression", compression)
    wanted = [[i * STEP_NS, payload.hex()] for i, payload in enumerate(long_drive)]
    assert json.loads(node("read", tmp_path / "out.mcap")) == {
        "indexed": wanted,
        "streamed": wanted,
        "metadata": [TRACE_RECORD],
        "attachments": ["map"],
        "done": True,
    }


def test_both_read_a_trace_without_messages(costep, node, tmp_path):
    (tmp_path / "none_gt.osi").touch()
    costep("convert", "none_gt.osi", "out.mcap")
    assert list(read_mcap(tmp_path / "out.mcap").channels) == ["GroundTruth"]
    assert json.loads(node("read", tmp_path / "out.mcap"))["indexed"] == []
    assert broken_rules(costep, "out.mcap") == set()


@every_compression
def test_we_read_pythons(costep, tmp_path, compression):
    write_mcap(
        tmp_path / "in.mcap", drive(frames=50), writer={"compression": COMPRESSIONS[compression]}
    )
    costep("convert", "in.mcap", "out.osi")
    assert read_osi(tmp_path / "out.osi") == drive(frames=50)
    assert broken_rules(costep, "in.mcap") == set()


@pytest.mark.parametrize(
    "layout",
    [
        {"index_types": IndexType.CHUNK},  # A chunk index without message indexes.
        {"index_types": IndexType.NONE},
        {"use_chunking": False},
        {"use_statistics": False},
        {"repeat_channels": False, "repeat_schemas": False},
        {"enable_crcs": False, "enable_data_crcs": False, "use_summary_offsets": False},
    ],
    ids=str,
)
def test_every_optional_part_may_be_missing(costep, tmp_path, layout):
    write_mcap(tmp_path / "in.mcap", drive(frames=50), writer=layout)
    costep("convert", "in.mcap", "out.osi", "--from", 1, "--to", 4)
    assert read_osi(tmp_path / "out.osi") == drive(frames=50)[10:41]
    channel = json.loads(costep("info", "--json", "in.mcap").stdout)["channels"][0]
    assert (channel["messages"], channel["first_ns"], channel["last_ns"]) == (50, 0, 49 * STEP_NS)


@every_compression
def test_we_read_nodes_in_time_order_though_chunks_overlap(costep, node, tmp_path, compression):
    seeded = random.Random(4)
    given = [
        {
            "topic": seeded.choice("abc"),
            "time": seeded.randrange(200),
            "data": (seeded.randbytes(8) * 9).hex(),
        }
        for _ in range(500)
    ]
    node("write", tmp_path / "in.mcap", compression, input=json.dumps(given).encode())
    assert not [rule for rule in broken_rules(costep, "in.mcap") if rule.startswith("mcap.")]
    costep("convert", "in.mcap", "out.mcap")
    written = read_mcap(tmp_path / "out.mcap")
    found = zip(written.topics, written.messages, strict=True)
    assert [
        {"topic": topic, "time": m.log_time, "data": m.data.hex()} for topic, m in found
    ] == sorted(given, key=lambda message: message["time"])
