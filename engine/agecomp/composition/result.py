"""An age composition, as users get it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from agecomp.ages import AgeRange
from agecomp.arrays import Floats, Ints
from agecomp.composition.by_length import ByLength
from agecomp.results import Result
from agecomp.sample_facts import SampleFacts
from agecomp.stock import Stock, fitted_stock


class FishChances(NamedTuple):
    """Each fish's chance of each age, kept small until it is asked for."""

    table: Floats  # Kinds of fish × ages.
    kind_of_row: Ints
    rows: Ints  # Their numbers in the file.


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Composition(Result):
    """Proportions at age, from `estimate`.

    With `by`, every table has the group as its first column or index.

    Attributes
    ----------
    table : DataFrame
        `age`, `proportion`, `se`, and the 95% limits `lower` and `upper`.
    method : str
        The estimator's name.
    covariance : DataFrame
        Of the proportions, ages × ages.
    growth : DataFrame
        The `mean` and `sd` of length at each `age`.
    key : DataFrame
        P(age | length), as length bins × ages.
    lengths : DataFrame
        The fish `observed` and `fitted` in each length bin, with its Pearson `residual`.
    aged : DataFrame
        The aged fish, as length bins × ages as read.
    age_probabilities : DataFrame
        Each fish's chance of each age, by its row in the file.
    effective_size : Series
        For each group, the number of random aged fish that would be as precise over all ages.
    aged_worth : Series
        For each group, the share of an independent fish that an aged one is worth for age at
        length. It is below 1 only with hauls.
    corrected : bool
        These are true ages, with no reading error left in them.
    by : str or None
        The heading of the groups.
    unit : str
        Of length, if the file named it.
    aic : float or None
        Comparable only between growth models of the same fish.

    Examples
    --------
    >>> import agecomp
    >>> result = agecomp.estimate(agecomp.examples.fish(), ages="2:6+")
    >>> result.covariance.shape, result.age_probabilities.shape
    ((5, 5), (2000, 5))
    """

    method: str
    covariance: pd.DataFrame
    growth: pd.DataFrame
    key: pd.DataFrame
    lengths: pd.DataFrame
    aged: pd.DataFrame
    effective_size: pd.Series
    aged_worth: pd.Series
    corrected: bool
    by: str | None = None
    unit: str = ""
    aic: float | None = None
    _chances: Mapping[object, FishChances] = field(default_factory=dict)
    # For assessment files. The last two are by group, or under None alone.
    _were_chosen_by_age: bool = False
    _sample: SampleFacts | None = None
    _single_ages: Mapping[object, Floats] = field(default_factory=dict)
    _by_length: Mapping[object, ByLength] = field(default_factory=dict)

    @cached_property
    def age_probabilities(self) -> pd.DataFrame:
        """Each fish's chance of each age, by its row in the file."""
        frames = {}
        for group, chances in self._chances.items():
            rows = pd.Index(chances.rows, name="row")
            frames[group] = pd.DataFrame(chances.table[chances.kind_of_row], rows, self.key.columns)
        if self.by is None:
            return frames[None]
        return pd.concat(frames, names=[self.by])

    def stock(self, group: object = None) -> Stock:
        """The fitted proportions and growth, as a stock to design for.

        Parameters
        ----------
        group : object, optional
            With `by`, the group to take. The default is the last.

        Returns
        -------
        Stock
            For `precision` and `plan`.

        Examples
        --------
        >>> import agecomp
        >>> agecomp.estimate(agecomp.examples.fish(), ages="2:6+").stock().ages
        (2, 3, 4, 5, 6)
        """
        table = self.table
        growth = self.growth
        if self.by:
            if group is None:
                group = table[self.by].iloc[-1]
            table = table[table[self.by] == group]
            growth = growth[growth[self.by] == group]
        return fitted_stock(
            AgeRange.of_labels(table["age"].tolist()),
            table["proportion"].to_numpy(),
            growth["mean"].to_numpy(),
            growth["sd"].to_numpy(),
        )
