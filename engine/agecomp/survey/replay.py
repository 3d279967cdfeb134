"""What a survey would have given with less sampling, from its own hauls and otoliths.

Each replicate draws hauls with replacement within strata, thins each by the rule, and makes the key
afresh. Thinning alone would leave out the survey's own error.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from agecomp.arrays import Floats, ratio, shares
from agecomp.citations import Passage
from agecomp.errors import InputError
from agecomp.intervals import mean_weighted_cv
from agecomp.notes import Note, info, notes_by_group, warning
from agecomp.survey.catch_curve import first_age_of_curve, mortality
from agecomp.survey.checks import (
    design_notes,
    estimate_notes,
    skew_notes,
    unsampled_notes,
    unsampled_share,
)
from agecomp.survey.draws import (
    draw_hauls,
    draws_wanted,
    in_batches,
    otoliths_of,
    thinned_composition,
)
from agecomp.survey.fit import GroupFit, SurveyFit, fit_group
from agecomp.survey.growth import growth_in_survey, length_moments_at_age
from agecomp.survey.input_size import sample_size
from agecomp.survey.key import KEY_METHOD, Key, by_sex_and_age
from agecomp.survey.methods_text import describe_keys, describe_raising
from agecomp.survey.options import KEEP_HAULS, MORTALITY_FROM
from agecomp.survey.prepare import Prepared, prepare
from agecomp.survey.replay_result import Replay
from agecomp.survey.result_tables import Part, stacked
from agecomp.survey.rules import NO_LIMIT, Rule, effort_under, thinned

_SUMMARIES = ("mwcv", "sample_size", "mortality_cv")
# The codes of the notes that a replay adds to those of the expansion.
REPLAY_NOTES = (
    "catch-curve",
    "catches-skewed",
    "replay-without-ages",
    "too-few-hauls-to-cut",
    "rule-cuts-nothing",
)
MANY_FAILURES = 0.02  # Of the replicates.


@dataclass(frozen=True, kw_only=True)
class ReplaySettings:
    rules: list[Rule]
    replicates: int
    mortality_from: int | None = None


class _Outcomes(NamedTuple):
    """Each is versions × ages, with the sexes together."""

    as_read: Floats  # Numbers at the fitted ages.
    mean_lengths: Floats  # At the reported ages.


class _RuleParts(NamedTuple):
    """One rule's rows of each table."""

    at_age: Part
    summary: Part
    mean_lengths: Part
    notes: list[Note]


def prepare_to_replay(fit: SurveyFit, group: object) -> Prepared:
    """One group of an expansion, ready for the key with the sexes together."""
    settings = replace(fit.prepared.settings, method=KEY_METHOD.name, sex=None, position=False)
    prepared = prepare(fit.prepared.tables, settings, KEY_METHOD)
    if group not in prepared.samples:
        raise InputError(f"{group} has too few aged fish with lengths for a key.", "file")
    return replace(prepared, samples={group: prepared.samples[group]})


def replay_survey(prepared: Prepared, asked: ReplaySettings) -> Replay:
    settings = prepared.settings
    fits = {name: fit_group(each, KEY_METHOD, settings) for name, each in prepared.samples.items()}
    found = []
    by_group = {}
    for name, fit in fits.items():
        parts = [_replay_rule(fit, rule, prepared, asked) for rule in asked.rules]
        found += [(name, part) for part in parts]
        by_group[name] = [
            *design_notes(fit.sample, prepared.tables, settings.by),
            *estimate_notes(fit, prepared.tables, settings),
            *(note for part in parts for note in part.notes),
        ]
    parameters = (
        {} if prepared.classes.bins.width is None else {"bin_width": prepared.classes.bins.width}
    )
    for group, part in found:
        for name in _SUMMARIES:
            label = f"{name}[{part.summary['rule']}]"
            parameters[f"{group}: {label}" if settings.by else label] = part.summary[name]
    unsampled = {name: unsampled_share(fit) for name, fit in fits.items()}
    keys = describe_keys(prepared, [fit.expansion for fit in fits.values()])
    return Replay(
        table=stacked(prepared, [(group, part.at_age) for group, part in found]),
        notes=(
            *prepared.notes,
            *notes_by_group(settings.by or "", by_group),
            *unsampled_notes(unsampled, settings.by, "measured"),
            *_skew_notes(prepared),
        ),
        parameters=parameters,
        methods_text=(describe_raising(prepared), KEY_METHOD.passage, *keys, _passage(asked)),
        rules=stacked(prepared, [(group, part.summary) for group, part in found]),
        mean_lengths=stacked(prepared, [(group, part.mean_lengths) for group, part in found]),
    )


