"""`convert` to CXF keeps each rule of the chapter, whose sections the tests follow."""

import json
import re

import pytest
from cxf_files import CDL, EVERYTHING, MODES, S231, edges_of, links, listed, nodes_of, write_cdl
from pyld import jsonld


@pytest.fixture
def translate(costep, tmp_path):
    """Saves the body of the block P.C, converts it, and gives the nodes."""

    def run(body, *options, kind="block"):
        source = write_cdl(tmp_path, "P.C", body, kind)
        costep("convert", source, "out.jsonld", *options)
        return nodes_of(tmp_path / "out.jsonld")

    return run


@pytest.fixture
def refusal(costep, tmp_path):
    def run(body, *options):
        source = write_cdl(tmp_path, "P.C", body)
        message = costep("convert", source, "out.jsonld", *options, status=2).stderr
        assert not list(tmp_path.glob("out*"))
        return message

    return run


def values(nodes):
    return {
        name.removeprefix("P.C#"): node["S231:value"]
        for name, node in nodes.items()
        if "S231:value" in node
    }


def test_members_have_the_classes_and_properties_of_the_tables(translate):
    nodes = translate(EVERYTHING)
    block = nodes["P.C"]
    assert block["@type"] == "S231:CompositeBlock"
    expected = {
        "hasParameter": {"mode": "Parameter", "k": "Parameter", "text": "Parameter"},
        "hasConstant": {"n": "Constant"},
        "hasInput": {"u": "RealInput", "uInt": "IntegerInput", "uBoo": "BooleanInput"},
        "hasOutput": {"y": "RealOutput", "yInt": "IntegerOutput", "yBoo": "BooleanOutput"},
        "containsBlock": {
            "gain": CDL + "Reals.MultiplyByParameter",
            "total": CDL + "Reals.MultiSum",
        },
    }
    for key, members in expected.items():
        assert {name: nodes[name]["@type"] for name in links(block, f"S231:{key}")} == {
            f"P.C#{name}": f"S231:{kind}" for name, kind in members.items()
        }
    data_types = {"k": "Real", "text": "String", "n": "Integer", "uBoo": "Boolean", "y": "Real"}
    for name, kind in data_types.items():
        assert links(nodes[f"P.C#{name}"], "S231:isOfDataType") == [f"S231:{kind}"]


def test_elementary_blocks_are_those_that_cxf_core_defines(translate, corpus):
    core = (corpus / "cxf/modelica-json/head/CXF-Core.jsonld").read_text()
    defined = {name.replace(S231, "S231:") for name in re.findall(r'"@id": "(.*?)"', core)}
    nodes = translate(EVERYTHING)
    assert {nodes["P.C#gain"]["@type"], nodes["P.C#total"]["@type"]} <= defined
    keys = {key for node in nodes.values() for key in node if key.startswith("S231:")}
    assert keys - defined == {"S231:connectedTo"}  # The chapter's word, which Core lacks.


def test_an_elementary_block_is_written_without_its_implementation(costep, tmp_path):
    costep("convert", "CDL.Reals.PID", "out.jsonld")
    block = nodes_of(tmp_path / "out.jsonld")[CDL + "Reals.PID"]
    assert block["@type"] == "S231:ElementaryBlock"
    assert [name.split("#")[1] for name in links(block, "S231:hasInput")] == ["u_s", "u_m"]
    assert "S231:containsBlock" not in block


def test_connections_run_from_the_source_and_keep_every_branch(translate):
    nodes = translate(
        """RealInput u; RealOutput y, z; Reals.Add add;
        equation connect(add.u1, u); connect(u, add.u2); connect(y, add.y); connect(add.y, z);""",
        kind="model",
    )
    assert edges_of(nodes) == {("u", "add.u1"), ("u", "add.u2"), ("add.y", "y"), ("add.y", "z")}


def test_connectors_of_different_types_cannot_be_connected(refusal):
    assert "C.mo:2" in refusal("RealInput u; BooleanOutput y; equation connect(u, y);")


