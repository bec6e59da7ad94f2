"""CXF loads however its producer spelled it, or gets a true diagnosis."""

import json
import random

import pytest
from cxf_files import CDL, EVERYTHING, S231, node, write_cdl, write_cxf

GAIN = CDL + "Reals.MultiplyByParameter"
G36_TYPES = "Buildings.Controls.OBC.ASHRAE.G36.Types."
XSD = "http://www.w3.org/2001/XMLSchema#"


def tripler(root="ex:P.C", mark=".", gain="ex:" + GAIN, k=3, edge="isConnectedTo"):
    """y = 3*u, as modelica-json lays it out."""
    at = root + mark
    return [
        node(at + "gain", gain, hasInstance=[at + "gain.k"]),
        node(at + "gain.k", value=k),
        node(at + "u", "S231:RealInput", **{edge: [at + "gain.u"]}),
        node(at + "y", "S231:RealOutput", **{edge: [at + "gain.y"]}),
        node(
            root,
            "S231:Block",
            hasInput=[at + "u"],
            hasOutput=[at + "y"],
            containsBlock=[at + "gain"],
        ),
    ]


def respelled(old, new, context):
    return {"@context": context, "@graph": json.loads(json.dumps(tripler()).replace(old, new))}


def embedded():
    gain, k, u, y, root = tripler()
    gain["S231:hasInstance"] = k
    return root | {"S231:containsBlock": gain, "S231:hasInput": u, "S231:hasOutput": y}


EX = {"ex": "http://example.org#"}
SPELLINGS = {
    "chapter": {
        "@context": {"S231": S231},
        "@graph": tripler("P.C", "#", "CDL.Reals.MultiplyByParameter", edge="connectedTo"),
    },
    "2024-03": {
        "@graph": tripler(
            "seq:C", "#", "https://data.ashrae.org/S231P#CXF.Reals.MultiplyByParameter"
        )
    },
    "https S231P": respelled("S231:", "S231P:", EX | {"S231P": "https://data.ashrae.org/S231P#"}),
    "misleading prefix": respelled("S231:", "q:", EX | {"q": "http://data.ashrae.org/S231P#"}),
    "full keys": respelled("S231:", S231, EX),
    "vocabulary": respelled("S231:", "", EX | {"@vocab": S231}),
    "keyword alias": respelled('"@id"', '"id"', EX | {"S231": S231, "id": "@id"}),
    "context list": respelled("", "", [{"S231": "https://old.example/#"}, EX, {"S231": S231}]),
    "two spellings of a node": respelled('[{"@id": "ex:', '[{"@id": "http://example.org#', EX),
    "own namespace": {"@graph": tripler("urn:lib:x#root", gain="urn:lib:x#" + GAIN)},
    "context last": dict(reversed(respelled("S231:", "s:", EX | {"s": S231}).items())),
    "graph in a node": tripler()[-1] | {"@graph": tripler()[:-1]},
    "bare node": embedded(),
    "bare list": tripler(),
    "typed literal": {"@graph": tripler(k={"@value": "3.0", "@type": XSD + "decimal"})},
    "expression": {"@graph": tripler(k="1 +2")},
    "old block name": {"@graph": tripler(gain="ex:" + CDL + "Continuous.Gain")},
    "edge both ways": {"@graph": [*tripler(), node("ex:P.C.gain.u", isConnectedTo=["ex:P.C.u"])]},
    "analog": respelled("S231:Real", "S231:Analog", EX),
}


@pytest.fixture
def outputs(table, tmp_path):
    """The last row of a run with each input at 2."""

    def run(path, *options, inputs=("u",)):
        (tmp_path / "in.csv").write_text(
            ",".join(["time", *inputs]) + "\n0" + ",2" * len(inputs) + "\n"
        )
        fed = ("-i", "in.csv") if inputs else ()
        row = table(path, *fed, "--stop", 1, *options)[-1]
        return [float(cell) for name, cell in row.items() if name != "time"]

    return run


@pytest.fixture
def findings(costep):
    def run(*arguments):
        found = json.loads(costep("check", "--json", *arguments, status=None).stdout)["findings"]
        return [(each["rule"], each["where"]) for each in found]

    return run


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_logic(outputs, tmp_path, spelling):
    (tmp_path / "c.jsonld").write_text(json.dumps(SPELLINGS[spelling]))
    assert outputs("c.jsonld") == [6]


