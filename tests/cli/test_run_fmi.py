"""FMI 2 and 3 Co-Simulation, against test FMUs that refuse any illegal call."""

import itertools
import json
import shutil
import subprocess

import pytest
from models import DESCRIPTION, altered, fmu, members_of, numbers, pack, rows_of
from trace_files import read_mcap, read_osi

both_versions = pytest.mark.parametrize("version", [2, 3])

COMMON_VALUES = {
    "real": "-2.5e-07",
    "integer": "-2147483648",
    "boolean": "1",
    "string": 'a "b", c',
    "enumeration": "5",
    "binary": "00ff0061",
}
FMI3_VALUES = {
    "float32": "0.1",
    "int8": "-128",
    "uint8": "255",
    "int16": "-32768",
    "uint16": "65535",
    "uint32": "4294967295",
    "int64": "-9223372036854775808",
    "uint64": "18446744073709551615",
}


def values_for(version):
    return COMMON_VALUES | (FMI3_VALUES if version == 3 else {})


@both_versions
def test_a_parameter_of_every_type_can_be_set(table, isolation, version):
    values = values_for(version)
    options = [f"--set={kind}_parameter={text}" for kind, text in values.items()]
    options += [f"--record={kind}_echo" for kind in values]
    last = table(fmu("types", version), isolation, *options)[-1]
    assert {kind: last[f"{kind}_echo"] for kind in values} == values


@both_versions
def test_an_input_of_every_type_comes_from_a_table(table, tmp_path, isolation, version):
    values = values_for(version)
    cells = ['"' + text.replace('"', '""') + '"' for text in values.values()]
    (tmp_path / "in.csv").write_text(
        f"time,{','.join(f'{kind}_in' for kind in values)}\n0,{','.join(cells)}\n"
    )
    options = [f"--record={kind}_out" for kind in values]
    last = table(fmu("types", version), "-i", "in.csv", isolation, *options)[-1]
    assert {kind: last[f"{kind}_out"] for kind in values} == values


@both_versions
def test_values_may_be_words(table, version):
    options = ["--set=enumeration_parameter=blue", "--set=boolean_parameter=false"]
    first = table(fmu("types", version), *options)[0]
    assert (first["enumeration_echo"], first["boolean_echo"]) == ("5", "0")


def test_a_structural_parameter_resizes_arrays_wherever_it_stands(table, isolation):
    rows = table(fmu("types", 3), "--set=array_in=1 2 3 4.5 5", "--set=size=5", isolation)
    assert rows[-1]["array_out"] == "1 2 3 4.5 5"


def test_an_array_is_interpolated_element_by_element(table, tmp_path):
    (tmp_path / "in.csv").write_text("time,array_in\n0,0 2 4\n2,4 2 0\n")
    rows = table(fmu("types", 3), "-i", "in.csv", "--record=array_in")
    assert rows[1] == {"time": "0.5", "array_in": "1 2 3"}


@both_versions
def test_an_alias_names_the_same_value(table, version):
    rows = table(fmu("types", version), "--set=real_in=4", "--record=real_alias")
    assert rows[-1] == {"time": "2", "real_alias": "4"}


@both_versions
def test_patterns_choose_what_is_recorded(table, version):
    rows = table(fmu("types", version), "--record=bool*_?ut", "--record=real_parameter")
    assert list(rows[0]) == ["time", "boolean_out", "real_parameter"]


def test_a_clocked_output_changes_when_its_clock_ticks(table, isolation):
    rows = table(fmu("types", 3), "--record=tick", "--record=ticks", "--stop=1.5", isolation)
    assert [",".join(row.values()) for row in rows] == [
        "0,0,0", "0.5,0,0", "1,0,0", "1,1,1", "1.5,0,1",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("version", "text"),
    [(2, "formatted 42 text 2.5, 100% of real_out, #1"), (3, "verbatim 100%s #r1#, time, #1")],
)
def test_log_messages_are_expanded(costep, isolation, version, text):
    assert f"warning: types: {text}\n" in costep("run", fmu("types", version), isolation).stderr


