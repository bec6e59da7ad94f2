"""Usage: exchange_peer.py FMU STOP STEP TOLERANCE RESULT

Simulates with FMPy and its CVODE. RESULT gains a line: the CPU seconds that this took without
Python's start, and the last value of the output x.
"""

import sys
import time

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
    seconds = time.process_time() - started
    with open(result, "a") as lines:
        print(seconds, rows["x"][-1], file=lines)


if __name__ == "__main__":
    main()