@pytest.mark.parametrize("stated", ["Real", "S231:Real", S231 + "Real", {"@id": "Real"}])
def test_a_data_type_may_be_text_or_lack_its_namespace(outputs, tmp_path, stated):
    nodes = tripler()
    nodes[2] |= {"@type": "S231:InputConnector", "S231:isOfDataType": stated}
    assert outputs(write_cxf(tmp_path / "c.jsonld", *nodes)) == [6]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_document_may_be_saved_in_any_usual_way(outputs, tmp_path, encoding):
    text = json.dumps(tripler(), indent=1).replace("\n", "\r\n")
    (tmp_path / "logic.txt").write_bytes(text.encode(encoding))
    assert outputs("logic.txt") == [6]


def test_a_remote_context_is_never_fetched(costep, outputs, tmp_path):
    address = "https://contexts.invalid/cxf.jsonld"
    assert outputs(write_cxf(tmp_path / "a.jsonld", *tripler(), context=address)) == [6]
    (tmp_path / "b.jsonld").write_text(json.dumps(respelled("S231:", "", address)))
    message = costep("info", "b.jsonld", status=2).stderr
    assert f"{address}, and contexts are never fetched" in message


def block(*members, **properties):
    """The block P.C, whose members have ids without its own."""
    listing = {"Parameter": "hasParameter", "RealInput": "hasInput", "RealOutput": "hasOutput"}
    for member in members:
        key = listing.get(member.get("@type", "")[5:], "containsBlock")
        if "." not in member["@id"] and (member.get("@type") or "[" not in member["@id"]):
            key = key if "@type" in member else "hasParameter"
            properties.setdefault(key, []).append("~" + member["@id"])
    named = [member | {"@id": "~" + member["@id"]} for member in members]
    return json.loads(
        json.dumps([node("ex:P.C", "S231:Block", **properties), *named]).replace("~", "ex:P.C.")
    )


def parameter(name, kind, value, **more):
    return node(name, "S231:Parameter", isOfDataType=[f"S231:{kind}"], value=value, **more)


@pytest.mark.parametrize("element", ["u%5B{}%5D", "u[{}]", "u_{}", "u{}"])
def test_subscripts_may_be_encoded_plain_or_flattened(outputs, tmp_path, element):
    members = block(
        node("u", "S231:RealInput", isConnectedTo=["~s." + element.format(i) for i in (1, 2)]),
        node("y", "S231:RealOutput", isConnectedTo=["~s.y"]),
        node("s", "ex:" + CDL + "Reals.MultiSum"),
        node("s.nin", value=2),
        *(node("s." + element.format(i).replace("u", "k"), value=10**i) for i in (2, 1)),
    )
    assert outputs(write_cxf(tmp_path / "c.jsonld", *members)) == [220]


def test_elements_may_be_declared_one_by_one(outputs, tmp_path):
    members = block(
        parameter("A[1]", "Real", 3),
        parameter("A[2]", "Real", "2*A[1]"),
        node("y", "S231:RealOutput", isConnectedTo=["~c[1].y"]),
        node("c[1]", "ex:" + CDL + "Reals.Sources.Constant"),
        node("c[1].k", value="A[2]"),
    )
    assert outputs(write_cxf(tmp_path / "c.jsonld", *members), inputs=()) == [6]


def test_what_modelica_json_drops_is_put_back(costep, findings, tmp_path):
    """That is `each`, a `:` among the sizes, the type of an enumeration, and a String's quotes."""
    array = {"isArray": True, "numberDimensions": 2, "sizeOfDimensions": "(2)"}
    members = block(
        parameter("table", "Real", "[1,2;3,4;5,6]", label="table[:,2]", **array),
        node("kind", value=CDL + "Types.SimpleController.PD"),
        node("standard"),
        parameter("note", "String", "r2"),
        parameter("copy", "String", "note"),
        parameter("sum", "String", "a + b"),
        node(
            "c",
            "ex:" + CDL + "Reals.Sources.Constant",
            isArray=True,
            sizeOfDimensions="(3)",
            conditionalExpression=f"standard == {G36_TYPES}EnergyStandard.ASHRAE90_1",
        ),
        node("c.k", value=1),
    )
    path = write_cxf(tmp_path / "c.jsonld", *members)
    setting = ("--set", "standard=ASHRAE90_1")
    assert findings(path, *setting) == []
    shown = json.loads(costep("info", path, "--json", *setting).stdout)
    assert {entry["name"]: entry["default"] for entry in shown["parameters"]} == {
        "table": [[1, 2], [3, 4], [5, 6]],
        "kind": "PD",
        "standard": "ASHRAE90_1",
        "note": "r2",
        "copy": "r2",
        "sum": "a + b",
    }


