"""Reading error that depends on the date (Morton and Bravington 2003, section 4.1.4).

While the year's ring forms, an otolith may show a ring too few or too many, to every reader alike.
Each such month has its own two chances of that. Readings from the other months anchor them, since
the proportions at true age are the same all season.
"""

import re
from functools import partial

import numpy as np

from agecomp.arrays import Floats, Ints
from agecomp.composition.options import RING_MONTHS
from agecomp.composition.request import Request
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.likelihood.curves import Parameters, linear
from agecomp.likelihood.differences import differenced_term
from agecomp.likelihood.terms import Term, known_term, tally
from agecomp.options import ERROR_MATRIX, READ_CV
from agecomp.units import MONTHS

CHANCE_RANGE = (1e-4, 0.95)


def ring_month_of_each(fish: Fish, request: Request) -> Ints:
    """By row: its month, if it was aged and caught in one of the request's, and otherwise 0."""
    if not request.ring_months:
        return np.zeros(len(fish.count), int)
    sheet = fish.sheet
    header = sheet.column(request.season) if request.season else sheet.require("date")
    months = sheet.months(header)
    sheet.refuse(np.isnan(months) & fish.aged, header, "this aged fish needs its date.")
    in_doubt = np.isin(months, _parse_months(request.ring_months)) & fish.aged
    if not in_doubt.any() or not (fish.aged & ~in_doubt).any():
        cause = " needs aged fish from within those months, and from outside them."
        raise InputError(RING_MONTHS.mention() + cause, RING_MONTHS.name)
    return np.where(in_doubt, months, 0).astype(int)


def _parse_months(text: str) -> Ints:
    """A range may run over the new year, as 11:2."""
    match = re.fullmatch(r"\s*(1[0-2]|0?[1-9])\s*(?:[:-]\s*(1[0-2]|0?[1-9])\s*)?", str(text))
    if not match:
        cause = f'"{text}" is not a range of months. Write June to August as 6:8.'
        raise InputError(cause, RING_MONTHS.name)
    first = int(match[1])
    later_months = (int(match[2] or first) - first) % 12
    return (first - 1 + np.arange(later_months + 1)) % 12 + 1


def with_ring_errors(readings: list[Term], ring_month: Ints, parameters: Parameters) -> list[Term]:
    """The terms of the readings, with each row's month allowed for. 0 is a reliable month."""
    if any(term.fitted_positions for term in readings):
        cause = RING_MONTHS.mention() + " needs the readers' own error to be known ("
        cause += READ_CV.mention() + " or " + ERROR_MATRIX.mention() + "), and not fitted."
        raise InputError(cause, RING_MONTHS.name)
    logs = np.sum([term.seen @ term.logs_at(np.zeros(0)) for term in readings], axis=0)
    every_age = np.ones((logs.shape[1], 1))
    terms = []
    for month in np.unique(ring_month):
        own = ring_month == month
        seen = tally(np.where(own, np.cumsum(own) - 1, -1), own.sum())
        if month == 0:
            terms.append(known_term(seen, logs[own]))
            continue
        names = [f"ring_{kind}[{MONTHS[month - 1].title()}]" for kind in ("missed", "extra")]
        curves = [linear([parameters.add(name, 0.1, *CHANCE_RANGE)], every_age) for name in names]
        terms.append(differenced_term(seen, curves, partial(_a_ring_out, logs[own])))
    return terms


def _a_ring_out(logs: Floats, missed: Floats, extra: Floats) -> Floats:
    """Rows × true ages, from the same for rings shown. `extra` applies if none was missed."""
    padded = np.pad(logs, ((0, 0), (1, 1)), mode="edge")  # The end ages take the tails.
    too_few = np.log(missed) + padded[:, :-2]
    too_many = np.log((1 - missed) * extra) + padded[:, 2:]
    right = np.log((1 - missed) * (1 - extra)) + logs
    # A floor near what a row can reach keeps the differences of impossible cells clean.
    return np.maximum(np.logaddexp(np.logaddexp(too_few, too_many), right), -700.0)
