"""`check` for FMUs and descriptions: each rule broken alone in an FMU that is otherwise clean."""

import csv
import json
import random
import re
import shutil
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from fmpy.model_description import ValidationError, read_model_description
from models import DESCRIPTION, ROOT, fmu, members_of, pack

LIBRARY = "binaries/linux64/strict.so"
VIEW = "application/x-open-simulation-interface; type=SensorView"
CONSTANT_ALIAS = (
    '<ScalarVariable name="c" valueReference="0" variability="constant"><Real start="0"/>'
    "</ScalarVariable>"
)

# For each FMU: the rule, and then pairs of a pattern and what replaces its first match. A pattern
# that begins with * replaces all.
FAULTS = {
    ("ode", 2): [
        ("fmi.xml.malformed", "</ModelVariables>", "</Other>"),
        ("fmi.xml.malformed", "^", "\n"),
        ("fmi.xml.encoding", "UTF-8", "ISO-8859-1"),
        ("fmi.xml.encoding", ' encoding="UTF-8"', ""),
        ("fmi.version", '"2.0"', '"1.0"'),
        ("fmi.description", 'causality="input"', 'causality="in"'),
        ("fmi.schema.attribute", 'name="u"', 'name="u" previous="1"'),
        ("fmi.schema.attribute", 'guid="ode"', ""),
        ("fmi.schema.value", 'PerProcess="false"', 'PerProcess="False"'),
        ("fmi.schema.value", "modelName", 'generationDateAndTime="1.2.2020" modelName'),
        ("fmi.schema.value", '"parameter"', '"structuralParameter"'),
        ("fmi.schema.value", '"structured"', '"nested"'),
        ("fmi.schema.element", "<ModelVariables>", "<Other><Real/></Other><ModelVariables>"),
        ("fmi.schema.element", "<DefaultExperiment", "<DefaultExperiment/><DefaultExperiment"),
        ("fmi.schema.order", "(<DefaultExperiment.*?>)(.*</ModelVariables>)", r"\2\1"),
        ("fmi.schema.missing", "<TypeDefinitions>", "<UnitDefinitions/><TypeDefinitions>"),
        ("fmi.identifier", 'Identifier="ode"', 'Identifier="o-d-e"'),
        ("fmi.interface", "<ModelExchange.*?<TypeDef", "<TypeDef"),
        ("fmi.experiment", 'stopTime="2"', 'stopTime="-2"'),
        ("fmi.experiment", 'stepSize="0.5"', 'stepSize="0"'),
        ("fmi.variable.name", 'name="u"', 'name="my u"'),
        ("fmi.variable.name", 'name="u"', 'name="u[1"'),
        ("fmi.variable.name", 'name="u"', 'name="u.2"'),
        ("fmi.variable.name", '"structured"', '"flat"', 'name="u"', 'name="u&#9;"'),
        ("fmi.variable.default_variability", ' variability="fixed"', ""),
        ("fmi.variable.default_variability", ' variability="discrete"', ""),
        ("fmi.variable.start.value", 'Real start="0"', 'Real start="INF"'),
        ("fmi.variable.unlike_alias", "</ModelV", f"{CONSTANT_ALIAS}</ModelV"),
        ("fmi.definition.duplicate", '"green"', '"red"'),
        ("fmi.definition.duplicate", 'value="2"', 'value="1"'),
        ("fmi.definition.duplicate", '"Colour"', '"rate"'),
        ("fmi.definition.duplicate", "(<SimpleType.*</SimpleType>)", r"\1\1"),
        (
            "fmi.structure.dependencies",
            "<Unknown",
            '<Unknown dependencies="1" dependenciesKind="a"',
        ),
        ("fmi.structure.initial_unknowns", "</InitialU", '<Unknown index="6"/></InitialU'),
        ("fmi.variable.duplicate", 'name="gain"', 'name="u"'),
        ("fmi.variable.variability", '"fixed"', '"discrete"'),
        ("fmi.variable.variability", '"discrete"', '"continuous"'),
        ("fmi.variable.initial", '"fixed"', '"fixed" initial="approx"'),
        ("fmi.variable.initial", '"input"', '"input" initial="exact"'),
        ("fmi.variable.start.missing", ' start="0"', ""),
        ("fmi.variable.start.forbidden", "derivative=", 'start="0" derivative='),
        ("fmi.variable.start.value", 'Integer start="1"', 'Integer start="1.5"'),
        ("fmi.variable.start.value", 'Integer start="1"', 'Integer start="3000000000"'),
        ("fmi.variable.start.value", 'Real start="0"', 'Real start=""'),
        ("fmi.variable.alias", '"rate" valueReference="1"', '"rate" valueReference="0"'),
        ("fmi.variable.type", "<Real", '<Real declaredType="Speed"'),
        ("fmi.variable.unit", "<Real", '<Real unit="m"'),
        ("fmi.variable.derivative", 'derivative="6"', 'derivative="99"'),
        ("fmi.structure.outputs", "<Outputs>.*</Outputs>", ""),
        ("fmi.structure.outputs", "<Outputs>", '<Outputs><Unknown index="1"/>'),
        ("fmi.structure.reference", "<Outputs>", '<Outputs><Unknown index="0"/>'),
        ("fmi.structure.reference", "<Unknown", '<Unknown dependencies="1 99"'),
        ("fmi.structure.duplicate", "<Outputs>", '<Outputs><Unknown index="6"/>'),
        ("fmi.structure.derivatives", ' derivative="6"', ""),
        ("fmi.structure.dependencies", "<Unknown", '<Unknown dependenciesKind="fixed"'),
        ("fmi.structure.initial_unknowns", "<InitialUnknowns>.*</InitialUnknowns>", ""),
    ],
    ("types", 3): [
        ("fmi.variable.reference", '(name="real_in") valueReference="1"', r'\1 valueReference="0"'),
        ("fmi.variable.duplicate", "real_alias", "real_in"),
        ("fmi.variable.independent", '<Float64 name="time".*?>', ""),
        ("fmi.variable.dimension", '<Dimension valueReference="', '<Dimension valueReference="9'),
        ("fmi.variable.dimension", "<Dimension .*?>", '<Dimension start="0"/>'),
        ("fmi.variable.independent", '<Float64 name="time"', '<Int64 name="time"'),
        ("fmi.variable.clock", 'hasEventMode="true"', ""),
        ("fmi.variable.clock", "'triggered'", "'triggered' intervalDecimal='0'"),
        (
            "fmi.variable.clock",
            '<Int32( name="ticks".*?)discrete(.*?)Int32',
            r"<Float64\1continuous\2Float64",
        ),
        ("fmi.variable.clock", 'clocks="', 'clocks="1 '),
        ("fmi.variable.clock", "'triggered'", "'countdown'"),
        ("fmi.variable.start.value", '("array_in".*?start=")0', r"\g<1>1 2"),
        ("fmi.variable.start.value", 'value="616263"', 'value="abc"'),
        ("fmi.variable.start.missing", '<Start value="text"/>', ""),
    ],
    ("strict", 2): [
        ("osmp.annotation.missing", "<VendorAnnotations>.*</VendorAnnotations>", ""),
        ("osmp.annotation.place", "net.pmsf.osmp", "osmp"),
        ("osmp.annotation.place", "(<Annotations>.*?)xsd.pmsf.net", r"\1example.org"),
        ("osmp.version", ' version="1.6.0"', ""),
        ("osmp.osi_version.form", 'osi-version="3.8.0"', 'osi-version="3.8"'),
        (
            "osmp.osi_version.use",
            ' osi-version="3.8.0"',
            "",
            r"*(; type=\w+)",
            r"\1; version=3.8.0",
        ),
        ("osmp.interface", "<CoSimulation .*?>", '<ModelExchange modelIdentifier="strict"/>'),
        ("osmp.naming", '"structured"', '"flat"'),
        ("osmp.step", ' stepSize="0.02"', ""),
        ("osmp.binary.name", "*OSMPSensorViewOut", "a b", f'*(a b[^>]*){VIEW}"', r'\1a/b"'),
        ("osmp.binary.conflict", 'name="range"', 'name="OSMPSensorViewIn"'),
        ("osmp.binary.annotation", 'name="range"', 'name="OSMPSensorDataIn.size"'),
        ("osmp.binary.role", 'role="size"', 'role="length"'),
        ("osmp.binary.role", 'role="size"', 'role="base.hi"'),
        ("osmp.binary.part_name", "OSMPSensorViewIn.size", "OSMPSensorViewIn.length"),
        ("osmp.binary.type", '<Integer start="0"', '<Real start="0"'),
        ("osmp.binary.causality", '(Config.size.*?)"fixed"', r'\1"tunable"'),
        (
            "osmp.binary.causality",
            '(Init.size.*?)"parameter" variability="fixed"',
            r'\1"local" variability="constant"',
        ),
        ("osmp.binary.start", '<Integer start="0"', '<Integer start="10"'),
        ("osmp.mime.differs", '(role="size" mime-type=".*?)"', r'\1; version=3.8.0"'),
        ("osmp.mime.syntax", '*=SensorView"', '=SensorView; fast"'),
        ("osmp.mime.type", "*=GroundTruth", "=osi3.GroundTruth"),
        ("osmp.mime.version", '*=SensorView"', '=SensorView; version=3"'),
        ("osmp.mime.version", ' osi-version="3.8.0"', ""),
        ("osmp.prefix.unknown", "*OSMPSensorViewOut", "OSMPTrafficCommandOut"),
        ("osmp.prefix.message", "*OSMPSensorViewOut", "OSMPSensorDataOut"),
        ("osmp.prefix.causality", '*(Init[.][^>]*)"fixed"', r'\1"tunable"'),
        ("osmp.prefix.index", "*OSMPSensorViewOut", "OSMPSensorViewOut[1]"),
        ("osmp.prefix.index", "*OSMPSensorViewOut", "OSMPSensorViewOut[2]"),
        ("osmp.prefix.index", "*OSMPSensorViewOut", "OSMPSensorViewOut[0]"),
        ("osmp.prefix.index", "*OSMPGroundTruthInit", "OSMPGroundTruthInit[1]"),
        ("osmp.config.missing", r"*OSMPSensorViewInConfig\b", "settings"),
        ("osmp.config.input", '*(Config(Request)?)([."](?!/))', r"\1[1]\3"),
        ("osmp.config.variability", '*(Config[.][^>]*)"fixed"', r'\1"tunable"'),
    ],
    ("strict", 3): [
        ("osmp.binary.start", '<Start value=""/>', '<Start value="00"/>'),
        ("osmp.mime.syntax", '*=SensorView"', '=SensorView; fast"'),
        ("osmp.mime.type", "*=GroundTruth", "=osi3.GroundTruth"),
        ("osmp.mime.version", ' osi-version="3.8.0"', ""),
        ("osmp.annotation.place", "net.pmsf.osmp", "osmp"),
        ("osmp.binary.role", 'role="full"', 'role="all"'),
        ("osmp.binary.part_name", '<Binary name="OSMPSensorViewOut"', '<Binary name="out"'),
        ("osmp.binary.annotation", "(OSMPSensorViewOut.*?)<Annotations>.*?</Annotations>", r"\1"),
        ("osmp.prefix.causality", '(Out".*?)"output" (.*?) initial="exact"', r'\1"input" \2'),
    ],
    ("strict_triples", 3): [("osmp.binary.integers",)],
}
# What cannot be avoided when a rule is broken in that way.
ALSO_BROKEN = {
    "fmi.variable.independent": {"fmi.variable.variability"},
    "osmp.annotation.missing": {"osmp.mime.version"},
    "osmp.binary.name": {"fmi.variable.name"},
    "osmp.binary.type": {"fmi.variable.alias"},
    "osmp.mime.type": {"osmp.prefix.message"},
    "osmp.mime.version": {"osmp.osi_version.use"},
    "osmp.config.missing": {"osmp.prefix.unknown"},
    "osmp.prefix.causality": {"fmi.structure.outputs"},
}


