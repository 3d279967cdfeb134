"""The terms of art, each explained in a line where an answer first uses it."""

import re
from dataclasses import replace

from agecomp_widgets.charts.plot import Plot
from agecomp_widgets.panel.view import Table, View, heading_of

# What finds each, and its explanation.
TERMS = {
    re.compile(r"\bCVs?\b"): "CV: the standard error, or SD, as a share of the value.",
    re.compile(r"(?i)mean weighted CV|MWCV"): (
        "Mean weighted CV (MWCV): the ages' CVs, averaged by their shares."
    ),
    re.compile(r"\bARE\b"): "ARE: at 0.5, the key needs twice the sample for the same CV.",
    re.compile(r"(?i)\bkey\b"): "Key: the share of each age at each length.",
    re.compile(r"(?i)effective (sample )?size"): (
        "Effective size: how many independent fish would be as precise."
    ),
    re.compile(r"\d\+|plus group"): "+ marks a plus group: that age and all older.",
    re.compile(r"(?i)stabilised"): "Stabilised: corrected, with smoothing.",
    re.compile(r"(?i)modal age"): "Modal age: a fish's commonest reading.",
    re.compile(r"\bAPE\b"): "APE: how far readings lie from their fish's mean, in per cent.",
    re.compile(r"\bAIC\b"): "AIC: a model's misfit, with a penalty for its size. Lower is better.",
}


def with_terms_explained(view: View) -> View:
    """Under the sentence, and in the captions of the charts and the tables."""
    unexplained = dict(TERMS)

    def explained(before: str, words: str) -> str:
        found = [term for term in unexplained if term.search(words)]
        return " ".join([before, *(unexplained.pop(term) for term in found)]).strip()

    return replace(
        view,
        terms=explained("", view.sentence),
        plots=[replace(each, help=explained(each.help, _words_of(each))) for each in view.plots],
        tables=[
            replace(each, caption=explained(each.caption, _headings(each))) for each in view.tables
        ],
    )


def _words_of(plot: Plot) -> str:
    ticks = [*plot.x.names.values(), *plot.y.names.values()]
    names = [series.look.name for series in plot.series]
    return " ".join([plot.title, plot.help, plot.x.label, plot.y.label, *names, *map(str, ticks)])


def _headings(table: Table) -> str:
    return " ".join([table.title, *(heading_of(str(name)) for name in table.frame.columns)])
