"""Logic exported as C: it gives the interpreter's bits, and takes any name and any setting."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from block_cases import CASES
from circuits import circuit, settled, table_text

sys.path.append(str(Path(__file__).resolve().parents[2] / "tools"))
from exported_c import STRICT, Logic, build

MODES = {"events": [], "scans": ["--scan"]}
TYPES = {"Integers": "Integer", "Logical": "Boolean", "Utilities": "Boolean"}


def assert_same_bits(logic, rows, inputs=None, is_last_row=True):
    """Drives the logic through the times of the inputs, or else through the whole seconds."""
    inputs = inputs or {time_s: {} for time_s in settled(rows) if time_s.is_integer()}
    for i, (time_s, values) in enumerate(inputs.items()):
        for name, value in values.items():
            logic[name] = value
        logic.call("step" if i else "start", time_s)
        names = rows[0].keys() - {"time"}
        now = [row for row in rows if float(row["time"]) == time_s]
        expected = [{name: float(row[name]).hex() for name in names} for row in now]
        found = {name: float(logic[name]).hex() for name in names}
        assert found == expected[-1] if is_last_row else found in expected


@pytest.fixture
def export(costep, tmp_path):
    """Exports Circuit.mo once for each name, links them all, and gives a maker of controllers."""

    def run(*options, compiler=("-O0",), **variants):
        variants = variants or {"Circuit": []}
        for name, more in variants.items():
            costep("export", "Circuit.mo", "-o", name, "--name", name, *options, *more)
        headers = {name: tmp_path / name / f"{name}.h" for name in variants}
        library = build(tmp_path / "all.so", list(headers.values()), *compiler)
        return lambda name="Circuit": Logic(library, headers[name])

    return run


def input_type(block, port):
    package, *_, name = block.split(".")
    if port in ("trigger", "reset", "clr", "active") or (name, port) == ("Switch", "u2"):
        return "Boolean"
    if port == "index" or name in ("Stage", "VariablePulse"):
        return "Integer" if port == "index" else "Real"
    spelled = re.match("Real|Integer|Boolean", name)
    return spelled[0] if spelled else TYPES.get(package, "Real")


def every_block():
    """Each case's block with inputs of its own, and those inputs' values."""
    parts, wires, columns = [], [], {}
    for i, case in enumerate(CASES):
        parameters = case.parameters
        for name in ("controllerType", "smoothness", "extrapolation", "zerTim"):
            kind = {"controllerType": "SimpleController", "zerTim": "ZeroTime"}.get(name)
            parameters = re.sub(
                rf"{name}=(?=\w+(,|$))", f"{name}=CDL.Types.{kind or name.title()}.", parameters
            )
        parts.append(f"{case.block} b{i}({parameters})")
        for port, values in case.inputs.items():
            name = f"in{len(columns)}"
            parts.append(f"{input_type(case.block, port)}Input {name}")
            wires.append(f"{name} > b{i}.{port}")
            columns[name] = [values[row % len(values)] for row in range(24)]
            if (case.block, port) == ("Reals.Modulo", "u2"):  # A line through 0 has endless events.
                columns[name] = [-abs(value) for value in columns[name]]
    return circuit("\n".join(parts), "\n".join(wires)), columns


def test_every_block_gives_the_interpreters_bits_in_both_modes_in_one_program(
    export, table, tmp_path
):
    text, columns = every_block()
    times = [0.75 * row for row in range(24)]
    (tmp_path / "Circuit.mo").write_text(text)
    (tmp_path / "in.csv").write_text(table_text(times, columns))
    inputs = {t: {name: column[i] for name, column in columns.items()} for i, t in enumerate(times)}
    make = export("--record=b*.y*", "--record=b*.next*", "--record=b*.passed", **MODES)

    def run(*options):
        names = [name for name in make("scans").variables if re.match(r"b\d", name)]
        recorded = [f"--record={name}" for name in names]
        return table("Circuit.mo", "-i", "in.csv", "--step=0.75", *recorded, *options)

    assert_same_bits(make("scans"), run("--scan"), inputs)
    assert_same_bits(make("events"), run("--hold"), inputs)
    # A crossing within rounding after a step is printed with the time of that step.
    following = make("events")
    following[".interpolates"] = True
    assert_same_bits(following, run(), inputs, is_last_row=False)


def test_an_optimised_g36_controller_gives_the_interpreters_bits(corpus, costep, table, tmp_path):
    source = corpus / "cxf/open-control-engine/g36/cooling_only_controller.jsonld"
    costep("export", source, "-o", "vav", "--scan")
    header = tmp_path / "vav/cooling_only_controller.h"
    logic = Logic(build(tmp_path / "vav.so", [header], "-O2"), header)
    times = range(0, 7200, 10)
    columns = {
        "TZon": [293 + t / 900 for t in times],
        "TCooSet": [297 for t in times],
        "VDis_flow": [t % 1100 / 3000 for t in times],
        "uOpeMod": [1 + (t > 6000) for t in times],
        "u1Fan": [t % 3000 > 200 for t in times],
        "u1Win": [t < 6500 for t in times],
    }
    (tmp_path / "in.csv").write_text(table_text(times, columns))
    rows = table(source, "-i", "in.csv", "--scan", "--step=10", "--set=kCooCon=0.3")
    assert len({row["yDam"] for row in rows}) > 100
    logic["kCooCon"] = 0.3
    inputs = {t: {name: column[i] for name, column in columns.items()} for i, t in enumerate(times)}
    assert_same_bits(logic, rows, inputs)


EXPRESSIONS = [
    "a + b * 3 - a / 7",
    "-a",
    "-(n * 0) * 1.0",
    "a ^ 2 + 2 ^ a",
    "n / 2",
    "abs(-a) + sign(a - 2) + sqrt(b)",
    "div(a, 0.3) + mod(-a, 0.7) + rem(-a, 0.7)",
    "div(n, 2) + mod(-n, 4) + rem(-n, 4)",
    "ceil(a) + floor(-a) + integer(b)",
    "min(a, b) + max(v) + min(v)",
    "sum(v) + product(v)",
    "sum(v[i] * i for i in 1:size(v, 1))",
    "sum(cat(1, v, fill(a, 2), {1, n}))",
    "v * (m * v)[{1, 2, 1}]",
    "sum((transpose([a, 1; n, b]))[1, :] .* {2, 5})",
    "v[end] + m[2, 1]",
    "if on and a > 1 then a elseif not on or n == 3 then b else 0",
    "if kind == CDL.Types.SimpleController.PD then 1 else Integer(kind)",
    "sin(a) + exp(b) + atan2(a, b) + log10(b)",
    "twice + hidden + gains[2].k",
    "sum(gains.k)",
]
PARAMETERS = """parameter Real a = 1.5
    parameter Real b(min=0) = 2 * a
    parameter Integer n = 3
    parameter Boolean on = true
    parameter Real v[3] = {1, 2, a}
    parameter Real m[2, 3](each max=50) = [1, 2, 3; 4, 5, 6]
    parameter CDL.Types.SimpleController kind = CDL.Types.SimpleController.PI
    final parameter Real twice = 2 * b
    parameter Real hidden = twice + n
    parameter Integer size1 = 2
    parameter Integer pick = 1
    parameter Real low = -1
    Reals.Sources.Constant gains[size1](k={a * i for i in 1:size1})
    Reals.Sources.Constant picked(k=v[pick])
    Reals.Sources.TimeTable ramp(table=[0, 0; b, a])
    Reals.Sources.TimeTable copied(table=m)
    Reals.Sources.TimeTable given(table=[0, 1; 2, 3; 5, -1])
    Reals.PID con(controllerType=kind, k=b, yMin=low, reverseActing=on)
    Integers.Sources.Constant square(k=n * n)
    Logical.Sources.Constant flag(k=not on)
    """ + "\n".join(f"Reals.Sources.Constant e{i}(k={text})" for i, text in enumerate(EXPRESSIONS))
SETTINGS = [
    {},
    {"a": 2.7},
    {"a": 0.4, "b": 5.5, "on": False},
    {"n": -8, "kind": 3, "v[2]": 0.1, "m[2,1]": 3.5, "hidden": 9},
]


def test_a_parameter_reaches_every_expression_that_depends_on_it(export, table, tmp_path):
    (tmp_path / "Circuit.mo").write_text(
        circuit(PARAMETERS, "ramp.y[1] > con.u_s, picked.y > con.u_m")
    )
    recorded = ["--record=*.y", "--record=twice", "--record=con.k"]
    make = export(*recorded, compiler=["-O2"])
    for settings in SETTINGS:
        logic = make()
        for name, value in settings.items():
            logic[name] = value
        texts = settings | ({"kind": "PD"} if "kind" in settings else {})
        options = [f"--set={name}={text}".replace("False", "false") for name, text in texts.items()]
        assert_same_bits(logic, table("Circuit.mo", "--stop=4", "--step=1", *recorded, *options))

    assert not {"size1", "pick"} & make().variables.keys()
    assert "size1 = 2\n//   pick = 1\n" in (tmp_path / "Circuit/Circuit.h").read_text()
    for name, value, message in [
        ("b", -1, "b: it must be at least 0"),
        ("m[2,3]", 51, "m: it must be at most 50"),
        ("kind", 5, "kind: it must be at most 4"),
        ("low", 2, "con: yMin must be less than yMax"),
        ("n", 100_000, "square.k: its expression has no value"),
    ]:
        logic = make()
        logic[name] = value
        with pytest.raises(RuntimeError, match=message):
            logic.call("start", 0)


def test_any_name_and_any_description_stay_text(costep, export, table, tmp_path):
    names = ["int", "errno", "NULL", "M_PI", "and1", "_x", "x", "'a b'", "'a-b'", "a_b", "'*/'"]
    names += ["BLOCK_PI", "RUN", "logic", "'??/'", "self", "bool", "'9'"]
    about = r'"ends */ ??/\n#error no \"%s%n\" é \\"'
    parts = [f"RealInput {name}(unit={about}) {about}" for name in names]
    parts += [f"Reals.MultiSum 'sum\\\\'(nin={len(names)}) {about}", f"RealOutput 'y%d' {about}"]
    parts += ["Logical.Sources.Constant no(k=false)", f"Utilities.Assert check(message={about})"]
    wires = [f"{name} > 'sum\\\\'.u[{i}]" for i, name in enumerate(names, 1)]
    wires += ["'sum\\\\'.y > 'y%d'", "no.y > check.u"]
    (tmp_path / "Circuit.mo").write_text(circuit("\n".join(parts), "\n".join(wires)))
    logic = export()()
    inputs = [name for name in logic.variables if not name.startswith(".")][:-1]
    for power, name in enumerate(inputs):
        logic[name] = 2**power
    logic.call("start", 0)
    assert logic["'y%d'"] == 2 ** len(names) - 1
    header = tmp_path / "Circuit/Circuit.h"
    subprocess.run(["c++", "-fsyntax-only", "-include", "cmath", "-x", "c++", header], check=True)


@pytest.mark.parametrize("name", ["math", "engine", "island", "'3 ways'", "at"])
def test_a_class_may_have_a_name_that_c_or_the_blocks_use(name, costep, tmp_path):
    (tmp_path / "a.mo").write_text(circuit("Reals.Sources.Sin wave(freqHz=1)", name=name))
    costep("export", "a.mo", "-o", "out")
    [source] = (tmp_path / "out").glob("*.c")
    subprocess.run(["cc", *STRICT, "-fsyntax-only", "-I", source.parent, source], check=True)


MAIN = """#include "out/Circuit.h"
#include <stdio.h>
bool Circuit_extension_plant(struct Circuit_extension_plant *block, double time_s, double step_s) {
  block->outputs.y += block->parameters.k * block->inputs.u * step_s;
  return time_s < 3;
}
static void warn(void *context, double time_s, const char *name, const char *text) {
  fprintf(context, "%s at %g: %s\\n", name, time_s, text);
}
int main(void) {
  static Circuit_state logic;
  Circuit_init(&logic);
  logic.warn = warn;
  logic.context = stdout;
  logic.parameters.rate = 1.5;
  logic.inputs.u = 2;
  for (bool ok = Circuit_start(&logic, 0); ok; ok = Circuit_step(&logic, logic.time_s + 1)) {
    printf("%g\\n", logic.outputs.y);
  }
  printf("%s: %s\\n", logic.error_place, logic.error);
}
"""


@pytest.mark.parametrize(("mode", "warned_s"), [([], 1.5), (["--scan"], 2)])
def test_an_extension_block_is_a_function_for_the_user_to_supply(mode, warned_s, costep, tmp_path):
    interface = "parameter Real k\nRealInput u\nRealOutput y"
    mark = "__cdl(extensionBlock=true)"
    (tmp_path / "Plant.mo").write_text(circuit(interface, name="Plant", annotation=mark))
    (tmp_path / "Circuit.mo").write_text(
        circuit(
            """parameter Real rate = 1
            RealInput u
            RealOutput y
            Plant plant(k=2 * rate)
            Reals.LessThreshold low(t=9)
            Utilities.Assert check(message="too high")""",
            "u > plant.u, plant.y > y > low.u, low.y > check.u",
        )
    )
    costep("export", "Circuit.mo", "-o", "out", *mode)
    (tmp_path / "main.c").write_text(MAIN)
    subprocess.run(["cc", *STRICT, "main.c", "out/Circuit.c", "-lm"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "a.out"], capture_output=True, text=True).stdout
    assert (
        printed == f"0\n6\ncheck at {warned_s}: too high\n12\n18\nplant: its function has failed\n"
    )
    refusal = costep("export", "Circuit.mo", "-o", "a.fmu", *mode, status=2).stderr
    assert "ExtensionBlock plant" in refusal
    assert "export to a folder" in refusal


@pytest.fixture
def gain(tmp_path):
    parts = "parameter Real k = 2\nRealInput u\nRealOutput y\nReals.Limiter lim(uMin=0, uMax=k)"
    (tmp_path / "Circuit.mo").write_text(circuit(parts, "u > lim.u, lim.y > y"))


def files_in(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_folder_gets_only_the_sources_that_are_needed_and_always_the_same(gain, costep, tmp_path):
    costep("export", "Circuit.mo", "-o", "a", "--scan")
    costep("export", tmp_path / "Circuit.mo", "-o", "b/", "--scan")
    files = files_in(tmp_path / "a")
    assert files == files_in(tmp_path / "b")
    assert "blocks/reals.h" in files
    assert not {"blocks/timers.h", "blocks/trial.inc"} & files.keys()


def test_the_users_own_files_are_never_replaced(gain, costep, tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / "main.c").write_text("mine")
    costep("export", "Circuit.mo", "-o", "out")
    costep("export", "Circuit.mo", "-o", "out", "--set=k=7")
    assert (folder / "main.c").read_text() == "mine"
    assert "k = 7.0;" in (folder / "Circuit.c").read_text()

    (folder / "blocks/reals.h").write_text("mine too")
    before = files_in(folder)
    assert "reals.h is in the way" in costep("export", "Circuit.mo", "-o", "out", status=2).stderr
    assert files_in(folder) == before
    assert sorted(path.name for path in folder.iterdir()) == [
        "Circuit.c",
        "Circuit.h",
        "blocks",
        "main.c",
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "needs -o"),
        (["-o", "out", "--set=kk=1"], "did you mean 'k'"),
        (["-o", "out", "--set=k"], "NAME=VALUE"),
        (["-o", "out", "--set=k=-1"], "uMin must be less than uMax"),
        (["-o", "out", "--record=lim.yy"], "did you mean 'lim.y'"),
        (["-o", "out", "--name=../up"], "must start with a letter"),
        (["-o", "out", "--name=engine"], "is taken"),
        (["-o", "out", "--fmi=3"], "does not end in .fmu"),
        (["-o", "out", "--history=3"], "from 16"),
        (["-o", "Circuit.mo"], "needs a folder"),
        (["-o", "no/such"], "no/"),
    ],
)
def test_a_bad_request_is_explained_and_leaves_nothing(options, message, gain, costep, tmp_path):
    assert message in costep("export", "Circuit.mo", *options, status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["Circuit.mo"]


def test_logic_refuses_to_step_before_a_start_or_back_in_time(gain, export):
    logic = export()()
    with pytest.raises(RuntimeError, match="not been started"):
        logic.call("step", 1)
    logic.call("start", 5)
    with pytest.raises(RuntimeError, match="must not go back"):
        logic.call("step", 4)


def test_a_loop_that_never_settles_is_named(export, tmp_path):
    parts = "Logical.Pre late\nLogical.Not flip\nLogical.Pre bystander"
    wires = "late.y > flip.u > bystander.u, flip.y > late.u"
    (tmp_path / "Circuit.mo").write_text(circuit(parts, wires))
    with pytest.raises(RuntimeError, match=r"^late: a loop never settles"):
        export()().call("start", 0)