def test_an_enumeration_counts_from_one_and_types_its_parameters(translate):
    nodes = translate(EVERYTHING)
    assert nodes["P.C.Mode"]["@type"] == "S231:EnumerationType"
    literals = [node for node in nodes.values() if node["@type"] == "P.C.Mode"]
    assert {node["S231:label"]: node["S231:value"] for node in literals} == {
        "off": 1,
        "auto": 2,
        "hand": 3,
    }
    assert links(nodes["P.C#mode"], "S231:isOfDataType") == ["P.C.Mode"]
    assert nodes["P.C#mode"]["S231:value"] == "P.C.Mode.auto"


def test_units_bounds_and_annotations_are_kept(translate):
    nodes = translate(EVERYTHING)
    gain = nodes["P.C#k"]
    assert links(gain, "qudt:hasUnit") == ["unit:K"]
    assert links(gain, "S231:hasDisplayUnit") == ["unit:DEG_C"]
    assert links(gain, "qudt:hasQuantityKind") == ["q:TemperatureDifference"]
    assert [gain[f"S231:{key}"] for key in ("min", "max", "nominal")] == [0, 9.5, 2]
    assert nodes["P.C#u"]["S231:unit"] == "1/s"
    assert nodes["P.C#uBoo"]["S231:defaultValue"] is True
    assert nodes["P.C#total"]["S231:accessSpecifier"] == "protected"
    assert nodes["P.C"]["S231:controlledDevice"] == "Fan"


def test_the_order_of_declaration_survives_sorting(costep, translate, tmp_path):
    translate(EVERYTHING)
    document = json.loads((tmp_path / "out.jsonld").read_text())
    document["@graph"].sort(key=lambda node: node["@id"], reverse=True)
    for node in document["@graph"]:
        for value in node.values():
            if isinstance(value, list):
                value.reverse()
    (tmp_path / "sorted.jsonld").write_text(json.dumps(document))
    assert costep("info", "sorted.jsonld").stdout == costep("info", "out.jsonld").stdout
    shown = json.loads(costep("info", "sorted.jsonld", "--json").stdout)
    assert [entry["name"] for entry in shown["parameters"]] == ["mode", "k", "text", "n"]


def test_the_document_names_its_translator(costep, translate):
    block = translate("")["P.C"]
    assert block["S231:translationSoftware"] == "costep"
    assert block["S231:translationSoftwareVersion"] in costep("--version").stdout.split()


def test_instances_have_the_ids_of_the_chapters_example(costep, tmp_path):
    body = 'CDL.Reals.MultiplyByParameter gain(k = 100000) "My gain";'
    costep("convert", write_cdl(tmp_path, "ExamplePackage.ExampleSeq", body), "out.jsonld")
    nodes = nodes_of(tmp_path / "out.jsonld")
    gain = "ExamplePackage.ExampleSeq#gain"
    assert links(nodes["ExamplePackage.ExampleSeq"], "S231:hasInstance") == [gain]
    assert links(nodes[gain], "S231:hasInstance") == [gain + ".k"]
    assert nodes[gain + ".k"]["S231:value"] == 100000


ARRAYS = """parameter Real B[2,3] = {{1,2,3},{4,5,k}}; parameter Real k = 6;
  RealInput A[2]; RealOutput y; Reals.MultiplyByParameter gai[2](k=B[:,3]);
  Reals.MultiSum total(nin=2, k={k, 2*B[1,2]});
equation connect(A[1], gai[2].u); connect(A[2], gai[1].u);
  connect(gai.y, total.u); connect(total.y, y);"""


def test_array_references_are_preserved_by_default(translate):
    nodes = translate(ARRAYS)
    assert ("A[1]", "gai[2].u") in edges_of(nodes)
    assert ("gai.y", "total.u") in edges_of(nodes)
    matrix = nodes["P.C#B"]
    assert (matrix["S231:numberDimensions"], matrix["S231:sizeOfDimensions"]) == (2, "(2,3)")


