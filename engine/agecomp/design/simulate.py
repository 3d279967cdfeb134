"""One simulated sample of a design."""

import numpy as np
import pandas as pd

from agecomp import limits
from agecomp.ageing_error import AgeingError
from agecomp.arrays import Floats, Ints
from agecomp.design.design import Design, class_breaks, sampling_rates
from agecomp.errors import check_number
from agecomp.replicates import draw_from_rows, generator
from agecomp.stock import Stock


def simulate_fish(
    stock: Stock, design: Design, ageing_error: AgeingError | None = None, *, seed: int = 0
) -> pd.DataFrame:
    """A row for each measured fish: its length, its readings if it was aged, and its true age."""
    return draw_sample(stock, design, ageing_error, generator(seed))


def draw_sample(
    stock: Stock, design: Design, error: AgeingError | None, rng: np.random.Generator
) -> pd.DataFrame:
    check_number(design.measured, "To be simulated, N", "measured", high=limits.ROWS)
    ages, means, sds = np.array(stock.ages), np.array(stock.means), np.array(stock.sds)
    true = rng.choice(len(ages), design.measured, p=stock.proportions)
    # A Normal with a wide spread reaches below 0, where no fish is.
    lengths = np.maximum(rng.normal(means[true], sds[true]), means[true] / 100)
    columns: dict[str, object] = {}
    if design.effective < design.measured:
        columns["haul"], source = _copies(design, rng)
        lengths, copied = lengths[source], source != np.arange(design.measured)
        logs = -0.5 * ((lengths[copied, None] - means) / sds) ** 2
        true[copied] = draw_from_rows(
            np.exp(logs - logs.max(axis=1, keepdims=True)) / sds * stock.proportions, rng
        )
    chosen = _choose(stock, design, lengths, rng)
    readers = design.readers if error else 1
    readings = np.full((design.measured, readers), np.nan)
    for reader in range(readers):
        read = chosen[: round(len(chosen) * design.reread)] if reader else chosen
        seen = true[read] if error is None else draw_from_rows(error.matrix(ages)[true[read]], rng)
        readings[read, reader] = ages[seen]
    names = ["age"] if readers == 1 else [f"reader{number + 1}" for number in range(readers)]
    columns |= {
        "length": lengths,
        **dict(zip(names, readings.T, strict=True)),
        "true_age": ages[true],
    }
    return pd.DataFrame(columns)


def _copies(design: Design, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Each fish's haul, and whose length it has. This Pólya urn is Candy's Dirichlet model."""
    hauls = (
        design.hauls if design.hauls and design.likeness else max(round(design.effective / 2), 1)
    )
    size = design.measured / hauls
    likeness = min((design.measured / design.effective - 1) / (size - 1), 1.0)
    fish = np.arange(design.measured)
    haul = fish * hauls // design.measured
    place = fish - np.searchsorted(haul, haul)
    copies = rng.random(len(fish)) * (place + 1 / likeness - 1) < place
    source = np.where(copies, fish - 1 - rng.integers(np.maximum(place, 1)), fish)
    while (source[source] != source).any():
        source = source[source]
    return haul + 1, source


def _choose(stock: Stock, design: Design, lengths: Floats, rng: np.random.Generator) -> Ints:
    """Exactly n fish, at random within each class, in random order."""
    breaks = class_breaks(stock, design)
    classes = np.searchsorted(breaks, lengths, "right")
    rates = sampling_rates(
        design.weights, np.bincount(classes, minlength=len(breaks) + 1) * 1.0, design.aged
    )
    order = np.argsort(classes + rng.random(len(classes)))
    passed = np.floor(np.cumsum(rates[classes[order]]) + rng.uniform(1e-6, 1 - 1e-6))
    return rng.permutation(order[np.diff(passed, prepend=0) > 0])
