"""costep compare on tables."""

import json
import math
import random

import pyfunnel
import pytest
from models import fmu
from trace_files import write_mcap


def csv_of(times, **columns):
    rows = [["time", *columns], *zip(times, *columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def buildings_of(start, stop, **series):
    lines = ["last-generated=2024-01-01", "statistics-simulation=", "{", '  "linear": " "', "}"]
    lines += [f"{name}={values}" for name, values in {**series, "time": [start, stop]}.items()]
    return "\n".join(lines) + "\n"


@pytest.fixture
def compare(costep, tmp_path):
    """Gives the signals by name, having checked that the exit status goes with them."""

    def run(result, reference, *options):
        (tmp_path / "result.csv").write_text(result)
        (tmp_path / "reference.txt").write_text(reference)
        done = costep("compare", "result.csv", "reference.txt", "--json", *options, status=None)
        answer = json.loads(done.stdout)
        agrees = all(signal["verdict"] == "agrees" for signal in answer["signals"])
        assert (answer["agrees"], done.returncode) == (agrees, 0 if agrees else 1)
        return {signal["name"]: signal for signal in answer["signals"]}

    return run


@pytest.fixture
def verdict(compare):
    return lambda *arguments: compare(*arguments)["y"]["verdict"]


def assert_like_pyfunnel(signal, folder, reference, result, **tolerances):
    assert pyfunnel.compareAndReport(*reference, *result, str(folder), **tolerances) == 0
    rows = [line.split(",") for line in (folder / "errors.csv").read_text().split()[1:]]
    errors = [(float(time), float(error)) for time, error in rows if float(error) > 0]
    assert (signal["compared"], signal["differing"]) == (len(rows), len(errors))
    if errors:
        assert (signal["first"]["time"], signal["first"]["excess"]) == pytest.approx(errors[0])
        assert signal["largest"]["excess"] == pytest.approx(max(error for _, error in errors))


@pytest.mark.parametrize("seed", range(8))
def test_random_curves_leave_the_funnel_where_pyfunnel_says(compare, tmp_path, seed):
    chance = random.Random(seed)
    atol, rtol, width = chance.uniform(0.01, 0.3), chance.choice([0, 0.1]), 0.3 / 3 ** (seed % 4)
    times = [0, *sorted(chance.uniform(0, 10) for _ in range(40)), 10]
    others = [0, *sorted(chance.uniform(0, 10) for _ in range(150)), 10]
    reference, result = {}, {}
    for i in range(12):
        pace, size, noise = chance.uniform(0.2, 3), chance.uniform(0, 5), chance.uniform(0, 0.3)
        wave = [math.sin, lambda x: float(math.sin(x) > 0)][i % 2]
        reference[f"y{i}"] = [size * wave(pace * t) for t in times]
        result[f"y{i}"] = [size * wave(pace * t) + chance.gauss(0, noise) for t in others]
    options = f"--atol={atol}", f"--rtol={rtol}", f"--time-tol={width}"
    signals = compare(csv_of(others, **result), csv_of(times, **reference), *options)
    for name, signal in signals.items():
        curves = (times, reference[name]), (others, result[name])
        assert_like_pyfunnel(signal, tmp_path / name, *curves, atolx=width, atoly=atol, ltoly=rtol)


def test_the_defaults_are_those_of_buildingspy(compare, tmp_path):
    chance = random.Random(1)
    grid = [i / 100 * 3600 for i in range(101)]
    reference = {
        "warm": [293 + math.sin(t / 500) for t in grid],
        "ramp": [i / 4 - 12.5 for i in range(101)],
        "steps": [i // 10 % 2 for i in range(101)],
    }
    sizes = {"warm": 0.3, "ramp": 0.01, "steps": 1e-3}
    result = {n: [y + chance.gauss(0, sizes[n]) for y in ys] for n, ys in reference.items()}
    for name, signal in compare(csv_of(grid, **result), buildings_of(0, 3600, **reference)).items():
        curves = (grid, reference[name]), (grid, result[name])
        assert 0 < signal["differing"] < 101
        assert_like_pyfunnel(signal, tmp_path / name, *curves, atolx=1e-3, atoly=1e-3, ltoly=1e-3)


@pytest.mark.parametrize(
    ("event", "expected"),
    [(3, "agrees"), (3 - 1e-9, "agrees"), (3.09, "agrees"), (2.99, "differs"), (3.11, "differs")],
)
def test_on_the_grid_of_buildings_an_event_is_seen_from_before(verdict, event, expected):
    result = csv_of([0, 0, event, event, 5, 5, 5, 10, 10], y=[7, 0, 0, 1, 1, 9, 1, 1, 9])
    assert verdict(result, buildings_of(0, 10, y=[7] + [0] * 30 + [1] * 70)) == expected


def test_a_series_of_two_values_is_a_line(verdict):
    reference = buildings_of(0, 10, y=[2, 2])
    assert verdict(csv_of([0, 10], y=[2, 2]), reference) == "agrees"
    assert verdict(csv_of([0, 5, 10], y=[2, 3, 2]), reference) == "differs"


def test_a_result_may_outlast_a_table_but_not_a_buildings_reference(verdict):
    longer = csv_of([0, 10, 20], y=[2, 2, 5])
    assert verdict(longer, csv_of([0, 10], y=[2, 2])) == "agrees"
    assert verdict(longer, buildings_of(0, 10, y=[2, 2])) == "uncovered"


def test_subscripts_match_with_or_without_spaces_and_inside_a_cell(compare):
    result = 'time,"m[1,2]",v\n0,5,1 2\n1,5,1 3\n'
    signals = compare(result, buildings_of(0, 1, **{"m[1, 2]": [5, 5], "v[2]": [2, 3]}))
    assert [signal["verdict"] for signal in signals.values()] == ["agrees", "agrees"]


FLAT = csv_of([0, 1, 2], y=[1, 1, 1])
JUMP = csv_of([0, 1, 1, 2], y=[0, 0, 1, 1])
LATE_JUMP = csv_of([0, 1.2, 1.2, 2], y=[0, 0, 1, 1])


@pytest.mark.parametrize(
    ("result", "reference", "options", "expected"),
    [
        (FLAT.replace("1,1", "1,1.0009"), FLAT, "", "agrees"),
        (FLAT.replace("1,1", "1,1.0011"), FLAT, "", "differs"),
        (FLAT.replace("1,1", "1,1.000000000002"), FLAT, "--atol=1e-12", "differs"),
        (FLAT.replace("1,1", "1,1.0000000000005"), FLAT, "--atol=1e-12", "agrees"),
        (JUMP, JUMP, "--atol=0", "agrees"),
        (LATE_JUMP, JUMP, "--time-tol=0.19", "differs"),
        (LATE_JUMP, JUMP, "--time-tol=0.21", "agrees"),
        (FLAT.replace("y", "x"), FLAT, "", "missing"),
        (FLAT.replace("1,1", "1,nan"), FLAT, "--atol=1e300", "nan"),
        (FLAT, FLAT.replace("1,1", "1,NaN"), "", "nan"),
        (FLAT, FLAT.replace("1,1", "1,NaN"), "--nan-is-gap", "agrees"),
        (FLAT.replace("1,1", "1,inf"), FLAT, "", "differs"),
        (FLAT.replace("1,1", "1,inf"), FLAT.replace("1,1", "1,inf"), "", "agrees"),
        (FLAT.replace("2,1\n", ""), FLAT, "", "uncovered"),
        (FLAT.replace("0,1\n", ""), FLAT, "", "uncovered"),
        (FLAT.replace("2,1", "2,"), FLAT, "", "uncovered"),
        (csv_of([-1, 3], y=[1, 1]), FLAT, "", "uncovered"),
        (csv_of([0, 1, 2], y=[0, 1, 2]), csv_of([0, 1, 2], y=[0, "N/A", 2]), "", "agrees"),
        (JUMP, csv_of([0, 1, 2], y=["off", "on", "on"]), "--hold", "agrees"),
        (JUMP, csv_of([0, 1, 2], y=["off", "on", "on"]), "", "agrees"),
        (csv_of([0, 0.5, 1], y=[0, 0, 1]), csv_of([0, 1], y=[0, 1]), "", "differs"),
        (csv_of([0, 0.5, 1], y=[0, 0, 1]), csv_of([0, 1], y=[0, 1]), "--hold", "agrees"),
        (csv_of([0, 0.5, 1], y="aab"), csv_of([0, 1], y="ab"), "", "agrees"),
        (csv_of([0, 0.5, 1], y="acb"), csv_of([0, 1], y="ab"), "--atol=1e300", "differs"),
        (FLAT, "#1\ndouble tab(2,2) # time y\n0 1\n2 1\n", "", "agrees"),
    ],
)
def test_the_verdict_follows_the_rule(verdict, result, reference, options, expected):
    assert verdict(result, reference, *options.split()) == expected


def test_the_report_names_signal_time_amount_and_tolerances(costep, tmp_path):
    (tmp_path / "a.csv").write_text(csv_of([0, 1, 2], y=[1, 1.3, 2], z=[0, 0, 0], w=[1, 1, 1]))
    reference = csv_of([0, 2], y=[1, 1], z=[0, 0], w=[2, 2])
    done = costep("compare", "a.csv", "-", "--atol=0.1", "--ignore=w*", input=reference, status=1)
    assert done.stdout == (
        "y leaves the funnel at 2 of 3 points\n"
        "  first    at 1 s: 1.3, but the reference has 1; 0.2 outside the funnel\n"
        "  largest  at 2 s: 2, but the reference has 1; 0.9 outside the funnel\n"
        "1 of 2 signals differs (6 points; --atol 0.1 --rtol 0 --time-tol 0)\n"
    )


@pytest.mark.parametrize(
    ("reference", "option", "words"),
    [
        (FLAT, "--atol=-1", "a tolerance must be"),
        (FLAT, "--ignore=*", "has no signal to compare"),
        (FLAT + "3,x\n", "--json", "b.txt:5: column 'y': found 'x'"),
        (buildings_of(0, 2, y=[1, 1])[:-3], "--json", "b.txt:7: the series stops before"),
        (buildings_of(0, 2, y=[1] * 5, z=[1] * 4), "--json", "'z' has 4 values but wanted 2 or 5"),
        ("last-generated=2024-01-01\ny=[1, 1]\n", "--json", "has no series 'time'"),
    ],
)
def test_what_cannot_be_compared_is_no_verdict(costep, tmp_path, reference, option, words):
    (tmp_path / "a.csv").write_text(FLAT)
    (tmp_path / "b.txt").write_text(reference)
    done = costep("compare", "a.csv", "b.txt", option, status=2)
    assert words in done.stderr
    assert not done.stdout


@pytest.mark.parametrize(
    "run",
    [
        [fmu("types"), "--stop=0.3", "--step=0.1", "--set=string_parameter==a,b"],
        [fmu("types", 3), "--start=-0.2", "--stop=0.1", "--step=0.1"],
        [fmu("traffic"), fmu("sensor"), "--stop=0.2"],
        [fmu("ode"), fmu("types", 3), "--stop=0.3", "--step=0.1"],
    ],
    ids=["one", "arrays", "chain", "two"],
)
def test_the_signals_of_an_mcap_are_those_of_the_csv(costep, tmp_path, run):
    costep("run", *run, "-o", "r.mcap", "-o", "r.csv")
    counts = set()
    for files in [("r.csv", "r.csv"), ("r.mcap", "r.csv"), ("r.csv", "r.mcap")]:
        options = "--atol=0", "--json", "--ignore=*binary*"  # Those have channels of their own.
        signals = json.loads(costep("compare", *files, *options).stdout)["signals"]
        counts.add(tuple(signal["compared"] for signal in signals))
    assert len(counts) == 1


def test_an_mcap_that_departs_from_a_table_differs(costep, tmp_path):
    costep("run", fmu("ode"), "--set=rate=1", "--step=0.5", "--stop=1", "-o", "r.mcap")
    (tmp_path / "euler.csv").write_text("time,x\n0,1\n0.5,0.5\n1,0.3\n")
    words = "at 1 s: 0.25, but the reference has 0.3"
    assert words in costep("compare", "r.mcap", "euler.csv", status=1).stdout
    write_mcap(tmp_path / "t.mcap", [])
    assert "has no signals" in costep("compare", "t.mcap", "euler.csv", status=2).stderr


def test_a_signal_is_ignored_by_any_name_that_pairs_it(costep, compare, tmp_path):
    costep("run", fmu("ode"), "--step=0.5", "--stop=1", "-o", "r.mcap")

    def compared(*arguments):
        done = costep("compare", *arguments, "--json", status=None)
        return {signal["name"] for signal in json.loads(done.stdout)["signals"]}

    for name in "x", "ode.x":
        (tmp_path / "t.csv").write_text(f"time,{name},kept\n0,7,7\n1,7,7\n")
        for pattern in "x", "ode.x", "ode.?":
            assert compared("r.mcap", "t.csv", "--ignore", pattern) == {"kept"}
        done = costep("compare", "t.csv", "r.mcap", "--ignore=ode.x", status=2)
        assert "has no signal to compare" in done.stderr
    (tmp_path / "t.csv").write_text("time,x\n0,7\n1,7\n")
    assert "x" in compared("t.csv", "r.mcap", "--ignore=od*")
    assert set(
        compare('time,"y[1,2]",z\n0,1,1\n', 'time,"y[1, 2]",z\n0,2,1\n', "--ignore=y[1,2]")
    ) == {"z"}


@pytest.mark.parametrize("options", [[], ["--hold", "--nan-is-gap"], ["--time-tol=700"]])
def test_long_gaps_in_a_file_count_as_they_do_in_a_pipe(costep, tmp_path, options):
    times = range(5000)
    values = {
        "ramp": {t: t for t in (0, 1000, 2001, 3003, 4999)},
        "dead": {0: 1, 5: 2},
        "late": {3000: 1, 4999: 2},
        "never": {},
        "nan": {0: 1, 1500: "nan", 3000: 4},
        "word": {0: "off", 2000: "on", 4999: "on"},
        "text": {1500: "a", 1501: "b"},
        "array": {0: "1 2", 2500: "3 4"},
    }
    columns = {name: [known.get(t, "") for t in times] for name, known in values.items()}
    reference = csv_of(times, **columns, full=times)
    (tmp_path / "b.csv").write_text(reference)
    some = [*range(0, 5000, 50), 4999]
    result = dict.fromkeys([*values, "full"], some) | {"array": ["1 2"] * len(some)}
    (tmp_path / "a.csv").write_text(csv_of(some, **result))
    done = costep("compare", "a.csv", "b.csv", "--json", *options, status=1)
    piped = costep("compare", "a.csv", "-", "--json", *options, input=reference, status=1)
    assert done.stdout == piped.stdout
    ramp = json.loads(done.stdout)["signals"][0]
    assert (ramp["compared"], ramp["differing"] > 0) == (len(some), "--hold" in options)


def test_a_late_result_is_compared_with_its_part_of_the_reference(compare):
    times = range(100)
    reference = csv_of(times, y=[t % 7 for t in times])
    signal = compare(csv_of([90, 99], y=[6, 9]), reference, "--atol=0.5", "--time-tol=2")["y"]
    assert (signal["differing"], signal["first"]["lower"], signal["first"]["upper"]) == (
        1,
        -0.5,
        6.5,
    )


def test_text_among_numbers_is_named_as_the_cause(compare):
    signal = compare("time,y\n0,1\n1,2\n", "time,y\n0,#DIV/0!\n1,2\n")["y"]
    assert "starts with text in the reference" in signal["message"]
