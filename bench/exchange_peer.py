"""Usage: exchange_peer.py FMU STOP STEP TOLERANCE RESULT

Simulates with FMPy and its CVODE. RESULT gets the seconds that this took without Python's start,
and the last value of the output x.
"""

import sys
import time
from pathlib import Path

from fmpy import simulate_fmu  # type: ignore[import-untyped]


def main() -> None:
    fmu, stop_s, step_s, tolerance, result = sys.argv[1:]
    started = time.process_time()
    rows = simulate_fmu(
        fmu,
        validate=False,
        fmi_type="ModelExchange",
        solver="CVode",
        stop_time=float(stop_s),
        output_interval=float(step_s),
        relative_tolerance=float(tolerance),
    )
    Path(result).write_text(f"{time.process_time() - started} {rows['x'][-1]}")


if __name__ == "__main__":
    main()
