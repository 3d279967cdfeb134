"""What a survey would have given with less sampling: the tables and notes of its replayed rules."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from agecomp.arrays import ratio
from agecomp.citations import CHAPMAN_ROBSON, Passage
from agecomp.errors import InputError
from agecomp.intervals import mean_weighted_cv
from agecomp.notes import Note, info, notes_by_group, warning
from agecomp.survey.checks import (
    design_notes,
    estimate_notes,
    skew_notes,
    unsampled_notes,
    unsampled_share,
)
from agecomp.survey.correction_notes import unused_correction_notes
from agecomp.survey.draws import draws_wanted
from agecomp.survey.fit import SurveyFit, fit_group
from agecomp.survey.input_size import sample_size
from agecomp.survey.key import KEY_METHOD
from agecomp.survey.methods_text import describe_keys, describe_raising
from agecomp.survey.options import KEEP_HAULS, MORTALITY_FROM
from agecomp.survey.prepare import Prepared, prepare
from agecomp.survey.replay_result import Replay
from agecomp.survey.replayed import Replayer
from agecomp.survey.result_tables import Part, stacked
from agecomp.survey.rules import NO_LIMIT, UNCUT, Rule, effort_under
from agecomp.survey.sample import Sample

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


@dataclass(frozen=True)
class ReadyToReplay:
    """All that does not depend on the rules."""

    prepared: Prepared
    groups: dict[Any, Replayer]
    replicates: int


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


def ready_to_replay(
    prepared: Prepared, replicates: int, mortality_from: int | None = None
) -> ReadyToReplay:
    settings = prepared.settings
    groups = {
        name: Replayer(fit_group(each, KEY_METHOD, settings), settings, replicates, mortality_from)
        for name, each in prepared.samples.items()
    }
    return ReadyToReplay(prepared, groups, replicates)


def replay_survey(ready: ReadyToReplay, rules: list[Rule]) -> Replay:
    prepared = ready.prepared
    settings = prepared.settings
    fits = {name: replayer.fit for name, replayer in ready.groups.items()}
    found = []
    by_group = {}
    for name, fit in fits.items():
        parts = [_replay_rule(ready.groups[name], rule) for rule in rules]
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
            *unused_correction_notes(prepared),
        ),
        parameters=parameters,
        methods_text=(describe_raising(prepared), KEY_METHOD.passage, *keys, _passage(ready)),
        rules=stacked(prepared, [(group, part.summary) for group, part in found]),
        mean_lengths=stacked(prepared, [(group, part.mean_lengths) for group, part in found]),
    )


def _replay_rule(replayer: Replayer, rule: Rule) -> _RuleParts:
    sample = replayer.fit.sample
    found = replayer.errors_under(rule)
    proportions, mean_lengths, (mortality,) = (each[0] for each in replayer.whole)
    errors, length_errors, (mortality_error,) = (each[0] for each in found.errors)
    effort = effort_under(rule, sample)
    ages = np.array(sample.classes.labels, object)
    return _RuleParts(
        at_age={
            "rule": rule.name,
            "aged": round(effort.aged),
            "age": ages,
            "proportion": proportions,
            "cv": ratio(errors, proportions, np.nan),
        },
        summary={
            "rule": rule.name,
            **{name: round(number) for name, number in effort._asdict().items()},
            "mwcv": mean_weighted_cv(errors),
            "sample_size": sample_size(found.proportions, proportions)[0],
            "mortality": float(mortality),
            "mortality_cv": float(ratio(mortality_error, mortality, np.nan)),
        },
        mean_lengths={
            "rule": rule.name,
            "age": ages,
            "mean_length": mean_lengths,
            "cv": length_errors / mean_lengths,
        },
        notes=[
            _curve_note(replayer.first_age_of_curve, mortality),
            *_rule_notes(rule, sample, found.failures),
        ],
    )


def _skew_notes(prepared: Prepared) -> list[Note]:
    if not prepared.tables.has_catches:
        return []
    return skew_notes(
        prepared.samples.values(), "its replayed CVs are rough, and more often too low"
    )


def _curve_note(first_age: int, whole_mortality: float) -> Note:
    if np.isnan(whole_mortality):
        text = f"No age above {first_age} is told apart, so there is no catch curve from that age."
    else:
        text = f"The catch curve starts at age {first_age}, and takes the year classes as equal."
    return info("catch-curve", text, MORTALITY_FROM)


def _rule_notes(rule: Rule, sample: Sample, failures: float) -> list[Note]:
    notes = []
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
    if is_a_limit and effort_under(rule, sample) == effort_under(UNCUT, sample):
        text = f'"{rule.name}" cuts nothing: a replay cannot add fish that were never sampled.'
        notes.append(info("rule-cuts-nothing", text))
    return notes


def _passage(ready: ReadyToReplay) -> Passage:
    return Passage(
        f"Each rule was replayed {ready.replicates:,} times: hauls were drawn with replacement"
        " within strata, thinned by the rule, and expanded again by the key. A CV is the root mean"
        " squared difference from the whole survey's estimate, over that estimate. It includes the"
        " variance that a jackknife over hauls found beyond that of uncut replicates. Mortality is"
        " Chapman and Robson's (1960).",
        (CHAPMAN_ROBSON,),
    )
