"""Connected logic of more than 2,000 blocks is cut into islands, which changes no meaning."""

from math import asin, cos, pi

import pytest
from circuits import changes, circuit, settled
from test_export_c import assert_same_bits, export  # noqa: F401

ZONES = 12

# It compares the bus with a threshold of its own, and integrates the bus while a switch is on. The
# chain of Not only makes it large.
ZONE = circuit(
    """parameter Real t
    RealInput bus
    BooleanInput on
    IntegerOutput request
    Reals.GreaterThreshold high(t=t)
    Logical.Not chain[170]
    Logical.Edge rise
    Conversions.BooleanToInteger vote
    Reals.Switch gate
    Reals.IntegratorWithReset area
    Reals.Sources.Constant zero(k=0)
    Logical.Sources.Constant no(k=false)
    Integers.OnCounter count""",
    """bus > high.u > gate.u1, high.y > chain[1].u, chain[1:169].y > chain[2:170].u
    chain[170].y > vote.u > rise.u, vote.y > request, on > gate.u2, gate.y > area.u
    zero.y > gate.u3 > area.y_reset_in, no.y > area.trigger > count.reset
    rise.y > count.trigger""",
    name="Zone",
)


@pytest.fixture
def building(tmp_path):
    """The switch is on while more than half of the zones make a request."""

    def write():
        (tmp_path / "Zone.mo").write_text(ZONE)
        parts = f"""Zone zone[{ZONES}](t={{i / 16 for i in 1:{ZONES}}})
            Reals.Sources.Sin wave(freqHz=1/8)
            Routing.RealScalarReplicator buses(nout={ZONES})
            Integers.MultiSum requests(nin={ZONES})
            Integers.GreaterThreshold many(t={ZONES // 2})
            Routing.BooleanScalarReplicator switches(nout={ZONES})"""
        wires = """wave.y > buses.u, buses.y > zone.bus, zone.request > requests.u
            requests.y > many.u, many.y > switches.u, switches.y > zone.on"""
        (tmp_path / "Circuit.mo").write_text(circuit(parts, wires))
        return "Circuit.mo"

    return write


def rise_s(zone):
    return asin(zone / 16) * 4 / pi


def test_zones_follow_a_bus_and_answer_each_others_events(building, table):
    recorded = ["requests.y", "zone[1].area.y", "zone[12].area.y", "zone[5].count.y"]
    options = [building(), "--stop=16", "--step=16", "--tolerance=1e-9"]
    rows = table(*options, *(f"--record={name}" for name in recorded))
    once = [(rise_s(i), i) for i in range(1, ZONES + 1)]
    once += [(4 - rise_s(i), i - 1) for i in range(ZONES, 0, -1)]
    expected = [pytest.approx((t + shift, n), abs=1e-12) for shift in (0, 8) for t, n in once]
    assert changes(rows, "requests.y") == expected
    area = 2 * 8 / pi * cos(rise_s(7) * pi / 4)
    assert [float(rows[-1][name]) for name in recorded] == pytest.approx([0, area, area, 2])
    alone = table(*options, "--record=zone[12].area.y")
    assert alone[-1]["zone[12].area.y"] == rows[-1]["zone[12].area.y"]


def test_each_zone_gets_an_island(building, costep, tmp_path):
    costep("export", building(), "-o", "out")
    assert (tmp_path / "out/Circuit.c").read_text().count(".depart = ") > ZONES


def test_a_pulse_of_one_round_crosses_many_islands_in_that_round(table, tmp_path):
    parts = """Logical.Sources.SampleTrigger tick(period=1, shift=0.5)
        Logical.Not chain[2100]
        Logical.And both
        Logical.Sources.Constant no(k=false)
        Integers.OnCounter count"""
    wires = """tick.y > chain[1].u > both.u1, chain[1:2099].y > chain[2:2100].u
        chain[2100].y > both.u2, both.y > count.trigger, no.y > count.reset"""
    (tmp_path / "Circuit.mo").write_text(circuit(parts, wires))
    rows = table("Circuit.mo", "--stop=3", "--step=3", "--record=count.y")
    assert changes(rows, "count.y") == [(0.5, 1), (1.5, 2), (2.5, 3)]


def test_a_loop_through_many_islands_that_never_settles_is_named(costep, tmp_path):
    parts = "Logical.Pre late\nLogical.Not chain[2101]"
    wires = "late.y > chain[1].u, chain[1:2100].y > chain[2:2101].u, chain[2101].y > late.u"
    (tmp_path / "Circuit.mo").write_text(circuit(parts, wires))
    told = costep("run", "Circuit.mo", status=1).stderr
    assert "never settles: late, chain[1], " in told
    assert "and 2082 more" in told


def test_exported_islands_give_the_interpreters_bits(building, export, table):  # noqa: F811
    recorded = ["--record=requests.y", "--record=zone[1].area.y", "--record=zone[12].area.y"]
    rows = table(building(), "--stop=12", "--step=1", *recorded)
    assert len(settled(rows)) > 40
    assert_same_bits(export(*recorded)(), rows)
