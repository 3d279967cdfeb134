"""AgeingError's forms for the SD and the mean of a rounded-normal reading.

Each public function is named by a record in `catalogue.py`. It adds its parameters to the fit, and
returns the curve that turns them into a value at each true age.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agecomp.ageing.bent_curve import bent_curve
from agecomp.ageing_error import bent_line
from agecomp.arrays import Floats, Ints
from agecomp.errors import InputError
from agecomp.likelihood.curves import Curve, Parameters, fixed, formula, interpolation, linear

CV_BOUNDS = (1e-3, 2.0)
SD_BOUNDS = (0.02, 100.0)
KNOT_SD_BOUNDS = (0.005, 100.0)
CURVATURE_BOUNDS = (-1.0, 1.0)


@dataclass(frozen=True)
class FormInputs:
    """What a form is made from. `tag` says whose parameters these are, as in "[reader_A]"."""

    ages: Ints
    knots: Sequence[float]
    rough_cv: float
    parameters: Parameters
    tag: str

    @property
    def years(self) -> Floats:
        """The ages, with age 0 read like age 1: a CV would otherwise give it no error."""
        return np.maximum(self.ages, 1).astype(float)

    def add(self, name: str, start: float, bounds: tuple[float, float]) -> int:
        """Add a parameter to the fit, and give its place there."""
        return self.parameters.add(name + self.tag, start, *bounds)


def constant_cv(inputs: FormInputs) -> Curve:
    return linear([inputs.add("cv", inputs.rough_cv, CV_BOUNDS)], inputs.years[:, None])


def linear_sd(inputs: FormInputs) -> Curve:
    return linear(_end_sds(inputs), _line_basis(inputs.years))


def linear_cv(inputs: FormInputs) -> Curve:
    return linear(_end_cvs(inputs), _line_basis(inputs.years) * inputs.years[:, None])


def curvilinear_sd(inputs: FormInputs) -> Curve:
    places = [*_end_sds(inputs), inputs.add("sd_curvature", 0.0, CURVATURE_BOUNDS)]
    return bent_curve(places, inputs.years - inputs.years[0])


def curvilinear_cv(inputs: FormInputs) -> Curve:
    places = [*_end_cvs(inputs), inputs.add("cv_curvature", 0.0, CURVATURE_BOUNDS)]
    years = inputs.years
    since_first = years - years[0]
    return formula(
        places, lambda first, last, bend: years * bent_line(since_first, first, last, bend)
    )


def piecewise_sd(inputs: FormInputs) -> Curve:
    knots = _knots(inputs, "piecewise")
    return linear(_knot_sds(inputs, knots), interpolation(inputs.years, knots))


def spline_sd(inputs: FormInputs) -> Curve:
    knots = _knots(inputs, "spline")
    basis = _spline_basis(inputs.years, knots)
    # A spline can dip below 0 between its knots, so take a smooth absolute value.
    return Curve(_knot_sds(inputs, knots), lambda sds: np.sqrt((sds @ basis.T) ** 2 + 1e-6))


def unbiased_mean(inputs: FormInputs) -> Curve:
    return fixed(inputs.ages.astype(float))


def linear_mean(inputs: FormInputs) -> Curve:
    # AgeingError puts a fish in the middle of its year, and scales that half year too.
    return linear([inputs.add("bias", 1.0, (0.2, 3))], inputs.ages[:, None] + 0.5, -0.5)


def curvilinear_mean(inputs: FormInputs) -> Curve:
    youngest = max(int(inputs.ages[0]), 1)
    oldest = int(inputs.ages[-1])
    places = [
        inputs.add("mean_first", youngest, (-5, 2 * youngest + 5)),
        inputs.add("mean_last", oldest, (0, 3 * oldest + 5)),
        inputs.add("mean_curvature", 0.0, CURVATURE_BOUNDS),
    ]
    since_first = inputs.ages - youngest
    return formula(places, lambda first, last, bend: bent_line(since_first, first, last, bend))


def _end_sds(inputs: FormInputs) -> list[int]:
    return [
        inputs.add("sd_first", inputs.rough_cv * inputs.years[0] + 0.2, SD_BOUNDS),
        inputs.add("sd_last", inputs.rough_cv * inputs.years[-1] + 0.2, SD_BOUNDS),
    ]


def _end_cvs(inputs: FormInputs) -> list[int]:
    return [
        inputs.add("cv_first", inputs.rough_cv, CV_BOUNDS),
        inputs.add("cv_last", inputs.rough_cv, CV_BOUNDS),
    ]


def _line_basis(years: Floats) -> Floats:
    """Ages × 2: the weights of the first and last value in a straight line between them."""
    since_first = years - years[0]
    return interpolation(since_first, np.array([0, max(since_first[-1], 1)]))


def _knots(inputs: FormInputs, form: str) -> Floats:
    if len(inputs.knots):
        knots = np.unique(inputs.knots)
    else:
        knots = np.unique(np.round(np.linspace(inputs.ages[0], inputs.ages[-1], 4)))
    if len(knots) < 2:
        raise InputError(f"The {form} form needs two or more knots.", "model")
    return knots


def _knot_sds(inputs: FormInputs, knots: Floats) -> list[int]:
    return [
        inputs.add(f"sd_at_{knot:g}", inputs.rough_cv * max(knot, 1), KNOT_SD_BOUNDS)
        for knot in knots
    ]


def _spline_basis(points: Floats, knots: Floats) -> Floats:
    """Points × knots: a cubic spline, with the ends of Forsythe, Malcolm and Moler as in R."""
    size = len(knots)
    if size <= 4:  # The end conditions then give the one polynomial through the knots.
        return np.vander(points, size) @ np.linalg.inv(np.vander(knots, size))
    at_knots = _truncated_powers(knots, knots)
    # At each end, the spline's cubic coefficient is that of the cubic through the four end knots.
    end_cubics = np.zeros((2, size + 2))
    end_cubics[:, 0] = 1
    end_cubics[1, 4:] = 1
    end_targets = np.zeros((2, size))
    end_targets[0, :4] = np.linalg.inv(at_knots[:4, :4])[0]
    end_targets[1, -4:] = np.linalg.inv(at_knots[-4:, :4])[0]
    conditions = np.vstack([at_knots, end_cubics])
    targets = np.vstack([np.eye(size), end_targets])
    return _truncated_powers(points, knots) @ np.linalg.solve(conditions, targets)


def _truncated_powers(points: Floats, knots: Floats) -> Floats:
    """Points × (knots + 2): a cubic, then a jump in its third derivative at each inner knot."""
    scaled = (points - knots[0]) / np.ptp(knots)
    inner_knots = (knots[1:-1] - knots[0]) / np.ptp(knots)
    jumps = np.maximum(scaled[:, None] - inner_knots, 0) ** 3
    return np.column_stack([np.vander(scaled, 4), jumps])
