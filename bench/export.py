"""Exported C: the speed of a scan and the size of a controller. Z is as in the group `traces`.

The controller, its inputs and the peer's figure are those of the group `logic`.
"""

import shutil
import subprocess
from pathlib import Path

from harness import Bench, measure, race
from logic import CONTROLLER, PEER_Z, PULSES, SCANS, WAVES, write_inputs, zstd_s

CROSS = "arm-none-eabi-gcc"
CORTEX_M4 = ["-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16", "-Os"]
ROW_S = 300

# It reads the table of inputs, and follows a line between rows, so that they change in every scan.
SCANNER = """#include "vav.h"
#include <stdio.h>
enum { COLUMNS = %(columns)d, ROW_S = %(row_s)d };
static bool read_row(FILE *table, double *row) {
  int count = 0;
  while (count < COLUMNS && fscanf(table, "%%lf,", &row[count]) == 1) count++;
  return count == COLUMNS;
}
int main(int count, char **words) {
  static vav_state logic;
  double rows[2][COLUMNS], sum = 0;
  FILE *table = fopen(words[count - 1], "r");
  if (!table || fscanf(table, "%%*s") != 0 || !read_row(table, rows[0])) return 1;
  vav_init(&logic);
  for (long scan = 0; scan < %(scans)d; scan++) {
    double *from = rows[scan / ROW_S %% 2], *to = rows[1 - scan / ROW_S %% 2];
    double share = (double)(scan %% ROW_S) / ROW_S;
    if (share == 0 && !read_row(table, to)) return 1;
    %(inputs)s
    if (!(scan ? vav_step : vav_start)(&logic, (double)scan)) return 1;
    sum += logic.outputs.yDam;
  }
  printf("%%g\\n", sum);
}
"""

FIRMWARE = """#include "vav.h"
vav_state logic;
int main(void) {
  vav_init(&logic);
  for (bool ok = vav_start(&logic, 0); ok;) ok = vav_step(&logic, logic.time_s + 1);
}
"""


def sizes(tool: str, program: Path) -> tuple[int, int]:
    """The bytes of code and constants, and those of zeroed memory."""
    listing = subprocess.run([tool, program], capture_output=True, text=True, check=True).stdout
    text, data, zeroed = map(int, listing.splitlines()[1].split()[:3])
    return text + data, zeroed


def scans(bench: Bench, folder: Path) -> None:
    lines = [
        f"logic.inputs.{name} = from[{i}] + share * (to[{i}] - from[{i}]);"
        if name in WAVES
        else f"logic.inputs.{name} = (int)from[{i}];"
        for i, name in enumerate((*WAVES, *PULSES), 1)
    ]
    values = {"columns": len(lines) + 1, "row_s": ROW_S, "scans": SCANS, "inputs": "".join(lines)}
    (folder / "scanner.c").write_text(SCANNER % values)
    program = folder / "scanner"
    measure(["cc", "-std=c99", "-O2", folder / "scanner.c", folder / "vav.c", "-lm", "-o", program])
    [ours] = race([program, write_inputs(folder / "inputs.csv", SCANS + ROW_S, ROW_S)])
    ratio = PEER_Z * zstd_s(bench) / ours.cpu_s
    bench.report("a scan of one controller", ours.cpu_s * 1e9 / SCANS, "ns")
    bench.report("a million scans", ratio, "x open-control-engine", at_least=30)


def footprint(bench: Bench, folder: Path, title: str, compiler: list[str]) -> None:
    """With a cross compiler, the whole program includes libm and arithmetic on doubles."""
    tool = compiler[0].replace("gcc", "size") if compiler[0] == CROSS else "size"
    (folder / "firmware.c").write_text(FIRMWARE)
    objects = [folder / "vav.o", folder / "firmware.o"]
    for made in objects:
        measure([*compiler, "-std=c99", "-c", made.with_suffix(".c"), "-o", made])
    bench.report(f"{title}: code", sizes(tool, objects[0])[0] / 1024, "KiB")
    bench.report(f"{title}: state", sizes(tool, objects[1])[1] / 1024, "KiB")
    if compiler[0] == CROSS:
        program = folder / "firmware.elf"
        specs = ["--specs=nano.specs", "--specs=nosys.specs", "-Wl,--gc-sections"]
        measure([*compiler, *specs, *objects, "-lm", "-o", program])
        bench.report(f"{title}: whole program", sizes(tool, program)[0] / 1024, "KiB")


def run(bench: Bench) -> None:
    if not CONTROLLER.is_file():
        print("skipped: the corpus is absent: set COSTEP_CORPUS")
        return
    scanned, with_events = bench.scratch / "scanned", bench.scratch / "events"
    measure([bench.costep, "export", CONTROLLER, "--name=vav", "-o", scanned, "--scan"])
    measure([bench.costep, "export", CONTROLLER, "--name=vav", "-o", with_events])
    scans(bench, scanned)
    footprint(bench, scanned, "scanned, on this machine at -O2", ["cc", "-O2"])
    if not shutil.which(CROSS):
        print(f"skipped: the Cortex-M4 needs {CROSS}")
        return
    footprint(bench, scanned, "scanned, on a Cortex-M4 at -Os", [CROSS, *CORTEX_M4])
    footprint(bench, with_events, "with events, on a Cortex-M4 at -Os", [CROSS, *CORTEX_M4])
