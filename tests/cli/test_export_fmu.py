"""Logic exported as an FMU, in FMPy and in costep itself."""

import re
import shutil
import subprocess

import fmpy
import numpy
import pytest
from circuits import circuit, settled, table_text
from fmpy.build import build_platform_binary
from fmpy.validation import validate_fmu
from models import numbers

pytestmark = pytest.mark.xdist_group("export_fmu")

ABOUT = r"Gain <&> \"quoted\" ]]> \a é"
INTERFACE = f"""parameter Real k(unit="1/K", min=0) = 0.5 "{ABOUT}"
    parameter Real Ti(unit="s") = 4 * k
    parameter CDL.Types.SimpleController kind = CDL.Types.SimpleController.PI
    parameter Integer n = 2
    parameter Boolean loud = false
    RealInput u(unit="K", quantity="ThermodynamicTemperature") "Measured"
    RealOutput y[n]
    RealOutput sampled
    IntegerOutput count
    BooleanOutput high"""
LOGIC = circuit(
    INTERFACE
    + """
    Reals.Sources.Sin wave(freqHz=0.13, amplitude=2)
    Reals.PID con(controllerType=kind, k=k, Ti=Ti, yMin=-9, yMax=9)
    Routing.RealScalarReplicator copies(nout=n)
    Discrete.Sampler sampler(samplePeriod=1)
    Reals.GreaterThreshold over(t=0.2)
    Logical.Sources.Constant reset(k=false)
    Integers.OnCounter counter
    Logical.Sources.Constant quiet(k=not loud)
    Utilities.Assert check(message="100% #loud")""",
    """wave.y > con.u_s > over.u, u > con.u_m > sampler.u, con.y > copies.u, copies.y > y
    sampler.y > sampled, over.y > high > counter.trigger, reset.y > counter.reset
    counter.y > count, quiet.y > check.u""",
    annotation="experiment(StopTime=10, Interval=0.5)",
)
OUTPUTS = ["y[1]", "y[2]", "sampled", "count", "high"]
VARIANTS = {"two": [], "three": ["--fmi=3"], "scanned": ["--fmi=3", "--scan"]}