def _replay_rule(
    fit: GroupFit, rule: Rule, prepared: Prepared, asked: ReplaySettings
) -> _RuleParts:
    key = fit.expansion
    reported = fit.reporting.ages
    assert isinstance(key, Key) and reported is not None
    settings = prepared.settings
    task = partial(_replayed, _as_the_rule_needs(key, rule), rule)
    batches = in_batches(task, fit.sample, asked.replicates, settings.seed, settings.workers)
    as_read, mean_lengths = (
        np.vstack(each)[: asked.replicates] for each in zip(*batches, strict=True)
    )

    # The first row is the whole survey's. Ages are pooled last, since the catch curve needs each.
    whole = _sexes_together(key, by_sex_and_age(key.whole))
    single_ages = replace(reported, shown=reported.fitted).numbers(np.vstack([whole, as_read]))
    first_age = first_age_of_curve(single_ages[0], reported.fitted, asked.mortality_from)
    mortalities = mortality(single_ages, reported.fitted, first_age)
    proportions = shares(single_ages @ reported.pooling.T)
    errors = _root_mean_square(proportions[1:] - proportions[0])
    whole_means, _ = growth_in_survey(key)
    mortality_error = _root_mean_square(mortalities[1:, None] - mortalities[0])[0]

    effort = effort_under(rule, fit.sample)
    ages = np.array(reported.shown.labels, object)
    return _RuleParts(
        at_age={
            "rule": rule.name,
            "aged": round(effort.aged),
            "age": ages,
            "proportion": proportions[0],
            "cv": ratio(errors, proportions[0], np.nan),
        },
        summary={
            "rule": rule.name,
            **{name: round(number) for name, number in effort._asdict().items()},
            "mwcv": mean_weighted_cv(errors),
            "sample_size": sample_size(proportions[1:], proportions[0])[0],
            "mortality": float(mortalities[0]),
            "mortality_cv": float(ratio(mortality_error, mortalities[0], np.nan)),
        },
        mean_lengths={
            "rule": rule.name,
            "age": ages,
            "mean_length": whole_means,
            "cv": _root_mean_square(mean_lengths - whole_means) / whole_means,
        },
        notes=[_curve_note(first_age, mortalities[0]), *_rule_notes(rule, key, as_read)],
    )


def _as_the_rule_needs(key: Key, rule: Rule) -> Key:
    """Otoliths that are kept by bin stand for their own bins, however they were first taken."""
    if rule.per_bin < NO_LIMIT and key.weighting == "haul":
        return replace(key, weighting="bin")
    return key


def _replayed(key: Key, rule: Rule, versions: int, rng: np.random.Generator) -> _Outcomes:
    sample = key.sample
    draw = draw_hauls(sample, versions, rng, rule.share_of_hauls)
    otoliths = thinned(otoliths_of(draw, sample.for_key), rule, sample, rng)
    if rule.lengths_per_haul < NO_LIMIT:
        composition = thinned_composition(draw, sample.lengths, int(rule.lengths_per_haul), rng)
        at_length = draw.summed(key.lengths.by_unit(draw, composition))
    else:
        at_length = key.lengths.numbers(draw.times)
    weights = key.drawn_weights(draw, otoliths)
    raised = key.drawn_key(at_length, draw, otoliths, weights)
    version = draw.version[otoliths.unit]
    means, _ = length_moments_at_age(key, raised, version, otoliths.row, weights)
    return _Outcomes(_sexes_together(key, by_sex_and_age(raised)), means)


def _sexes_together(key: Key, numbers: Floats) -> Floats:
    return numbers.reshape(len(numbers), -1, len(key.sample.classes.fitted)).sum(axis=1)


def _root_mean_square(differences: Floats) -> Floats:
    """Down each column, over the replicates that have a value."""
    has_value = ~np.isnan(differences)
    squares = np.where(has_value, differences, 0.0) ** 2
    return np.sqrt(ratio(squares.sum(axis=0), has_value.sum(axis=0), np.nan))


def _skew_notes(prepared: Prepared) -> list[Note]:
    if not prepared.tables.has_catches:
        return []
    return skew_notes(prepared.samples.values(), "its replayed CVs can be a quarter too low")


def _curve_note(first_age: int, whole_mortality: float) -> Note:
    if np.isnan(whole_mortality):
        text = f"No age above {first_age} is told apart, so there is no catch curve from that age."
    else:
        text = f"The catch curve starts at age {first_age}, and takes the year classes as equal."
    return info("catch-curve", text, MORTALITY_FROM)


def _rule_notes(rule: Rule, key: Key, as_read: Floats) -> list[Note]:
    sample = key.sample
    notes = []
    failures = 1 - as_read.any(axis=1).mean()
    if failures >= MANY_FAILURES:
        text = f'Under "{rule.name}", {failures:.0%} of the replicates had no aged fish at all.'
        notes.append(warning("replay-without-ages", text))
    if rule.share_of_hauls < 1:
        raising = sample.raising
        in_thin_strata = raising.fish[
            (draws_wanted(raising, rule.share_of_hauls) < 1)[raising.pool]
        ]
        if in_thin_strata.sum() > 0.1 * raising.fish.sum():
            text = f'Some strata have too few hauls to be cut by "{rule.name}", so its CVs are too'
            notes.append(warning("too-few-hauls-to-cut", text + " low. Join them.", KEEP_HAULS))
    is_a_limit = min(rule.per_bin, rule.most_otoliths) < NO_LIMIT
    if is_a_limit and effort_under(rule, sample) == effort_under(Rule(""), sample):
        text = f'"{rule.name}" cuts nothing: a replay cannot add fish that were never sampled.'
        notes.append(info("rule-cuts-nothing", text))
    return notes


def _passage(asked: ReplaySettings) -> Passage:
    return Passage(
        f"Each rule was replayed {asked.replicates:,} times: hauls were drawn with replacement"
        " within strata, thinned by the rule, and expanded again by the key. A CV is the root mean"
        " squared difference from the whole survey's estimate, over that estimate. Mortality is"
        " Chapman and Robson's."
    )
