"""Every real trace gives its row of EXPECTED.tsv."""

import csv
import hashlib
import re

import pytest
from trace_files import broken_rules, channels_of, file_findings, read_mcap, read_osi

RULES = {
    "trace-metadata-records": "osi.mcap.metadata.count",
    "no-osi-channel": "osi.mcap.no_osi_channel",
    "channel-missing": "osi.mcap.channel.missing_key",
    "missing": "osi.mcap.metadata.missing_key",
    "publish_time": "osi.mcap.message.publish_time",
    "invalid-mcap": "mcap.definition.differs",
}


@pytest.fixture(scope="module")
def rows(corpus):
    with (corpus / "traces/EXPECTED.tsv").open() as table:
        found = list(csv.DictReader(table, delimiter="\t"))
    assert found
    return [{**row, "path": corpus / "traces" / row["file"]} for row in found]


def digest(payloads):
    return hashlib.sha256(b"".join(payloads)).hexdigest()


def test_info_gives_types_versions_counts_and_times(costep, rows):
    for row in rows:
        channels = channels_of(costep, row["path"])
        if row["file"].endswith(".mcap"):
            listed = [f"{c['topic']}:{c['type']}:{c['messages']}" for c in channels]
            assert sorted(listed) == sorted(row["message_type"].split()), row["file"]
        else:
            assert [c["type"] for c in channels] == ["osi3." + row["message_type"]], row["file"]
        assert sum(c["messages"] for c in channels) == int(row["message_count"])
        versions = {c["osi_version"] for c in channels} - {None}
        assert versions == set(re.findall(r"\d+\.\d+\.\d+", row["osi_version"])), row["file"]
        times = [c[key] for c in channels if c["messages"] for key in ("first_ns", "last_ns")]
        inner = re.search(r"inner GT time (\d+)\.\.(\d+)", row["notes"])
        wanted = inner.groups() if row["first_ns"] == "unset" else (row["first_ns"], row["last_ns"])
        assert (min(times), max(times)) == tuple(map(int, wanted)), row["file"]


def test_check_finds_the_listed_rules_and_no_others(costep, rows):
    for row in (row for row in rows if row["file"].endswith(".mcap")):
        listed = [item for item in row["osi_mcap_rules_broken"].split("; ") if item != "none"]
        errors = [f for f in file_findings(costep, row["path"]) if f["severity"] == "error"]
        wanted = {RULES[re.match(r"[\w-]+", item)[0]] for item in listed}
        assert {finding["rule"] for finding in errors} == wanted, row["file"]
        late = re.search(r"timestamp\((\d+)/", row["osi_mcap_rules_broken"])
        for finding in errors:
            assert finding["rule"] != RULES["publish_time"] or finding["count"] == int(late[1])


def test_converting_keeps_every_payload_and_repairs_the_file(costep, rows, tmp_path):
    for row in rows:
        costep("convert", row["path"], "out.mcap")
        if "no-osi-channel" not in row["osi_mcap_rules_broken"]:
            assert broken_rules(costep, "out.mcap") == set(), row["file"]
        payloads = read_mcap(tmp_path / "out.mcap").payloads
        if row["file"].endswith(
            ".mcap"
        ):  # The row's hash is in file order, and ours in time order.
            messages = read_mcap(row["path"]).messages
            assert digest(message.data for message in messages) == row["payload_sha256"]
            assert payloads == [m.data for m in sorted(messages, key=lambda m: m.log_time)]
        else:
            assert digest(payloads) == row["payload_sha256"], row["file"]


def test_text_reads_back_to_the_same_bytes(costep, rows, tmp_path):
    for row in (row for row in rows if not row["file"].endswith(".mcap")):
        costep("convert", row["path"], "text.txth")
        costep("convert", "text.txth", "back.osi")
        assert digest(read_osi(tmp_path / "back.osi")) == row["payload_sha256"], row["file"]