def edited(model, *edits):
    text = members_of(fmu(*model))[DESCRIPTION].decode()
    for pattern, new in zip(edits[::2], edits[1::2], strict=True):
        count = 0 if pattern.startswith("*") else 1
        text, done = re.subn(pattern.lstrip("*"), new, text, count=count, flags=re.DOTALL)
        assert done, pattern
    return text


@pytest.fixture
def findings(costep):
    def run(*arguments, **options):
        result = costep("check", "--json", *arguments, status=None, **options)
        found = json.loads(result.stdout)["findings"]
        assert result.returncode == any(each["severity"] == "error" for each in found)
        return found

    return run


def rules_in(found, path=None):
    return {each["rule"] for each in found if path is None or each["file"] == str(path)}


def test_what_the_kit_and_the_tests_build_is_clean_even_when_it_runs(findings):
    names = ["traffic", "sensor", "passthrough", "strict", "sloppy", "ode", "ball", "events"]
    models = [fmu(name, version) for name in names for version in (2, 3)]
    assert findings(*models, fmu("types", 3), fmu("clocks", 3), "--run") == []


@pytest.mark.parametrize("model", FAULTS, ids=str)
def test_each_fault_in_a_description_breaks_its_rule_and_no_other(findings, tmp_path, model):
    cases = {f"{i}.xml": fault for i, fault in enumerate(FAULTS[model])}
    for name, (_, *edits) in cases.items():
        (tmp_path / name).write_text(edited(model, *edits))
    found = findings(*cases)
    got = {name: rules_in(found, name) - ALSO_BROKEN.get(c[0], set()) for name, c in cases.items()}
    assert got == {name: {case[0]} for name, case in cases.items()}
    assert all(re.fullmatch(r"line [1-9]\d*", each["where"]) for each in found)


