"""Tables, plans and the inputs of a report that are too large are refused quickly."""

import json

import pytest
from mcap_records import channel, mcap, message, schema
from models import fmu
from sweeps import write_plan
from trace_files import stamped, write_mcap

MIB = 2**20


def names(count, prefix="y"):
    return ",".join(f"{prefix}{i}" for i in range(count))


TABLES = {
    "cells": (lambda: "time" + "," * 10**6 + "\n0\n", "limit of 250000 cells"),
    "row": (lambda: 'time,y\n0,"' + "x" * (65 * MIB), "longer than the limit of 64 MiB"),
    "elements": (lambda: "time,y\n0," + "1 " * 10**6 + "\n", "limit of 250000 signals"),
    "names": (lambda: f"time,{'y' * MIB}\n0," + "1 " * 10**4 + "\n", "limit of 128 MiB"),
    "titles": (
        lambda: ("time," + "y" * MIB + "," * 10**5 + "\n") * 25 + "0,1\n",
        "limit of 128 MiB",
    ),
    "title lines": (lambda: "A title\n" * 1010 + "time,y\n0,1\n", "limit of 1000 lines"),
    "matrix": (lambda: "#1\ndouble t(9,999999999999)\n0 1\n", "limit is 250000 columns"),
    "series": (lambda: "time=[0,1]\ny=[" + "1," * (3 * 10**6) + "1]\n", "limit of 128 MiB"),
    "constants": (
        lambda: f"time={list(range(10**4))}\n" + "".join(f"k{i}=[1,1]\n" for i in range(10**4)),
        "limit of 20000000 values",
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_past_a_limit_is_refused(capped, tmp_path, name):
    make, words = TABLES[name]
    (tmp_path / "t.csv").write_text(make())
    assert words in capped("compare", "t.csv", "t.csv").stderr


def test_a_row_without_end_is_not_recovered(capped, tmp_path):
    with (tmp_path / "r.csv.partial").open("wb") as file:
        file.write(b"time,y\n0,")
        file.truncate(300 * MIB)
    assert "limit of 256 MiB" in capped("recover", "r.csv.partial", "r.csv").stderr


def test_signals_of_an_mcap_that_make_too_long_a_row_are_refused(capped, tmp_path):
    values = json.dumps({"y": "x" * (33 * MIB)}).encode()
    properties = schema(1, "s", b'{"properties": {"y": {}}}', "jsonschema")
    models = (channel(n, f"m{n}.signals", 1, "json") + message(n, values) for n in (1, 2))
    (tmp_path / "r.mcap").write_bytes(mcap(properties, *models))
    (tmp_path / "t.csv").write_text("time,m1.y\n0,1\n")
    assert "row is longer than the limit of 64 MiB" in capped("compare", "r.mcap", "t.csv").stderr


def test_a_wide_table_is_compared_with_one_that_lacks_its_signals(capped, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text(f"time,{names(20000, name * 40)}\n0{',1' * 20000}\n")
    assert "20000 of 20000 signals differ" in capped("compare", "a.csv", "b.csv", status=1).stdout


def test_separators_at_the_end_of_a_header_cost_nothing_in_each_row(capped, tmp_path):
    rows = "".join(f"{i},1\n" for i in range(10**5))
    (tmp_path / "t.csv").write_text("time,y" + "," * 200000 + "\n" + rows)
    assert json.loads(capped("info", "t.csv", "--json", status=0).stdout)["rows"] == 10**5


def test_a_reference_that_is_all_within_the_time_tolerance_is_refused(capped, tmp_path):
    rows = "".join(f"{i}{f',{i % 2}' * 2000}\n" for i in range(20000))
    (tmp_path / "t.csv").write_text(f"time,{names(2000)}\n{rows}")
    (tmp_path / "r.csv").write_text(f"time,{names(2000)}\n0{',1' * 2000}\n")
    assert "limit of 512 MiB" in capped("compare", "r.csv", "t.csv", "--time-tol=1e6").stderr


def test_a_long_gap_beside_many_short_ones_is_bridged(capped, tmp_path):
    rows = "".join(f"{i},{(',1' if i % 2 else ',') * 2000}\n" for i in range(8000))
    (tmp_path / "t.csv").write_text(f"time,u,{names(2000)}\n{rows}8000,3{',' * 2000}\n")
    capped("run", fmu("ode"), "-i", "t.csv", "--stop=1", "-o", "r.csv", status=0)


def test_a_long_gap_beside_too_many_other_long_ones_is_refused(capped, tmp_path):
    cells = ",1" * 249000, "," * 249000
    rows = "".join(f"{i},{cells[i % 6 > 0]}\n" for i in range(192))
    (tmp_path / "t.csv").write_text(f"time,u,{names(249000)}\n{rows}")
    done = capped("run", fmu("ode"), "-i", "t.csv", "--stop=1", "-o", "r.csv")
    assert "'u' passes the limit of 256 MiB" in done.stderr


def test_a_dead_sensor_in_the_reference_is_too_much_only_for_a_pipe(capped, tmp_path):
    # Holding takes two points for each row.
    rows = "".join(f"{i},{',1' * 2000}\n" for i in range(1, 9000))
    first = f"time,dead,{names(2000)}\n0{',1' * 2001}\n"
    (tmp_path / "t.csv").write_text(first + rows)
    (tmp_path / "r.csv").write_text(first)
    done = capped("compare", "r.csv", "-", "--hold", input=first + rows)
    assert "a gap of 'dead' pass the limit of 512 MiB" in done.stderr
    assert (
        "2000 of 2001 signals differ"
        in capped("compare", "r.csv", "t.csv", "--hold", status=1).stdout
    )


def columns(count, cell):
    return f"model,{names(count)}\node.fmu" + f",{cell}" * count + "\n"


PLANS = {
    "columns": (lambda: columns(2001, 1), "more than 2000 columns"),
    "cells": (lambda: "model" + "," * 10**6 + "\n", "limit of 250000 cells"),
    "ranges": (lambda: columns(1999, "1..99999"), "expands beyond the limit of 256 MiB"),
    "entries": (lambda: columns(1999, 1).replace(",1\n", ",1..99999\n"), "expands beyond"),
    "items": (lambda: "model\n" + "a + " * 50000 + "a\n", "limit of 4000 items"),
    "cell": (lambda: "model,y\node.fmu," + "1|" * MIB + "1\n", "limit of 256 KiB"),
    "template": (lambda: "name,model\n" + "{" * 10**5 + ",ode.fmu\n", "limit of 1024 bytes"),
    "labels": (
        lambda: f"name,model,y,z\n{'{y}' * 300}{{z}},ode.fmu,{'x' * 10**5},1..99999\n",
        "expands beyond",
    ),
}


@pytest.mark.parametrize("name", PLANS)
def test_a_plan_past_a_limit_is_refused(capped, tmp_path, name):
    make, words = PLANS[name]
    write_plan(tmp_path, make())
    assert words in capped("sweep", "plan.csv", "--list").stderr


def test_saved_findings_with_too_many_values_are_refused(capped, tmp_path):
    (tmp_path / "f.json").write_text('{"findings": [' + "{}," * (5 * 10**6) + "{}]}")
    assert "limit of 2000000 values" in capped("report", "f.json", "-o", "p.html").stderr


def test_a_page_leaves_out_surplus_channels_and_huge_json(capped, tmp_path):
    truth = stamped("GroundTruth", 0).SerializeToString()

    def add_channels(writer, schema, keys):
        for i in range(1001):
            writer.add_message(
                writer.register_channel(f"t{i}", "protobuf", schema, keys), 0, truth, 0
            )
        huge = b"[" + b"{}," * (5 * 10**6) + b"{}]"
        writer.add_message(writer.register_channel("j", "json", 0), 0, huge, 0)

    write_mcap(tmp_path / "a.mcap", [], add_channels)
    warnings = capped("report", "a.mcap", "--no-check", "-o", "p.html", status=0).stderr
    assert "only 1000 OSI channels" in warnings
    assert "'j' are not JSON, or too large" in warnings


def test_many_channels_of_huge_messages_are_refused(capped, tmp_path):
    truth = stamped("GroundTruth", 0)
    truth.map_reference = "x" * (30 * MIB)
    payload = truth.SerializeToString()

    def add_channels(writer, schema, keys):
        for i in range(15):
            channel = writer.register_channel(f"t{i}", "protobuf", schema, keys)
            writer.add_message(channel, i, payload, i)

    write_mcap(tmp_path / "a.mcap", [], add_channels, writer={"enable_crcs": False})
    assert "limit of 400 MiB" in capped("report", "a.mcap", "--no-check", "-o", "p.html").stderr


def test_long_texts_do_not_swell_a_page(capped, tmp_path):
    rows = "".join(f"{i},{'<' * 20000}{i}\n" for i in range(250))
    (tmp_path / "t.csv").write_text(f"time,{'<' * 4 * MIB}\n{rows}")
    capped("report", "t.csv", "-o", "p.html", status=0)
    assert (tmp_path / "p.html").stat().st_size < 20e6
