"""The fault rules of open-control-library pass their own vectors when they are scanned."""

import json
import shutil

from circuits import table_text


def value_at(points, time_s):
    return [point["value"] for point in points if point["t"] <= time_s][-1]


def failed_windows(listing, table, folder):
    """Each scenario has an instance of its own in one run."""
    vectors = json.loads(listing.read_text())
    scenarios = {f"s{i}": scenario for i, scenario in enumerate(vectors["scenarios"])}
    inputs = {
        f"{instance}.{name}": given if isinstance(given, list) else [{"t": 0, "value": given}]
        for instance, scenario in scenarios.items()
        for name, given in scenario["inputs"].items()
    }
    times = sorted({point["t"] for points in inputs.values() for point in points})
    columns = {name: [value_at(points, t) for t in times] for name, points in inputs.items()}
    (folder / "in.csv").write_text(table_text(times, columns))
    for instance in scenarios:
        shutil.copyfile(listing.with_name("rule.cxf.jsonld"), folder / f"{instance}.jsonld")
    rows = table(
        *(f"{instance}.jsonld" for instance in scenarios),
        *("-i", "in.csv", "--hold", "--scan", "--start=0"),
        *(f"--stop={vectors['clock']['horizon_s']}", f"--step={vectors['clock']['step_s']}"),
    )
    for instance, scenario in scenarios.items():
        for window in scenario["expect"]:
            seen = {
                row[f"{instance}.{window['output']}"]
                for row in rows
                if window["from_s"] <= float(row["time"]) <= window["to_s"]
            }
            if seen != {str(int(window["equals"]))}:
                yield f"{listing.parent.name} {scenario['name']} {window}"


def test_each_fault_rule_passes_its_vectors(corpus, table, tmp_path):
    listings = sorted((corpus / "cxf/open-control-library/faults").glob("*/*/vectors.json"))
    assert listings
    faults = [fault for listing in listings for fault in failed_windows(listing, table, tmp_path)]
    assert not faults, "\n".join(faults)