def test_the_schema_rules_agree_with_the_official_schemas(tmp_path):
    def is_valid(text):
        (tmp_path / DESCRIPTION).write_text(text)
        try:
            read_model_description(tmp_path, validate=True)
        except ValidationError:
            return False
        return True

    assert is_valid(edited(("ode", 2)))
    for rule, *edits in FAULTS["ode", 2]:
        assert not (".schema." in rule and is_valid(edited(("ode", 2), *edits))), edits


@pytest.mark.parametrize(
    "edits",
    [
        ('name="range"', "name=\"a.b[1,20].'x \\\\' y'._c\""),
        ('name="range"', 'name="der(a[1].b,2)"'),
        ('*type=SensorView"', 'type=&quot;SensorView&quot; ;version=3.8.0"'),
        ("*osmp:", "o:", "*xmlns:osmp=", "xmlns:o="),
        (
            '*(xmlns:osmp=".*?")',
            "",
            "modelName",
            'xmlns:osmp="http://xsd.pmsf.net/OSISensorModelPackaging" modelName',
        ),
        ('*(Config(Request)?[.][^>]*)"fixed"', r'\1"tunable"'),
    ],
)
def test_what_the_standards_allow_is_no_fault(findings, tmp_path, edits):
    (tmp_path / "fine.xml").write_text(edited(("strict", 2), *edits))
    assert findings("fine.xml") == []


