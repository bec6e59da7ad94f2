"""Runs the Buildings library's pure-CDL validation models, and compares them with Dymola's results.

The models are those listed in dymola-models.tsv of the corpus (COSTEP_CORPUS, or ../shared/corpus).
Each is run in several ways, and judged by `costep compare` at BuildingsPy's default tolerance.
"""

import argparse
import csv
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
REFERENCES = Path("Buildings/Resources/ReferenceResults/Dymola")
REFERENCE_INTERVALS = 100
TIMEOUT_S = 600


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
}


def judge(case: Case, way: str) -> str | None:
    """What is wrong, or None."""
    with tempfile.TemporaryDirectory(prefix="conformance-") as folder:
        result = Path(folder) / "result.csv"
        try:
            WAYS[way](case, result)
            case.call("compare", result, case.reference)
        except (Failure, subprocess.TimeoutExpired) as failure:
            return str(failure).strip()
    return None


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
                (float(row["stop"]) - float(row["start"])) / REFERENCE_INTERVALS,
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
            faults = list(pool.map(judge, cases, [way] * len(cases)))
            for case, fault in zip(cases, faults, strict=True):
                if fault:
                    print(f"{way}: {case.model}: {fault}")
            print(f"{way}: {faults.count(None)} of {len(cases)} models pass", flush=True)
            has_failed |= any(faults)
    sys.exit(1 if has_failed else 0)


if __name__ == "__main__":
    main()
