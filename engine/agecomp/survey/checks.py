"""Doubts about one year's survey that every method shares."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from agecomp.ages import WORTH_NOTICE
from agecomp.arrays import Flags, Floats, ratio, standard_errors
from agecomp.notes import Note, info, serious, warning
from agecomp.survey.by_haul import ByHaul
from agecomp.survey.classes import UNSEXED
from agecomp.survey.correction_notes import notes_on_correction
from agecomp.survey.fit import GroupFit
from agecomp.survey.hauls import SurveyTables
from agecomp.survey.jackknife import Jackknife, jackknife_covariance, leave_out_each_haul
from agecomp.survey.key import expand_by_key
from agecomp.survey.methods import SURVEY_METHOD
from agecomp.survey.options import SEX, STRATA
from agecomp.survey.reporting import AsCounted, ByLikelihood, Reporting
from agecomp.survey.sample import Sample
from agecomp.survey.settings import SurveySettings
from agecomp.survey.skew import fit_log_catches
from agecomp.survey.smooth_key import SmoothKey
from agecomp.survey.variance import Estimate, estimate_classes
from agecomp.wording import counted, listing

FEW_HAULS = 15  # With samples.
BIG_HAUL = 0.25  # Of the whole stock.
BIG_FISH = 0.10  # Likewise.
MUCH_OF_A_CLASS = 0.5  # Of one that has a tenth of the fish or more.
MUCH_UNSAMPLED = 0.10
MOSTLY_UNSAMPLED = 0.5
SKEWED_CATCHES = 1.25  # The SD of their logs, among the biggest.
SURE_DIFFERENCE = 3.5  # In SEs, between the smooth key and the plain one.


def design_notes(sample: Sample, tables: SurveyTables, by: str | None) -> list[Note]:
    """On the hauls and strata, whatever is estimated from them."""
    raising = sample.raising
    hauls = len(sample.positions)
    names = [tables.strata.names[place] for place in sample.strata]
    notes = []
    if tables.has_catches and raising.catch[:hauls].all():
        text = (
            "No haul is empty. If the empty ones were left out, add them with a catch of 0: without"
            " them the numbers are too high, and strata with few fish count for too much."
        )
        notes.append(warning("no-empty-hauls", text))
    lone = [names[place] for place in np.flatnonzero(np.bincount(raising.stratum[:hauls]) == 1)]
    if lone:
        text = (
            f"One haul gives no variance, so for that alone stratum {listing(lone, 5)} was joined"
            " to a neighbour. That tends to widen the intervals."
        )
        notes.append(warning("strata-with-one-haul", text))
    return notes + _unfished_notes(sample, tables, by)


def _strata_of_group(sample: Sample, tables: SurveyTables, by: str | None) -> Flags:
    """Those that it should have fished: all, unless the groups are regions of whole strata."""
    strata = tables.strata
    is_own = strata.edition == strata.edition[sample.strata[0]]
    for header in tables.sheet.named(by or ""):
        codes = tables.sheet.codes(header)
        region = np.full(len(is_own), codes[sample.positions[0]])
        region[strata.of_haul] = codes
        if (region[strata.of_haul] == codes).all():
            is_own &= region == codes[sample.positions[0]]
    return is_own


def _unfished_notes(sample: Sample, tables: SurveyTables, by: str | None) -> list[Note]:
    areas = tables.strata.areas
    is_listed = _strata_of_group(sample, tables, by)
    unfished = np.setdiff1d(np.flatnonzero(is_listed), sample.strata)
    if not len(unfished):
        return []
    share = areas[unfished].sum() / areas[is_listed].sum()
    names = listing((tables.strata.names[place] for place in unfished), 5)
    text = f"No hauls, so NOT in the numbers: stratum {names}, with {share:.1%} of the area."
    if share < WORTH_NOTICE:
        return [warning("strata-without-hauls", text, STRATA)]
    return [serious("strata-without-hauls", text, STRATA)]


def unsampled_share(fit: GroupFit) -> float:
    """Of the fish: those of catches that have no sample of the kind needed."""
    fish = fit.sample.raising.fish
    return float(fish[~fit.expansion.is_sampled].sum() / fish.sum())


def unsampled_notes(shares: Mapping[Any, float], by: str | None, kind: str) -> list[Note]:
    """One note for all the groups. `kind` is "aged" or "measured"."""
    affected = {group: share for group, share in shares.items() if share > 0}
    if not affected:
        return []
    worst = sorted(affected, key=lambda group: -affected[group])
    where = listing(
        (f"{affected[group]:.1%}" + (f" in {group}" if by else "") for group in worst), 4
    )
    text = (
        f"Hauls with a catch and no {kind} fish hold a share of the stock: {where}. It stays in the"
        " total, and takes the composition of its stratum's other hauls."
    )
    if affected[worst[0]] < MUCH_UNSAMPLED:
        return [info("catch-not-sampled", text)]
    if affected[worst[0]] < MOSTLY_UNSAMPLED:
        return [warning("catch-not-sampled", text)]
    return [serious("catch-not-sampled", text)]


def skew_notes(samples: Iterable[Sample], consequence: str) -> list[Note]:
    """One for all the groups. Logs show the skew even in a sample that missed the huge catches."""
    spread = float(np.median([fit_log_catches(sample.raising).sd for sample in samples]))
    if spread < SKEWED_CATCHES:
        return []
    text = (
        f"The catches are very uneven (their logs have an SD of {spread:.1f}). A survey then often"
        f" misses the biggest, so {consequence}."
    )
    return [warning("catches-skewed", text)]


def estimate_notes(fit: GroupFit, tables: SurveyTables, settings: SurveySettings) -> list[Note]:
    return [
        *fit.expansion.notes(),
        *_bare_stratum_notes(fit, tables),
        *_few_hauls_notes(fit, settings),
        *_big_haul_notes(fit, tables),
        *_big_fish_notes(fit, tables),
        *_sex_notes(fit),
        *_misfit_notes(fit, settings),
        *notes_on_correction(fit),
    ]


def _bare_stratum_notes(fit: GroupFit, tables: SurveyTables) -> list[Note]:
    raising = fit.sample.raising
    caught = np.bincount(raising.stratum, raising.fish)
    is_bare = (caught > 0) & (
        np.bincount(raising.stratum, raising.fish * fit.expansion.is_sampled) == 0
    )
    if not is_bare.any():
        return []
    names = listing((tables.strata.names[place] for place in fit.sample.strata[is_bare]), 5)
    text = (
        f"Stratum {names} has {caught[is_bare].sum() / caught.sum():.1%} of the fish and no sample,"
        " so it took the composition of the rest. The intervals ignore that it may differ."
    )
    return [warning("stratum-not-sampled", text)]


def _few_hauls_notes(fit: GroupFit, settings: SurveySettings) -> list[Note]:
    hauls = int(np.count_nonzero(fit.expansion.is_sampled))
    if settings.of_ages:
        hauls = min(hauls, len(np.unique(fit.sample.otoliths.haul)))
    if hauls >= FEW_HAULS:
        return []
    return [
        warning(
            "few-hauls",
            f"With samples from only {counted(hauls, 'haul')}, the intervals are rough.",
        )
    ]


def _big_haul_notes(fit: GroupFit, tables: SurveyTables) -> list[Note]:
    fish = fit.sample.raising.fish
    proportions = fit.estimate.shares.proportions
    haul = int(fish.argmax())
    finding = f"{fish[haul] / fish.sum():.0%} of the whole estimate"
    if fish[haul] < BIG_HAUL * fish.sum():
        lost = ratio(-fit.estimate.changes, proportions) * (proportions >= 2 * WORTH_NOTICE)
        if lost.max() < MUCH_OF_A_CLASS or isinstance(fit.reporting.corrector, ByLikelihood):
            return []
        haul, place = divmod(int(lost.argmax()), len(proportions))
        finding = f"{min(lost[haul, place], 1):.0%} of the proportion at {_class_name(fit, place)}"
    if haul >= len(fit.sample.positions):
        return []
    name = tables.haul_name(fit.sample.positions[haul])
    text = f"One haul ({name}) carries {finding}. Check it, and treat the intervals as rough."
    return [warning("one-haul-dominates", text)]


def _class_name(fit: GroupFit, place: int) -> str:
    classes = fit.sample.classes
    sex, own = divmod(place, len(classes.labels))
    kind = "length" if classes.ages is None else "age"
    return f"{kind} {classes.labels[own]} {classes.sexes.names[sex]}".strip()


def _big_fish_notes(fit: GroupFit, tables: SurveyTables) -> list[Note]:
    sample = fit.sample
    if sample.classes.ages is None or isinstance(fit.expansion, SmoothKey):
        return []
    advice = " Check its age, and age more fish from big hauls."
    if isinstance(fit.expansion, ByHaul):
        advice = " " + SURVEY_METHOD.mention("key") + " lets the lengths steady it."
    aged, stands_for = fit.expansion.stands_for()
    share = stands_for.max() / sample.raising.fish.sum()
    if share < BIG_FISH:
        return []
    place = f"{tables.fish.sheet.name}, row {aged.row[stands_for.argmax()]}"
    text = f"One aged fish ({place}) stands for {share:.0%} of the whole estimate."
    return [warning("one-fish-dominates", text + advice)]


def _sex_notes(fit: GroupFit) -> list[Note]:
    names = fit.sample.classes.sexes.names
    by_sex = fit.estimate.numbers.numbers.reshape(len(names), -1).sum(axis=1)
    missing = [
        name for name, fish in zip(names, by_sex, strict=True) if not fish and name != UNSEXED
    ]
    if not missing:
        return []
    text = f"No fish of sex {listing(missing)} was sampled, so its numbers are 0."
    return [warning("sex-without-fish", text, SEX)]


def _misfit_notes(fit: GroupFit, settings: SurveySettings) -> list[Note]:
    """The plain key assumes no shape, and weights its otoliths."""
    if not isinstance(fit.expansion, SmoothKey):
        return []
    smooth = _as_read(fit.jackknife, fit)
    plain = _as_read(leave_out_each_haul(expand_by_key(fit.sample, settings)), fit)
    difference: Floats = smooth.shares.proportions - plain.shares.proportions
    se = standard_errors(jackknife_covariance(fit.sample.raising, smooth.changes - plain.changes))
    matters = np.abs(difference) > standard_errors(smooth.shares.covariance)
    differs = np.flatnonzero(matters & (np.abs(difference) > SURE_DIFFERENCE * se))
    if not len(differs):
        return []
    where = listing((_class_name(fit, place) for place in differs.tolist()), 4)
    text = f"The smooth key differs from the plain one at {where} by more than chance, and its"
    text += " intervals ignore that. Compare " + SURVEY_METHOD.mention("key") + "."
    return [warning("smooth-key-misfits", text, SURVEY_METHOD)]


def _as_read(jackknife: Jackknife, fit: GroupFit) -> Estimate:
    uncorrected = Reporting(AsCounted(jackknife.counted[0]), fit.reporting.pooling)
    return estimate_classes(jackknife, uncorrected)