def test_numbered_variables_are_no_fault(findings, tmp_path):
    text = edited(("strict", 2), '*(OSMPSensorViewIn(Config(Request)?)?)([."](?!/))', r"\1[1]\4")
    first = "".join(
        re.findall(r'<ScalarVariable name="OSMPSensorViewIn\[.*?</Scal\w+>', text, re.S)
    )
    second = first.replace("[1]", "[2]").replace('valueReference="', 'valueReference="10')
    (tmp_path / "two.xml").write_text(
        text.replace("</ModelVariables>", f"{second}</ModelVariables>")
    )
    assert findings("two.xml") == []


def test_a_finding_names_its_line_and_counts_the_like(findings, tmp_path):
    text = edited(("ode", 2), '*<Real start="0"', "<Real")
    pack(tmp_path / "bad.fmu", members_of(fmu("ode")) | {DESCRIPTION: text})
    line = next(i for i, line in enumerate(text.splitlines(), 1) if 'name="u"' in line)
    assert findings("bad.fmu") == [
        {
            "file": "bad.fmu",
            "severity": "error",
            "rule": "fmi.variable.start.missing",
            "where": f"modelDescription.xml:{line}",
            "message": "the input 'u' has no start value",
            "count": 3,
        }
    ]


def with_member(name, content="x", **facts):
    def write(path, members):
        member = zipfile.ZipInfo(name)
        for key, value in facts.items():
            setattr(member, key, value)
        with zipfile.ZipFile(pack(path, members), "a") as archive:
            archive.writestr(member, content)

    return write


