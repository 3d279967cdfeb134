"""How far readers agree. These statistics equal those of the R package FSA.

Here `ages` is patterns × readers, with NaN where a reader gave none, and `counts` is the number
of fish with each pattern.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from agecomp.ageing.options import KNOWN_AGE
from agecomp.ages import NOT_READ
from agecomp.arrays import Floats, Ints, crosstab, distinct_rows, ratio
from agecomp.citations import Passage
from agecomp.errors import InputError
from agecomp.file_options import READER_COLUMNS
from agecomp.fish import Fish
from agecomp.notes import info
from agecomp.pooling import pooling_notes
from agecomp.results import Result
from agecomp.wording import listing, quoted

SHARED_BIAS = info(
    "shared-bias-unseen",
    "Agreement cannot reveal a bias that all readers share: only fish of known age can.",
    KNOWN_AGE,
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Agreement(Result):
    """How far readers agree, as `agreement` returns it.

    It also has the `notes` and `methods_text` of every `Result`.

    Attributes
    ----------
    table : DataFrame
        `statistic` and `value`: `percent_agreement`, `ape` and `acv` in per cent, the numbers of
        `fish` and `readers`, and the tests of symmetry between the first pair of readers. Last
        are `modal_agreement`, the per cent of readings that equal their fish's commonest, and
        `acv_from_age_1`, which leaves out the fish whose commonest reading is 0.
    by_age : DataFrame
        `percent_agreement`, `ape`, `acv` and `fish`, by the `age` nearest a fish's mean reading.
    by_reader : DataFrame
        The same for each `reader` against each of the others, with their mean `bias` in years.
    symmetry : DataFrame
        For each pair of readers (`first`, `second`) and each `test`: `chi_square`, `df` and `p`.
    pairs : DataFrame
        Each pair's agreement table, with a row for each filled cell: `first`, `second`,
        `first_age`, `second_age` and `fish`.
    age_bias : DataFrame
        For each `reader` and `age`: the `fish` read, and the mean `difference` of the reader's
        age from the mean of all readings, with its `se`.

    Examples
    --------
    >>> import agecomp
    >>> agreed = agecomp.agreement(agecomp.examples.readings())
    >>> agreed.symmetry["test"].unique().tolist()
    ['mcnemar', 'evans-hoenig', 'bowker']
    """

    by_age: pd.DataFrame
    by_reader: pd.DataFrame
    symmetry: pd.DataFrame
    pairs: pd.DataFrame
    age_bias: pd.DataFrame


def compare_readers(fish: Fish, complete_only: bool) -> Agreement:
    """Every statistic of agreement, from the fish that have readings to compare."""
    fish = _comparable(fish, complete_only)
    patterns, index = distinct_rows(fish.readings)
    counts = np.bincount(index, fish.count)
    ages = np.where(patterns == NOT_READ, np.nan, patterns)
    scores = _scores(ages)
    mean_age = np.floor(np.nanmean(ages, axis=1) + 0.5).astype(int)
    pair_tables = _pair_tables(patterns, counts, fish.readers)
    symmetry = _symmetry_table(pair_tables)
    first, second = next(iter(pair_tables))
    statistics = _averages(scores, counts)
    statistics["readers"] = len(fish.readers)
    for name, test in _symmetry_tests(pair_tables[first, second]).items():
        for part, value in test.items():
            statistics[f"{name.replace('-', '_')}_{part}"] = value
    statistics |= _against_the_mode(patterns, counts, scores)
    text = (
        f"The readers are {listing(fish.readers)}. The tests of symmetry compare {first} with"
        f" {second}."
    )
    return Agreement(
        table=pd.DataFrame({"statistic": list(statistics), "value": list(statistics.values())}),
        by_age=_by_age(scores, counts, mean_age),
        by_reader=_by_reader(ages, counts, fish.readers),
        symmetry=symmetry,
        pairs=_filled_cells(pair_tables),
        age_bias=_age_bias(ages, counts, mean_age, fish.readers),
        notes=(
            *fish.notes,
            *pooling_notes(fish.sheet, by=None),
            info("readers-used", text, READER_COLUMNS),
            SHARED_BIAS,
        ),
        methods_text=(_agreement_passage(complete_only),),
    )


def _comparable(fish: Fish, complete_only: bool) -> Fish:
    times_read = (fish.readings != NOT_READ).sum(axis=1)
    if times_read.max() < 2:
        cause = f"{fish.sheet.name} has no fish that was read twice under {quoted(fish.readers)}."
        raise InputError(cause + " See " + READER_COLUMNS.mention() + ".", "file")
    fish = fish.without(times_read < 2, "with only one reading")
    if complete_only:
        fish = fish.without((fish.readings == NOT_READ).any(axis=1), "that a reader missed")
    return fish


def _agreement_passage(complete_only: bool) -> Passage:
    which = "the fish that all readers read" if complete_only else "every fish read twice or more"
    return Passage(
        "Per cent agreement, the average per cent error (APE) and the average CV (ACV) were taken"
        f" over {which}. Each pair of readers was tested for symmetry by the McNemar, Evans–Hoenig"
        " and Bowker tests."
    )


def _scores(ages: Floats) -> pd.DataFrame:
    """Each pattern's own agreement, per cent error and CV, all in per cent."""
    mean = np.nanmean(ages, axis=1)
    all_agree = np.nanmax(ages, axis=1) == np.nanmin(ages, axis=1)
    mean_deviation = np.nanmean(np.abs(ages - mean[:, None]), axis=1)
    sd = np.nanstd(ages, axis=1, ddof=1)
    # A mean of 0 means that every reader said 0. That is perfect agreement, and `ratio` gives 0.
    return pd.DataFrame(
        {
            "percent_agreement": np.where(all_agree, 100.0, 0.0),
            "ape": 100 * ratio(mean_deviation, mean),
            "acv": 100 * ratio(sd, mean),
        }
    )