def test_literals_without_numbers_have_the_standard_order_or_none(costep, tmp_path):
    def document(name):
        literals = [
            node(f"ex:Coil.{each}", f"ex:{name}", label=each)
            for each in ("DXCoil", "None", "WaterBased")
        ]
        members = block(parameter("n", "Integer", f"Integer({name}.DXCoil)"))
        return write_cxf(
            tmp_path / "c.jsonld", node(f"ex:{name}", "S231:EnumerationType"), *literals, *members
        )

    known = document(G36_TYPES + "CoolingCoil")
    assert json.loads(costep("info", known, "--json").stdout)["parameters"][0]["default"] == 3
    assert "order" in costep("run", document("Own.Coil"), "--stop", 1, status=2).stderr


def test_an_edge_to_a_removed_block_is_dropped(outputs, tmp_path):
    def constant(name, k, condition):
        kind = "ex:" + CDL + "Reals.Sources.Constant"
        guard = {"isConditionalComponent": True, "conditionalExpression": condition}
        return node(name, kind, **guard), node(name + ".k", value=k)

    members = block(
        parameter("on", "Boolean", True),
        node("y", "S231:RealOutput", isConnectedTo=["~a.y", "~b.y"]),
        *constant("a", 1, "on"),
        *constant("b", 2, "!on"),
    )
    path = write_cxf(tmp_path / "c.jsonld", *members)
    assert outputs(path, inputs=()) == [1]
    assert outputs(path, "--set", "on=false", inputs=()) == [2]


def user_of(class_name):
    return tripler("ex:P.User", gain="ex:" + class_name)


def inner():
    members = tripler("ex:Lib.Sub.Gain", k="k")
    members[-1]["S231:hasParameter"] = {"@id": "ex:Lib.Sub.Gain.k"}
    return [*members, parameter("ex:Lib.Sub.Gain.k", "Real", 1)]


@pytest.mark.parametrize(
    ("place", "options"),
    [
        ("tree/Lib/Sub/Gain.jsonld", ()),
        ("tree/P/Lib.Sub.Gain.jsonld", ()),
        ("far/Lib/Sub/Gain.jsonld", ("-L", "far")),
    ],
)
def test_other_classes_are_found_beside_the_file_and_through_folders(
    costep, outputs, tmp_path, place, options
):
    path = write_cxf(tmp_path / "tree/P/User.jsonld", *user_of("Lib.Sub.Gain"))
    assert (
        "ex:P.User.gain: there is no class 'Lib.Sub.Gain'" in costep("info", path, status=2).stderr
    )
    write_cxf(tmp_path / place, *inner())
    assert outputs(path, *options) == [6]


def test_cdl_and_cxf_may_use_each_other(outputs, tmp_path):
    write_cxf(tmp_path / "Lib/Sub/Gain.jsonld", *inner())
    wiring = "equation connect(u, g.u); connect(g.y, y);"
    write_cdl(
        tmp_path,
        "P.Mid",
        f"parameter Real k; RealInput u; RealOutput y; Lib.Sub.Gain g(k=2*k); {wiring}",
    )
    assert outputs(write_cxf(tmp_path / "P/User.jsonld", *user_of("Mid"))) == [12]


def test_blocks_defined_in_place_see_the_parameters_around_them(costep, corpus, outputs):
    path = corpus / "cxf/open-control-engine/composite-accepted/two_level_nesting.jsonld"
    assert outputs(path) == [2 * (3 + 1)]
    assert outputs(path, "--set", "kRoot=9") == [2 * (9 + 1)]
    costep("convert", path, "back.mo")  # Its instances are called `outer` and `inner`.
    assert outputs("back.mo") == [8]


