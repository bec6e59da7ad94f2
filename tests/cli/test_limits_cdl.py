"""Logic beyond the limits is refused at once, and large logic below them works."""

import json

import pytest
from cxf_files import CDL, S231, node, nodes_of, write_cdl, write_cxf


def chain(pattern, count, between=" "):
    """The pattern for each number from 0, which is `{0}`. The next number is `{1}`."""
    return between.join(pattern.format(i, i + 1) for i in range(count))


# The body of a block, and words of the refusal. tests/unit/cdl_test.c has the limits on nesting.
BLOCKS = {
    "name": (f"parameter Real {'k' * 256} = 1;", "longer than the limit of 255 bytes"),
    "dotted name": (f"parameter Real k = {'a.' * 200}b;", "nested more than 100 levels"),
    "annotations": (f"annotation({chain('a{0}=1', 101, ',')});", "limit of 100 annotations"),
    "modifiers": (
        f"block B Reals.Sources.Constant c; end B; B b({'c.k=1,' * 10_001} c.k=1);",
        "modified in more than 10000 places",
    ),
    "String": (
        'parameter String s0 = "ab";' + chain("parameter String s{1} = s{0} + s{0};", 60),
        "longer than the limit of 1000000 bytes",
    ),
    "array": ("parameter Real k[:, :] = fill(0, 100000, 100000);", "the limit is 2000000"),
    "dimensions": ("parameter Real k = sum(fill(0, 1, 1, 1, 1, 1));", "more than 4 dimensions"),
    "doubling blocks": (
        chain("block B{0} B{1} a, b; end B{0};", 60) + "block B60 end B60; B0 b;",
        "1000000 blocks",
    ),
    "products": (
        "parameter Real a[:, :] = fill(1.0, 1000, 1000); parameter Real b[:, :] = a*a;",
        "limit of 500 million steps",
    ),
    "members": (
        f"block B parameter Real {chain('k{0}=1', 1000, ',')}; end B; B b[900000];",
        "limit of 600 MB of memory",
    ),
}


@pytest.mark.parametrize("kind", BLOCKS)
def test_cdl_beyond_a_limit(capped, tmp_path, kind):
    body, words = BLOCKS[kind]
    assert words in capped("convert", write_cdl(tmp_path, "A", body), "out.jsonld").stderr
    assert not list(tmp_path.glob("out*"))


@pytest.mark.parametrize("verb", ["info", "run", "check"])
def test_each_verb_names_the_limit_of_work(capped, tmp_path, verb):
    body, words = BLOCKS["products"]
    result = capped(verb, write_cdl(tmp_path, "A", body), status=1 if verb == "check" else 2)
    assert words in result.stdout + result.stderr


@pytest.mark.parametrize("name", ["big.mo", "big.jsonld"])
def test_a_file_beyond_the_limit(capped, tmp_path, name):
    with (tmp_path / name).open("wb") as file:
        file.write(b"{" * 9000 if name.endswith("jsonld") else b"block big" + b" " * 9000)
        file.truncate((128 << 20) + 1)
    assert "larger than the limit of" in capped("info", name).stderr


def test_text_that_multiplies_is_refused(capped, tmp_path):
    body = f'parameter String s[:] = fill("{"x" * 100_000}", 100000);'
    assert "limit of 64 MiB" in capped("info", write_cdl(tmp_path, "A", body), "--json").stderr


@pytest.mark.parametrize(("count", "is_too_large"), [(10, False), (135, True)])
def test_convert_warns_of_cxf_too_large_to_read(capped, tmp_path, count, is_too_large):
    body = f'parameter Real k[{count}] = fill(1, {count}) "{"x" * 999_000}";'
    result = capped(
        "convert", write_cdl(tmp_path, "A", body), "a.cxf", "--flatten-arrays", status=0
    )
    assert ((tmp_path / "a.cxf").stat().st_size > 128 << 20) == is_too_large
    assert ("limit of 128 MiB" in result.stderr) == is_too_large
    (tmp_path / "a.cxf").unlink()


def test_too_many_files_are_not_begun(capped, tmp_path):
    body = chain("block B{0} end B{0}; B{0} b{0};", 20_000)
    assert "the limit is 20000" in capped("convert", write_cdl(tmp_path, "A", body), "out/").stderr
    assert not (tmp_path / "out").exists()


DOCUMENTS = {
    "JSON": ("[" * 100_000, "JSON is nested more than 500 levels"),
    "nodes": ('{"@graph": ' * 300 + "[]" + "}" * 300, "nested more than 200 deep"),
    "contexts": (json.dumps({"@context": [{}] * 201}), "more than 200 contexts"),
    "id": (json.dumps({"@id": "a" * 4097}), "longer than the limit of 4096 bytes"),
    "name": (
        json.dumps(node("A", "S231:Block", hasParameter=["A#" + "k" * 256])),
        "longer than the limit of 255 bytes",
    ),
    "expression": (
        json.dumps(
            [node("A", "S231:Block", hasParameter=["A#k"]), node("A#k", value="(" * 100_000)]
        ),
        "nested more than 100 levels",
    ),
}


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_cxf_beyond_a_limit(capped, tmp_path, kind):
    text, words = DOCUMENTS[kind]
    (tmp_path / "c.jsonld").write_text(text)
    assert words in capped("info", "c.jsonld").stderr


