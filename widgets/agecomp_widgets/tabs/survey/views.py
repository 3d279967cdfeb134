"""What the Survey tab shows."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from agecomp.notes import info
from agecomp.survey.replay_result import Replay
from agecomp.survey.result import Survey
from agecomp_widgets.charts.bubbles import cohort_plot
from agecomp_widgets.charts.plot import DARK, Axis, Look, Plot, Series, age_axis, dodge, nth_look
from agecomp_widgets.panel.view import Table, View, row_with_most
from agecomp_widgets.tabs.survey.hauls_map import haul_plot

WORTH_SHOWING = 0.05  # Of the fish. The CVs of rarer ages may run off the chart.
AS_SAMPLED = Look("As sampled", DARK, "diamond")
_RULES_IN_WORDS = {
    "keep": "{:.0%} of the otoliths",
    "per-bin": "{:g} a bin a haul",
    "per-haul": "{:g} aged a haul",
    "lengths-per-haul": "{:g} measured a haul",
    "keep-hauls": "{:.0%} of the hauls",
}


def groups_of(result: Survey) -> dict[str, object]:
    """By their text."""
    return {str(group): group for group in result.totals[result.by]} if result.by else {}


def survey_view(result: Survey, group: object, replays: Sequence[Replay]) -> View:
    """`replays` are of this group, with the survey as it was first."""

    def own(table: pd.DataFrame) -> pd.DataFrame:
        return table[table[result.by] == group].drop(columns=result.by) if result.by else table

    table = own(result.table)
    when = f", {group}" if result.by else ""
    plots = [_composition_plot(table, when)]
    fractions = ["proportion", "se", "lower", "upper"]
    tables = [
        Table(f"Composition{when}", _rounded(table), fractions, units={"length": "file's unit"})
    ]
    sentence = _what_was_found(table, group)
    notes = list(result.notes)
    if replays:
        plots.append(_replay_plot(replays, when))
        rules = own(pd.concat(each.rules for each in replays))
        rules["rule"] = [_in_words(each) for each in replays]
        tables.insert(0, Table(f"Replayed cuts{when}", _rounded(rules), ["mwcv", "mortality_cv"]))
        if len(replays) > 1:
            sentence += " " + _what_a_cut_costs(rules)
    if len(result.totals) > 1:
        plots.append(cohort_plot(result.table, str(result.by)))
    hauls = own(result.hauls).dropna(subset=["longitude", "latitude"])
    if len(hauls):
        plots.append(haul_plot(hauls, when))
    else:
        notes.append(info("no-map", "To see the hauls, give them a longitude and a latitude."))
    tables.append(
        Table(
            "The whole survey",
            _rounded(result.totals),
            ["not_sampled", "mwcv"],
            units={"se": "fish"},
        )
    )
    return View(sentence, plots, tables, notes)


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    counts = [name for name in ("sample_size", "effective_size") if name in table]
    return table.round(dict.fromkeys(counts, 0))


def _in_words(replay: Replay) -> str:
    kind, amount = replay.rules["rule"].iloc[0].split()
    if kind == "keep" and float(amount) == 1:
        return AS_SAMPLED.name
    return _RULES_IN_WORDS[kind].format(float(amount))


def _what_was_found(table: pd.DataFrame, group: object) -> str:
    most = row_with_most(table, table["proportion"])
    what = f"age {most['age']}" if "age" in table else f"the bin from length {most['length']:g}"
    if "sex" in table:
        what += f", sex {most['sex']}"
    start = "The" if group is None else f"In {group}, the"
    return (
        f"{start} commonest is {what}, with {most['proportion']:.0%} of the fish"
        f" ({most['lower']:.0%} to {most['upper']:.0%})."
    )


def _what_a_cut_costs(rules: pd.DataFrame) -> str:
    whole, cut = rules.iloc[0], rules.iloc[1]
    aged = f" ({cut['aged']:,} aged of {whole['aged']:,})" if cut["aged"] < whole["aged"] else ""
    return (
        f"With {cut['rule']}{aged}, the mean weighted CV would go from {whole['mwcv']:.1%} to"
        f" {cut['mwcv']:.1%}."
    )


def _composition_plot(table: pd.DataFrame, when: str) -> Plot:
    by_sex = list(table.groupby("sex", sort=False)) if "sex" in table else [("", table)]
    series = []
    for place, (sex, rows) in enumerate(by_sex):
        if "age" in table:
            classes, axis = age_axis(rows["age"].tolist())
            classes = dodge(classes, place, len(by_sex))
        else:
            classes, axis = rows["length"].to_numpy(float), Axis("Length", from_zero=False)
        look = nth_look(f"Sex {sex}" if sex else "", place)
        series.append(
            Series("points", look, classes, rows["proportion"], rows["lower"], rows["upper"])
        )
    title = f"{'Age' if 'age' in table else 'Length'} composition{when}"
    caption = "Each haul is raised by its catch. With 95% intervals."
    return Plot("composition", title, caption, axis, Axis("Proportion", percent=True), series)


def _replay_plot(replays: Sequence[Replay], when: str) -> Plot:
    whole, *cuts = replays
    ages, axis = age_axis(whole.table["age"].tolist())
    as_sampled = Series("curve", AS_SAMPLED, ages, whole.table["cv"], weight=0.8)
    curves = [
        Series("curve", nth_look(_in_words(each), place), ages, each.table["cv"])
        for place, each in enumerate(cuts)
    ]
    # The axis is set by the survey as it was, so that it holds still during a drag.
    common = whole.table[whole.table["proportion"] >= WORTH_SHOWING]
    top = np.clip(3 * np.nan_to_num(common["cv"].max(), nan=1), 0.1, 1.5)
    return Plot(
        "replay",
        f"What if we had sampled less{when}?",
        "The key's CV at each age, replayed on these hauls. Lower is better.",
        axis,
        Axis("CV", (0, float(top)), percent=True),
        [as_sampled, *curves],
    )
