"""Landings at age: simulation against known totals, and speed."""

import tempfile
from functools import partial
from pathlib import Path

from common import WORKERS, peak_megabytes, run_parts, seconds

import numpy as np
import pandas as pd

import agecomp
from agecomp.landings.simulate import Fishery, choose_trips, make_fishery, sample_trips, weigh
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
    "big trips",
    "small samples",
)
MEASURED = 100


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


def _estimate(case: str, fishery: Fishery, rng: np.random.Generator) -> np.ndarray:
    trips, levels, options = fishery.trips, PORTS, {}
    chosen = choose_trips(
        fishery, PORTS, 8 if case in ("unsampled ports", "small samples") else 16, rng
    )
    if case == "unsampled ports":
        chosen = chosen[
            trips["port"].iloc[chosen].isin(rng.choice(trips["port"].unique(), 7, replace=False))
        ]
    if case in ("regional model", "big trips"):
        chosen, levels = choose_trips(fishery, REGION, 48, rng), REGION
    if case == "big trips":
        weights = trips["landed_weight"].to_numpy() ** 0.7
        chosen = rng.choice(len(trips), 96, replace=False, p=weights / weights.sum())
    aged = rng.choice([0, 1, 20, 20, 20], len(chosen)) if case == "thin trips" else 20
    samples = (
        _in_boxes(fishery, chosen, rng)
        if case == "boxes"
        else sample_trips(fishery, chosen, 60 if case == "small samples" else MEASURED, aged, rng)
    )
    if case == "new length sample":
        options["key"] = samples
        samples = sample_trips(fishery, choose_trips(fishery, PORTS, 16, rng), MEASURED, 0, rng)
    table = agecomp.landings_at_age(
        samples, fishery.totals(levels), bin_width=5, ages="2:10", **options
    ).annual
    found = table[["number", "se", "lower", "upper"]].to_numpy().reshape(-1, 9, 4)
    if case == "big trips":  # And what plain expansion by the number of trips would give.
        plain = np.zeros((1, 9, 4))
        plain[0, :, 0] = fishery.numbers[chosen].sum(axis=0) * len(trips) / len(chosen)
        return np.vstack([found, plain])
    return found


def simulation() -> None:
    """2,000 samples of each design. Ranges are over the ages with 5% of the landings.

    A cell has 16 sampled trips of 100 fish, with 20 aged. "Small samples" has 8 trips of 60, and
    shows the bias that every ratio estimator has.
    """
    for case in CASES:
        truth = _fishery(case).numbers.sum(axis=0)
        common = truth / truth.sum() > 0.05
        draws = np.array(
            list(replicate(partial(_estimate, case, _fishery(case)), 2000, 1, WORKERS))
        )[:, :, common]
        names = ["key"] if case == "new length sample" else ["basic", "key", "no ratio"]
        for name, (number, se, lower, upper) in zip(
            names, draws.transpose(1, 3, 0, 2), strict=False
        ):
            bias, honest = (
                number.mean(axis=0) / truth[common] - 1,
                np.sqrt((se**2).mean(axis=0)) / number.std(axis=0),
            )
            covered = ((lower <= truth[common]) & (truth[common] <= upper)).mean(axis=0)
            rest = (
                f", SE {honest.min():.2f} to {honest.max():.2f} of the true one, coverage"
                f" {covered.min():.1%} to {covered.max():.1%}"
            )
            print(
                f"{case:18} {name:8} bias {bias.min():+.1%} to"
                f" {bias.max():+.1%}{rest * (name != 'no ratio')}",
                flush=True,
            )


def _write(folder: Path, trips: int) -> tuple[Path, Path]:
    rng = np.random.default_rng(0)
    trip = np.repeat(np.arange(trips), 100)
    age = rng.integers(1, 36, len(trip))
    length = np.clip(
        120 * -np.expm1(-0.08 * (age + 2)) * rng.normal(1, 0.07, len(trip)), 20, 119
    ).round()
    samples = pd.DataFrame(
        {
            "period": trip % 4 + 1,
            "port": trip % 5,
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
    samples.to_csv(folder / f"samples{trips}.csv", index=False)
    totals.to_csv(folder / f"totals{trips}.csv")
    return folder / f"samples{trips}.csv", folder / f"totals{trips}.csv"


def speed() -> None:
    """Trips of 100 fish, with 100 length bins and 35 ages, from files to result."""
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_write(Path(folder), trips) for trips in (2000, 20_000))
        whole, tenfold = (
            seconds(partial(agecomp.landings_at_age, *paths, bin_width=1), 7)
            for paths in (small, large)
        )
        ours = seconds(lambda: agecomp.read_fish(small[0]), 7)
        theirs = seconds(lambda: [pd.read_csv(path) for path in small], 7)
        print(
            f"2,000 trips: {whole:.3f} s; {whole / ours:.1f} times read_fish, {whole / theirs:.1f}"
            " times pandas.read_csv"
        )
        print(
            f"{peak_megabytes('landings', *small, '--bin-width', 1):.0f} MB; ten times the trips"
            f" take {tenfold / whole:.1f} times as long"
        )


if __name__ == "__main__":
    run_parts(simulation, speed)
