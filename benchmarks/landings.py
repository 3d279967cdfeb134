"""Landings at age: simulation against known totals, and speed."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from common import WORKERS, peak_megabytes, run_parts, seconds

import numpy as np
import pandas as pd

import agecomp
from agecomp.arrays import Floats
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

BY_PORT = ["period", "region", "port", "category"]
BY_REGION = ["period", "region", "category"]
MEASURED = 100
AGED = 20
AGES = 9
SIMULATIONS = 2000
_landings = partial(agecomp.landings_at_age, bin_width=5, ages="2:10")


def _port_model(fishery: Fishery, rng: np.random.Generator) -> Landings:
    chosen = choose_trips(fishery, BY_PORT, 16, rng)
    return _landings(sample_trips(fishery, chosen, MEASURED, AGED, rng), fishery.totals(BY_PORT))


def _unsampled_ports(fishery: Fishery, rng: np.random.Generator) -> Landings:
    chosen = choose_trips(fishery, BY_PORT, 8, rng)
    port = fishery.trips["port"]
    visited = rng.choice(port.unique(), 7, replace=False)
    chosen = chosen[port.iloc[chosen].isin(visited)]
    return _landings(sample_trips(fishery, chosen, MEASURED, AGED, rng), fishery.totals(BY_PORT))


def _regional_model(fishery: Fishery, rng: np.random.Generator) -> Landings:
    choose_trips(fishery, BY_PORT, 16, rng)  # Unused, but the manual's figures follow this draw.
    chosen = choose_trips(fishery, BY_REGION, 48, rng)
    return _landings(sample_trips(fishery, chosen, MEASURED, AGED, rng), fishery.totals(BY_REGION))


def _boxes(fishery: Fishery, rng: np.random.Generator) -> Landings:
    """Each landing is packed in ten uneven boxes, and three are counted."""
    chosen = choose_trips(fishery, BY_PORT, 16, rng)
    samples = sample_trips(fishery, chosen, MEASURED, AGED, rng).drop(columns="sample_weight")
    box_of_fish = np.arange(MEASURED) % 3
    counts = []
    for trip in chosen:
        boxes = rng.multinomial(len(fishery.lengths[trip]), rng.dirichlet(np.full(10, 30)))
        counts.append(boxes[box_of_fish])
    boxed = samples.assign(
        box=np.tile(box_of_fish, len(chosen)), boxes=10, box_count=np.concatenate(counts)
    )
    return _landings(boxed, fishery.totals(BY_PORT))


def _thin_trips(fishery: Fishery, rng: np.random.Generator) -> Landings:
    chosen = choose_trips(fishery, BY_PORT, 16, rng)
    aged = rng.choice([0, 1, AGED, AGED, AGED], len(chosen))
    return _landings(sample_trips(fishery, chosen, MEASURED, aged, rng), fishery.totals(BY_PORT))


def _new_length_sample(fishery: Fishery, rng: np.random.Generator) -> Landings:
    key = sample_trips(fishery, choose_trips(fishery, BY_PORT, 16, rng), MEASURED, AGED, rng)
    lengths = sample_trips(fishery, choose_trips(fishery, BY_PORT, 16, rng), MEASURED, 0, rng)
    return _landings(lengths, fishery.totals(BY_PORT), key=key)


def _small_samples(fishery: Fishery, rng: np.random.Generator) -> Landings:
    chosen = choose_trips(fishery, BY_PORT, 8, rng)
    return _landings(sample_trips(fishery, chosen, 60, AGED, rng), fishery.totals(BY_PORT))


class _Case(NamedTuple):
    sample_and_estimate: Callable[[Fishery, np.random.Generator], Landings]
    ports: int = 3
    estimators: tuple[str, ...] = ("basic", "key")


CASES = {
    "port model": _Case(_port_model),
    "unsampled ports": _Case(_unsampled_ports, ports=12),
    "regional model": _Case(_regional_model),
    "boxes": _Case(_boxes),
    "thin trips": _Case(_thin_trips),
    "new length sample": _Case(_new_length_sample, estimators=("key",)),
    "small samples": _Case(_small_samples),
}


def _columns(result: Landings) -> Floats:
    """Estimators × ages × the number, its SE and its two limits."""
    return result.annual[["number", "se", "lower", "upper"]].to_numpy().reshape(-1, AGES, 4)


def _one_sample(case: _Case, fishery: Fishery, rng: np.random.Generator) -> Floats:
    return _columns(case.sample_and_estimate(fishery, rng))


def _judge(title: str, estimators: tuple[str, ...], draws: Floats, truth: Floats) -> None:
    """`draws` is samples × estimators × ages × columns, and `truth` is samples × ages."""
    common = truth.mean(axis=0) / truth.mean(axis=0).sum() > 0.05
    truth = truth[:, common]
    by_estimator = draws[:, :, common].transpose(1, 3, 0, 2)
    for estimator, (number, se, lower, upper) in zip(estimators, by_estimator, strict=True):
        bias = number.mean(axis=0) / truth.mean(axis=0) - 1
        se_ratio = np.sqrt((se**2).mean(axis=0)) / (number - truth).std(axis=0)
        covered = ((lower <= truth) & (truth <= upper)).mean(axis=0)
        print(
            f"{title:18} {estimator:5} bias {bias.min():+.1%} to {bias.max():+.1%}, SE"
            f" {se_ratio.min():.2f} to {se_ratio.max():.2f} of the true one, coverage"
            f" {covered.min():.1%} to {covered.max():.1%}",
            flush=True,
        )


def simulation() -> None:
    """2,000 samples of each design. Ranges are over the ages with 5% of the landings.

    A cell has 16 sampled trips of 100 fish, with 20 aged. "Small samples" has 8 trips of 60, and
    shows the bias that every ratio estimator has.
    """
    for title, case in CASES.items():
        rng = np.random.default_rng(1)
        fishery = make_fishery(rng, periods=1, ports=case.ports, trips=240 // case.ports)
        draws = list(replicate(partial(_one_sample, case, fishery), SIMULATIONS, 1, WORKERS))
        _judge(title, case.estimators, np.array(draws), fishery.numbers.sum(axis=0, keepdims=True))


class _BigTripDraw(NamedTuple):
    columns: Floats
    truth: Floats
    raised_by_count: Floats
    warned: bool


def _favouring_big_trips(
    rng: np.random.Generator, same_fish: bool = False, split: bool = False
) -> _BigTripDraw:
    fishery = make_fishery(rng, periods=1, ports=3, trips=80, by_weight=same_fish)
    if split:
        fishery = split_by_size(fishery, 3)
    chosen = choose_big_trips(fishery, 96, rng)
    samples = sample_trips(fishery, chosen, MEASURED, AGED, rng)
    result = _landings(samples, fishery.totals(BY_REGION), otoliths="random", variance="linearised")
    return _BigTripDraw(
        columns=_columns(result),
        truth=fishery.numbers.sum(axis=0),
        raised_by_count=fishery.raised_by_count(chosen),
        warned=any(note.code.startswith("trip-size-") for note in result.notes),
    )


def big_trips() -> None:
    """96 of 480 trips are drawn in proportion to their weight, in each of 2,000 fisheries.

    The weight ratio assumes that a tonne holds the same fish on big trips as on small ones. Any one
    fishery departs from that by chance, so each sample has its own. "Older fish" breaks the
    assumption, and "split" then divides each category into three sizes of trip.
    """
    cases = {
        "same fish": partial(_favouring_big_trips, same_fish=True),
        "older fish": partial(_favouring_big_trips),
        "older fish, split": partial(_favouring_big_trips, split=True),
    }
    for title, task in cases.items():
        draws = list(replicate(task, SIMULATIONS, 1, WORKERS))
        truth = np.array([draw.truth for draw in draws])
        _judge(title, ("basic", "key"), np.array([draw.columns for draw in draws]), truth)
        bias_by_count = np.sum([draw.raised_by_count for draw in draws]) / truth.sum() - 1
        warned = np.mean([draw.warned for draw in draws])
        print(
            f"{'':18} raised by the number of trips, the total is {bias_by_count:+.0%};"
            f" warned in {warned:.1%}"
        )


def _write_tables(folder: Path, trips: int, periods: int) -> tuple[Path, Path]:
    """The samples and the totals. A trip has 100 fish, and 25 of them are aged."""
    rng = np.random.default_rng(0)
    trip = np.repeat(np.arange(trips), 100)
    age = rng.integers(1, 36, len(trip))
    mean_length = 120 * -np.expm1(-0.08 * (age + 2))
    length = np.clip(mean_length * rng.normal(1, 0.07, len(trip)), 20, 119).round()
    samples = pd.DataFrame(
        {
            "period": trip % periods + 1,
            "port": trip // periods % 5,
            "category": trip % 3,
            "trip": trip,
            "length": length,
            "landed_weight": rng.integers(1000, 9000, trips)[trip],
            "sample_weight": np.bincount(trip, weigh(length)).round(1)[trip],
            "age": pd.Series(age, dtype="Int64").where(np.arange(len(trip)) % 100 < 25),
        }
    )
    totals = samples.groupby(["period", "port", "category"]).agg(
        landed_weight=("landed_weight", "sum"), trips=("trip", "size")
    )
    samples_path = folder / f"samples{trips}-{periods}.csv"
    totals_path = folder / f"totals{trips}-{periods}.csv"
    samples.to_csv(samples_path, index=False)
    totals.to_csv(totals_path)
    return samples_path, totals_path


def speed() -> None:
    """Trips of 100 fish, with 100 length bins and 35 ages, from files to result."""
    with tempfile.TemporaryDirectory() as folder:
        small = _write_tables(Path(folder), trips=2000, periods=4)
        large = _write_tables(Path(folder), trips=20_000, periods=4)
        long = _write_tables(Path(folder), trips=20_000, periods=40)
        run = partial(agecomp.landings_at_age, bin_width=1)
        works = {
            "read_fish": lambda: agecomp.read_fish(small[0]),
            "pandas.read_csv": lambda: [pd.read_csv(path) for path in small],
            "2,000 trips": lambda: run(*small),
            "20,000 trips": lambda: run(*large),
            "20,000 trips in 40 periods": lambda: run(*long),
        }
        # Taking turns gives each the same share of the machine's slow spells.
        rounds = []
        for _ in range(9):
            rounds.append({name: seconds(work, 3) for name, work in works.items()})
        for summary, times in pd.DataFrame(rounds).agg(["min", "median"]).iterrows():
            whole = times["2,000 trips"]
            print(f"{summary} of 9 rounds: 2,000 trips take {whole:.3f} s")
            for other in ("read_fish", "pandas.read_csv"):
                print(f"  {whole / times[other]:.1f} times {other}")
            for other in ("20,000 trips", "20,000 trips in 40 periods"):
                print(f"  {other} take {times[other] / whole:.1f} times as long")
        for flags in ((), ("--table", "at_age_and_length")):
            megabytes = peak_megabytes("landings", *small, "--bin-width", 1, *flags)
            print(f"{megabytes:.0f} MB", *flags)


if __name__ == "__main__":
    run_parts(simulation, big_trips, speed)
