"""A whole section of lengths or of ages, or its rows alone, to paste into a data file."""

import numpy as np

from agecomp.ageing_error import in_words
from agecomp.arrays import Floats
from agecomp.export.observed.kinds import AgedAtLength, Ages, Lengths, smoothing_notes
from agecomp.export.options import MAX_AGE, check_model_covers, require
from agecomp.export.ss3.length_bins import even_bins, parse_population_bins
from agecomp.export.ss3.options import PARTITION_CODES, POPULATION_BINS, Request
from agecomp.export.ss3.rows import (
    END_OF_ROWS,
    USUAL_MONTH,
    Heading,
    Row,
    conditional_rows,
    error_definition,
    length_rows,
    marginal_rows,
    sexes_for,
)
from agecomp.export.text import Written, commented, doubt, number_line, remark
from agecomp.notes import Note

_CONTROLS = "#_mintailcomp addtocomp combM+F CompressBins CompError ParmSelect minsamplesize"
_PLAIN_MULTINOMIAL = "-1 0.0001 0 0 0 0 0.001"


def length_section(data: Lengths, request: Request) -> Written:
    bins = data.edges[:-1]
    rows = length_rows(data, bins)
    heading = _heading(rows, request, data.is_landings)
    lines = [heading.line(row) for row in rows]
    if request.rows_only:
        return commented(lines, [*data.notes, remark(f"The length bins are {number_line(bins)}.")])
    section = [
        "1 #_use length composition data",
        *_controls(request.fleets or request.fleet),
        f"{len(bins)} #_N_LengthBins",
        number_line(bins),
        "#_year month fleet sex partition Nsamp values",
        *lines,
        _end_of(lines),
    ]
    needs = remark("Each length bin must start at an edge of the model's population bins.")
    return commented(section, [*data.notes, needs])


def age_section(data: Ages, tables: list[AgedAtLength], request: Request) -> Written:
    """With `tables` of ages at length, the marginal rows are shown and not fitted."""
    bins = data.sample.shown
    rows = marginal_rows(data, bins, are_fitted=not tables)
    notes = list(data.notes)
    if tables:
        population, population_notes = _population_bins(tables, request)
        pooling = bins.pooling(data.sample.fitted.values)
        rows += conditional_rows(tables, pooling, population, population.item)
        notes += population_notes
    heading = _heading(rows, request, data.is_landings)
    lines = [heading.line(row) for row in rows]
    if request.rows_only:
        needs = f"The age bins are {number_line(bins.values)}."
        needs += " The length-bin method must be 3." if tables else ""
        return commented(lines, [*_pairing_of_rows(data, request), *notes, remark(needs)])

    max_age = int(require(MAX_AGE, request.max_age))
    check_model_covers(bins, max_age)
    definition, error_notes = error_definition(data, max_age)
    section = whole_age_section(bins.values, definition, request.fleets or request.fleet, lines)
    return commented(section, [*data.pairing, *error_notes, *notes])


def whole_age_section(
    bins: np.ndarray, definition: Floats, fleets: int, lines: list[str]
) -> list[str]:
    return [
        f"{len(bins)} #_N_age_bins",
        number_line(bins),
        "1 #_N_ageerror_definitions",
        *map(number_line, definition),
        *_controls(fleets),
        "3 #_Lbin_method_for_Age_Data: lengths, which must be edges of the population's bins",
        "#_year month fleet sex partition ageerr Lbin_lo Lbin_hi Nsamp values",
        *lines,
        _end_of(lines),
    ]


def _heading(rows: list[Row], request: Request, is_landings: bool) -> Heading:
    return Heading(
        fleet=int(request.fleet),
        month=request.month or USUAL_MONTH,
        partition=PARTITION_CODES[request.partition or ("retained" if is_landings else "whole")],
        sexes=sexes_for(rows, request.sexes),
        definition=int(request.error_definition or 1),
    )


def _controls(fleets: int) -> list[str]:
    return [_CONTROLS, *[_PLAIN_MULTINOMIAL] * int(fleets)]


def _end_of(lines: list[str]) -> str:
    """It must be as long as a row."""
    return number_line([END_OF_ROWS] + [0] * (len(lines[0].split()) - 1))


def _population_bins(tables: list[AgedAtLength], request: Request) -> tuple[Floats, list[Note]]:
    if request.population_bins is not None and len(request.population_bins):
        population = parse_population_bins(request.population_bins)
        text = (
            f"These rows are for population bins from {population[0]:g} to {population[-1]:g} cm."
        )
        return population, [remark(text)]
    edges = tables[0].edges
    population = even_bins(np.floor(edges[0]), np.ceil(edges[-1]), 1.0)
    text = (
        f"These rows are for population bins of 1 cm that cover {population[0]:g} to"
        f" {population[-1]:g} cm. With any others they are wrong, or stop the run. Give yours with "
    )
    return population, [doubt(text + POPULATION_BINS.mention() + ".")]


def _pairing_of_rows(data: Ages, request: Request) -> list[Note]:
    """Their definition is in a file that we cannot see."""
    yours = f"Your ageing-error definition {int(request.error_definition or 1)}"
    if data.corrected:
        text = f"These are true ages. {yours} must be exact, or they are corrected twice."
        return [doubt(text), *smoothing_notes(data.is_smoothed)]
    error = "their error" if data.error is None else f"their error ({in_words(data.error)})"
    return [
        remark(f"Ages are as read. {yours} must hold {error}."),
        *smoothing_notes(data.is_smoothed),
    ]