@both_versions
@pytest.mark.parametrize("form", ["zipped", "unpacked", "description"])
def test_resources_are_found_under_any_folder_name(table, tmp_path, version, form):
    awkward = tmp_path / "50% für {x} #1"
    awkward.mkdir()
    if form == "zipped":
        model = fmu("types", version)
    else:
        shutil.unpack_archive(fmu("types", version), awkward / "types", "zip")
        model = awkward / "types" / (DESCRIPTION if form == "description" else "")
    rows = table(model, "--record=resource", env={"TMPDIR": str(awkward)})
    assert rows[0]["resource"] == "hello from a resource"
    assert [path.name for path in awkward.iterdir()] == ([] if form == "zipped" else ["types"])


@pytest.mark.parametrize("spell", [lambda name: "./" + name, lambda name: name.replace("/", "\\")])
def test_odd_member_names_are_normalised(table, tmp_path, spell):
    members = {spell(name): content for name, content in members_of(fmu("types")).items()}
    rows = table(pack(tmp_path / "odd.fmu", members), "--record=resource")
    assert rows[0]["resource"] == "hello from a resource"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_description_may_be_saved_in_any_usual_encoding(table, tmp_path, encoding):
    members = members_of(fmu("types"))
    text = members[DESCRIPTION].decode().replace('"real_echo"', '"größe"').replace("\n", "\r\n")
    model = pack(tmp_path / "saved.fmu", members | {DESCRIPTION: text.encode(encoding)})
    assert table(model)[0]["größe"] == "1.5"


@pytest.mark.parametrize(
    ("encoding", "name"), [("Shift_JIS", "速度表"), ("windows-1251", "скорость")]
)
def test_a_description_may_declare_its_code_page(table, tmp_path, encoding, name):
    members = members_of(fmu("types"))
    text = members[DESCRIPTION].decode().replace("real_echo", name).replace("UTF-8", encoding)
    model = pack(tmp_path / "É 5% #1.FMU", members | {DESCRIPTION: text.encode(encoding)})
    assert table(model, "--isolate=always")[0][name] == "1.5"


def test_an_event_has_a_row_before_and_after_it(table, isolation):
    rows = table(fmu("events", 3), "--stop=1", "--record=count", "--record=level", isolation)
    assert [tuple(map(float, row.values())) for row in rows] == [
        (0, 0, 0), (0.25, 0, 0.25), (0.375, 0, 0.375), (0.375, 1, 0), (0.5, 1, 0.125),
        (0.75, 1, 0.375), (0.75, 2, 0), (1, 2, 0.25),
    ]  # fmt: skip


def test_an_event_that_changes_nothing_recorded_adds_no_row(table):
    rows = table(fmu("events", 3), "--stop=0.75", "--record=period")
    assert numbers(rows, "time") == [0, 0.25, 0.5, 0.75]


def test_with_several_models_an_event_has_the_rows_that_it_has_alone(table, isolation):
    alone = table(fmu("events", 3), "--stop=0.5")
    rows = table(fmu("events", 3), fmu("events", 2), "--stop=0.5", isolation)
    assert len(alone) > 3
    assert numbers(rows, "time") == numbers(alone, "time")
    assert numbers(rows, "events.level") == numbers(alone, "level")


@pytest.mark.parametrize(
    ("version", "setting"),
    [(2, "hide_end=0"), (2, "hide_end=1"), (3, "end_in_event=0"), (3, "end_in_event=1")],
)
def test_a_model_may_end_the_run(costep, isolation, version, setting):
    options = ["--set=end_time=0.625", "--set", setting, isolation]
    result = costep("run", fmu("events", version), *options, "-o", "-")
    last = rows_of(result.stdout)[-1]
    assert (last["time"], last["level"]) == ("0.625", "0.25")
    assert "where events ended the run" in result.stderr
    assert "terminated at" in result.stderr


@both_versions
def test_the_last_step_is_shortened_to_land_on_the_stop(table, version):
    rows = table(fmu("strict", version), "--step=0.3", "--stop=1")
    assert numbers(rows, "time") == numbers(rows, "reached_time") == [0, 0.3, 0.6, 0.9, 1]
    assert rows[0]["stop_time"] == "1"


