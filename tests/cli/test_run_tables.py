"""Tables as inputs."""

import pytest
from models import BUILD, altered, fmu, numbers, rows_of

CLEAN = "time,real_in,integer_in\n0,0,1\n1,2.5,2\n2,0.5,3\n"


@pytest.fixture
def played(table, tmp_path):
    def play(content, *options, version=2):
        (tmp_path / "in.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return table(fmu("types", version), "-i", "in.csv", *options)

    return play


def test_reals_are_interpolated_and_the_rest_is_held(played):
    rows = played(CLEAN, "--stop=3")
    # An input is sampled at the start of a step, so the output shows it one row later.
    assert numbers(rows, "real_out") == [0, 0, 1.25, 2.5, 1.5, 0.5, 0.5]
    assert numbers(rows, "integer_out") == [1, 1, 1, 2, 2, 3, 3]


def test_hold_holds_reals_too(played):
    assert numbers(played(CLEAN, "--hold"), "real_out") == [0, 0, 0, 2.5, 2.5]


def test_the_first_row_holds_before_the_table_starts(played):
    rows = played("time,real_in\n1,4\n2,6\n", "--record=real_in")
    assert numbers(rows, "real_in") == [4, 4, 4, 5, 6]


def test_two_rows_at_one_time_are_a_jump(played):
    rows = played("time,real_in\n0,0\n1,2\n1,8\n2,8\n", "--record=real_in")
    assert numbers(rows, "time") == [0, 0.5, 1, 1, 1.5, 2]
    assert numbers(rows, "real_in") == [0, 1, 2, 8, 8, 8]


def test_a_model_with_event_mode_answers_a_jump_at_once(played):
    rows = played(CLEAN, "--record=integer_out", "--stop=1.5", version=3)
    assert numbers(rows, "time") == [0, 0.5, 1, 1, 1.5]
    assert numbers(rows, "integer_out") == [1, 1, 1, 2, 2]


def test_a_tunable_parameter_can_be_played(played):
    rows = played("time,real_parameter\n0,1\n1,2\n")
    assert numbers(rows, "real_echo") == [1, 1, 1, 2, 2]


def test_a_named_port_takes_the_only_column(table, tmp_path):
    (tmp_path / "in.csv").write_text("t,anything\n0,7\n")
    assert table(fmu("types"), "-i", "real_in=in.csv")[-1]["real_out"] == "7"


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("2.5", '"2,5"'),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , ").replace("\n", ",,\n\n,,\n"),
        ("Maße, März\n\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("integer_in\n", "integer_in\ns,m,1\n"),
        CLEAN.replace("time,real_in", '"Time [s]","real_in [m]"').rstrip(),
        "Report of\n2024-03-01\nTime zone,UTC\n" + CLEAN,
        "Zeit;real_in;integer_in\nms;;\n0;0;1\n1000;2,5;2\n2000;0,5;3\n",
        "Title\nelapsed,real_in,integer_in\n[s],,\n0,0,1\n1,2.5,2\n2,0.5,3\n",
        "time,real_in,integer_in\n0,0,\n0.5,NaN,1\n1,2.5,2\n1.5,N/A,\n2,0.5,3\n",
        "#1\n# time, real_in, integer_in\ndouble t(3,3)\n0, 0, 1\n1 2.5\t2 # note\n\n2;0.5;3\n",
        "#1\nfloat t( 3, 3 )\n#C2 real_in\n# Column 3: integer_in\n0 0 1\n1 2.5 2\n2 0.5 3",
        CLEAN.replace("2,0.5", "# restarted, by hand\n2,0.5") + "End of Data,,0\nPage 1\n",
        "real_in,time,integer_in\n0,0,1\n2.5,1,2.0\n0.5,2,3\n",
    ],
)
def test_a_table_as_people_save_it_reads_like_a_clean_one(played, saved):
    assert played(saved) == played(CLEAN)


def test_gaps_of_any_length_are_bridged(played):
    known = {0, 3, 1003, 2004, 3006, 3008, 6000}
    rows = "".join(f"{t / 2048},{t if t in known else ''},1\n" for t in range(6001))
    got = played(
        "time,real_in,integer_in\n" + rows, "--record=real_in", "--step=0.125", "--stop=2.875"
    )
    assert len(got) > 20
    assert numbers(got, "real_in") == pytest.approx([2048 * t for t in numbers(got, "time")])


def test_a_gap_in_a_real_is_bridged_unless_it_is_held(played):
    content = "time,real_in,integer_in\n0,,1\n0.5,1,\n1,,\n1.5,,2\n2,4,\n2.5,,3\n"
    assert numbers(played(content, "--record=real_in", "--stop=2.5"), "real_in") == [
        1,
        1,
        2,
        3,
        4,
        4,
    ]
    assert set(numbers(played(content, "--record=real_in", "--hold"), "real_in")) == {1, 4}


