"""Aged fish made ready for the stabilised correction, with their error fitted if need be."""

from typing import NamedTuple

import numpy as np

from agecomp.ageing.models import ReaderModel
from agecomp.ageing.options import ERROR_BY
from agecomp.ageing.patterns import ReadingPatterns
from agecomp.ageing.peaks import fit_model
from agecomp.ageing.problem import Problem, check_repeats, error_terms, has_repeats
from agecomp.ageing.ways import SecondAges, Ways, doubtful_steps, ways_of_reading
from agecomp.ageing_error import AgeingError
from agecomp.arrays import Floats, Ints
from agecomp.errors import InputError
from agecomp.fish import Fish
from agecomp.likelihood.curves import Parameters
from agecomp.likelihood.fit import MixtureFit
from agecomp.notes import Note, info, warning
from agecomp.options import READ_CV, READER_CORRELATION
from agecomp.wording import counted

FEW_REREAD = 20


class ReadingModel(NamedTuple):
    """How the aged fish were read. `ways` and `patterns` have a pattern for each row of them."""

    ways: Ways
    error_fit: MixtureFit | None
    patterns: ReadingPatterns

    @property
    def theta(self) -> Floats:
        return np.zeros(0) if self.error_fit is None else self.error_fit.theta

    def chances(self) -> list[Floats]:
        """For each way: outcomes × true ages."""
        return self.ways.chances(self.theta)

    def doubts(self) -> list[list[Floats]]:
        """How those move with the uncertainty of a fitted error."""
        if self.error_fit is None:
            return []
        return self.ways.doubts(self.chances(), doubtful_steps(self.error_fit))

    def fit_warnings(self) -> list[Note]:
        if self.error_fit is None:
            return []
        notes = self.error_fit.warnings("Try a simpler reader model.", proportions_matter=False)
        return notes + self._thin_rereading()

    def _thin_rereading(self) -> list[Note]:
        readings = self.patterns.readings
        is_reread = self.patterns.was_read.sum(axis=1) > 1
        youngest = np.where(self.patterns.was_read, readings, readings.max()).min(axis=1)
        fish = self.patterns.counts @ is_reread
        if not (readings.max(axis=1) > youngest).any():
            text = "Every repeated reading agrees, so next to no error was fitted. Is one a copy?"
        elif fish < FEW_REREAD:
            text = f"The ageing error was fitted to only {counted(fish, 'fish')} read twice."
        else:
            return []
        advice = " If the error is known, give it with " + READ_CV.mention() + "."
        return [warning("error-barely-seen", text + advice, READ_CV)]


def model_readings(
    problem: Problem,
    error: AgeingError | ReaderModel,
    bin_of: Ints,
    error_by: str | None = None,
    second: SecondAges | None = None,
) -> ReadingModel:
    """`problem` has gathered the aged fish alone, and `bin_of` gives the length bin of each."""
    aged = problem.fish
    error_fit = None
    if isinstance(error, ReaderModel):
        check_repeats(aged, error_by)
        error_fit = fit_model(problem, error).fit
    patterns = problem.patterns.for_each(problem.index, aged.count)
    # Built again for single fish, the model has the same parameters in the same order.
    readers = error_terms(error, patterns, Parameters(), joined=False)
    every_row = np.arange(len(bin_of))
    ways = ways_of_reading(patterns, readers, every_row, bin_of, second)
    return ReadingModel(ways, error_fit, patterns)


def check_error_by(error_by: str | None, error: AgeingError | ReaderModel | None) -> None:
    if error_by and not isinstance(error, ReaderModel):
        cause = "An error for each group must be fitted to repeated readings."
        raise InputError(cause, ERROR_BY.name)


def fitted_error_in_words(model: ReaderModel, error_by: str | None) -> str:
    """The start of a sentence of a report's Methods."""
    how = f"Ageing error ({model.label}) was fitted to the repeated readings"
    return f"{how}, apart for each {error_by}" if error_by else how


def refuse_impossible_readings(fish: Fish, kernel: Floats) -> None:
    """`kernel` is aged fish × true ages."""
    impossible = np.zeros(len(fish.count), bool)
    impossible[fish.aged] = kernel.max(axis=1) == 0
    cause = "no true age can give these readings under this ageing error. Check them, or widen it."
    fish.sheet.refuse(impossible, None, cause)


def fitted_error_note(model: ReaderModel) -> Note:
    text = (
        f"Ageing error ({model.label}) was fitted to the repeated readings, and the intervals"
        " include its uncertainty."
    )
    return info("error-fitted", text)


def independence_notes(fish: Fish, correlation: float | None) -> list[Note]:
    if not has_repeats(fish):
        if not correlation:
            return []
        text = "No fish was read twice, so it makes no difference that readers err alike."
        return [info("correlation-unused", text, READER_CORRELATION)]
    if correlation is not None:
        return []
    text = (
        "Readers were taken to err independently. If they err alike, the ages are less certain than"
        " this: try " + READER_CORRELATION.mention() + " at 0.5."
    )
    return [info("readers-independent", text, READER_CORRELATION)]
