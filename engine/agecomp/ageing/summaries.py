"""What a fitted ageing error says of the readers."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from agecomp.ageing.catalogue import FAMILIES
from agecomp.ageing.models import ReaderModel
from agecomp.ageing.problem import ModelFit, Problem, has_older_fish
from agecomp.ageing_error import AgeingError, RoundedNormal, square_matrix
from agecomp.arrays import Floats, Ints, shares
from agecomp.plus_group import with_plus_row


def reader_matrices(problem: Problem, fitted: ModelFit) -> dict[str, Floats]:
    """Each reader's true ages × read ages, in each condition. A plus group has its own row."""
    patterns = problem.patterns
    matrices = {}
    for (reader, condition), term in fitted.readers.of.items():
        logs = term.logs_at(fitted.fit.theta)
        matrix = shares(np.exp(logs.T))
        if patterns.within_plus is not None and has_older_fish(fitted.model, patterns):
            matrix = with_plus_row(
                matrix, fitted.readers.known, patterns.ages, patterns.within_plus
            )
        matrices[_reader_name(problem, reader, condition)] = matrix
    return matrices


def _reader_name(problem: Problem, reader: int, condition: int) -> str:
    name = problem.patterns.readers[reader]
    condition_name = problem.patterns.condition_names[condition]
    return name if condition_name == "" else f"{name} ({condition_name})"


def random_reading_error(
    problem: Problem, fitted: ModelFit, matrices: Sequence[Floats]
) -> AgeingError:
    """The error of a reading picked at random: the readers' matrices, weighed by their work."""
    if isinstance(fitted.model, AgeingError):
        return fitted.model
    cv = fitted.fit.parameters.get("cv")
    is_plain = fitted.model in (ReaderModel(), ReaderModel(fit_correlation=True))
    if is_plain and cv is not None and cv <= 1:
        return RoundedNormal(cv)  # Unlike a matrix, this extends to any age.
    patterns = problem.patterns
    readings_made = [
        float(patterns.counts @ patterns.read_by(reader, condition))
        for reader, condition in fitted.readers.of
    ]
    return square_matrix(patterns.ages, np.average(matrices, axis=0, weights=readings_made))


def reading_moments(ages: Ints, matrix: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of a reading at each true age, from one matrix or a stack of them."""
    mean = matrix @ ages
    variance = (matrix * (ages - mean[..., None]) ** 2).sum(axis=-1)
    return mean, variance


def variance_split(ages: Ints, matrices: Sequence[Floats]) -> pd.DataFrame:
    """A random reader's variance, within and among readers (Richards et al. 1992, eq. 3.9)."""
    means, variances = reading_moments(ages, np.array(matrices))
    within = variances.mean(axis=0)
    among = means.var(axis=0)
    return pd.DataFrame({"age": ages, "within": within, "among": among, "total": within + among})


def spread_table(problem: Problem, fitted: ModelFit, matrices: dict[str, Floats]) -> pd.DataFrame:
    """SD and bias by reader and age. A rounded normal's are those before rounding."""
    ages = problem.patterns.ages
    has_forms = isinstance(fitted.model, ReaderModel) and FAMILIES[fitted.model.name].has_forms
    tables = []
    for (reader, condition), term in fitted.readers.of.items():
        name = _reader_name(problem, reader, condition)
        if has_forms and len(term.curves) == 2:  # A reshaped one has more.
            mean, sd = (curve.values(fitted.fit.theta) for curve in term.curves)
        else:
            mean, variance = reading_moments(ages, matrices[name])
            sd = variance**0.5
        tables.append(pd.DataFrame({"reader": name, "age": ages, "sd": sd, "bias": mean - ages}))
    return pd.concat(tables, ignore_index=True)


def all_offsets(problem: Problem, fitted: ModelFit) -> dict[str, float]:
    """Every reader's offset, with those that are not fitted because the offsets sum to 0."""
    patterns = problem.patterns
    has_offsets = isinstance(fitted.model, ReaderModel) and FAMILIES[fitted.model.name].has_offsets
    if not has_offsets or len(patterns.condition_names) > 1:
        return {}
    offsets = {}
    for (reader, _), term in fitted.readers.of.items():
        centres = term.curves[-1].values(fitted.fit.theta)
        # The whole of an offset acts at the oldest age.
        offsets[f"offset[{patterns.readers[reader]}]"] = float(centres[-1] - patterns.ages[-1])
    return offsets