def with_flag(bit):
    """Sets a flag of a last, stored member in the central directory."""

    def write(path, members):
        with_member("resources/a")(path, members)
        with zipfile.ZipFile(path, "a") as archive:
            archive.comment = b"A comment follows the directory."
        content = bytearray(path.read_bytes())
        content[content.rindex(b"PK\1\2") + 8] |= bit
        path.write_bytes(content)

    return write


def with_members(change):
    return lambda path, members: pack(path, change(members))


def cut_short(path, members):
    path.write_bytes(pack(path, members).read_bytes()[:-30])


PACKAGE_FAULTS = [
    ("fmi.archive.damaged", cut_short),
    ("fmi.archive.damaged", lambda path, _: path.write_bytes(b"")),
    ("fmi.archive.escape", with_member("../out")),
    ("fmi.archive.backslash", with_member("resources\\a")),
    ("fmi.archive.prefix", with_members(lambda m: {f"./{name}": m[name] for name in m})),
    ("fmi.archive.method", with_member("resources/a", compress_type=zipfile.ZIP_BZIP2)),
    ("fmi.archive.version", with_member("resources/a", extract_version=45)),
    ("fmi.archive.damaged", with_member(f"{DESCRIPTION}/a")),
    ("fmi.archive.encrypted", with_flag(1)),
    ("fmi.archive.descriptor", with_flag(8)),
    ("fmi.archive.link", with_member("resources/a", create_system=3, external_attr=0o120777 << 16)),
    ("fmi.archive.duplicate", with_members(lambda m: m | {LIBRARY.replace("/", "//"): m[LIBRARY]})),
    ("fmi.archive.description", with_members(lambda m: {f"top/{name}": m[name] for name in m})),
    ("fmi.binary.missing", with_members(lambda m: {DESCRIPTION: m[DESCRIPTION]})),
    ("fmi.binary.missing", with_member("binaries/win64/other.dll")),
    ("fmi.binary.damaged", with_members(lambda m: m | {LIBRARY: m[LIBRARY][:5000]})),
    (
        "fmi.binary.function",
        with_members(lambda m: m | {LIBRARY: m[LIBRARY].replace(b"DoStep\0", b"DoStop\0")}),
    ),
    (
        "fmi.binary.stub",
        with_members(lambda m: m | {LIBRARY: m[LIBRARY].replace(b"2Reset\0", b"2Recut\0")}),
    ),
]


