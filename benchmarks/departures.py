"""Each estimator against each way in which real samples depart from its assumptions.

A cell gives the lowest coverage of the 95% intervals over the common ages, and then the share of
samples that got a warning. It holds if either is 90% or more. A clean cell must cover, and warn in
under 10%. The fish are drawn in `departure_samples.py`.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from common import WORKERS, run_parts

import departure_samples as drawn
import numpy as np
import pandas as pd

import agecomp
from agecomp.replicates import replicate

SAMPLES = 400
COMMON = 0.05
YEARS = 20
# These come with every use of their method, and so say nothing of one sample.
STANDING_CAUTIONS = {
    "corrected-key-biased",
    "no-error-to-correct",
    "same-growth-assumed",
    "stabilised-does-better",
}


class Outcome(NamedTuple):
    covered: np.ndarray  # By age. NaN for an age that the result lacks, or that is not common.
    warned: bool


Trial = Callable[[np.random.Generator], dict[str, Outcome]]


def _outcome(result: agecomp.Result, rows: pd.DataFrame, truth: pd.Series) -> Outcome:
    """`truth` is indexed by the ages' labels."""
    limits = rows.set_index("age")[["lower", "upper"]].reindex(truth.index)
    covered = (limits["lower"] <= truth) & (truth <= limits["upper"])
    is_judged = (truth >= COMMON * truth.sum()) & limits["lower"].notna()
    codes = {note.code for note in result.notes if note.severity != "info"}
    return Outcome(np.where(is_judged, covered, np.nan), bool(codes - STANDING_CAUTIONS))


def _composition_trial(sample: drawn.FishSample, rng: np.random.Generator) -> dict[str, Outcome]:
    table, truth = sample.draw(rng)
    other_year, _ = replace(sample, aged=1500).draw(rng)
    needs: dict[str, dict[str, Any]] = {
        "alk": {},
        "stabilised": {},
        "unknown-growth": {},
        "known-growth": {"growth": sample.growth},
        "growth-prior": {"growth": sample.growth},
        "combined": {"key": other_year},
        "iterated": {"key": other_year},
        "direct": {},
    }
    outcomes = {}
    for method, own in needs.items():
        try:
            result = agecomp.estimate(table, method, **own, **sample.options)
        except agecomp.InputError:
            continue  # The method says that it cannot allow for this.
        outcomes[method] = _outcome(result, result.table, truth)
    return outcomes


def _readers_trial(sample: drawn.ReaderSample, rng: np.random.Generator) -> dict[str, Outcome]:
    table, truth = sample.draw(rng)
    stabilised = agecomp.fit_readers(table, **sample.options)
    chosen = stabilised._surface.model  # Choosing it again would give the same, slowly.
    likelihood = agecomp.fit_readers(table, chosen, method="likelihood", **sample.options)
    return {
        "readers, stabilised": _outcome(stabilised, stabilised.table, truth),
        "readers, likelihood": _outcome(likelihood, likelihood.table, truth),
    }


def _landings_trial(sample: drawn.PortSample, rng: np.random.Generator) -> dict[str, Outcome]:
    samples, totals, truth = sample.draw(rng)
    result = agecomp.landings_at_age(samples, totals, bin_width=5, **sample.options)
    by_estimator = result.annual.groupby("estimator")
    return {f"landings, {name}": _outcome(result, rows, truth) for name, rows in by_estimator}


def _size_trial(sample: drawn.HaulSample, rng: np.random.Generator) -> dict[str, Outcome]:
    """A size is right if the interval of so many random fish covers. Two are for the mean alone."""
    table, found, truth = sample.draw(rng)
    methods = ["profile", "dirichlet-multinomial", "gamma-glm", "dunn", "bootstrap", "pennington"]
    size_by = partial(agecomp.effective_size, haul="haul", bin_width=1, **sample.options)
    from_hauls = size_by(table, methods=methods, bootstrap=200)
    # The other two compare years. The first of these is the one that is judged.
    years = [table, *(sample.draw(rng)[0] for _ in range(YEARS - 1))]
    series = pd.concat(dict(enumerate(years)), names=["year"]).reset_index(0)
    from_years = size_by(series, by="year", methods=["mcallister-ianelli", "francis"])

    lengths = np.arange(len(truth))
    outcomes = {}
    for result, rows in [(from_hauls, from_hauls.table), (from_years, from_years.table[:2])]:
        warned = any(note.severity != "info" for note in result.notes)
        for method, size in zip(rows["method"], rows["ess"], strict=True):
            errors = found - truth
            variances = found * (1 - found)
            if method in ("pennington", "francis"):
                errors = np.array([errors @ lengths])
                variances = found @ lengths**2 - (found @ lengths) ** 2
            covered = np.abs(errors) <= 1.96 * np.sqrt(variances / size)
            outcomes[method] = Outcome(covered.astype(float), warned)
    return outcomes


def _cell(outcomes: list[Outcome], is_clean: bool) -> str:
    covered = pd.DataFrame([outcome.covered for outcome in outcomes])
    coverage = covered.dropna(axis=1, thresh=len(covered) // 2).mean().min()
    warned = np.mean([outcome.warned for outcome in outcomes])
    holds = coverage >= 0.9 and warned < 0.1 if is_clean else max(coverage, warned) >= 0.9
    text = f"{100 * coverage:.0f} / {100 * warned:.0f}"
    return text if holds else f"**{text}**"


def _print_rows(trial: Callable[..., dict[str, Outcome]], samples: Mapping[str, Any]) -> None:
    """As rows of the manual's table. A cell that fails is in bold, and "–" is a refusal."""
    columns: list[str] = []
    for title, sample in samples.items():
        draws = list(replicate(partial(trial, sample), SAMPLES, 1, WORKERS))
        if not columns:
            columns = list(draws[0])
            print("| | " + " | ".join(columns) + " |")
        cells = []
        for column in columns:
            outcomes = [draw[column] for draw in draws if column in draw]
            cells.append(_cell(outcomes, title.startswith("Clean")) if outcomes else "–")
        print(f"| {title} | " + " | ".join(cells) + " |", flush=True)


def composition() -> None:
    """Coverage % / warned %."""
    _print_rows(_composition_trial, drawn.FISH_SAMPLES)


def undeclared() -> None:
    """Coverage % / warned %, where the user does not say what is wrong."""
    _print_rows(_composition_trial, drawn.UNDECLARED_SAMPLES)


def readers() -> None:
    """Coverage % / warned %."""
    _print_rows(_readers_trial, drawn.READER_SAMPLES)


def landings() -> None:
    """Coverage % / warned %."""
    _print_rows(_landings_trial, drawn.PORT_SAMPLES)


def sizes() -> None:
    """Coverage % / warned %."""
    _print_rows(_size_trial, drawn.HAUL_SAMPLES)


if __name__ == "__main__":
    run_parts(composition, readers, landings, sizes, undeclared)
