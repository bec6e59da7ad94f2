"""Every CXF file of the corpus loads, or gets a diagnosis that reading the file bears out."""

import json
import re
from collections import defaultdict

import pytest
from cxf_files import listed

# Faults that a file has by itself, each confirmed by reading it. Others are confirmed below.
FAULTS = {
    "BlockWithArray2": {"cdl.size"},  # Two iterators give [3,2], and [2,3] is declared.
    "CalendarTime": {"cdl.subset.variable", "cdl.connector.binding"},  # Not the one of CDL.
    "DynamicTextColor": {"cdl.class.unknown"},  # 2024-03 cut "BooleanInput" short.
    "Enable": {"cdl.connection.drivers"},  # Before 1.3, conditions were left out.
    "ExtendsClause_1": {"cdl.extends.kind", "cdl.name.unknown"},  # It extends PID, and lacks `dh`.
    "ExtendsClause_4": {"cdl.extends.kind"},
    "TestEvaluation_4": {"cdl.class.unknown"},  # Only two of the trees bring its CoolingCoil.
    # These reach past a block's connectors, or give elementary blocks what they do not have.
    "inert_nested_composite_array_member": {"cdl.connector.unknown", "cdl.size"},
    "inert_nested_composite_depth2_member": {"cdl.connector.unknown"},
    "inert_nested_composite_instance_member": {"cdl.connector.unknown"},
    "inert_pruned_shape_self_member": {"cdl.connection.type"},
    "leaf_array_parameter_conditional_member": {"cdl.parameter.unknown"},
    "leaf_identity_parameter_modification": {"cdl.parameter.unknown"},
}


def nodes_in(path):
    document = json.loads(path.read_text())
    return document.get("@graph", [document])


def values_of(node, *names):
    return [
        item for key in node if re.split("[:#]", key)[-1] in names for item in listed(node[key])
    ]


def lost_in(nodes):
    return {
        node["@id"]
        for node in nodes
        for text in values_of(node, "value", "conditionalExpression", "min", "max")
        if re.search(r"\bundefined\b|\[object Object\]", str(text))
    } | {
        node["@id"]
        for node in nodes
        if values_of(node, "isConditionalComponent")
        and not values_of(node, "conditionalExpression")
    }


def is_unconnected(nodes, finding):
    name = re.search("'(.*)'", finding["message"])[1]
    ends = [
        end
        for node in nodes
        for link in values_of(node, "isConnectedTo", "connectedTo")
        for end in (node["@id"], link["@id"])
    ]
    where = finding["where"]
    return (where if "." not in name else f"{where}.{name.split('.')[-1]}") not in ends


def is_true(path, finding):
    nodes, rule = nodes_in(path), finding["rule"]
    if rule == "cxf.expression.lost":
        return finding["where"] in lost_in(nodes)
    if rule == "cxf.no-block":
        return not any("Block" in str(node.get("@type")) for node in nodes)
    if rule == "cxf.replaceable":
        (node,) = (node for node in nodes if node["@id"] == finding["where"])
        return bool(values_of(node, "isReplaceable", "redeclare"))
    if rule.endswith(".undriven") and is_unconnected(nodes, finding):
        return True
    known = FAULTS.get(path.stem, set())
    return rule in known or (rule.endswith(".undriven") and "cdl.connector.unknown" in known)


PRODUCERS = [
    "modelica-json/head",
    "modelica-json/v1.3.0",
    "modelica-json/v1.2.0",
    "modelica-json/2024-03-seq",
    "open-control-engine/modelica-json-g36",
    "open-control-engine/composite-accepted",
    "cxf-json",
]


def errors_in(costep, folder):
    paths = sorted(folder.rglob("*.jsonld"))
    assert paths
    result = costep("check", "--json", "-L", folder, *paths, status=None)
    errors = defaultdict(list)
    for finding in json.loads(result.stdout)["findings"]:
        if finding["severity"] == "error" and finding["file"].endswith(".jsonld"):
            errors[folder / finding["file"]].append(finding)
    return paths, errors


@pytest.mark.parametrize("producer", PRODUCERS)
def test_each_error_is_true_and_no_lost_expression_is_missed(costep, corpus, producer):
    paths, errors = errors_in(costep, corpus / "cxf" / producer)
    assert [each for path in errors for each in errors[path] if not is_true(path, each)] == []
    for path in paths:
        named = {each["where"] for each in errors[path] if each["rule"] == "cxf.expression.lost"}
        assert named == lost_in(nodes_in(path)), path


@pytest.mark.parametrize("producer", ["cdl-plc", "open-control-engine/g36", "open-control-library"])
def test_complete_logic_has_no_errors(costep, corpus, producer):
    assert errors_in(costep, corpus / "cxf" / producer)[1] == {}
