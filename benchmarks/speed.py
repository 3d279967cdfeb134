"""The slowest jobs, in processor time, against the commit that AGECOMP_RELEASE names.

Each version runs in a process of its own, and they take turns. The least time of each counts.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial

from common import ROOT, in_turns, reference, run_parts, seconds

import agecomp

sys.path.append(str(ROOT / "tests"))
from richards import peers_model

ERROR = agecomp.RoundedNormal(0.1)
# AgeingError 2.2.0's processor time over that of commit 311643c, measured in one run: with the
# same model and no more output, with our default intervals, and with our default choice of model.
AGEINGERROR_OVER_RELEASE = {
    "sim10k_cv": (320, 54, 15),
    "example_reb2022_trim": (68, 12, 3.8),
    "example_whs2": (11, 3.4, 0.26),
    "stripedbass4_cv": (6.8, 1.9, 0.23),
}
WAYS = ("same model", "default intervals", "all defaults")


def _check_japan() -> object:
    design = agecomp.Design(500, 10_000, readers=2)
    return agecomp.check_design(agecomp.examples.stock("sbt-japan"), design, ERROR, replicates=40)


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


def _peer_case(case: str, way: str) -> Callable[[], object]:
    peers = reference("reference/peers")
    theirs = json.loads((peers / "expected" / f"ageingerror_{case}.json").read_text())
    fish = agecomp.read_readings(peers / theirs["data"])
    if way == "all defaults":
        return partial(agecomp.fit_readers, fish)
    spec = theirs["spec"]
    intervals = "wilson" if way == "same model" else "auto"
    ages = f"0:{spec['max_age']}"
    return partial(agecomp.fit_readers, fish, peers_model(spec), ages=ages, intervals=intervals)


JOBS = {
    "check, Japanese stock": _check_japan,
    "check, 60 ages": _check_sixty_ages,
    "combined key, lingcod": _combined_lingcod,
    "readers, sablefish": _readers_of_sablefish,
}


def _time_one(names: list[str]) -> float:
    """In the process of one version. A quick job is run again, once its modules have loaded."""
    work = JOBS[names[0]] if len(names) == 1 else _peer_case(*names)
    start = time.process_time()
    work()
    first = time.process_time() - start
    return first if first > 3 else seconds(work, 3)


def slow_jobs() -> None:
    """The two checks run 40 and 10 of their usual 200 samples."""
    for name in JOBS:
        now, before = in_turns([__file__, "--time", name], turns=2)
        print(f"{name}: {now:.2f} s against {before:.1f} s, {before / now:.1f} times", flush=True)


def peers() -> None:
    """AgeingError's cases. The last figure chains this run's ratio to the stored one."""
    for case, stored in AGEINGERROR_OVER_RELEASE.items():
        for way, theirs in zip(WAYS, stored, strict=True):
            now, before = in_turns([__file__, "--time", case, way], turns=2)
            print(
                f"{case}, {way}: {now:.3f} s against {before:.3f} s, {before / now:.2f} times;"
                f" about {theirs * before / now:.2g} times AgeingError",
                flush=True,
            )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--time"]:
        print(_time_one(sys.argv[2:]))
    else:
        run_parts(slow_jobs, peers)
