"""Saving what is whole. tests/unit/salvage_test.c cuts and alters small files at every byte."""

import lzma
import struct
import subprocess
import time

import pytest
from trace_files import (
    COMPRESSIONS,
    STEP_NS,
    broken_rules,
    drive,
    framed,
    message_class,
    read_mcap,
    read_osi,
    write_mcap,
)

DRIVE = drive(frames=60)


def frames_of(index):
    return range(index.message_start_time // STEP_NS, index.message_end_time // STEP_NS + 1)


def test_a_whole_file_loses_nothing(costep, tmp_path):
    write_mcap(tmp_path / "in.mcap", DRIVE)
    assert (
        costep("recover", "in.mcap", "out.osi").stdout
        == "recovered 60 messages; nothing was lost\n"
    )
    assert "onto itself" in costep("recover", "in.mcap", "in.mcap", status=2).stderr


def test_a_cut_summary_loses_nothing_and_is_rebuilt(costep, tmp_path):
    path = write_mcap(tmp_path / "in.mcap", DRIVE)
    path.write_bytes(path.read_bytes()[:-100])
    assert "without its footer" in costep("info", "in.mcap", status=2).stderr
    costep("recover", "in.mcap", "out.mcap")
    assert read_mcap(tmp_path / "out.mcap").summary.statistics.message_count == 60
    assert broken_rules(costep, "out.mcap") == set()


def test_a_cut_mcap_is_refused_at_its_offset_and_recovered(costep, tmp_path):
    path = write_mcap(tmp_path / "in.mcap", DRIVE)
    index = read_mcap(path).summary.chunk_indexes[4]
    path.write_bytes(path.read_bytes()[: index.chunk_start_offset + 60])
    refused = costep("convert", "in.mcap", "out.mcap", status=2).stderr
    for complaint in (refused, costep("check", "in.mcap", status=1).stdout):
        assert f"in.mcap: offset {index.chunk_start_offset}: " in complaint
        assert "costep recover" in complaint
    costep("recover", "in.mcap", "out.mcap", status=3)
    assert read_mcap(tmp_path / "out.mcap").payloads == DRIVE[: frames_of(index).start]
    assert broken_rules(costep, "out.mcap") == set()


@pytest.mark.parametrize("compression", COMPRESSIONS)
@pytest.mark.parametrize("is_cut", [False, True])
def test_recovery_goes_on_past_a_bad_chunk_and_counts_it(costep, tmp_path, compression, is_cut):
    path = write_mcap(
        tmp_path / "in.mcap", DRIVE, writer={"compression": COMPRESSIONS[compression]}
    )
    index = read_mcap(path).summary.chunk_indexes[3]
    content = bytearray(path.read_bytes())
    content[index.chunk_start_offset + index.chunk_length - 20] ^= 0xFF
    path.write_bytes(content[:-50] if is_cut else content)
    report = costep("recover", "in.mcap", "out.mcap", status=3).stdout
    lost = frames_of(index)
    assert f"lost {'at least ' * is_cut}{len(lost)} " in report
    assert read_mcap(tmp_path / "out.mcap").payloads == DRIVE[: lost.start] + DRIVE[lost.stop :]


@pytest.mark.parametrize("is_deep", [False, True])
def test_without_crcs_a_message_shows_its_own_damage(costep, tmp_path, is_deep):
    plain = {"compression": COMPRESSIONS["none"], "enable_crcs": False, "enable_data_crcs": False}
    path = write_mcap(tmp_path / "in.mcap", DRIVE, writer=plain)
    damaged = bytearray(DRIVE[7])
    damaged[-9 if is_deep else 0] = 0xFF
    path.write_bytes(path.read_bytes().replace(DRIVE[7], damaged))
    if not is_deep:
        assert "'truth' at 0.7 s" in costep("convert", "in.mcap", "out.osi", status=2).stderr
    assert "59 messages; lost 1 " in costep("recover", "in.mcap", "out.osi", status=3).stdout
    assert read_osi(tmp_path / "out.osi") == DRIVE[:7] + DRIVE[8:]


@pytest.mark.parametrize("place", [1, 25], ids=["record length", "unpacked size"])
def test_a_huge_length_is_refused_and_stepped_over(costep, tmp_path, place):
    path = write_mcap(tmp_path / "in.mcap", DRIVE)
    index = read_mcap(path).summary.chunk_indexes[3]
    content = bytearray(path.read_bytes())
    struct.pack_into("<Q", content, index.chunk_start_offset + place, 1 << 62)
    path.write_bytes(content)
    assert (
        f"offset {index.chunk_start_offset}: "
        in costep("convert", "in.mcap", "x.osi", status=2).stderr
    )
    costep("recover", "in.mcap", "x.osi", status=3)
    assert (
        read_osi(tmp_path / "x.osi")
        == DRIVE[: frames_of(index).start] + DRIVE[frames_of(index).stop :]
    )


@pytest.mark.parametrize("frame", [0, 30])
@pytest.mark.parametrize(
    "damage", [b"\xff\xff\xff\x7f", b"\x03\0\0\0", b"\xff" * 20], ids=["long", "short", "noise"]
)
def test_an_osi_trace_is_found_again_after_damage(costep, tmp_path, frame, damage):
    content = bytearray(framed(DRIVE))
    start = len(framed(DRIVE[:frame]))
    content[start : start + len(damage)] = damage
    (tmp_path / "in.osi").write_bytes(content)
    assert (
        f"offset {start}: frame {frame} " in costep("convert", "in.osi", "out.osi", status=2).stderr
    )
    assert (
        "recovered 59 messages; lost at least 1"
        in costep("recover", "in.osi", "out.osi", status=3).stdout
    )
    assert read_osi(tmp_path / "out.osi") == DRIVE[:frame] + DRIVE[frame + 1 :]


def test_the_zeros_that_a_crash_leaves_are_not_messages(costep, tmp_path):
    (tmp_path / "in.osi").write_bytes(framed(DRIVE[:30]) + bytes(4096) + framed(DRIVE[30:]))
    assert "a run of zeros" in costep("convert", "in.osi", "out.osi").stderr
    costep("recover", "in.osi", "out.osi", status=3)
    assert read_osi(tmp_path / "out.osi") == DRIVE


def test_a_bad_line_of_text_costs_only_its_message(costep, tmp_path):
    (tmp_path / "in.osi").write_bytes(framed(DRIVE))
    costep("convert", "in.osi", "in.txth")
    lines = (tmp_path / "in.txth").read_text().splitlines(keepends=True)
    lines[7] = lines[7].replace("}", "", 1)
    (tmp_path / "in.txth").write_text("".join(lines))
    costep("recover", "in.txth", "out.osi", status=3)
    assert read_osi(tmp_path / "out.osi") == DRIVE[:7] + DRIVE[8:]


@pytest.mark.parametrize("encoding", ["", "Shift_JIS"])
def test_bytes_that_are_no_text_cost_only_their_line(costep, tmp_path, encoding):
    line = 'timestamp { seconds: %d } map_reference: "%s"\n'
    lines = [(line % (i, "a map")).encode() for i in range(10)]
    lines[4] = lines[4].replace(b"a map", b"\\\x90\xff")
    lines[9] = (line % (9, "\u6771")).encode()[:-4]
    (tmp_path / "in.txth").write_bytes(b"".join(lines))
    env = {"COSTEP_ENCODING": encoding}
    result = costep("recover", "in.txth", "out.osi", "--type=GroundTruth", status=3, env=env)
    assert "UTF-8" in result.stderr
    kept = map(message_class("GroundTruth").FromString, read_osi(tmp_path / "out.osi"))
    assert [each.timestamp.seconds for each in kept] == [0, 1, 2, 3, 5, 6, 7, 8]


def test_a_cut_xz_gives_what_it_still_holds(costep, tmp_path):
    packed = lzma.compress(framed(DRIVE))[:-200]
    content = lzma.LZMADecompressor().decompress(packed)
    (tmp_path / "in.osi.xz").write_bytes(packed)
    costep("recover", "in.osi.xz", "out.osi", status=3)
    whole = [p for i, p in enumerate(DRIVE) if len(framed(DRIVE[: i + 1])) <= len(content)]
    assert read_osi(tmp_path / "out.osi") == whole != []


@pytest.mark.parametrize("name", ["out.mcap", "out.osi"])
def test_a_killed_writer_leaves_what_it_had_been_given(costep, build, tmp_path, name):
    payloads = drive(
        frames=100, objects=200
    )  # Less than a chunk, more than telling the type takes.
    with subprocess.Popen(
        [build / "costep", "convert", "-", name], cwd=tmp_path, stdin=subprocess.PIPE
    ) as writer:
        writer.stdin.write(framed(payloads))
        writer.stdin.flush()
        partial = tmp_path / f"{name}.partial"
        deadline = time.monotonic() + 30
        while not (partial.exists() and partial.read_bytes().endswith(payloads[-1])):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        writer.kill()
    costep("recover", partial, "saved.osi", status=3 if name == "out.mcap" else 0)
    assert read_osi(tmp_path / "saved.osi") == payloads


def test_a_legacy_trace_with_a_damaged_start_is_still_one(costep, tmp_path, views):
    (tmp_path / "old.txt").write_bytes(b"\xff\xff" + b"".join(view + b"$$__$$" for view in views))
    assert "offset 0" in costep("info", "old.txt", status=2).stderr
    costep("recover", "old.txt", "out.osi", status=3)
    assert read_osi(tmp_path / "out.osi") == views[1:]