def test_flattening_goes_row_by_row_and_keeps_expressions(translate):
    nodes = translate(ARRAYS, "--flatten-arrays")
    names = [name.split("#")[1] for name in links(nodes["P.C"], "S231:hasParameter")]
    assert names == ["B_1_1", "B_1_2", "B_1_3", "B_2_1", "B_2_2", "B_2_3", "k"]
    assert [values(nodes)[name] for name in names[:6]] == [1, 2, 3, 4, 5, "k"]
    assert values(nodes)["total.k_2"].replace(" ", "") == "2*B_1_2"
    assert [values(nodes)[f"gai_{i}.k"] for i in (1, 2)] == ["B_1_3", "B_2_3"]
    assert edges_of(nodes) >= {
        ("A_1", "gai_2.u"),
        ("gai_1.y", "total.u_1"),
        ("gai_2.y", "total.u_2"),
    }
    assert not any("[" in name or "S231:isArray" in node for name, node in nodes.items())


@pytest.mark.parametrize(
    "body",
    [
        "parameter Real A_1 = 0; parameter Real A[3] = {1,2,3};",
        "RealInput A[3]; Reals.Sources.CivilTime A_1;",
        "RealInput A[1,1]; RealInput A_1[1];",
    ],
)
def test_a_flattened_name_that_is_taken_is_an_error(translate, refusal, tmp_path, body):
    assert "'A_1" in refusal(body, "--flatten-arrays")
    assert "P.C#A" in translate(body)


EXPRESSIONS = """parameter Real p = 50; parameter Boolean a = true, b = false;
  Reals.Hysteresis hys(uLow=p-25, uHigh=if a then -(p+25)*(-1) else 0) if not (a and b);
  Reals.Sources.CivilTime gone if (a or b) and b;"""


def test_expressions_are_preserved_by_default_with_their_brackets(translate):
    for options in MODES[:2]:
        nodes = translate(EXPRESSIONS, *options)
        assert values(nodes)["hys.uLow"].replace(" ", "") == "p-25"
        assert nodes["P.C#hys"]["S231:conditionalExpression"] == "not (a and b)"
        assert nodes["P.C#gone"]["S231:conditionalExpression"] == "(a or b) and b"


def test_evaluating_takes_the_values_of_parameters_and_decides_conditions(translate):
    nodes = translate(EXPRESSIONS, "--evaluate", "--set", "p=40")
    assert values(nodes) == {"p": 40, "a": True, "b": False, "hys.uLow": 15, "hys.uHigh": 65}
    assert "P.C#gone" not in nodes
    assert "S231:conditionalExpression" not in nodes["P.C#hys"]


@pytest.mark.parametrize(
    "use",
    [
        "parameter Real q = p; Reals.Sources.Constant con(k=2*q);",
        "Reals.Sources.CivilTime tim if p > 0;",
        "RealInput u[integer(p)];",
        "RealInput u(min=p);",
    ],
)
def test_evaluating_a_parameter_without_a_value_is_an_error(translate, refusal, use):
    body = f"parameter Real p; {use}"
    assert "the parameter 'p' has no value" in refusal(body, "--evaluate")
    assert "S231:value" not in translate(body)["P.C#p"]
    assert translate(body, "--evaluate", "--set", "p=1")["P.C#p"]["S231:value"] == 1


def test_a_parameter_that_nothing_uses_needs_no_value(translate):
    assert "P.C#p" in translate("parameter Real p;", "--evaluate")


def test_what_was_evaluated_cannot_be_set_in_vain(costep, translate):
    translate(EXPRESSIONS, "--evaluate")
    assert "final" in costep("info", "out.jsonld", "--set", "p=1", status=2).stderr


SCALE = """parameter Real k = 1; RealInput u; RealOutput y; Reals.MultiplyByParameter gai(k=2*k);
equation connect(u, gai.u); connect(gai.y, y);"""