def _against_the_mode(patterns: Ints, counts: Floats, scores: pd.DataFrame) -> dict[str, float]:
    """Two figures that stay of use when readers are many.

    The share of fish on which all agree falls to 0 as readers are added. And a fish of age 0 has a
    huge CV if anyone reads it as 1.
    """
    was_read = patterns != NOT_READ
    at_the_mode = np.zeros(len(patterns))
    for reader in range(patterns.shape[1]):
        alike = (patterns == patterns[:, [reader]]) & was_read
        at_the_mode = np.maximum(at_the_mode, alike.sum(axis=1))
    older_fish = counts * ((patterns == 0).sum(axis=1) < at_the_mode)
    return {
        "modal_agreement": float(100 * (counts @ at_the_mode) / (counts @ was_read.sum(axis=1))),
        "acv_from_age_1": float(ratio(older_fish @ scores["acv"], older_fish.sum(), np.nan)),
    }


def _averages(scores: pd.DataFrame, counts: Floats) -> dict[str, float]:
    averages = {name: float(np.average(scores[name], weights=counts)) for name in scores}
    averages["fish"] = float(counts.sum())
    return averages


def _by_age(scores: pd.DataFrame, counts: Floats, mean_age: Ints) -> pd.DataFrame:
    rows = []
    for age in np.unique(mean_age):
        of_age = mean_age == age
        rows.append({"age": age, **_averages(scores[of_age], counts[of_age])})
    return pd.DataFrame(rows)


def _by_reader(ages: Floats, counts: Floats, readers: Sequence[str]) -> pd.DataFrame:
    """Each reader against the others, over all the pairs of readings that they share."""
    read = ~np.isnan(ages)
    rows = []
    for reader, name in enumerate(readers):
        shared = read & read[:, [reader]]
        shared[:, reader] = False
        patterns, others = np.nonzero(shared)
        if len(patterns) == 0:
            continue
        own_ages = ages[patterns, reader]
        other_ages = ages[patterns, others]
        scores = _scores(np.column_stack([own_ages, other_ages]))
        scores["bias"] = own_ages - other_ages
        averages = _averages(scores, counts[patterns])
        averages["fish"] = counts[np.unique(patterns)].sum()  # Not the number of pairs.
        rows.append({"reader": name, **averages})
    return pd.DataFrame(rows)


def _age_bias(ages: Floats, counts: Floats, mean_age: Ints, readers: Sequence[str]) -> pd.DataFrame:
    """How far each reader lies from the mean of all readings, as in Richards' Figure 1."""
    from_mean = ages - np.nanmean(ages, axis=1, keepdims=True)
    tables = []
    for reader, differences in zip(readers, from_mean.T, strict=True):
        weights = np.where(np.isnan(differences), 0.0, counts)
        differences = np.nan_to_num(differences)
        fish = np.bincount(mean_age, weights)
        mean = ratio(np.bincount(mean_age, weights * differences), fish)
        squares = np.bincount(mean_age, weights * (differences - mean[mean_age]) ** 2)
        se = np.sqrt(ratio(squares, fish * (fish - 1).clip(0), np.nan))
        columns = {"age": np.arange(len(fish)), "fish": fish, "difference": mean, "se": se}
        table = pd.DataFrame({"reader": reader, **columns})
        tables.append(table[fish > 0])
    return pd.concat(tables, ignore_index=True)


def _pair_tables(
    patterns: Ints, counts: Floats, readers: Sequence[str]
) -> dict[tuple[str, str], Floats]:
    """For each pair of readers who share fish, the fish at the first's age × the second's."""
    size = int(patterns.max()) + 1
    tables = {}
    for first, second in combinations(range(len(readers)), 2):
        pair = patterns[:, [first, second]].astype(int)
        both = (pair != NOT_READ).all(axis=1)
        if both.any():
            table = crosstab(pair[both, 0], pair[both, 1], counts[both], (size, size))
            tables[readers[first], readers[second]] = table
    return tables


def _filled_cells(pair_tables: dict[tuple[str, str], Floats]) -> pd.DataFrame:
    rows = []
    for (first, second), table in pair_tables.items():
        for first_age, second_age in np.argwhere(table):
            rows.append((first, second, first_age, second_age, table[first_age, second_age]))
    return pd.DataFrame(rows, columns=["first", "second", "first_age", "second_age", "fish"])


def _symmetry_table(pair_tables: dict[tuple[str, str], Floats]) -> pd.DataFrame:
    rows = []
    for (first, second), table in pair_tables.items():
        for name, test in _symmetry_tests(table).items():
            rows.append({"first": first, "second": second, "test": name, **test})
    return pd.DataFrame(rows)


def _symmetry_tests(table: Floats) -> dict[str, dict[str, float]]:
    """The tests differ in how they pool the cells above the diagonal (Evans and Hoenig 1998)."""
    younger, older = np.triu_indices(len(table), 1)
    above = table[younger, older]
    below = table[older, younger]
    pools_by_test = {
        "mcnemar": np.zeros(len(younger), int),  # All in one.
        "evans-hoenig": older - younger,  # By the years between the readings.
        "bowker": np.arange(len(younger)),  # Each cell apart.
    }
    tests = {}
    for name, pools in pools_by_test.items():
        imbalance = np.bincount(pools, above - below)
        total = np.bincount(pools, above + below)
        chi_square = float(ratio(imbalance**2, total).sum())
        df = int((total > 0).sum())
        p_value = float(chdtrc(df, chi_square)) if df else 1.0
        tests[name] = {"chi_square": chi_square, "df": df, "p": p_value}
    return tests
