"""A replay, as users get it."""

from dataclasses import dataclass

import pandas as pd

from agecomp.results import Result


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Replay(Result):
    """The precision that each rule would have given. `replay` returns one.

    Every table starts with the column of groups, if there are any. A CV is the root mean squared
    difference from the whole survey's estimate, over that estimate, with an allowance for what
    replicates miss of a huge catch.

    Attributes
    ----------
    table : DataFrame
        For each `rule` and `age`: the otoliths `aged` under the rule, the whole survey's
        `proportion`, and its `cv` under the rule.
    rules : DataFrame
        A row for each `rule`: its `hauls`, fish `measured` and `aged`, the `mwcv`, the
        `sample_size` in random fish that the ages are worth, and the catch curve's total
        `mortality` with its `mortality_cv`.
    mean_lengths : DataFrame
        For each `rule` and `age` as read: the whole survey's `mean_length`, and its `cv`.
    parameters : mapping of str to float
        The `bin_width`, and each rule's `mwcv`, `sample_size` and `mortality_cv`.

    Examples
    --------
    >>> import agecomp
    >>> found = agecomp.replay(*agecomp.examples.survey(years=1), keep=[1, 0.5], replicates=50)
    >>> found.rules["rule"].tolist()
    ['keep 1', 'keep 0.5']
    """

    rules: pd.DataFrame
    mean_lengths: pd.DataFrame