def test_each_fault_in_a_package_breaks_its_rule_and_no_other(findings, tmp_path):
    cases = {f"{i}.fmu": fault for i, fault in enumerate(PACKAGE_FAULTS)}
    for name, (_, write) in cases.items():
        write(tmp_path / name, members_of(fmu("strict")))
    found = findings(*cases)
    assert {name: rules_in(found, name) for name in cases} == {n: {c[0]} for n, c in cases.items()}


def test_fmi_3_does_not_take_the_folders_of_fmi_2(findings, tmp_path):
    members = members_of(fmu("strict", 3))
    pack(tmp_path / "a.fmu", {re.sub(r"\w+-linux", "linux64", n): members[n] for n in members})
    assert rules_in(findings("a.fmu")) == {"fmi.binary.platform"}


def test_a_shared_libprotobuf_is_a_warning(findings):
    [found] = findings(fmu("protobuf_a"))
    assert (found["rule"], found["severity"]) == ("fmi.binary.protobuf", "warning")
    assert found["where"] == "binaries/linux64/protobuf_a.so"


def test_sources_or_another_system_are_no_fault_until_it_is_to_run(findings, tmp_path):
    description = {DESCRIPTION: members_of(fmu("strict"))[DESCRIPTION]}
    pack(tmp_path / "a.fmu", description | {"sources/all.c": ""})
    pack(tmp_path / "b.fmu", description | {"binaries/win64/strict.dll": ""})
    pack(tmp_path / "c.fmu", description | {"binaries/x86_64-windows-msvc140mt/strict.lib": ""})
    assert findings("a.fmu", "b.fmu", "c.fmu") == []
    assert rules_in(findings("a.fmu", "b.fmu", "--run")) == {"fmi.run.load"}


def test_no_code_is_loaded_without_run(costep, findings, tmp_path):
    shutil.unpack_archive(fmu("strict"), tmp_path / "model", "zip")
    watch = {"LD_DEBUG": "files"}
    assert "strict.so" in costep("check", "model", "--run", env=watch).stderr
    assert "strict.so" not in costep("check", "model", env=watch).stderr
    assert "strict.so" not in costep("info", "model", env=watch).stderr


HABITS = [
    ("one_buffer", [2], "osmp.run.lifetime"),
    ("borrows", [2], "osmp.run.lifetime"),
    ("garbage", [2, 3], "osmp.run.message"),
    ("other_type", [2, 3], "osmp.run.message"),
    ("needs_input", [2, 3], "osmp.run.empty_input"),
    ("needs_start", [2, 3], "osmp.run.empty_input"),
    ("trusts_size", [2], "osmp.run.half_empty_input"),
    ("no_echo", [2, 3], "osmp.run.echo"),
    ("no_wish", [2, 3], "osmp.run.request"),
    ("fails", [2, 3], "fmi.run.failed"),
    ("prints", [], None),
]


@pytest.mark.parametrize(("habit", "versions", "rule"), HABITS)
def test_running_finds_each_bad_habit(findings, habit, versions, rule):
    found = findings(fmu("sloppy", 2), fmu("sloppy", 3), "--run", env={"COSTEP_TEST_HABIT": habit})
    expected = [(str(fmu("sloppy", version)), rule) for version in versions]
    assert [(each["file"], each["rule"]) for each in found] == expected


def test_a_model_that_hangs_is_given_up(findings):
    [found] = findings(fmu("sloppy"), "--run", "--timeout=1", env={"COSTEP_TEST_HABIT": "hangs"})
    assert found["rule"] == "fmi.run.failed"
    assert "hung" in found["message"]


def test_every_rule_is_tested_and_in_the_manual():
    def rules_named_in(*patterns):
        text = "".join(path.read_text() for each in patterns for path in ROOT.glob(each))
        return set(re.findall(r'["`]((?:fmi|osmp)\.(?!h")[a-z_.]+)["`]', text))

    rules = rules_named_in("src/fmi/check*.c", "src/osmp/check*.c", "src/toolkit/fmu*.c")
    assert len(rules) > 70
    assert rules == rules_named_in(f"tests/cli/{Path(__file__).name}")
    assert rules == rules_named_in("docs/fmus.md")


