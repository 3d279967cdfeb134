"""The page that checks the formulas by simulation."""

import re

import numpy as np
import pandas as pd

from agecomp.design.appraisal import Appraisal
from agecomp.design.information import FORMULAS
from agecomp.notes import Note
from agecomp.results import Result, methods_of
from agecomp.wording import on_screen
from agecomp_widgets.charts.plot import Axis, Look, Plot, Series, age_axis, dodge, rule
from agecomp_widgets.panel.view import Table, View
from agecomp_widgets.tabs.design.estimators import METHOD_LOOKS
from agecomp_widgets.tabs.design.pages.drawing import THICK_TO_THIN, apart, cv_axis, shading
from agecomp_widgets.tabs.design.pages.sentences import estimator_in_words

QUESTION = "Do the estimators really do as well as their formulas say?"
INVITATION = (
    'The CVs come from formulas. Press "Simulate this design" to see how the estimators really do.'
)


def check_view(now: Appraisal, check: Result | None) -> View:
    """Until there is a `check`, the charts show the formula alone."""
    simulated = {method: _rows_of(method, now, check) for method in now.methods}
    plots = [
        _real_cv_plot(now, simulated),
        _bias_plot(now, simulated),
        _coverage_plot(now, simulated),
    ]
    if check is None:
        return View(INVITATION, plots, question=QUESTION)
    notes = [_with_estimators_in_words(note) for note in check.notes]
    fractions = ["proportion", "formula_cv", "cv", "bias", "coverage"]
    table = Table("Simulation against formula", check.table, fractions)
    sentence = _check_sentence(notes, check.parameters["replicates"])
    return View(
        sentence,
        plots,
        [table],
        notes,
        methods_text=methods_of(now.precision, check),
        question=QUESTION,
    )


def _rows_of(method: str, now: Appraisal, check: Result | None) -> pd.DataFrame:
    if check is None:
        return pd.DataFrame(np.nan, range(len(now.labels)), ["cv", "bias", "coverage"])
    return check.table[check.table["method"] == method]


def _with_estimators_in_words(note: Note) -> Note:
    """The engine names an estimator as the command does, such as "alk"."""
    any_method = "|".join(FORMULAS)
    text = re.sub(any_method, lambda found: estimator_in_words(found[0]), on_screen(note))
    return Note(text, note.severity, note.code, note.option)


def _check_sentence(notes: list[Note], replicates: float) -> str:
    """The first note is the verdict, or the first of several."""
    verdict, *others = notes
    sentence = f"After {replicates:.0f} samples: {verdict[0].lower()}{verdict[1:]}"
    if any(note.code == "formula-misleads" for note in others):
        sentence += " The notes have the other estimators."
    return sentence


def _real_cv_plot(now: Appraisal, simulated: dict[str, pd.DataFrame]) -> Plot:
    ages, axis = age_axis(now.labels)
    series = [shading(now)]
    for place, (method, rows) in enumerate(simulated.items()):
        look = METHOD_LOOKS[method]
        formula = now.column("cv", method)
        aside = apart(ages, place, len(simulated))
        line = Series("line", Look("", look.color), aside, formula, weight=THICK_TO_THIN[place])
        series += [line, Series("points", look, aside, rows["cv"])]
    real = [rows["cv"].to_numpy()[now.matters] for rows in simulated.values()]
    return Plot(
        "real-cv",
        "Real CV against the formula",
        "Lines are the formula. Markers are the simulation.",
        axis,
        cv_axis(now, others=real),
        series,
        "tall",
    )


def _bias_plot(now: Appraisal, simulated: dict[str, pd.DataFrame]) -> Plot:
    ages, axis = age_axis(now.labels)
    series = [rule(axis.span, 0)]
    for place, (method, rows) in enumerate(simulated.items()):
        look = METHOD_LOOKS[method]
        tips = [
            f"{look.name}, age {age}: {bias:+.1%}"
            for age, bias in zip(now.labels, rows["bias"], strict=True)
        ]
        aside = dodge(ages, place, len(simulated))
        series.append(Series("points", look, aside, rows["bias"].clip(-0.5, 0.5), tips=tips))
    return Plot(
        "bias",
        "Bias",
        "The mean estimate against the truth, cut off at ± 50%.",
        axis,
        Axis("Relative bias", (-0.55, 0.55), percent=True),
        series,
    )


def _coverage_plot(now: Appraisal, simulated: dict[str, pd.DataFrame]) -> Plot:
    ages, axis = age_axis(now.labels)
    series = [rule(axis.span, 0.95, "Promised")]
    for place, (method, rows) in enumerate(simulated.items()):
        aside = dodge(ages, place, len(simulated))
        series.append(Series("points", METHOD_LOOKS[method], aside, rows["coverage"]))
    return Plot(
        "coverage",
        "Do the 95% intervals hold?",
        "How often they contain the truth.",
        axis,
        Axis("Coverage", (0, 1.05), percent=True),
        series,
    )