def test_documents_that_refer_to_each_other_too_deeply(capped, tmp_path):
    for i in range(102):
        write_cxf(
            tmp_path / f"B{i}.jsonld",
            node(f"ex:B{i}", "S231:Block", containsBlock=[f"ex:B{i}.b"]),
            node(f"ex:B{i}.b", f"ex:B{i + 1}"),
        )
    assert "more than 100 levels deep" in capped("info", "B0.jsonld").stderr


# Work in the square of these sizes would pass the cap, or the limit of steps.
MANY = 20_000
LARGE = {
    "modifiers": f"block B {chain('parameter Real k{0};', MANY)} end B;"
    f"B b({chain('k{0}={0}', MANY, ',')});",
    "literals": f"type E = enumeration({chain('e{0}', MANY, ',')});"
    + chain("parameter E k{0} = E.e{0};", MANY),
    "elements": f"parameter Real k[{MANY}] = {{2*i for i in 1:{MANY}}};",
    "filter": f"""RealInput u[{MANY}]; RealOutput y[{MANY}];
      Routing.RealVectorFilter f(nin={MANY}, nout={MANY}, msk=fill(true, {MANY}));
      equation connect(u, f.u); connect(f.y, y);""",
}


@pytest.mark.parametrize("kind", LARGE)
def test_a_large_class_goes_to_cxf_and_back(capped, tmp_path, kind):
    options = ["--flatten-arrays"] if kind == "elements" else []
    capped("convert", write_cdl(tmp_path, "A", LARGE[kind]), "a.jsonld", *options, status=0)
    shown = json.loads(capped("info", "a.jsonld", "--json", status=0).stdout)
    if kind == "modifiers":
        assert nodes_of(tmp_path / "a.jsonld")[f"A#b.k{MANY - 1}"]["S231:value"] == MANY - 1
    elif kind == "filter":
        assert shown["outputs"][0]["dimensions"] == [MANY]
    else:
        last = {"literals": f"e{MANY - 1}", "elements": 2 * MANY}[kind]
        assert shown["parameters"][-1]["default"] == last


# Parsed in one piece, these would pass the limit of memory.
FILLER = ",".join(['{"@id": "A", "n": [' + "[]," * 999 + "[]]}"] * 2000)
TOP = json.dumps(node("A", "S231:Block", hasInput=["A#u"]))
NODES = f"[{FILLER}, {TOP}, {json.dumps(node('A#u', 'S231:RealInput'))}]"
LAYOUTS = {
    "context last": '{"@graph": NODES, "@context": {}}',
    "list of graphs, with other keys": '[{"a": "\\"[", "b": {"@graph": []}, "@graph": NODES}]',
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_large_graph_is_read_wherever_it_stands(capped, tmp_path, layout):
    (tmp_path / "a.jsonld").write_text(LAYOUTS[layout].replace("NODES", NODES))
    shown = json.loads(capped("info", "a.jsonld", "--json", status=0).stdout)
    assert [each["name"] for each in shown["inputs"]] == ["u"]


def test_a_large_graph_that_is_cut_is_called_broken(capped, tmp_path):
    (tmp_path / "a.jsonld").write_text(f'{{"@graph": {NODES},\n"@context"')
    assert "a.jsonld:2:10: broken JSON" in capped("info", "a.jsonld").stderr


def test_a_context_may_define_many_terms(capped, tmp_path):
    context = {f"t{i}": f"urn:t{i}" for i in range(50_000)} | {"s": S231, "cdl": S231 + CDL}
    top = {"@id": "A", "@type": "s:Block", "s:containsBlock": {"@id": "A#t"}}
    path = write_cxf(
        tmp_path / "a.jsonld", top, node("A#t", "cdl:Reals.Sources.CivilTime"), context=context
    )
    assert json.loads(capped("info", path, "--json", status=0).stdout)["blocks"] == 1


def test_a_long_chain_of_constants_is_translated(capped, tmp_path):
    constants = chain("constant Real c{0} = c{1} + 1;", 100) + "constant Real c100 = 0;"
    source = write_cdl(tmp_path, "A", f"package C {constants} end C; parameter Real k = C.c0;")
    capped("convert", source, "a.jsonld", status=0)
    shown = json.loads(capped("info", "a.jsonld", "--json", status=0).stdout)
    assert shown["parameters"][0]["default"] == 100
