"""What is said of a design's precision."""

from collections.abc import Mapping
from itertools import compress

import numpy as np

from agecomp.ageing_error import AgeingError
from agecomp.arrays import Flags, Floats
from agecomp.design.design import Design
from agecomp.design.information import FORMULAS, STABILISED_FORMULA, Information
from agecomp.design.options import AGES, LIKENESS, METHODS, READERS, SECOND_SHARE, WEIGHTS
from agecomp.design.reported_ages import Reported
from agecomp.intervals import mean_weighted_cv
from agecomp.notes import Note, info, warning
from agecomp.options import AGE_GROUPS, READ_CV
from agecomp.stock import Stock
from agecomp.wording import listing, named

COMMON = 0.02  # Of the catch.
POORLY_KNOWN = 0.35  # A CV.
DEEP_GAP = 0.02  # Of the commonest age on either side.


def age_notes(
    stock: Stock, ages: Reported, cvs: Mapping[str, Floats], doubtful: Mapping[str, Flags]
) -> list[Note]:
    """`cvs` and `doubtful` have a value at each age, for each method."""
    large_sample = [cvs[method] for method in cvs if not FORMULAS[method].is_real_error]
    notes = []
    if large_sample:
        whose = "These are" if len(large_sample) == len(cvs) else "The paper's estimators have"
        text = f"{whose} large-sample CVs: the best that can be expected, if the assumptions hold."
        notes.append(info("large-sample-cvs", text))
    notes += ages.notes
    empty = list(compress(stock.ages, np.array(stock.proportions) == 0))
    if empty:
        text = f"With a proportion of 0 there is no CV, so {named('age', empty)} were left out."
        notes.append(info("ages-not-caught", text))
    if STABILISED_FORMULA.name in cvs:
        notes += _groups_would_help(ages, cvs[STABILISED_FORMULA.name])
        notes += _gaps_between_ages(stock)
    else:
        notes += _hopeless_ages(ages, np.max(list(cvs.values()), axis=0))
    unsure = list(compress(ages.labels, np.any(list(doubtful.values()), axis=0)))
    if unsure:
        text = (
            f"Large samples cannot be assumed at {named('age', unsure)}: real fits stop at 0, and"
            " trade variance for bias. The stabilised correction's curve is of real error."
        )
        notes.append(info("not-large-sample", text, METHODS))
    figures = [
        f"{mean_weighted_cv(own * ages.proportions):.1%} ({method})" for method, own in cvs.items()
    ]
    return [*notes, info("mwcv", f"The mean weighted CV (MWCV) is {listing(figures)}.")]


def _hopeless_ages(ages: Reported, cvs: Floats) -> list[Note]:
    hopeless = list(compress(ages.labels, cvs > 1))
    if not hopeless:
        return []
    text = f"A CV over 100% means no useful information ({named('age', hopeless)})."
    return [warning("cv-over-100", text + " A plus group helps.", AGES)]


def _groups_would_help(ages: Reported, cvs: Floats) -> list[Note]:
    vague = list(compress(ages.labels, (cvs > POORLY_KNOWN) & (ages.proportions >= COMMON)))
    if not vague or ages.shown.groups:
        return []
    text = (
        f"The CV is over {POORLY_KNOWN:.0%} at {named('age', vague)}. Where readers cannot tell"
        " single ages apart, more otoliths help little, but groups of ages can be well known: see "
    )
    return [warning("age-groups-help", text + AGE_GROUPS.mention() + ".", AGE_GROUPS)]


def _gaps_between_ages(stock: Stock) -> list[Note]:
    proportions = np.array(stock.proportions)
    most_of_younger = np.maximum.accumulate(proportions)
    most_of_older = np.maximum.accumulate(proportions[::-1])[::-1]
    either_side = np.minimum(most_of_younger, most_of_older)
    is_gap = (either_side >= COMMON) & (proportions < DEEP_GAP * either_side)
    if not is_gap.any():
        return []
    text = (
        f"The catch has next to no fish at {named('age', list(compress(stock.ages, is_gap)))},"
        " between common ages. The stabilised correction expects no such gap, so its curve is"
        " rougher, and the corrected key may do better. Check the design by simulation."
    )
    return [warning("gap-between-ages", text)]


def design_notes(design: Design, sums: Information, rates: Floats) -> list[Note]:
    notes = _subsampling_notes(design, sums, rates)
    notes += _reading_notes(design, sums.reading.error, sums.reading.estimated)
    if design.second_share:
        text = (
            f"{design.aged - design.second_aged:,} fish are aged by eye, and {design.second_aged:,}"
            " by the second method. Only the stabilised correction uses the latter."
        )
        notes.append(info("second-method", text, SECOND_SHARE))
    return notes + _haul_notes(design)


def _subsampling_notes(design: Design, sums: Information, rates: Floats) -> list[Note]:
    """`rates` is the share aged in each sampling class."""
    fish = design.measured * sums.class_shares
    if isinstance(design.weights, str):
        most = (fish * rates).max()
        text = f"That is up to {most:.1f} otoliths in each bin of width {sums.width:g}."
        return [info("otoliths-per-bin", text, WEIGHTS)]

    notes = []
    is_used_up = (rates >= 1) & (fish > 0.5)
    if design.aged < design.measured and is_used_up.any():
        classes = [_class_name(start) for start in sums.class_edges[:-1][is_used_up]]
        text = (
            f"The weights ask for more fish than are measured {listing(classes)}: the excess goes"
            " to other lengths."
        )
        notes.append(info("weights-exceed-fish", text, WEIGHTS))
    changes = sums.class_edges[1:-1][np.diff(rates) != 0]
    inside_bins = [length for length in changes if not _is_bin_edge(length, sums.width)]
    if inside_bins:
        text = (
            f"The weight changes inside a bin, at {listing(inside_bins)}. That biases the key: use"
            " a bin's edge."
        )
        notes.append(warning("weight-inside-bin", text, WEIGHTS))
    return notes


def _class_name(start: float) -> str:
    return "in the smallest class" if start == -np.inf else f"from {start:g}"


def _is_bin_edge(length: float, width: float) -> bool:
    widths = length / width
    return abs(widths - round(widths)) <= 1e-6


def _reading_notes(design: Design, error: AgeingError | None, estimated: bool) -> list[Note]:
    if error is None and design.readers > 1:
        text = "Ages are exact, so more readers add nothing. Give an ageing error."
        return [warning("readers-without-error", text, READ_CV)]
    is_read_once = design.readers == 1 or design.reread == 0
    if error is not None and estimated and is_read_once:
        text = "With one reading of each otolith the error cannot be estimated. Add a reader."
        return [warning("error-needs-rereading", text, READERS)]
    return []


def _haul_notes(design: Design) -> list[Note]:
    notes = []
    if design.hauls and not design.likeness:
        text = "With no likeness within hauls, their number changes nothing."
        notes.append(info("hauls-without-likeness", text, LIKENESS))
    if design.effective < design.measured:
        text = (
            f"The lengths are worth {design.effective:,.0f} independent fish. Ages at a given "
            "length are taken as independent, which holds if otoliths come from many hauls."
        )
        notes.append(info("design-lengths-clustered", text))
    return notes
