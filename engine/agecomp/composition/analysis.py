"""From fish and a request to an age composition, step by step."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from agecomp.ageing.models import ReaderModel
from agecomp.ageing.problem import has_repeats
from agecomp.ages import AgesUsed
from agecomp.arrays import Ints
from agecomp.composition.bootstrap import with_bootstrap
from agecomp.composition.by_length import count_by_length
from agecomp.composition.checks import check_request
from agecomp.composition.estimator import Estimator
from agecomp.composition.estimators import METHOD
from agecomp.composition.fall_back import widened_if_growth_misfits
from agecomp.composition.grouped_key import key_is_grouped, requests_by_key_group
from agecomp.composition.options import AGED_SAMPLING, RECORDED
from agecomp.composition.prepare import prepare, settle_ages
from agecomp.composition.present import present, stack
from agecomp.composition.request import Group, Request
from agecomp.composition.result import Composition
from agecomp.composition.solution import Solution
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.notes import Note, prefixed, serious, unused, warning
from agecomp.options import BY, HAUL, SEED
from agecomp.pooling import UNLIKE, pooling_notes
from agecomp.sample_facts import facts_of
from agecomp.wording import Message, counted


class Solved(NamedTuple):
    """An estimate before its tables and notes are made."""

    fish: Fish  # As prepared.
    request: Request  # With whatever it left open settled.
    ages: AgesUsed
    groups: dict[Any, Group]
    solutions: list[Solution]
    left_out: list[Note]  # On the groups that have no estimate.


def solve(fish: Fish, estimator: Estimator, request: Request) -> Solved:
    check_request(estimator, request)
    fish, request = prepare(fish, estimator, request)
    ages = settle_ages(fish, request)
    named_groups, left_out = _usable_groups(fish, estimator, request)
    groups = list(named_groups.values())

    solutions = estimator.solve(groups, ages.fitted)
    solutions = with_bootstrap(estimator, groups, ages.fitted, solutions)
    solutions = [
        widened_if_growth_misfits(solution, group, ages.fitted)
        for group, solution in zip(groups, solutions, strict=True)
    ]
    return Solved(fish, request, ages, named_groups, solutions, left_out)


def analyse(fish: Fish, estimator: Estimator, request: Request) -> Composition:
    fish, request, ages, named_groups, solutions, left_out = solve(fish, estimator, request)
    parts = {
        name: present(estimator, group, solution, ages)
        for (name, group), solution in zip(named_groups.items(), solutions, strict=True)
    }
    result = stack(request.by, parts, estimator.is_joint) if request.by else parts[None]
    key_notes = []
    if request.key is not None:
        apart = [request.by] if key_is_grouped(estimator, request) else []
        key_notes = [*request.key.notes, *pooling_notes(request.key.sheet, apart, None, UNLIKE)]
    notes = (
        *fish.notes,
        *pooling_notes(fish.sheet, [request.by]),
        *(prefixed("In the key: ", note) for note in key_notes),
        *ages.notes,
        *left_out,
        *result.notes,
        *_unused_options(estimator, request, solutions),
        *_when_stabilised_does_better(estimator, request),
        *_if_from_a_survey(fish),
    )
    # Ages that come from a growth table alone were never read, and so never misread.
    never_read = not fish.aged.any() and request.key is None
    corrected = request.ageing_error is not None or request.second_error is not None or never_read
    return replace(
        result,
        notes=notes,
        unit=fish.unit,
        corrected=corrected,
        _were_chosen_by_age=request.sampling == "by-age",
        _sample=facts_of(fish, ages.fitted, ages.shown),
        _single_ages=dict(zip(named_groups, (each.proportions for each in solutions), strict=True)),
        _by_length=count_by_length(named_groups, ages.fitted),
    )


def _unused_options(
    estimator: Estimator, request: Request, solutions: list[Solution]
) -> list[Note]:
    """Those that can do no harm. `check_request` refuses the others."""
    notes = []
    if (
        request.recorded != RECORDED.default
        and request.growth is None
        and not estimator.fits_growth
    ):
        notes.append(unused(RECORDED, "only a model of length at age needs it"))
    if request.sampling != AGED_SAMPLING.default and not estimator.uses_ages:
        notes.append(unused(AGED_SAMPLING, "this method does not use these fish's ages"))
    if request.seed != SEED.default and all(solution.draws is None for solution in solutions):
        notes.append(unused(SEED, "no bootstrap was run"))
    return notes


def _when_stabilised_does_better(estimator: Estimator, request: Request) -> list[Note]:
    """Known growth can tell ages apart by length, so it may need no stabilising."""
    if request.ageing_error is None or estimator.is_smoothed or request.growth is not None:
        return []
    text = (
        "With many ages, or one reading of most otoliths, this correction can be worse than none. "
        + METHOD.mention("stabilised")
        + " then does much better, and otherwise about as well."
    )
    return [warning("stabilised-does-better", text, METHOD)]


def _if_from_a_survey(fish: Fish) -> list[Note]:
    """A column of hauls is the sign of one. Trips are left to `landings`."""
    advice = Message(
        " For a survey, use agecomp survey (expand_survey in Python).",
        on_screen=" For a survey, use the Survey tab.",
    )
    if fish.own_hauls:
        text = "The catches were summed, whatever their hauls' durations and strata."
        return [warning("looks-like-a-survey", text + advice)]
    header = fish.sheet.column_of_hauls()
    if header is None:
        return []
    text = f'These fish come in hauls ("{header}"), and each counts once, whatever its haul caught.'
    return [warning("looks-like-a-survey", text + advice)]


def _usable_groups(
    fish: Fish, estimator: Estimator, request: Request
) -> tuple[dict[Any, Group], list[Note]]:
    """The groups that can be estimated, by name, and a note for each of the others."""
    samples = dict(fish.groups(request.by)) if request.by else {None: fish}
    groups = {}
    own_keys, notes = requests_by_key_group(estimator, request)
    for name, sample in samples.items():
        hauls = None
        if request.haul:
            _, hauls = sample.hauls(request.haul)
        if request.hauls_are_assumed and _has_one_haul(sample, hauls):
            hauls = None
            text = "The lengths are from one haul, so the intervals are far too narrow."
            prefix = f"{request.by} {name}: " if request.by else ""
            notes.append(warning("lengths-raised", prefix + text, HAUL))
        group = Group(sample, replace(own_keys.get(str(name).casefold(), request), hauls=hauls))
        obstacle = _obstacle(group, estimator, is_alone=len(samples) == 1)
        if own_keys and str(name).casefold() not in own_keys:
            text = f"The key has no {request.by} {name}, so that group used all of it."
            notes.append(warning("filter-not-applied", text, BY))
        if not obstacle:
            groups[name] = group
        elif len(samples) == 1:
            raise InputError(f"{sample.sheet.name}: {obstacle}.", "file")
        else:
            size = counted(sample.count.sum(), "fish")
            text = f"{request.by} {name} ({size}) has no estimate: {obstacle}."
            notes.append(serious("group-not-estimated", text, BY))
    if not groups:
        raise InputError(f"No group can be estimated. {notes[-1]}", BY.name)
    return groups, notes


def _has_one_haul(fish: Fish, hauls: Ints | None) -> bool:
    return hauls is not None and len(np.unique(hauls[fish.measured > 0])) < 2


def _obstacle(group: Group, estimator: Estimator, is_alone: bool) -> str:
    """Why the group cannot be estimated, or "" if it can."""
    fish, request = group
    chosen_by_length = request.sampling == "by-length"
    needs_aged_fish = (
        chosen_by_length
        or estimator.needs_aged_fish == "always"
        or (estimator.needs_aged_fish == "among groups" and not is_alone)
    )
    if needs_aged_fish and not fish.aged.any():
        return "no fish was aged (the combined key can borrow ages from other groups)"
    if estimator.uses_lengths and not chosen_by_length and not fish.measured.any():
        return "there is no length sample"
    if isinstance(request.ageing_error, ReaderModel) and not has_repeats(fish):
        return "no fish was read twice, so its ageing error is unknown"
    if request.hauls is not None and np.max(request.hauls) == 0:
        return "all the fish are from one haul, which says nothing of how hauls differ"
    return ""