NOTED = {
    "FMI 1.0 ": "fmi.version",
    "encoding ISO": "fmi.xml.encoding",
    "not a C name": "fmi.identifier",
    "attribute 'previous'": "fmi.schema.attribute",
    "element is not expected": "fmi.schema.order",
    "ModelStructure/Outputs": "fmi.structure.outputs",
    "empty version": "osmp.version",
    "prefix outside spec": "osmp.prefix.unknown",
    "In is input/": "osmp.prefix.message",
}
FILLED_IN = {
    "FMU_FMI_VERSION": "3.0",
    "OSMPVERSION": "1.6.0",
    "OSIVERSION": "3.7.0",
    "FMUTIMESTAMP": "2020-01-01T00:00:00Z",
    "FMU_TIMESTAMP": "2020-01-01T00:00:00Z",
}


@pytest.fixture
def real_descriptions(corpus, tmp_path):
    """The note on each, by its path. Templates are filled in."""
    notes = {}
    with (corpus / "fmi/SOURCES.tsv").open() as rows:
        for row in csv.DictReader(rows, delimiter="\t", quoting=csv.QUOTE_NONE):
            path = corpus / "fmi" / row["file"]
            if path.name.endswith(".in.xml"):
                text = re.sub(r"@(\w+)@", lambda m: FILLED_IN.get(m[1], m[1]), path.read_text())
                path = tmp_path / f"{len(notes)}.xml"
                path.write_text(text)
            if path.suffix == ".xml":
                notes[path] = row["note"]
    assert len(notes) > 100
    return notes


def test_real_descriptions_have_the_faults_that_are_noted(findings, real_descriptions):
    found = findings(*real_descriptions)
    for path, note in real_descriptions.items():
        expected = {rule for words, rule in NOTED.items() if words in note}
        if b"encoding=" not in path.read_bytes()[:60]:
            expected.add("fmi.xml.encoding")
        expected = {"fmi.version"} if "fmi.version" in expected else expected
        if "network4FMI" not in path.name:  # These are excerpts, which the notes pass over.
            assert rules_in(found, path) & set(NOTED.values()) == expected, path


def test_every_real_description_is_read(costep, real_descriptions):
    for path, note in real_descriptions.items():
        if "FMI 1.0 " in note:
            assert "this is FMI 1.0" in costep("info", path, status=2).stderr
            continue
        ours = json.loads(costep("info", path, "--json").stdout)["variables"]
        assert [(v["name"], v["type"], v["causality"], v["value_reference"]) for v in ours] == [
            (
                element.get("name"),
                (element[0] if element.tag == "ScalarVariable" else element).tag,
                element.get("causality", "local"),
                int(element.get("valueReference")),
            )
            for element in ElementTree.parse(path).find("ModelVariables")
        ], path


@pytest.mark.parametrize("model", [("strict", 2), ("types", 3), ("clocks", 3)], ids=str)
def test_any_damage_to_a_description_gives_findings_and_no_crash(findings, tmp_path, model):
    chance = random.Random(1)
    pieces = re.split(r'("[^"]*"|<\w+[^<>]*/>)', edited(model))
    odd = ['""', '"-1"', '"4294967296"', '"0 0"', '"["', '"\'"', '"der("', '";"', "", "<Alias/>"]
    names = [f"{i}.xml" for i in range(300)]
    for name in names:
        damaged = list(pieces)
        for place in chance.sample(range(3, len(pieces), 2), 2):
            others = [each for each in pieces[1::2] + odd * 9 if each[:1] == pieces[place][0]]
            damaged[place] = chance.choice(others)
        (tmp_path / name).write_text("".join(damaged))
    assert len(rules_in(findings(*names))) > 5