def test_each_lost_or_garbled_expression_is_named_in_one_go(costep, findings, tmp_path):
    members = block(
        parameter("a", "Boolean", "undefined == undefined"),
        parameter("b", "Boolean", "a and [object Object]"),
        parameter("c", "Real", "2*(3"),
        node("d", "ex:" + CDL + "Reals.Sources.CivilTime", isConditionalComponent=True),
        parameter("e", "String", "undefined"),
    )
    path = write_cxf(tmp_path / "c.jsonld", *members)
    assert findings(path) == [
        ("cxf.expression.lost", "ex:P.C.a"),
        ("cxf.expression.lost", "ex:P.C.b"),
        ("cxf.expression.garbled", "ex:P.C.c"),
        ("cxf.expression.lost", "ex:P.C.d"),
    ]
    for command in (("run", path), ("convert", path, "out.mo")):
        message = costep(*command, status=2).stderr
        assert "ex:P.C.a: the tool that wrote this file lost the value" in message
        assert "ex:P.C.c" in message
    assert not list(tmp_path.glob("out*"))


def nested(depth):
    return [
        node("ex:P.C" + ".a" * i, "S231:Block", containsBlock=["ex:P.C" + ".a" * (i + 1)])
        for i in range(depth)
    ]


BAD_DOCUMENTS = {
    '{"@graph": [\n  {"@id": "a",, }]}': "c.jsonld:2:15: broken JSON",
    '{"@graph": [{"@id": "a", "@id": "b"}]}': "duplicate",
    '{"@graph": [{"@id": "a"}, 7]}': "not a JSON object",
    '{"@context": {}, "@graph": [{},\n{"a": tru}]}': "c.jsonld:2:9: broken JSON",
    '{"@context": {}, "@graph": [{}]} {}': "broken JSON",
    '{"@graph": [{"a": 1},\n{} {}], "@context": {}}': "c.jsonld:2:4: broken JSON",
    '{"@graph": [{},\n{"a": tru}], "@context": }': "c.jsonld:2:9: broken JSON",
    '{"@graph": [{}], "@context": {}, "@graph": [{}]}': "duplicate",
    '[{"a": 1},\n{},]': "c.jsonld:2:4: broken JSON",
    '{"@graph": []}': "the document is empty",
    '{"name": "package"}': "none of the words of CXF",
    "": "broken JSON",
    '{"@graph": ' * 300 + "[]" + "}" * 300: "nested more than",
    json.dumps(nested(100)): "nested more than",
    json.dumps(tripler(gain="ex:P.C")): "ex:P.C.gain: 'P.C' contains itself",
    json.dumps(
        [node("ex:A", "S231:Block", containsBlock=["ex:A"])]
    ): "ex:A: the block contains itself",
    json.dumps(block(node("u", "S231:RealInput", sizeOfDimensions="(2000000000)"))): "ex:P.C.u",
    json.dumps(block(node("u", "S231:RealInput", numberDimensions=1e9))): "ex:P.C.u",
    json.dumps(block(node("u", "S231:RealInput", isConnectedTo=["ex:Q.y"]))): "connected to ex:Q.y",
    json.dumps(block(containsBlock=["~ghost"])): "ex:P.C.ghost: the block is listed",
    json.dumps(block(parameter("k", "Real", None), node("k[2000000000]", value=1))): "ex:P.C.k",
    json.dumps(
        block(node("c", "ex:" + CDL + "Reals.MultiSum"), node("c.k_3", value=1))
    ): "others have none",
}


@pytest.mark.parametrize(("text", "words"), BAD_DOCUMENTS.items(), ids=range(len(BAD_DOCUMENTS)))
def test_a_bad_document_gets_a_message_with_its_place_and_no_output(costep, tmp_path, text, words):
    (tmp_path / "c.jsonld").write_text(text)
    (tmp_path / "out.mo").write_text("precious")
    assert words in costep("convert", "c.jsonld", "out.mo", status=2).stderr
    assert [path.read_text() for path in tmp_path.glob("out*")] == ["precious"]


def test_altered_documents_are_judged_without_a_crash(costep, tmp_path):
    """Values trade places and properties go missing, so that the JSON itself stays whole."""
    costep("convert", write_cdl(tmp_path, "P.C", EVERYTHING), "whole.jsonld")
    dice = random.Random(1)
    for number in range(300):
        document = json.loads((tmp_path / "whole.jsonld").read_text())
        slots = [(each, key) for each in document["@graph"] for key in each]
        for _ in range(dice.randint(1, 4)):
            (each, key), (other, its_key) = dice.sample(slots, 2)
            each[dice.choice([key, its_key])] = other[its_key] if dice.random() < 0.8 else None
        (tmp_path / f"altered{number}.jsonld").write_text(json.dumps(document))
    found = json.loads(costep("check", "--json", *tmp_path.glob("altered*"), status=1).stdout)
    assert 50 < len({each["file"] for each in found["findings"]}) < 300
