"""200 short runs on one core and on two, and beside a shell loop over `costep run`."""

import os
import shutil

from harness import ROUNDS, Bench, Command, Usage, measure

RUNS = 200


def run(bench: Bench) -> None:
    model = bench.build / "examples/sensor.fmi2.fmu"
    trace, plan, folder = (bench.scratch / name for name in ("drive.osi", "plan.csv", "results"))
    traffic = bench.build / "examples/traffic.fmi2.fmu"
    measure([bench.costep, "run", traffic, "--stop", 2, "-o", trace])
    plan.write_text(f"model,input,range\n{model},{trace.name},1..{RUNS}\n")

    def on(cores: list[int], command: Command) -> Usage:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        return measure(["taskset", "-c", ",".join(map(str, cores)), *command])

    def best(usages: tuple[Usage, ...]) -> Usage:
        return min(usages, key=lambda usage: usage.wall_s)

    sweep: Command = [bench.costep, "sweep", plan, "-o", folder]
    script = f"""for n in $(seq {RUNS}); do
        "$0" run "$1" -i "$2" --set range=$n -o "$3/$n.csv" -o "$3/$n.mcap" || exit; done"""
    loop: Command = ["sh", "-c", script, bench.costep, model, trace, folder]
    cores = sorted(os.sched_getaffinity(0))[:2]
    rounds = [(on(cores[:1], loop), on(cores[:1], sweep), on(cores, sweep)) for _ in range(ROUNDS)]
    by_hand, one, two = (best(usages) for usages in zip(*rounds, strict=True))
    again = measure(sweep)

    if len(cores) == 2:
        speedup = one.wall_s / two.wall_s
        bench.report(f"{RUNS} short runs on two cores", speedup, "times one core", at_least=1.8)
    else:
        print(f"{RUNS} short runs on two cores: skipped, since there is only one")
    bench.report("one run on one core", one.wall_s / RUNS * 1e3, "ms")
    bench.report("CPU time on two cores", two.cpu_s / one.cpu_s, "times that on one")
    bench.report("CPU time on one core", one.cpu_s / by_hand.cpu_s, "times a shell loop's")
    bench.report(
        "a second call, with nothing left to do", again.wall_s / two.wall_s, "of the first"
    )
    shutil.rmtree(folder)
