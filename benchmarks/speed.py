"""The slowest jobs, in processor time, against AgeingError and an earlier commit of agecomp.

AGECOMP_RELEASE names the commit. A shared machine's speed drifts by half within seconds, so the two
versions run at once on one core, and suffer alike. Each repeats its job, and its mean time counts.
"""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from statistics import mean
from subprocess import PIPE
from typing import Any

from common import ROOT, both_versions, reference, run_parts, seconds

import agecomp

sys.path.append(str(ROOT / "tests"))
from richards import peers_model

ERROR = agecomp.RoundedNormal(0.1)
JAPAN = agecomp.examples.stock("sbt-japan")
# Each case of the reference data, with its name among AgeingError's own examples if it is one.
PEER_CASES = {
    "sim10k_cv": None,
    "example_reb2022_trim": "REB2022_trim",
    "example_whs2": "WHS2",
    "stripedbass4_cv": None,
}
WAYS = ("same model", "all defaults")


def _check_japan() -> object:
    design = agecomp.Design(500, 10_000, readers=2)
    return agecomp.check_design(JAPAN, design, ERROR, replicates=40)


def _check_sixty_ages() -> object:
    stock = agecomp.Stock.from_curves(
        first_age=1, last_age=60, linf=50, k=0.1, t0=-1, mortality=0.06, selected_age=6
    )
    design = agecomp.Design(1000, 10_000, readers=2)
    return agecomp.check_design(stock, design, ERROR, replicates=10)


def _combined_lingcod() -> object:
    fish = reference("data/haul_lingcod_fish.csv")
    return agecomp.estimate(fish, "combined", by="Year", haul="Trawl_id")


def _readers_of_sablefish() -> object:
    return agecomp.fit_readers(reference("data/reads_sablefish.csv"))


def _stored(case: str) -> dict[str, Any]:
    return json.loads(reference(f"reference/peers/expected/ageingerror_{case}.json").read_text())


def _peer_case(case: str, way: str) -> Callable[[], object]:
    theirs = _stored(case)
    fish = agecomp.read_readings(reference("reference/peers") / theirs["data"])
    if way == "all defaults":
        return partial(agecomp.fit_readers, fish)
    spec = theirs["spec"]
    return partial(agecomp.fit_readers, fish, peers_model(spec), ages=f"0:{spec['max_age']}")


# Each job, and its goal: how many times as fast as the first release it should be.
JOBS = {
    "check, Japanese stock": (_check_japan, 10),
    "check, 60 ages": (_check_sixty_ages, 30),
    "combined key, lingcod": (_combined_lingcod, 10),
    "readers, sablefish": (_readers_of_sablefish, 5),
}


def _repeat(names: list[str]) -> None:
    """In the process of one version: print the time of each run, from a signal until stopped."""
    work = JOBS[names[0]][0] if len(names) == 1 else _peer_case(*names)
    # Small jobs first load the modules that are imported only when they are used.
    agecomp.check_design(JAPAN, agecomp.Design(100, 500), ERROR, replicates=2)
    agecomp.fit_readers(agecomp.examples.readings(100, 2).drop(columns="true_age"))
    if hasattr(os, "sched_setaffinity"):  # Linux only.
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print("ready", flush=True)
    input()
    while True:
        print(seconds(work, 1), flush=True)


def _against_the_release(names: list[str], runs: int, goal: int) -> None:
    """This version goes on until the release has made so many `runs`."""
    command = [sys.executable, __file__, "--repeat", *names]
    start = partial(subprocess.Popen, command, stdin=PIPE, stdout=PIPE, text=True)
    with both_versions() as (ours, theirs), start(env=ours) as new, start(env=theirs) as old:
        try:
            if not (new.stdout.readline() and old.stdout.readline()):
                sys.exit("A version could not start.")
            for process in (new, old):
                print("go", file=process.stdin, flush=True)
            before = mean(float(old.stdout.readline()) for _ in range(runs))
            first_run = new.stdout.readline()
        finally:
            new.kill()
            old.kill()
        now = mean(map(float, [first_run, *new.stdout]))
    job = ", ".join(names)
    ratio = f"{before / now:.1f} times (goal: {goal})"
    print(f"{job}: {now:.2f} s against {before:.2f} s, {ratio}", flush=True)


def slow_jobs() -> None:
    """The two checks run 40 and 10 of their usual 200 samples."""
    for name, (_, goal) in JOBS.items():
        _against_the_release([name], runs=1, goal=goal)
    for case in ("example_whs2", "stripedbass4_cv"):
        _against_the_release([case, "all defaults"], runs=10, goal=5)


def _time_ageingerror(case: str) -> float:
    """It must reach the objective that is stored for the case, or it fitted something else."""
    theirs = _stored(case)
    spec = theirs["spec"]
    arguments = [PEER_CASES[case]]
    if PEER_CASES[case] is None:
        ages = [spec["max_age"], *spec["minus_age"], *spec["plus_age"], *spec["ref_age"]]
        arguments = [reference("reference/peers") / theirs["data"], *ages]
    command = ["Rscript", ROOT / "benchmarks" / "ageingerror.R", *arguments]
    run = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    if run.returncode:
        sys.exit(run.stderr)
    taken, objective = map(float, run.stdout.split())
    if theirs["convergence"]["converged"] and abs(objective - theirs["objective"]) > 0.01:
        sys.exit(f"{case}: AgeingError reached {objective}, and not {theirs['objective']}.")
    return taken


def peers() -> None:
    """`readers` against one fit by AgeingError, which needs R with that package."""
    if not shutil.which("Rscript"):
        sys.exit("Rscript was not found.")
    for case in PEER_CASES:
        theirs = _time_ageingerror(case)
        print(f"{case}: AgeingError takes {theirs:.3f} s")
        for way in WAYS:
            work = _peer_case(case, way)
            work()  # This loads its modules.
            ours = seconds(work, 3)
            print(f"  {way}: {ours:.3f} s, {theirs / ours:.1f} times as fast", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--repeat"]:
        _repeat(sys.argv[2:])
    else:
        run_parts(slow_jobs, peers)
