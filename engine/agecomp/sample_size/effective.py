"""The effective size of each group's hauls, by each method that was asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from agecomp.arrays import Floats, shares
from agecomp.clustering import implied_likeness
from agecomp.columns import Columns
from agecomp.fish import Fish
from agecomp.notes import Note, info, notes_by_group, serious, warning
from agecomp.pooling import pooling_notes
from agecomp.progress import report
from agecomp.sample_size.between_years import YearSeries
from agecomp.sample_size.catches import with_catches
from agecomp.sample_size.hauls import Hauls, TallyClasses, classify, tally_hauls
from agecomp.sample_size.methods import PROFILE, SIZE_METHODS, SizeMethod, Year
from agecomp.sample_size.methods_text import describe_sizes
from agecomp.sample_size.options import CATCH
from agecomp.sample_size.predictions import assessment_predictions, mean_over_years
from agecomp.sample_size.request import SizeRequest, notes_on_unused
from agecomp.sample_size.result import SIZE_COLUMNS, EffectiveSize
from agecomp.sample_size.size import NoAnswer, Size
from agecomp.wording import counted

DOMINANT_CATCH = 1 / 3


@dataclass(frozen=True)
class GroupSizes:
    """One group's hauls, and their size by each method."""

    hauls: Hauls
    sizes: dict[str, Size]
    notes: list[Note]


def size_all_groups(
    fish: Fish, request: SizeRequest, catches: Columns | None, predictions: Columns | None
) -> EffectiveSize:
    """Tally the fish by haul and class, predict each group, and apply the methods."""
    fish, _ = _from_known_hauls(fish, request).hauls(request.columns.haul)
    fish, classes = classify(fish, request.classes, request.bin_width)
    fish = with_catches(fish, request.columns.haul, request.catch, catches)
    parts = dict(fish.groups(request.by)) if request.by else {"all": fish}
    tallies = {name: tally_hauls(part, classes, request.columns) for name, part in parts.items()}
    series = _series(tallies, classes, request.by, predictions)
    has_prediction = predictions is not None or len(tallies) > 1

    groups = {}
    for position, (name, hauls) in enumerate(tallies.items()):
        report(position / len(tallies))
        year = Year(hauls, series, position, has_prediction, request.bootstrap)
        groups[name] = _size_group(year, request.methods)

    def labelled(proportions: Floats) -> pd.DataFrame:
        rows = pd.Index(list(groups), name=request.by)
        return pd.DataFrame(proportions, rows, pd.Index(classes.edges, name=classes.kind))

    group_notes = {name: group.notes for name, group in groups.items()}
    return EffectiveSize(
        table=_table(groups, request.by),
        notes=(
            *map(_as_grave_as_here, fish.notes),
            *pooling_notes(fish.sheet, [request.by]),
            *(
                note
                for table in (catches, predictions)
                if table is not None
                for note in table.notes
            ),
            *request.notes,
            *notes_on_unused(request, predictions is not None),
            *notes_by_group(request.by or "", group_notes),
        ),
        parameters=_parameters(groups, request.by),
        converged=False if _any_fit_failed(groups) else None,
        methods_text=describe_sizes(
            request,
            classes,
            answered=_methods_with_answers(groups),
            raised=fish.raised is not None,
            assessed=predictions is not None,
        ),
        by=request.by,
        counts=_counts(tallies, classes, request.by),
        observed=labelled(series.observed),
        predicted=labelled(series.predicted) if has_prediction else None,
        likeness=pd.Series({name: _likeness(group) for name, group in groups.items()}),
    )


def _from_known_hauls(fish: Fish, request: SizeRequest) -> Fish:
    """DATRAS files hold otoliths whose haul is unknown. They serve a key, but are no haul."""
    if fish.lacks_haul is None:
        return fish
    is_classed = fish.aged if request.classes == "age" else fish.measured > 0
    lost = fish.lacks_haul & is_classed
    reason = (
        f"with {counted(fish.count[lost].sum(), 'fish')} of no known haul (HaulNo -9, or a dummy)"
    )
    return fish.without(lost, reason)


def _as_grave_as_here(note: Note) -> Note:
    """Elsewhere the number measured matters little. Here it is the question."""
    if note.code != "datras-measured-unknown":
        return note
    return serious("datras-measured-unknown", note)