@pytest.fixture(scope="module")
def made(build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    (folder / "Circuit.mo").write_text(LOGIC)
    for name, options in VARIANTS.items():
        command = [build / "costep", "export", "Circuit.mo", "-o", f"{name}.fmu", *options]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder


def assert_same_bits(result, rows, names=OUTPUTS):
    rows = settled(rows)
    assert len(result) > 10
    for row in result:
        assert [row[name] for name in names] == [float(rows[row["time"]][name]) for name in names]


@pytest.mark.parametrize("name", VARIANTS)
def test_fmpy_and_check_find_no_fault(name, made, costep):
    assert validate_fmu(made / f"{name}.fmu") == []
    assert '"findings": []' in " ".join(
        costep("check", made / f"{name}.fmu", "--json").stdout.split()
    )


@pytest.mark.parametrize("name", ["two", "three"])
def test_units_descriptions_and_enumerations_are_carried(name, made):
    description = fmpy.read_model_description(made / f"{name}.fmu")
    found = {variable.name: variable for variable in description.modelVariables}
    assert (found["u"].unit, found["u"].quantity) == ("K", "ThermodynamicTemperature")
    assert (found["k"].description, found["k"].min) == ('Gain <&> "quoted" ]]>   é', "0")
    assert [item.name for item in found["kind"].declaredType.items] == ["P", "PI", "PD", "PID"]
    assert found["n"].description == "(fixed at export)"
    assert float(description.defaultExperiment.stopTime) == 10


@pytest.mark.parametrize("name", VARIANTS)
@pytest.mark.parametrize("settings", [{}, {"k": 1.25, "kind": 4}, {"k": 3, "Ti": 2, "n": 2}])
def test_fmpy_gets_the_interpreters_bits(name, settings, made, table):
    result = fmpy.simulate_fmu(made / f"{name}.fmu", start_values=settings | {"u": 0.25})
    options = [
        f"--set={key}={value}".replace("kind=4", "kind=PID") for key, value in settings.items()
    ]
    options += [option for option in VARIANTS[name] if option == "--scan"]
    assert_same_bits(result, table(made / "Circuit.mo", "--set=u=0.25", *options))


def test_an_input_that_jumps_at_a_tick_is_one_event_with_it(made, table, tmp_path):
    """The controller's output follows its input at once, but is read before the input is set."""
    times = [0.5 * i for i in range(21)]
    values = [i % 7 / 4 for i in range(21)]
    (tmp_path / "in.csv").write_text(table_text(times, {"u": values}))
    rows = table(made / "Circuit.mo", "-i", "in.csv", "--hold")
    signals = numpy.array(list(zip(times, values, strict=True)), [("time", float), ("u", float)])
    result = fmpy.simulate_fmu(made / "two.fmu", input=signals)
    assert_same_bits(result, rows[::-1], ["y[1]"])
    between_ticks = result[1::2]
    assert list(between_ticks["sampled"]) == values[:-1:2]


@pytest.mark.parametrize("name", ["two", "three"])
def test_fmpy_compiles_the_sources_to_the_same_results(name, made, tmp_path):
    folder = fmpy.extract(made / f"{name}.fmu", tmp_path / "unpacked")
    shutil.rmtree(tmp_path / "unpacked/binaries")
    build_platform_binary(
        folder, configuration="Debug", cmake_options={"CMAKE_GENERATOR:INTERNAL": "Ninja"}
    )
    assert (fmpy.simulate_fmu(folder) == fmpy.simulate_fmu(made / f"{name}.fmu")).all()


def test_the_same_logic_gives_the_same_bytes(made, costep, tmp_path):
    costep(
        "export", made / "Circuit.mo", "-o", "again.fmu", *VARIANTS["scanned"], env={"TZ": "JST-9"}
    )
    assert (tmp_path / "again.fmu").read_bytes() == (made / "scanned.fmu").read_bytes()


def test_what_cannot_be_set_is_refused_by_name_and_an_assert_warns(made, costep):
    def run(setting, status):
        return costep("run", made / "three.fmu", "--set", setting, status=status).stderr

    assert "n was fixed when this FMU was made" in run("n=3", 1)
    assert "k is -1, but must be at least 0" in run("k=-1", 1)
    assert run("loud=true", 0).count("check at t = 0 s: 100% #loud") == 1


@pytest.mark.parametrize("name", ["two", "three"])
def test_an_exported_fmu_serves_as_an_extension_block(name, made, table, tmp_path):
    shutil.copy(made / f"{name}.fmu", tmp_path / "Inner.fmu")
    mark = "__cdl(extensionBlock=true)"
    (tmp_path / "Inner.mo").write_text(circuit(INTERFACE, name="Inner", annotation=mark))
    (tmp_path / "Outer.mo").write_text(
        circuit("Inner box(k=2)\nReals.Sources.Constant one(k=1)", "one.y > box.u", name="Outer")
    )
    outer = settled(table("Outer.mo", "--record=box.y", "--stop=10", "--step=0.5"))
    direct = settled(table(made / "Circuit.mo", "--set=k=2", "--set=u=1"))
    assert len(outer) == 21
    assert numbers(outer.values(), "box.y[2]") == [float(direct[t]["y[2]"]) for t in outer]


def test_odd_names_make_a_valid_fmu(costep, tmp_path):
    parts = """RealInput time\nRealOutput 'a <b> & "c"'\nparameter String label = "x<y" """
    (tmp_path / "odd.mo").write_text(
        circuit(parts, name="'-o; $(x)'").replace(
            "equation", """equation connect(time, 'a <b> & "c"');"""
        )
    )
    costep("export", "odd.mo", "-o", "odd.fmu", "--fmi=3")
    assert validate_fmu(tmp_path / "odd.fmu") == []
    result = fmpy.simulate_fmu(tmp_path / "odd.fmu", start_values={"time": 4, "label": "x<y"})
    assert result["""'a <b> & "c"'"""][-1] == 4


@pytest.mark.parametrize("fmi", [2, 3])
def test_users_text_stays_text_in_the_xml_and_out_of_the_command_line(fmi, costep, tmp_path):
    text = '"/><b c="]]> &amp; <!-- */ ??/ %s\n#error\t\u00e9 $(x) `x` \\'
    quoted = '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    source = f"""block '@a -o; $(x)' {quoted}
      type Mode = enumeration(low {quoted}, '<a "b">') {quoted};
      parameter Mode mode = Mode.low {quoted};
      parameter String label = {quoted};
      CDL.Interfaces.RealInput u(unit={quoted}, quantity={quoted}) {quoted};
      CDL.Interfaces.RealOutput y;
      CDL.Reals.Abs size {quoted};
    equation connect(u, size.u); connect(size.y, y);
    end '@a -o; $(x)';"""
    (tmp_path / "odd.mo").write_text(source)
    (tmp_path / "cc.sh").write_text('printf "%s\\n" "$@" > words; exec cc "$@" -O0 -Werror')
    costep("export", "odd.mo", "-o", "./-a b;$(x).fmu", f"--fmi={fmi}", env={"CC": "sh cc.sh"})
    described = fmpy.read_model_description(tmp_path / "-a b;$(x).fmu", validate=False)
    found = {each.name: each for each in described.modelVariables}
    kind = found["mode"].declaredType
    assert [item.name for item in kind.items] == ["low", """'<a "b">'"""]
    texts = {described.description, kind.items[0].description}
    texts |= {found["label"].start, found["u"].description, found["u"].unit, found["u"].quantity}
    assert texts == {text}
    words = (tmp_path / "words").read_text().splitlines()
    assert all(re.fullmatch(r"-[\w=-]+|/.*/costep-\w+/[\w/]+\.(c|so)", word) for word in words)
    assert any(word.endswith("/sources/a_o_x.c") for word in words)


@pytest.mark.parametrize(
    ("compiler", "message"),
    [
        ("no-such-compiler -m64", "needs a C compiler, but 'no-such-compiler' cannot be run"),
        ("cc --no-such-option", "no-such-option"),
        ("true", "no Linux library"),
    ],
)
def test_without_a_compiler_the_old_fmu_stays(compiler, message, made, costep, tmp_path):
    (tmp_path / "a.fmu").write_text("old")
    result = costep("export", made / "Circuit.mo", "-o", "a.fmu", env={"CC": compiler}, status=2)
    assert message in result.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.fmu": "old"}