@both_versions
def test_a_model_that_needs_equal_steps_gets_only_those(table, version):
    rows = table(fmu("fixed_step", version), "--step=0.3", "--stop=1")
    assert numbers(rows, "time") == [0, 0.3, 0.6, 0.9]


@pytest.mark.parametrize("model", ["strict", "fixed_step"])
@pytest.mark.parametrize(
    ("start", "step", "count"), [(0, 0.001, 100_000), (-7.7, 0.1, 3), (1, 1 / 3, 3000)]
)
def test_time_does_not_drift(costep, model, start, step, count):
    stop = start + count * step
    result = costep("run", fmu(model), f"--start={start}", f"--step={step}", f"--stop={stop}")
    assert f"\n{count} steps" in result.stderr


def test_a_plain_model_without_an_experiment_runs_for_a_second(table, tmp_path):
    model = altered(fmu("events"), tmp_path / "bare.fmu", ("<DefaultExperiment", "<Other"))
    assert numbers(table(model), "time") == [i / 500 for i in range(501)]


def test_two_models_are_wired_by_hand(table):
    options = ["--set=types.real_parameter=8", "--connect=types_2.real_in=types.real_echo"]
    options.append("--set=types_2.binary_in=")  # It stays empty, or its wiring would be ambiguous.
    assert table(fmu("types", 2), fmu("types", 3), *options)[0]["types_2.real_out"] == "8"


def test_signals_in_an_mcap_are_json_with_a_schema(costep, tmp_path):
    options = ["--set=real_in=nan", "--set=array_in=1 2 3", '--set=string_in=a"b']
    costep("run", fmu("types", 3), *options, "-o", "out.mcap")
    file = read_mcap(tmp_path / "out.mcap")
    channel = file.channels["types.signals"]
    schema = file.schemas[channel.schema_id]
    assert (channel.message_encoding, schema.encoding) == ("json", "jsonschema")
    properties = json.loads(schema.data)["properties"]
    messages = [message for message in file.messages if message.channel_id == channel.id]
    last = json.loads(messages[-1].data)
    assert messages[-1].log_time == 2 * 10**9
    assert list(last) == list(properties)
    assert (last["real_out"], last["array_out"], last["string_out"]) == (None, [1, 2, 3], 'a"b')
    assert (last["boolean_echo"], properties["boolean_echo"]["type"]) == (True, "boolean")


def test_text_that_looks_like_a_formula_stays_text_and_reads_back(costep, table, tmp_path):
    options = ["--set=string_in==1+2", "--record=string_in"]
    costep("run", fmu("types"), *options, "-o", "first.csv")
    assert rows_of(tmp_path / "first.csv")[0]["string_in"] == "'=1+2"
    costep("run", fmu("types"), "-i", "first.csv", "--record=string_out", "-o", "second.mcap")
    assert json.loads(read_mcap(tmp_path / "second.mcap").payloads[0]) == {"string_out": "=1+2"}


def ticks_of(rows, clock):
    name = f"{clock}_ticks"
    return [float(b["time"]) for a, b in itertools.pairwise(rows) if a[name] != b[name]]


def test_input_clocks_tick_as_their_kind_says(table, isolation):
    rows = table(fmu("clocks", 3), "--set=period=0.875", isolation)
    assert ticks_of(rows, "constant") == [0.25, 1, 1.75]
    assert ticks_of(rows, "fixed") == [0.125, 1, 1.875]
    assert ticks_of(rows, "tunable") == [0.125, 0.625, 1.625]
    assert ticks_of(rows, "changing") == [0.25, 0.75, 1.75]
    assert ticks_of(rows, "countdown") == [0.3125, 1.0625, 1.8125]
    assert ticks_of(rows, "triggered") == []


def test_a_local_clock_and_what_it_clocks_are_read_from_the_start(table, isolation):
    rows = table(fmu("clocks", 3), "--record=stock", "--record=inner", "--stop=0.5", isolation)
    assert [",".join(row.values()) for row in rows] == ["0,7,0", "0.25,7,0", "0.25,8,1", "0.5,8,0"]