def test_evaluated_instances_share_a_class_only_if_they_are_equal(translate, tmp_path):
    write_cdl(tmp_path, "P.Scale", SCALE)
    nodes = translate("Scale a(k=3), b(k=4), c(k=3), d[2](k={3,5});", "--evaluate")
    gains = {
        name: nodes[nodes[f"P.C#{name}"]["@type"] + "#gai.k"]["S231:value"]
        for name in ("a", "b", "c", "d[1]", "d[2]")
    }
    assert gains == {"a": 6, "b": 8, "c": 6, "d[1]": 6, "d[2]": 10}
    assert sum(node["@type"] == "S231:CompositeBlock" for node in nodes.values()) == 4


@pytest.mark.parametrize("options", MODES)
def test_settings_reach_any_depth(translate, table, tmp_path, options):
    write_cdl(tmp_path, "P.Scale", SCALE)
    translate(
        """parameter Real k[2] = {1,2}; RealOutput y[2]; Scale s[2];
        Reals.Sources.Constant one[2](k=k); equation connect(one.y, s.u); connect(s.y, y);""",
        *options,
        *("--set", "s[2].gai.k=7", "--set", "k[1]=5"),
    )
    assert [float(cell) for cell in list(table("out.jsonld", "--stop", 1)[-1].values())[1:]] == [
        10,
        14,
    ]


def test_the_default_of_a_removed_input_becomes_a_constant(translate):
    nodes = translate(
        """RealInput u if false annotation(__cdl(default=3)); RealOutput y; Reals.Abs a;
        equation connect(u, a.u); connect(a.y, y);""",
        "--evaluate",
    )
    (source,) = (start for start, end in edges_of(nodes) if end == "a.u")
    assert values(nodes)[source.replace(".y", ".k")] == 3


def test_the_document_holds_all_that_it_needs(costep, translate, tmp_path):
    write_cdl(tmp_path, "P.Scale", SCALE)
    write_cdl(tmp_path, "Q.Limits", "constant Real low = 2; constant Real high = 3*low;", "package")
    nodes = translate(
        """import Q.Limits.high; parameter Modelica.Units.SI.Time t = high;
        Scale s(k=Q.Limits.low * Modelica.Constants.pi);"""
    )
    assert nodes["Q.Limits"]["@type"] == "S231:Package"
    assert (nodes["P.C#t"]["S231:unit"], values(nodes)["t"]) == ("s", "Q.Limits.high")
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "out.jsonld").rename(tmp_path / "elsewhere/moved.jsonld")
    shown = json.loads(costep("info", "elsewhere/moved.jsonld", "--json").stdout)
    assert shown["parameters"][0]["default"] == 6


@pytest.mark.parametrize("options", MODES)
def test_inheritance_and_redeclarations_are_resolved_away(translate, table, tmp_path, options):
    write_cdl(
        tmp_path,
        "P.Base",
        """parameter Real k = 1; RealOutput y;
        replaceable Reals.Sources.Constant source(k=k) constrainedby Reals.Sources.CivilTime;
        equation connect(source.y, y);""",
    )
    write_cdl(tmp_path, "P.Wrap", "RealOutput y; Base base; equation connect(base.y, y);")
    nodes = translate(
        """extends Base(k=5); RealOutput z, w; Wrap plain;
        Wrap ramp(base(redeclare Reals.Sources.Ramp source(height=2*k, duration=1)));
        equation connect(plain.y, z); connect(ramp.y, w);""",
        *options,
    )
    text = json.dumps(nodes).lower()
    assert not any(word in text for word in ("extends", "redeclare", "replaceable", "constrain"))
    last = table("out.jsonld", "--stop", 2)[-1]
    assert [float(last[name]) for name in "yzw"] == [5, 1, 10]