def _series(
    tallies: Mapping[Any, Hauls], classes: TallyClasses, by: str | None, predictions: Columns | None
) -> YearSeries:
    observed = shares([hauls.raised.sum(axis=0) for hauls in tallies.values()])
    if predictions is None:
        predicted = mean_over_years(observed)
    else:
        predicted = assessment_predictions(predictions, classes, by, list(tallies), observed)
    fish = np.array([hauls.counts.sum() for hauls in tallies.values()])
    return YearSeries(observed, predicted, classes.edges, fish)


def _size_group(year: Year, methods: Sequence[SizeMethod]) -> GroupSizes:
    notes = [*year.hauls.design_notes, *_dominant_catch_notes(year.hauls)]
    sizes = {}
    for method in methods:
        sizes[method.name], method_notes = _apply(method, year)
        notes.extend(method_notes)
    return GroupSizes(year.hauls, sizes, notes)


def _dominant_catch_notes(hauls: Hauls) -> list[Note]:
    largest = shares(hauls.raised.sum(axis=1)).max()
    if not hauls.is_raised or largest < DOMINANT_CATCH:
        return []
    text = (
        "One haul holds over a third of the catch, so the sizes are rough. Those of bootstrap and"
        " pennington can be far too high."
    )
    return [warning("one-catch-dominates", text, CATCH)]


def _apply(method: SizeMethod, year: Year) -> tuple[Size, list[Note]]:
    """The method's size, which is NaN if it has no answer, and the notes on it."""
    try:
        for check in method.needs:
            check(year)
        size = method.size(year)
    except NoAnswer as reason:
        text = f"{method.name} has no answer: {reason}."
        return Size(np.nan), [warning("no-effective-size", text, reason.option)]
    notes = []
    if not size.converged:
        text = f"The {method.name} fit did not converge. Use another method's size."
        notes.append(serious("not-converged", text))
    if method.from_hauls:
        if _no_more_than_chance(size, year.hauls):
            text = f"By {method.name}, hauls vary no more than chance, so every fish counts."
            notes.append(info("every-fish-counts", text))
        size = _capped(size, year.hauls.worth_if_independent)
    return size, notes


def _no_more_than_chance(size: Size, hauls: Hauls) -> bool:
    fish = hauls.worth_if_independent
    if np.isclose(size.value, fish, rtol=1e-12):
        # Hauls of one fish each are worth all their fish, however they vary.
        return fish > len(hauls.counts)
    return size.value > fish


def _capped(size: Size, fish: float) -> Size:
    value, lower, upper = np.minimum([size.value, size.lower, size.upper], fish)
    return replace(size, value=value, lower=lower, upper=upper)


def _table(groups: Mapping[Any, GroupSizes], by: str | None) -> pd.DataFrame:
    rows = []
    for name, group in groups.items():
        hauls = len(group.hauls.counts)
        fish = group.hauls.counts.sum()
        if float(fish).is_integer():
            fish = int(fish)
        for method, size in group.sizes.items():
            values = (method, hauls, fish, size.value, size.lower, size.upper)
            row = {by: name} if by else {}
            row.update(zip(SIZE_COLUMNS, values, strict=True))
            rows.append(row)
    return pd.DataFrame(rows)


def _parameters(groups: Mapping[Any, GroupSizes], by: str | None) -> dict[str, float]:
    parameters = {}
    for name, group in groups.items():
        for method, size in group.sizes.items():
            prefix = f"{name}: " if by and SIZE_METHODS[method].from_hauls else ""
            for parameter, value in size.parameters.items():
                parameters[prefix + parameter] = value
    return parameters


def _counts(tallies: Mapping[Any, Hauls], classes: TallyClasses, by: str | None) -> pd.DataFrame:
    tables = {
        name: pd.DataFrame(hauls.counts, columns=classes.edges) for name, hauls in tallies.items()
    }
    return pd.concat(tables, names=[by, "haul number"])


def _likeness(group: GroupSizes) -> float:
    if PROFILE.name not in group.sizes:
        return np.nan
    counts = group.hauls.counts
    return implied_likeness(counts.sum(), len(counts), group.sizes[PROFILE.name].value)


def _any_fit_failed(groups: Mapping[Any, GroupSizes]) -> bool:
    for group in groups.values():
        if not all(size.converged for size in group.sizes.values()):
            return True
    return False


def _methods_with_answers(groups: Mapping[Any, GroupSizes]) -> set[str]:
    answered: set[str] = set()
    for group in groups.values():
        answered.update(name for name, size in group.sizes.items() if not np.isnan(size.value))
    return answered
