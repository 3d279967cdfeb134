"""What a fit of the readers says in words: its notes, and its Methods text."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from agecomp.ageing.agreement import SHARED_BIAS
from agecomp.ageing.catalogue import BIAS_FORMS, FAMILIES, SD_FORMS, CurveForm
from agecomp.ageing.fit_checks import FittedAges, fit_checks
from agecomp.ageing.models import ReaderModel, listed_forms
from agecomp.ageing.options import ASSIGN_AGES, MODEL
from agecomp.ageing.outliers import any_beyond_chance
from agecomp.ageing.problem import ModelFit, Problem
from agecomp.ageing_error import in_words
from agecomp.ages import empty_ages_note
from agecomp.arrays import Floats, Ints
from agecomp.citations import RICHARDS, Passage
from agecomp.file_options import READER_COLUMNS
from agecomp.likelihood.mixture import NO_GROUP
from agecomp.notes import Note, info, warning
from agecomp.options import AGES
from agecomp.shared_error import correlation_in_words
from agecomp.stabilised.correction import Correction
from agecomp.stabilised.wording import correction_notes
from agecomp.wording import counted, listing, named

MODAL_MARGIN = 0.01
WILSON_TEXT = "Intervals are Wilson's at each age's equivalent sample size"
READER_INTERVALS = {
    "auto": Passage(WILSON_TEXT + ", or come from the profile likelihood near 0."),
    "profile": Passage(
        "Intervals come from the profile likelihood (Richards et al. 1992, eq. 1.17).", (RICHARDS,)
    ),
    "wilson": Passage(WILSON_TEXT + "."),
}


def fit_notes(
    problem: Problem,
    best: ModelFit,
    tried: int,
    assign_ages: bool,
    corrections: Sequence[Correction],
) -> list[Note]:
    """What the fit assumed, and any doubts about it. `tried` counts the models.

    With stabilised `corrections`, the fit's own proportions are not reported, and may be vague.
    """
    patterns = problem.patterns
    notes = [info("readers-used", f"The readers are {listing(patterns.readers)}.", READER_COLUMNS)]
    if tried > 1:
        text = f"Of the {tried} models tried, {best.label} has the lowest AIC."
        notes.append(info("model-chosen", text, MODEL))
    advice = "Try a simpler model, or pool the old ages with " + AGES.mention() + "."
    notes += best.fit.warnings(advice, proportions_matter=not corrections)
    notes += dict.fromkeys(note for each in corrections for note in correction_notes(each))
    notes += fit_checks(patterns, best.readers, FittedAges.of(best.fit))
    notes += _unlinked_readers(problem)
    if assign_ages:
        text = (
            "One age was fitted to each fish (question 2). That understates the error, badly "
            "with two readers, and leaves the proportions partly smoothed."
        )
        notes.append(warning("ages-assigned", text, ASSIGN_AGES))
    if (problem.groups == NO_GROUP).any():
        text = "Fish of known age inform the error, and are not counted in the proportions."
        notes.append(info("known-ages-not-counted", text))
    if patterns.known is None and isinstance(best.model, ReaderModel):
        notes.append(SHARED_BIAS)
    return notes


def _unlinked_readers(problem: Problem) -> list[Note]:
    linked = problem.patterns.linked_readers
    if len(linked) <= 1:
        return []
    sets = []
    for readers in linked:
        sets.append(listing(problem.patterns.readers[reader] for reader in readers))
    text = "No fish links these sets of readers, so their biases cannot be compared: "
    return [warning("readers-not-linked", text + "; ".join(sets) + ".")]


def table_notes(table: pd.DataFrame, fish: pd.DataFrame) -> list[Note]:
    """Ages on their bound of 0, and outlying fish."""
    notes = []
    is_empty = table["proportion"].to_numpy() == 0
    if is_empty.any():
        empty = table[is_empty]
        notes.append(empty_ages_note(empty["age"].unique(), empty["upper"].max()))
    odd = np.flatnonzero(fish["outlier"])
    if len(odd):
        worst_first = odd[np.argsort(-fish["contribution"].to_numpy()[odd], kind="stable")]
        number = fish["count"].to_numpy()[odd].sum()
        rows = fish["row"].to_numpy()[worst_first]
        text = (
            f"Outliers, kept in the fit: {counted(number, 'fish')} "
            f"({named('row', rows, 5)}). Check them for typing errors."
        )
        if any_beyond_chance(fish):
            notes.append(warning("outlying-readings", text))
        else:
            notes.append(info("outlying-readings", text + " So many fish can give them by chance."))
    return notes


def modal_notes(fish: pd.DataFrame, matrices: Mapping[str, Floats], ages: Ints) -> list[Note]:
    """Richards et al. (1992) set the likeliest ages beside the modal ones, and assume their (1.4).

    That says that each true age is read as itself more often than as any other.
    """
    notes = []
    modal = fish["modal_age"].to_numpy()
    with_a_mode = fish["count"].to_numpy() * ~np.isnan(modal)
    if with_a_mode.any():
        share = np.average(modal == fish["likeliest_age"].to_numpy(), weights=with_a_mode)
        text = (
            f"The likeliest age is the commonest reading for {share:.0%} of the"
            f" {counted(with_a_mode.sum(), 'fish')} that have one."
        )
        notes.append(info("modal-ages", text))
    # The end ages take the tails, and so cannot be set against the others.
    inner = np.mean(list(matrices.values()), axis=0)[1:-1, 1:-1]
    is_off = inner.diagonal() < inner.max(axis=1, initial=0) - MODAL_MARGIN
    if is_off.any():
        text = (
            f"The average reader's commonest reading is not the true age at"
            f" {named('age', ages[1:-1][is_off])}. Only fish of known age can confirm such a bias."
        )
        notes.append(info("mode-off-true-age", text))
    return notes


def fit_passages(
    problem: Problem, best: ModelFit, tried: int, assign_ages: bool
) -> tuple[Passage, ...]:
    """The Methods text of the fit that was kept."""
    passages = [_question_passage(isinstance(best.model, ReaderModel), assign_ages)]
    if tried > 1:
        passages.append(Passage(f"{tried} models were compared by AIC, and {best.label} was kept."))
    if isinstance(best.model, ReaderModel):
        passages += model_passages(best.model)
    else:
        passages.append(Passage(f"The error was {in_words(best.model)}."))
    passages += _study_passages(problem, best)
    correlation = best.readers.correlation_at(best.fit.theta)
    if correlation:
        passages.append(Passage(correlation_in_words(correlation)))
    else:
        passages.append(Passage("Readers were assumed to err independently."))
    return tuple(passages)


def _question_passage(error_was_fitted: bool, assign_ages: bool) -> Passage:
    if error_was_fitted and assign_ages:
        text = (
            "Ageing error and one true age for each fish were fitted together by maximum"
            " likelihood, as in question 2 of Richards et al. (1992), and those ages counted."
        )
    elif error_was_fitted:
        text = (
            "Ageing error and true-age proportions were fitted together by maximum likelihood, as"
            " in Richards et al. (1992)."
        )
    elif assign_ages:
        text = (
            "With the ageing error taken as known, each fish was given its likeliest true age, as"
            " in questions 1 and 4 of Richards et al. (1992), and those ages counted."
        )
    else:
        text = (
            "With the ageing error taken as known, true-age proportions were fitted by maximum"
            " likelihood, as in question 5 of Richards et al. (1992)."
        )
    return Passage(text, (RICHARDS,))


def model_passages(model: ReaderModel) -> list[Passage]:
    """The Methods text of a model of the readers, with its forms and its constraints."""
    family = FAMILIES[model.name]
    sentences = []
    if family.has_forms:
        sds = _descriptions(model.sd, SD_FORMS)
        biases = _descriptions(model.bias, BIAS_FORMS)
        sentences.append(f"The readings had {sds}, and {biases}.")
    if model.by_reader:
        sentences.append("Each reader had their own spread.")
    if model.exact_to is not None and not family.needs_known_ages:
        sentences.append(f"Ages up to {model.exact_to} were taken to be read without error.")
    if model.fixed:
        held = listing(f"{name} at {value:g}" for name, value in model.fixed.items())
        sentences.append(f"The fit held {held}.")
    return [family.passage, *(Passage(sentence) for sentence in sentences)]


def _descriptions(forms: str | Sequence[str], records: Mapping[str, CurveForm]) -> str:
    # A form such as "=1" has no record: it repeats another reader's.
    used = [name for name in dict.fromkeys(listed_forms(forms)) if name in records]
    text = " or ".join(records[name].description for name in used)
    return text if len(used) == 1 else f"{text} (by reader)"


def _study_passages(problem: Problem, best: ModelFit) -> list[Passage]:
    patterns = problem.patterns
    sentences = []
    if patterns.age_is_known.any():
        sentences.append("Fish of known age were held at that age.")
    elif isinstance(best.model, ReaderModel):
        sentences.append("No age was known, so the readers were assumed to share no bias.")
    if problem.marks.size:
        sentences.append(
            "An age read at a mark was treated as a reading of the fish at its age when marked."
        )
    if len(problem.data_set_names) > 1:
        sentences.append(f"Each of {len(problem.data_set_names)} data sets had its own ages.")
    if len(patterns.condition_names) > 1:
        sentences.append(f"Each of {len(patterns.condition_names)} groups had its own error.")
    return [Passage(sentence) for sentence in sentences]