@pytest.mark.parametrize("options", MODES)
def test_semantic_information_follows_inheritance_and_redeclaration(translate, options):
    def says(word):
        return f'annotation(__cdl(semantic(naturalLanguage="en" "{word}")))'

    time = "Reals.Sources.CivilTime"
    nodes = translate(
        f"""block Base
          replaceable {time} a {says("OLD")} constrainedby {time} {says("CLAUSE")};
          replaceable {time} b {says("OLD")} constrainedby {time} {says("CLAUSE")};
          replaceable {time} c {says("OLD")};
          replaceable {time} d {says("OLD")};
          {says("BASE")}; end Base;
        extends P.C.Base(redeclare {time} a, redeclare {time} b {says("NEW")}, redeclare {time} c);
        {says("HEIR")};""",
        *options,
    )
    found = {
        name: re.findall("[A-Z]{3,}", each.get("costep:cdl", "")) for name, each in nodes.items()
    }
    wanted = {"": ["BASE", "HEIR"], "#a": ["CLAUSE"], "#b": ["NEW"], "#c": [], "#d": ["OLD"]}
    assert {name: found["P.C" + name] for name in wanted} == wanted


def test_a_loop_of_connections_gives_an_edge_for_each(translate):
    nodes = translate(
        """RealInput u[2]; RealOutput y[2];
        equation for i in 1:2 loop connect(u[i], y[3-i]); end for;"""
    )
    assert edges_of(nodes) == {("u[1]", "y[2]"), ("u[2]", "y[1]")}


PLANT = """parameter Real size = 4; Buildings.Fluid.Movers.Fan fan(m=size); Real x;
  Scale marked(k=size/2) annotation(__cdl({mark})); Other unmarked annotation(__cdl(export=false));
equation der(x) = -x; connect(marked.y, fan.y);"""


@pytest.mark.parametrize("options", MODES)
@pytest.mark.parametrize("mark", ["export=true", "isControls=true", "isControls=True"])
def test_a_marked_instance_is_exported_with_its_bindings(translate, tmp_path, mark, options):
    write_cdl(tmp_path, "P.Scale", SCALE)
    write_cdl(tmp_path, "P.Other", "")
    nodes = translate(PLANT.format(mark=mark), *options, kind="model")
    assert [name for name in nodes if "#" not in name] == ["P.Scale"]
    assert nodes["P.Scale#k"]["S231:value"] == 2


def test_exports_are_found_in_submodels_and_in_redeclarations(translate, tmp_path):
    write_cdl(tmp_path, "P.Scale", SCALE)
    write_cdl(tmp_path, "P.Blank", "RealInput u; RealOutput y;", "partial block")
    write_cdl(tmp_path, "P.Box", "replaceable Blank ctl; Real x; equation x = 1;", "model")
    write_cdl(
        tmp_path,
        "P.Unit",
        """parameter Real g = 1;
        extends Box(redeclare Scale ctl(k=g) annotation(__cdl(isControls=true)));""",
        "model",
    )
    nodes = translate("Unit east(g=2), west(g=3);", kind="model")
    assert values(nodes)["P.Scale#k"] == 2
    assert values(nodes)["P.Scale_2#k"] == 3


@pytest.mark.parametrize("options", MODES)
@pytest.mark.parametrize("mark", ["extensionBlock", "extenstion"])
@pytest.mark.parametrize("place", ["class", "instance"])
def test_an_extension_block_has_its_interface_and_the_path_of_its_fmu(
    costep, translate, tmp_path, mark, place, options
):
    note = f"annotation(__cdl({mark}=true))"
    write_cdl(
        tmp_path,
        "P.Filter",
        f"""parameter Real a[2] = {{1, 2}}; RealInput u[2]; RealOutput y; protected Real x;
        equation der(x) = a*u; y = x; {note + ";" if place == "class" else ""}""",
    )
    nodes = translate(
        f"""RealInput u[2]; RealOutput y;
        Filter f(final a={{3, 4}}) {note if place == "instance" else ""};
        equation connect(u, f.u); connect(f.y, y);""",
        *options,
    )
    assert nodes["P.Filter"]["@type"] == "S231:ExtensionBlock"
    assert nodes["P.C#f"]["@type"] == ["S231:ExtensionBlock", "P.Filter"]
    assert (
        nodes["P.Filter"]["S231:hasFmuPath"] == nodes["P.C#f"]["S231:hasFmuPath"] == "P.Filter.fmu"
    )
    assert links(nodes["P.Filter"], "S231:hasInstance") == [
        "P.Filter#a",
        "P.Filter#u",
        "P.Filter#y",
    ]
    costep("check", "out.jsonld")


