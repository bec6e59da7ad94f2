"""Runs the Buildings library's pure-CDL validation models, and compares them with Dymola's results.

The models are those listed in dymola-models.tsv of the corpus (COSTEP_CORPUS, or ../shared/corpus).
Each is run in several ways, on the output grid that Dymola had, and judged by `costep compare` at
BuildingsPy's default tolerance.
"""

import argparse
import csv
import os
import re
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from conformance_export import through_exported_c

ROOT = Path(__file__).resolve().parents[1]
REFERENCES = Path("Buildings/Resources/ReferenceResults/Dymola")
SCRIPTS = Path("Buildings/Resources/Scripts/Dymola")
DYMOLA_INTERVALS = 500
TIMEOUT_S = 600

# Points at which a reference is itself off, with the exact values. docs/logic.md derives them.
# These models do not count as passing. They must match their reference everywhere else.
AIR_HANDLERS = "Buildings.Controls.OBC.ASHRAE.G36.AHUs"
EARLY_FAN = {("relFanCon.yRelFan[1]", 50): 0.0, ("relFanCon.yDam[1]", 50): 0.0}
ERRATA: dict[str, dict[tuple[str, int], float]] = {
    f"{AIR_HANDLERS}.MultiZone.VAV.SetPoints.Validation.ReliefFanGroup": EARLY_FAN,
    f"{AIR_HANDLERS}.SingleZone.VAV.SetPoints.Validation.ReliefFanGroup": EARLY_FAN,
    f"{AIR_HANDLERS}.MultiZone.VAV.SetPoints.Validation.ReturnFanDirectPressure": {
        ("retFanPre1.yRelDam", 20): 2 * (1 - 30.05 / 1080 - (30**2 - 0.05**2) / 1080)
    },
}


class Failure(Exception):
    pass


@dataclass(frozen=True)
class Case:
    costep: Path
    library: Path
    model: str
    reference: Path
    step_s: float

    def signals(self) -> list[str]:
        names = re.findall(r"^([^=\n]+)=\[", self.reference.read_text(), re.MULTILINE)
        return [name.replace(" ", "") for name in names if name != "time"]

    def call(self, *arguments: str | Path) -> None:
        done = subprocess.run(
            [self.costep, *arguments], capture_output=True, text=True, timeout=TIMEOUT_S
        )
        if done.returncode != 0:
            raise Failure(f"{arguments[0]} gave {done.returncode}: {done.stdout}{done.stderr}")

    def run(self, result: Path, *source: str | Path) -> None:
        """The start, the stop and the tolerance are the model's own."""
        recorded = [f"--record={name}" for name in self.signals()]
        self.call("run", *source, f"--step={self.step_s!r}", *recorded, "-o", result)


def from_cdl(case: Case, result: Path) -> None:
    case.run(result, case.model, "-L", case.library)


def through_cxf(case: Case, result: Path, *options: str) -> None:
    """The document is run without the library."""
    document = result.with_suffix(".jsonld")
    case.call("convert", case.model, document, "-L", case.library, *options)
    case.run(result, document)


# Each way writes a result, and may leave other files beside it.
WAYS: dict[str, Callable[[Case, Path], None]] = {
    "cdl": from_cdl,
    "cxf": through_cxf,
    "flat-cxf": lambda case, result: through_cxf(case, result, "--flatten-arrays", "--evaluate"),
    "exported-c": through_exported_c,
}


def keep_first_row_of_each_time(result: Path) -> None:
    """BuildingsPy did that to Dymola's single-precision results, before it resampled them."""
    head, *rows = result.read_text().splitlines(keepends=True)
    groups = groupby(rows, lambda row: struct.pack("f", float(row.split(",")[0])))
    result.write_text(head + "".join(next(group) for _, group in groups))


def write_corrected(case: Case, path: Path) -> Path:
    series = dict(line.partition("=")[::2] for line in case.reference.read_text().splitlines())
    text = case.reference.read_text()
    for (name, point), exact in ERRATA[case.model].items():
        values = series[name].strip("[]").split(", ")
        values[point] = repr(exact)
        text = text.replace(f"{name}={series[name]}", f"{name}=[{', '.join(values)}]")
    path.write_text(text)
    return path


def judge(case: Case, way: str) -> tuple[str, str]:
    """The verdict, and what is to be said about it."""
    with tempfile.TemporaryDirectory(prefix="conformance-") as folder:
        result = Path(folder) / "result.csv"
        try:
            WAYS[way](case, result)
            keep_first_row_of_each_time(result)
            try:
                case.call("compare", result, case.reference)
            except Failure:
                if case.model not in ERRATA:
                    raise
                case.call("compare", result, write_corrected(case, Path(folder) / "exact.txt"))
                return "erratum", "differs only where its reference is off: see docs/logic.md"
        except (Failure, RuntimeError, subprocess.TimeoutExpired) as failure:
            return "fail", str(failure).strip()
    return "pass", ""


def dymola_step_s(library: Path, model: str, length_s: float) -> float:
    """The output interval of the script that made the reference."""
    script = library / SCRIPTS / (model.partition(".")[2].replace(".", "/") + ".mos")
    given = dict(re.findall(r"(\w+Intervals?)\s*=\s*([\d.e+]+)", script.read_text()))
    count = float(given.get("numberOfIntervals", 0)) or DYMOLA_INTERVALS
    return float(given.get("outputInterval", 0)) or length_s / count


def find_library(folder: Path) -> Path:
    """Takes the checkout, or the folder Buildings in it."""
    for candidate in (folder, folder.parent):
        if (candidate / REFERENCES).is_dir():
            return candidate
    sys.exit(f"{folder} is no checkout of the Buildings library: it has no {REFERENCES}")


def read_cases(costep: Path, library: Path) -> list[Case]:
    listing = ROOT / os.environ.get("COSTEP_CORPUS", "../shared/corpus") / "dymola-models.tsv"
    if not listing.is_file():
        sys.exit(f"{listing} is absent: set COSTEP_CORPUS")
    with listing.open() as rows:
        return [
            Case(
                costep,
                library,
                row["model"],
                library / REFERENCES / row["reference_file"],
                dymola_step_s(library, row["model"], float(row["stop"]) - float(row["start"])),
            )
            for row in csv.DictReader(rows, delimiter="\t")
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the build folder")
    parser.add_argument("buildings", type=Path, help="a checkout of lbl-srg/modelica-buildings")
    parser.add_argument("--way", action="append", choices=WAYS, help="only this way")
    parser.add_argument("--only", default="", help="only the models whose names match this regex")
    options = parser.parse_args()

    cases = read_cases(
        options.build.resolve() / "costep", find_library(options.buildings.resolve())
    )
    cases = [case for case in cases if re.search(options.only, case.model)]
    has_failed = not cases
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for way in options.way or WAYS:
            results = list(pool.map(judge, cases, [way] * len(cases)))
            for case, (_, remark) in zip(cases, results, strict=True):
                if remark:
                    print(f"{way}: {case.model}: {remark}")
            counts = Counter(verdict for verdict, _ in results)
            print(
                f"{way}: of {len(cases)} models {counts['pass']} pass, "
                f"{counts['erratum']} have a faulty reference, {counts['fail']} fail",
                flush=True,
            )
            has_failed |= counts["fail"] > 0
    sys.exit(1 if has_failed else 0)


if __name__ == "__main__":
    main()