def test_ports_take_the_columns_of_a_chosen_modelica_table_in_order(table, tmp_path):
    (tmp_path / "in.mos").write_text("#1\ndouble a(1,2)\n0 9\n\ndouble b(1,4)\n0 1.5 8 2\n")
    last = table(fmu("types"), "-i", "real_in,,integer_in=in.mos#b")[-1]
    assert (last["real_out"], last["integer_out"]) == ("1.5", "2")


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_tables_with_different_grids_count_from_the_earliest_date(table, tmp_path, order):
    (tmp_path / "a").write_text("time,real_in\n2024-05-01T12:00:00Z,0\n2024-05-01T12:00:04Z,8\n")
    (tmp_path / "b").write_text("time,integer_in\n1.5.24 14:00:01,1\n1.5.24 14:00:05,2\n")
    files = {"a": "a", "b": "b#Europe/Berlin"}
    inputs = [f"-i{files[name]}" for name in order]
    rows = table(
        fmu("types"), *inputs, "--step=1", "--stop=5", "--record=real_in", "--record=integer_in"
    )
    assert numbers(rows, "time") == [0, 1, 2, 3, 4, 5, 5]
    assert numbers(rows, "real_in") == [0, 2, 4, 6, 8, 8, 8]
    assert numbers(rows, "integer_in") == [1, 1, 1, 1, 1, 1, 2]


@pytest.mark.parametrize(
    ("unit", "fed", "words"),
    [("°F", 373.15, "is converted from °F to K"), ("Pa", 212, "is in Pa, but its input wants K")],
)
def test_a_column_takes_the_unit_of_its_input(costep, tmp_path, unit, fed, words):
    model = altered(fmu("types", 3), tmp_path / "k.fmu", ('"real_in"', '"real_in" unit="K"'))
    (tmp_path / "in.csv").write_text(f"time,real_in [{unit}]\n0,212\n")
    done = costep("run", model, "-i", "in.csv", "-o", "-")
    assert numbers(rows_of(done.stdout), "real_out")[-1] == pytest.approx(fed)
    assert words in done.stderr


def test_an_unknown_column_is_warned_of(costep, tmp_path):
    (tmp_path / "in.csv").write_text("time,real_in,integre_in\n0,1,2\n")
    assert "did you mean 'integer_in'" in costep("run", fmu("types"), "-i", "in.csv").stderr


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "in.csv: found no row"),
        ("0,1\n1,2\n", "in.csv:1: found numbers but wanted a header"),
        ("time,rael_in\n0,1\n", "did you mean 'real_in'"),
        ("time,real_in,real_in\n0,1,2\n", "two columns are named 'real_in'"),
        ("time,real_in\n0,1\n1,2\n1.5,x\n", "in.csv:4: column 'real_in': found 'x'"),
        ("time,integer_in\n0,1.5\n", "in.csv:2: column 'integer_in': found '1.5'"),
        ("time,real_in\n0,1\n1,2\n0.5,3\n", "in.csv:4: time runs backwards"),
        ("time,real_in\n0,1,5\n", "in.csv:2: found 3 cells but the header has 2"),
        ("time,real_in\n0,1\nOffline\n1,2\n", "in.csv:3: found words between the rows"),
        ("time,real_in\n0x,1\n1,2\n", "in.csv:2: found '0x' but wanted a time"),
        ("time,real_in\n0,\n1,NaN\n", "column 'real_in' has no value in any row"),
        ("time,real_in\n0,1\n1,\n2,x\n", "in.csv:4: column 'real_in': found 'x'"),
        ("T [K],real_in\n0,1\n", "the time is taken from column 'T', but that is in K"),
        ("#1\ndouble t(1,3)\n0 1 2\n", "give PORT,PORT=FILE"),
        ("#1\ndouble t(2,2) # time real_in\n0 1\n", "'t' declares 2 rows but has 1"),
        ("#1\ndouble t(1,2) # time real_in\n0 1\n1 1\n", "in.csv:4: 't' has more than the 1"),
        ("#1\ndouble t(1,2) # time real_in\n0 1 2\n", "in.csv:3: found 3 numbers"),
        ("#1\ndouble t(1,99999999999)\n", "the limit is"),
        ("#1\ndouble a(1,2) # t real_in\n0 1\ndouble b(1,2)\n0 2\n", "as in in.csv#a"),
        ('time,real_in\n0,1\n1,"2\n', "in.csv:3: a quote is never closed"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(costep, tmp_path, content, words):
    (tmp_path / "in.csv").write_text(content)
    assert words in costep("run", fmu("types"), "-i", "in.csv", "-o", "out.csv", status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_the_only_column_of_a_modelica_table_feeds_the_only_free_input(table, tmp_path):
    (tmp_path / "in.mos").write_text("#1\ndouble tab(2,2)\n0 0\n2 8\n")
    model = BUILD / "tests" / "kit" / "stage.fmi2.fmu"
    assert numbers(table(model, "-i", "in.mos", "--set=n=0", "--step=1"), "y") == [0, 0, 4]


def test_bacnet_s_words_are_booleans(table, tmp_path):
    (tmp_path / "in.csv").write_text("time,boolean_in\n0,Inactive\n1,active\n")
    rows = table(fmu("types"), "-i", "in.csv", "--step=1", "--stop=1", "--record=boolean_in")
    assert numbers(rows, "boolean_in") == [0, 0, 1]
