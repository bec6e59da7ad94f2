"""Timing commands beside a floor or a peer, and printing the ratio against its target."""

import os
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

Command = Sequence[str | Path | int | float]

ROUNDS = 5
USAGE_PROGRAM = "COSTEP_BENCH_USAGE"  # The environment variable with the path of usage.c's program.


@dataclass(frozen=True)
class Usage:
    wall_s: float
    cpu_s: float
    peak_mb: float


def measure(command: Command) -> Usage:
    """Runs the command once. CPU time and peak memory include the children that it waited for."""
    words = [str(word) for word in command]
    done = subprocess.run([os.environ[USAGE_PROGRAM], *words], capture_output=True)
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(words)} gave {done.returncode}: {done.stderr.decode()}")
    wall_s, cpu_s, peak_kib = map(float, done.stdout.split())
    return Usage(wall_s, cpu_s, peak_kib / 1024)


def race(*commands: Command, rounds: int = ROUNDS, outputs: Sequence[Path] = ()) -> list[Usage]:
    """Runs the commands in turns, so that noise falls on all alike. Keeps the best times.

    The outputs are removed before each run, since replacing a large file has a cost of its own.
    """

    def measure_afresh(command: Command) -> Usage:
        for path in outputs:
            path.unlink(missing_ok=True)
        return measure(command)

    runs = [[measure_afresh(command) for command in commands] for _ in range(rounds)]
    return [
        Usage(
            min(usage.wall_s for usage in usages),
            min(usage.cpu_s for usage in usages),
            max(usage.peak_mb for usage in usages),
        )
        for usages in zip(*runs, strict=True)
    ]


@dataclass
class Bench:
    """What each group of benchmarks is handed."""

    build: Path
    scratch: Path
    missed: list[str] = field(default_factory=list)

    @property
    def costep(self) -> Path:
        return self.build / "costep"

    def report(
        self,
        job: str,
        figure: float,
        unit: str,
        at_most: float | None = None,
        at_least: float | None = None,
    ) -> None:
        target = f"at most {at_most:g}" if at_most else f"at least {at_least:g}" if at_least else ""
        holds = (not at_most or figure <= at_most) and (not at_least or figure >= at_least)
        if not holds:
            self.missed.append(job)
        print(
            f"{job:<58}{figure:>9.2f} {unit:<26}{target}{'' if holds else ': MISSED'}", flush=True
        )
