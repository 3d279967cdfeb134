"""AgeingError's forms for the SD and the mean of a rounded-normal reading, as curves."""

from collections.abc import Sequence

import numpy as np

from agecomp.ageing_error import bent_line
from agecomp.arrays import Floats, Ints
from agecomp.errors import InputError
from agecomp.likelihood.curves import Curve, Parameters, fixed, formula, interpolation, linear

SMALLEST_SD = 0.02


def sd_curve(
    form: str, ages: Ints, knots: Sequence[float], cv: float, parameters: Parameters, tag: str
) -> Curve:
    """`cv` is a rough guess to start from, and `tag` tells whose parameters these are."""
    years = np.maximum(ages, 1).astype(float)
    if form == "cv":
        return linear([parameters.add(f"cv{tag}", cv, 1e-3, 2)], years[:, None])
    if form in ("spline", "piecewise"):
        points = np.unique(knots if len(knots) else np.round(np.linspace(ages[0], ages[-1], 4)))
        if len(points) < 2:
            raise InputError(f"The {form} form needs two or more knots.", "model")
        places = [parameters.add(f"sd_at_{k:g}{tag}", cv * max(k, 1), 0.005, 100) for k in points]
        if form == "piecewise":
            return linear(places, interpolation(years, points))
        basis = _spline_basis(years, points)
        return Curve(places, lambda x: np.sqrt((x @ basis.T) ** 2 + 1e-6))
    kind, scale = ("cv", years) if form.endswith("-cv") else ("sd", np.ones(len(ages)))
    low, high = (1e-3, 2.0) if kind == "cv" else (SMALLEST_SD, 100.0)
    starts = (cv, cv) if kind == "cv" else (cv * years[0] + 0.2, cv * years[-1] + 0.2)
    places = [
        parameters.add(f"{kind}_{end}{tag}", start, low, high)
        for end, start in zip(("first", "last"), starts, strict=True)
    ]
    since = years - years[0]
    if form.startswith("linear"):
        return linear(
            places, interpolation(since, np.array([0, max(since[-1], 1)])) * scale[:, None]
        )
    places.append(parameters.add(f"{kind}_curvature{tag}", 0.0, -1, 1))
    return formula(places, lambda first, last, bend: scale * bent_line(since, first, last, bend))


def mean_curve(form: str, ages: Ints, parameters: Parameters, tag: str) -> Curve:
    if form == "none":
        return fixed(ages.astype(float))
    if form == "linear":
        # AgeingError puts a fish in the middle of its year, and scales that half year too.
        return linear([parameters.add(f"bias{tag}", 1.0, 0.2, 3)], ages[:, None] + 0.5, -0.5)
    first, last = max(int(ages[0]), 1), int(ages[-1])
    places = [
        parameters.add(f"mean_first{tag}", first, -5, 2 * first + 5),
        parameters.add(f"mean_last{tag}", last, 0, 3 * last + 5),
        parameters.add(f"mean_curvature{tag}", 0.0, -1, 1),
    ]
    return formula(places, lambda *values: bent_line(ages - first, *values))


def _spline_basis(points: Floats, knots: Floats) -> Floats:
    """A cubic spline with the end conditions of Forsythe, Malcolm and Moler, as in R."""
    size = len(knots)

    # Truncated powers: a cubic, and a jump in its third derivative at each inner knot.
    def powers(x: Floats) -> Floats:
        x, inner = (x - knots[0]) / np.ptp(knots), (knots[1:-1] - knots[0]) / np.ptp(knots)
        return np.column_stack([np.vander(x, 4), np.maximum(x[:, None] - inner, 0) ** 3])

    if size <= 4:  # The conditions then give the one polynomial through the knots.
        return np.vander(points, size) @ np.linalg.inv(np.vander(knots, size))
    at_knots = powers(knots)
    ends, targets = np.zeros((2, size + 2)), np.zeros((2, size))
    ends[:, 0], ends[1, 4:] = 1, 1
    targets[0, :4] = np.linalg.inv(at_knots[:4, :4])[0]
    targets[1, -4:] = np.linalg.inv(at_knots[-4:, :4])[0]
    system, values = np.vstack([at_knots, ends]), np.vstack([np.eye(size), targets])
    return powers(points) @ np.linalg.solve(system, values)