def keys_in(value):
    if isinstance(value, dict):
        return [key for key in value if not key.startswith("@")] + keys_in(list(value.values()))
    return [key for item in value for key in keys_in(item)] if isinstance(value, list) else []


@pytest.mark.parametrize("dialect", ["spec", "modelica-json"])
@pytest.mark.parametrize("options", MODES)
def test_a_json_ld_processor_expands_it_and_drops_nothing(translate, tmp_path, dialect, options):
    def refuse_to_fetch(url, _):
        raise AssertionError(url)

    nodes = translate(EVERYTHING, *options, "--dialect", dialect)
    document = json.loads((tmp_path / "out.jsonld").read_text())
    expanded = jsonld.expand(document, {"documentLoader": refuse_to_fetch})
    assert len(keys_in(expanded)) == len(keys_in(document["@graph"]))
    assert len({node["@id"] for node in expanded}) == len(nodes)
    assert all(key.startswith(("http://", "urn:")) for key in keys_in(expanded))
    assert all(node["@id"].startswith("http://example.org") for node in expanded)


def test_every_link_leads_to_a_node_of_the_document_or_of_a_vocabulary(translate):
    for options in MODES:
        nodes = translate(EVERYTHING, *options)
        targets = {
            item["@id"]
            for node in nodes.values()
            for value in node.values()
            for item in listed(value)
            if isinstance(item, dict) and "@id" in item
        }
        assert {name for name in targets if not name.startswith(("S231:", "unit:", "q:"))} <= set(
            nodes
        )


@pytest.mark.parametrize("options", MODES)
def test_translating_again_gives_the_same_bytes(costep, translate, tmp_path, options):
    translate(EVERYTHING, *options)
    costep("convert", "P.C", "named.jsonld", "-L", ".", *options)
    costep("convert", "out.jsonld", "again.jsonld")
    first = (tmp_path / "out.jsonld").read_text()
    assert (tmp_path / "named.jsonld").read_text() == first
    if "--flatten-arrays" not in options:
        assert (tmp_path / "again.jsonld").read_text() == first


def test_cdl_comes_back_from_cxf_with_nothing_lost(costep, translate, tmp_path):
    before = translate(EVERYTHING)
    costep("convert", "out.jsonld", "C.mo")
    costep("convert", "C.mo", "again.jsonld")
    assert nodes_of(tmp_path / "again.jsonld") == before
    text = (tmp_path / "C.mo").read_text()
    for kept in (
        "Line(points=",
        "trend(interval=60)",
        'Dialog(group="Tuning")',
        "final unit=",
        "each",
    ):
        assert kept in text