@pytest.mark.parametrize(("step", "alarm"), [(0.1, 0.8), (0.1, 0.6), (0.3, 0.9), (0.7, 0.45)])
def test_rounding_does_not_end_a_step_just_before_a_time_event(table, step, alarm):
    rows = table(fmu("clocks", 3), f"--step={step}", f"--set=alarm_time={alarm}", "--record=alarms")
    assert next(float(row["time"]) for row in rows if row["alarms"] == "1") == alarm


def test_a_pending_step_is_waited_for(costep, tmp_path, views):
    costep("run", fmu("faulty"), "--set=fault=pending", "-i", "drive.osi", "-o", "out.osi")
    assert read_osi(tmp_path / "out.osi") == views


@both_versions
def test_a_model_is_asked_to_log_its_trouble_and_nothing_else(costep, tmp_path, version):
    categories = '<LogCategories><Category name="logStatusError"/></LogCategories><DefaultExp'
    model = altered(fmu("faulty", version), tmp_path / "m.fmu", ("<DefaultExp", categories))
    log = costep("run", model, "--set=fault=discreet", "--stop=1", status=1).stderr
    assert "this is the reason" in log
    assert "a note" not in log


@pytest.mark.parametrize(("fault", "is_terminated"), [("error", True), ("fatal", False)])
def test_after_fatal_no_instance_of_that_library_is_called(costep, views, fault, is_terminated):
    options = [f"--set=faulty_2.fault={fault}", "-i", "drive.osi"]
    log = costep("run", fmu("faulty"), fmu("faulty"), *options, status=1).stderr
    assert ("faulty: terminated at" in log) == is_terminated


def test_a_connected_clock_ticks_when_its_signal_rises(table, tmp_path, isolation):
    (tmp_path / "in.csv").write_text("time,triggered,sample\n0,0,1\n1,1,20\n2,0,300\n3,1,4000\n")
    rows = table(fmu("clocks", 3), "-i", "in.csv", "--stop=5", isolation)
    assert ticks_of(rows, "triggered") == [1, 3]
    assert rows[-1]["sum"] == "4020"


def test_a_model_that_announces_event_mode_and_refuses_it_runs_without(costep, isolation):
    result = costep("run", fmu("no_event_mode", 3), isolation, "-o", "-")
    assert rows_of(result.stdout)[-1]["count"] == "5"
    assert "announces event mode but refuses it" in result.stderr


def test_libraries_beside_the_binary_are_found_without_a_search_path(table, tmp_path, isolation):
    """The model needs libq, which needs libdeep. Neither says where to look."""
    shutil.unpack_archive(fmu("events"), tmp_path / "model", "zip")
    binaries = tmp_path / "model/binaries/linux64"
    library = binaries / "events.so"
    assert b"libc.so.6\0" in library.read_bytes()
    library.write_bytes(library.read_bytes().replace(b"libc.so.6\0", b"libq.so.6\0"))
    for name, needs in [("libdeep.so", []), ("libq.so.6", ["-Wl,--no-as-needed", "libdeep.so"])]:
        command = ["cc", "-shared", f"-Wl,-soname,{name}", "-o", name, *needs, "-xc", "/dev/null"]
        subprocess.run(command, cwd=binaries, check=True)
    assert table("model", isolation)[-1]["count"] == "5"


def test_signals_of_negative_times_carry_their_own(costep, tmp_path):
    costep("run", fmu("ode"), "--start=-1", "--stop=0.5", "-o", "out.mcap")
    rows = [json.loads(message.data) for message in read_mcap(tmp_path / "out.mcap").messages]
    assert [row["@time"] for row in rows] == [-1, -0.5, 0, 0.5]


def test_a_model_that_hands_the_logger_its_own_instance_runs(table):
    assert table(fmu("ode"), env={"COSTEP_TEST_LOG_AS_FMI1": "1"}) == table(fmu("ode"))


@pytest.mark.parametrize(("stop", "is_warned"), [(0.9, False), (1, True)])
def test_a_last_step_that_is_left_out_gets_a_warning(costep, stop, is_warned):
    result = costep("run", fmu("fixed_step"), "--step=0.3", f"--stop={stop}")
    assert ("ends at 0.9 s, before its stop" in result.stderr) == is_warned
