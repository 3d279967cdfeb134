"""Landings at age: simulation against known totals, and speed."""

import tempfile
from functools import partial
from pathlib import Path

from common import WORKERS, peak_megabytes, run_parts, seconds

import numpy as np
import pandas as pd

import agecomp
from agecomp.landings.result import Landings
from agecomp.landings.simulate import (
    Fishery,
    choose_big_trips,
    choose_trips,
    make_fishery,
    sample_trips,
    split_by_size,
    weigh,
)
from agecomp.replicates import replicate

PORTS = ["period", "region", "port", "category"]
REGION = ["period", "region", "category"]
CASES = (
    "port model",
    "unsampled ports",
    "regional model",
    "boxes",
    "thin trips",
    "new length sample",
    "small samples",
)
MEASURED = 100
_landings = partial(agecomp.landings_at_age, bin_width=5, ages="2:10")


def _fishery(case: str) -> Fishery:
    ports = 12 if case == "unsampled ports" else 3
    return make_fishery(np.random.default_rng(1), periods=1, ports=ports, trips=240 // ports)


def _in_boxes(fishery: Fishery, chosen: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Each landing is packed in ten uneven boxes, and three are counted."""
    samples, counts = sample_trips(fishery, chosen, MEASURED, 20, rng), []
    for trip in chosen:
        boxes = rng.multinomial(len(fishery.lengths[trip]), rng.dirichlet(np.full(10, 30)))
        counts.append(np.resize(boxes[:3], MEASURED))
    boxed = samples.assign(
        box=np.arange(len(samples)) % MEASURED % 3, boxes=10, box_count=np.concatenate(counts)
    )
    return boxed.drop(columns="sample_weight")


def _columns(result: Landings) -> np.ndarray:
    """By estimator and age: the number, its SE and its limits."""
    return result.annual[["number", "se", "lower", "upper"]].to_numpy().reshape(-1, 9, 4)


def _estimate(case: str, fishery: Fishery, rng: np.random.Generator) -> np.ndarray:
    trips, levels, options = fishery.trips, PORTS, {}
    chosen = choose_trips(
        fishery, PORTS, 8 if case in ("unsampled ports", "small samples") else 16, rng
    )
    if case == "unsampled ports":
        chosen = chosen[
            trips["port"].iloc[chosen].isin(rng.choice(trips["port"].unique(), 7, replace=False))
        ]
    if case == "regional model":
        chosen, levels = choose_trips(fishery, REGION, 48, rng), REGION
    aged = rng.choice([0, 1, 20, 20, 20], len(chosen)) if case == "thin trips" else 20
    samples = (
        _in_boxes(fishery, chosen, rng)
        if case == "boxes"
        else sample_trips(fishery, chosen, 60 if case == "small samples" else MEASURED, aged, rng)
    )
    if case == "new length sample":
        options["key"] = samples
        samples = sample_trips(fishery, choose_trips(fishery, PORTS, 16, rng), MEASURED, 0, rng)
    return _columns(_landings(samples, fishery.totals(levels), **options))


def _judge(case: str, names: list[str], draws: np.ndarray, truth: np.ndarray) -> None:
    """`draws` runs over samples, estimators, ages and columns; `truth` over samples and ages."""
    common = truth.mean(axis=0) / truth.mean(axis=0).sum() > 0.05
    draws, truth = draws[:, :, common], truth[:, common]
    for name, (number, se, lower, upper) in zip(names, draws.transpose(1, 3, 0, 2), strict=True):
        bias = number.mean(axis=0) / truth.mean(axis=0) - 1
        honest = np.sqrt((se**2).mean(axis=0)) / (number - truth).std(axis=0)
        covered = ((lower <= truth) & (truth <= upper)).mean(axis=0)
        print(
            f"{case:18} {name:5} bias {bias.min():+.1%} to {bias.max():+.1%}, SE"
            f" {honest.min():.2f} to {honest.max():.2f} of the true one, coverage"
            f" {covered.min():.1%} to {covered.max():.1%}",
            flush=True,
        )


def simulation() -> None:
    """2,000 samples of each design. Ranges are over the ages with 5% of the landings.

    A cell has 16 sampled trips of 100 fish, with 20 aged. "Small samples" has 8 trips of 60, and
    shows the bias that every ratio estimator has.
    """
    for case in CASES:
        fishery = _fishery(case)
        draws = np.array(list(replicate(partial(_estimate, case, fishery), 2000, 1, WORKERS)))
        names = ["key"] if case == "new length sample" else ["basic", "key"]
        _judge(case, names, draws, fishery.numbers.sum(axis=0, keepdims=True))


def _favouring_big_trips(case: str, rng: np.random.Generator) -> tuple:
    fishery = make_fishery(rng, periods=1, ports=3, trips=80, by_weight=case == "same fish")
    fishery = split_by_size(fishery, 3) if case == "older fish, split" else fishery
    chosen = choose_big_trips(fishery, 96, rng)
    result = _landings(sample_trips(fishery, chosen, MEASURED, 20, rng), fishery.totals(REGION))
    warned = any("with trip size" in note for note in result.notes)
    return _columns(result), fishery.numbers.sum(axis=0), fishery.raised_by_count(chosen), warned


def big_trips() -> None:
    """96 of 480 trips are drawn in proportion to their weight, in each of 2,000 fisheries.

    The weight ratio assumes that a tonne holds the same fish on big trips as on small ones. Any one
    fishery departs from that by chance, so each sample has its own. "Older fish" breaks the
    assumption, and "split" then divides each category into three sizes of trip.
    """
    for case in ("same fish", "older fish", "older fish, split"):
        found = replicate(partial(_favouring_big_trips, case), 2000, 1, WORKERS)
        draws, truth, by_count, warned = map(np.array, zip(*found, strict=True))
        _judge(case, ["basic", "key"], draws, truth)
        print(
            f"{'':18} raised by the number of trips, the total is"
            f" {by_count.sum() / truth.sum() - 1:+.0%}; warned in {warned.mean():.1%}"
        )


def _write(folder: Path, trips: int, periods: int) -> tuple[Path, Path]:
    rng = np.random.default_rng(0)
    trip = np.repeat(np.arange(trips), 100)
    age = rng.integers(1, 36, len(trip))
    length = np.clip(
        120 * -np.expm1(-0.08 * (age + 2)) * rng.normal(1, 0.07, len(trip)), 20, 119
    ).round()
    samples = pd.DataFrame(
        {
            "period": trip % periods + 1,
            "port": trip // periods % 5,
            "category": trip % 3,
            "trip": trip,
            "length": length,
        }
    )
    samples["landed_weight"] = rng.integers(1000, 9000, trips)[trip]
    samples["sample_weight"] = np.bincount(trip, weigh(length)).round(1)[trip]
    samples["age"] = pd.Series(age, dtype="Int64").where(np.arange(len(trip)) % 100 < 25)
    totals = samples.groupby(["period", "port", "category"]).agg(
        landed_weight=("landed_weight", "sum"), trips=("trip", "size")
    )
    paths = folder / f"samples{trips}-{periods}.csv", folder / f"totals{trips}-{periods}.csv"
    samples.to_csv(paths[0], index=False)
    totals.to_csv(paths[1])
    return paths


def speed() -> None:
    """Trips of 100 fish, with 100 length bins and 35 ages, from files to result."""
    with tempfile.TemporaryDirectory() as folder:
        small, large, long = (
            _write(Path(folder), *size) for size in ((2000, 4), (20_000, 4), (20_000, 40))
        )
        run = partial(agecomp.landings_at_age, bin_width=1)
        works = {
            "read_fish": lambda: agecomp.read_fish(small[0]),
            "pandas.read_csv": lambda: [pd.read_csv(path) for path in small],
            "2,000 trips": lambda: run(*small),
            "20,000 trips": lambda: run(*large),
            "20,000 trips in 40 periods": lambda: run(*long),
        }
        # Taking turns gives each the same share of the machine's slow spells.
        times = pd.DataFrame({name: seconds(works[name], 3) for name in works} for _ in range(9))
        for name, row in times.agg(["min", "median"]).iterrows():
            whole = row["2,000 trips"]
            print(f"{name} of 9 rounds: 2,000 trips take {whole:.3f} s")
            for other in ("read_fish", "pandas.read_csv"):
                print(f"  {whole / row[other]:.1f} times {other}")
            for other in ("20,000 trips", "20,000 trips in 40 periods"):
                print(f"  {other} take {row[other] / whole:.1f} times as long")
        for table in ((), ("--table", "at_age_and_length")):
            print(f"{peak_megabytes('landings', *small, '--bin-width', 1, *table):.0f} MB", *table)


if __name__ == "__main__":
    run_parts(simulation, big_trips, speed)