@pytest.mark.parametrize(
    "name",
    [
        "CustomPWithLimiter",
        "CustomPWithLimiterExtensionBlock",
        "GainOutputsTwo",
        "TestEvaluation_4",
        "PointList",
        "VariableModification",
        "BlockWithArray1",
        "Parameter2",
    ],
)
def test_the_other_dialect_says_what_modelica_json_says(costep, corpus, tmp_path, name):
    """Its own files go to CDL and back. We may add to a node, and leave out a surplus bracket."""
    original = corpus / f"cxf/modelica-json/head/test/FromModelica/{name}.jsonld"
    costep("convert", original, f"{name}.mo", "-L", corpus / "cxf/modelica-json/head")
    costep("convert", f"{name}.mo", "out.jsonld", "--dialect", "modelica-json")
    ours = nodes_of(tmp_path / "out.jsonld")

    def plain(key, value):
        texts = [json.dumps(item, sort_keys=True).replace(" ", "") for item in listed(value)]
        texts = [text.replace(")", "") for text in texts] if key == "S231:graphics" else texts
        # In one .mo file the other classes are nested, which changes their packages.
        is_nested = key == "@type" and CDL not in str(value)
        return sorted(text.split(".")[-1] if is_nested else text for text in texts)

    for identity, theirs in nodes_of(original).items():
        for key, value in theirs.items():
            assert plain(key, ours[identity].get(key)) == plain(key, value), (identity, key)


@pytest.mark.parametrize("dialect", ["spec", "modelica-json"])
def test_a_folder_gets_a_file_for_each_class(costep, table, tmp_path, dialect):
    write_cdl(tmp_path / "in", "Q.Scale", SCALE)
    write_cdl(tmp_path / "in", "Q.Numbers", "constant Real two = 2;", "package")
    source = write_cdl(
        tmp_path / "in",
        "P.C",
        """RealOutput y; Q.Scale s(k=Q.Numbers.two); Reals.Sources.Constant one(k=1);
        equation connect(one.y, s.u); connect(s.y, y);""",
    )
    assert costep("convert", source, "cxf/", "--dialect", dialect).stdout == "cxf/P/C.jsonld\n"
    written = {str(path.relative_to(tmp_path)) for path in tmp_path.glob("cxf/**/*.*")}
    assert written == {"cxf/P/C.jsonld", "cxf/Q/Scale.jsonld", "cxf/Q/Numbers.jsonld"}
    assert float(table("cxf/P/C.jsonld", "--stop", 1)[-1]["y"]) == 4


def test_flattening_decides_conditions_only_if_the_removed_parts_do_not_fit(costep, tmp_path):
    body = """parameter Boolean wide = false; RealInput u[if wide then 2 else 1];
    Reals.MultiSum both(nin=2) if wide; equation connect(u, both.u);"""
    result = costep("convert", write_cdl(tmp_path, "P.C", body), "out.jsonld", "--flatten-arrays")
    assert "left out" in result.stderr
    nodes = nodes_of(tmp_path / "out.jsonld")
    assert set(nodes) == {"P.C", "P.C#wide", "P.C#u_1"}
    assert nodes["P.C#wide"]["S231:isFinal"]


def test_a_package_gives_all_its_blocks_and_constants(costep, tmp_path):
    write_cdl(tmp_path, "P.Scale", SCALE)
    write_cdl(tmp_path, "P.Other", "")
    (tmp_path / "P/package.mo").write_text("package P constant Integer one = 1; end P;")
    costep("convert", "P", "out.jsonld")
    nodes = nodes_of(tmp_path / "out.jsonld")
    assert {name for name in nodes if "#" not in name} == {"P", "P.Other", "P.Scale"}
    assert links(nodes["P"], "S231:hasConstant") == ["P#one"]


def test_an_export_bound_to_no_value_is_left_without_one(costep, tmp_path):
    write_cdl(tmp_path, "P.Scale", SCALE)
    body = "parameter Real free; Scale s(final k=free) annotation(__cdl(export=true));"
    source = write_cdl(tmp_path, "P.Plant", body, "model")
    assert (
        "'free' has no value"
        in costep("convert", source, "out.jsonld", "--evaluate", status=2).stderr
    )
    assert "written without one" in costep("convert", source, "out.jsonld").stderr
    assert "S231:value" not in nodes_of(tmp_path / "out.jsonld")["P.Scale#k"]
    costep("convert", "out.jsonld", "set.jsonld", "--evaluate", "--set", "k=4")
    assert nodes_of(tmp_path / "set.jsonld")["P.Scale#gai.k"]["S231:value"] == 8
