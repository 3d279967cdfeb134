"""One reader's term of the likelihood, under each family of models.

Each `..._term` function is named by a record in `catalogue.py`. A term has curves, which turn
parameters into a value at each true age, and a table, which turns those into chances of readings.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from agecomp.ageing import forms, tables
from agecomp.ageing.bent_curve import bent_curve
from agecomp.ageing.catalogue import BIAS_FORMS, FAMILIES, SD_FORMS, CurveForm, Family
from agecomp.ageing.models import SHAPE_RANGES, ReaderModel, SearchRange
from agecomp.ageing.options import KNOWN_AGE
from agecomp.ageing.patterns import ReadingPatterns
from agecomp.ageing.sharing import EVERYONE, Sharing
from agecomp.ageing_error import bent_line, offset_weight, reading_edges
from agecomp.arrays import Floats, Ints
from agecomp.errors import InputError
from agecomp.likelihood.curves import Curve, Parameters, fixed, formula, linear
from agecomp.likelihood.differences import differenced_table
from agecomp.likelihood.terms import Term, free_term, normal_table, tally
from agecomp.normal import normal_logs
from agecomp.plus_group import OLDER_AGES


@dataclass(frozen=True)
class TermInputs:
    """What one reader's term is made from.

    Attributes
    ----------
    parameters
        Those of the whole fit. The term adds its own.
    rough_cv
        A guess at the CV of a reading, to start from.
    rounding
        The years over which the reader-effects cusp is blunted.
    seen
        Patterns × read ages: the readings that this term explains.
    condition_tag
        Ends the name of each parameter, as in "[winter]". Empty if all fish share one error.
    """

    model: ReaderModel
    patterns: ReadingPatterns
    sharing: Sharing
    parameters: Parameters
    rough_cv: float
    rounding: float
    reader: int
    seen: csr_array
    condition_tag: str

    @property
    def ages(self) -> Ints:
        return self.patterns.ages

    @property
    def read_ages(self) -> Ints:
        """Those that a reader could have given, before any were pooled into a plus group."""
        beyond = 0 if self.patterns.within_plus is None else OLDER_AGES
        return np.arange(self.ages[0], self.ages[-1] + 1 + beyond)

    @property
    def years(self) -> Ints:
        """Each age's years past the youngest that can be misread."""
        youngest = self.ages[0]
        if self.model.exact_to is not None:
            youngest = max(youngest, self.model.exact_to + 1)
        return np.maximum(self.ages - youngest, 0)

    @property
    def spread_tag(self) -> str:
        return self.tag(self.sharing.spreads[self.reader].owner)

    def tag(self, owner: int) -> str:
        """What follows a parameter's name to say whose it is, as in "[reader_A][winter]"."""
        if owner == EVERYONE:
            return self.condition_tag
        return f"[{self.patterns.readers[owner]}]{self.condition_tag}"


def rounded_normal_term(inputs: TermInputs) -> Term:
    """Its curves are the mean and the SD of a reading before it is rounded, then any reshaping."""
    bias = inputs.sharing.biases[inputs.reader]
    spread = inputs.sharing.spreads[inputs.reader]
    mean = _form_curve(inputs, BIAS_FORMS[bias.form], bias.owner)
    sd = _form_curve(inputs, SD_FORMS[spread.form], spread.owner)
    edges = reading_edges(inputs.ages)
    curves = [mean, sd]
    chances: tables.TableFunction = partial(normal_table, edges[:-1], edges[1:])
    logs: Callable[..., Floats] = partial(normal_logs, edges[:-1], edges[1:])
    family = FAMILIES[inputs.model.name]
    if family.is_lopsided:
        logs = partial(tables.reshaped_normal_logs, edges)
        curves += [_under_ageing(inputs), _exact_share(inputs, family)]
        chances = differenced_table(curves, logs)
    elif family.is_peaked:
        logs = partial(tables.peaked_normal_logs, edges)
        curves.append(_exact_share(inputs, family))
        chances = partial(tables.peaked_normal, edges)
    if inputs.model.exact_to is None:  # The chances sum to 1 as they are.
        return Term(inputs.seen, curves, chances, logs)
    return _term_from_weights(inputs, curves, chances)


def _under_ageing(inputs: TermInputs) -> Curve:
    """The spread below the true age over that above it. It is 1 at the youngest age."""
    place = inputs.parameters.add("under_ageing" + inputs.spread_tag, 1.0, 0.2, 10.0)
    towards_oldest = bent_line(inputs.years, 0.0, 1.0, 0.0)
    return linear([place], towards_oldest[:, None], offset=1 - towards_oldest)


def _exact_share(inputs: TermInputs, family: Family) -> Curve:
    """The share of readings that are right for certain, in a straight line over the ages."""
    if not family.is_peaked:
        return fixed(np.zeros(len(inputs.ages)))
    names = ("exact_first", "exact_last")
    places = [inputs.parameters.add(name + inputs.spread_tag, 0.1, 1e-4, 0.95) for name in names]
    towards_oldest = bent_line(inputs.years, 0.0, 1.0, 0.0)
    return linear(places, np.column_stack([1 - towards_oldest, towards_oldest]))


def normal_term(inputs: TermInputs) -> Term:
    """The normal model, with parameters σ₁, σ_A and α (Richards et al. 1992, eq. 1.5)."""
    sigma = _sigma_curve(inputs, sigma_of_sd=float)
    return _term_from_weights(
        inputs, [sigma], partial(tables.normal_weights, inputs.read_ages, inputs.ages)
    )


def exponential_term(inputs: TermInputs) -> Term:
    """The exponential model, which adds β (Richards et al. 1992, eq. 1.9)."""
    sigma = _sigma_curve(inputs, _exponential_sigma)
    beta = _beta_curve(inputs)
    centre = fixed(inputs.ages.astype(float))
    return _exponential_about(inputs, [sigma, beta, centre], rounding=0.0)


def reader_effects_term(inputs: TermInputs) -> Term:
    """The reader-effects model, which adds γ and offsets (Richards et al. 1992, eq. 3.1)."""
    sigma = _sigma_curve(inputs, _exponential_sigma)
    beta = _beta_curve(inputs)
    centre = _centre_curve(inputs)
    return _exponential_about(inputs, [sigma, beta, centre], inputs.rounding)


def _exponential_about(inputs: TermInputs, curves: list[Curve], rounding: float) -> Term:
    weights = partial(tables.exponential_weights, inputs.read_ages, rounding)
    weight_logs = partial(tables.exponential_logs, inputs.read_ages, rounding)
    logs = tables.classification_logs(weight_logs, inputs.ages, inputs.model.exact_to)
    return replace(_term_from_weights(inputs, curves, weights), logs_alone=logs)


def free_matrix_term(inputs: TermInputs) -> Term:
    """A free chance for each reading that was made of a fish of known age."""
    patterns = inputs.patterns
    if patterns.known is None or not inputs.sharing.anchored:
        cause = "A free matrix needs fish of known age (" + KNOWN_AGE.mention() + ")."
        raise InputError(cause, "model")
    known_fish = tally(patterns.known, len(inputs.ages)).multiply(patterns.counts[:, None])
    read_by_true_age = (inputs.seen.T @ known_fish).toarray()
    return free_term(inputs.seen, read_by_true_age, inputs.parameters, f"logit{inputs.spread_tag}")


def _term_from_weights(
    inputs: TermInputs, curves: list[Curve], weights: tables.TableFunction
) -> Term:
    chances = tables.classification_matrix(weights, inputs.ages, inputs.model.exact_to)
    return Term(inputs.seen, curves, chances)


def _form_curve(inputs: TermInputs, form: CurveForm, owner: int) -> Curve:
    make_curve: Callable[[forms.FormInputs], Curve] = getattr(forms, form.function)
    return make_curve(
        forms.FormInputs(
            inputs.ages, inputs.model.knots, inputs.rough_cv, inputs.parameters, inputs.tag(owner)
        )
    )


def _sigma_curve(inputs: TermInputs, sigma_of_sd: Callable[[float], float]) -> Curve:
    """σ at each true age. `sigma_of_sd` turns a rough SD into a σ to start from."""
    make = partial(_new_sigma_curve, inputs, sigma_of_sd)
    return inputs.parameters.shared("sigma" + inputs.spread_tag, make)


def _new_sigma_curve(inputs: TermInputs, sigma_of_sd: Callable[[float], float]) -> Curve:
    low, high = FAMILIES[inputs.model.name].sigma_range
    first_sd = inputs.rough_cv * max(inputs.ages[0], 1) + 0.3
    last_sd = inputs.rough_cv * max(inputs.ages[-1], 1) + 0.3
    ranges = {
        "sigma_first": SearchRange(sigma_of_sd(first_sd), low, high),
        "sigma_last": SearchRange(sigma_of_sd(last_sd), low, high),
        "alpha": SHAPE_RANGES["alpha"],
    }
    sigma = _curve_of(inputs, ranges, inputs.spread_tag, partial(bent_line, inputs.years))
    if "alpha" in inputs.model.fixed:
        sigma = sigma.as_linear()
    elif len(sigma.places) == len(ranges):
        sigma = bent_curve(sigma.places, inputs.years)
    return sigma


def _exponential_sigma(sd: float) -> float:
    """The σ that gives roughly this SD, at the β that a fit starts from."""
    return float(np.exp(-((1.2 / sd) ** 1.2)))


def _beta_curve(inputs: TermInputs) -> Curve:
    """β is the same at every true age."""
    zeros = np.zeros(len(inputs.ages))
    ranges = {"beta": SHAPE_RANGES["beta"]}
    beta = _curve_of(inputs, ranges, inputs.spread_tag, lambda beta: beta + zeros)
    return inputs.parameters.shared("beta" + inputs.spread_tag, beta.as_linear)


def _centre_curve(inputs: TermInputs) -> Curve:
    """The age that a reader's readings centre on: the paper's b + w(b) r."""
    ages = inputs.ages
    years = inputs.years
    owners, sign = offsets_summing_to_zero(inputs.reader, inputs.sharing)
    if not owners:
        return fixed(ages.astype(float))
    reach = max(len(ages) / 4, 2)
    offset_places = [
        inputs.parameters.add("offset" + inputs.tag(owner), 0, -reach, reach) for owner in owners
    ]

    # w(b) is a straight line from γ to 1, so it is linear in γ.
    at_gamma_0, at_gamma_1 = offset_weight(years, np.array([[0.0], [1.0]]))
    per_gamma = at_gamma_1 - at_gamma_0

    def centre(gamma: Floats, *offsets: Floats) -> Floats:
        return ages + sign * sum(offsets) * (at_gamma_0 + gamma * per_gamma)

    ranges = {"gamma": SHAPE_RANGES["gamma"]}
    curve = _curve_of(inputs, ranges, inputs.condition_tag, centre, offset_places)
    return curve.as_linear() if "gamma" in inputs.model.fixed else curve


def offsets_summing_to_zero(reader: int, sharing: Sharing) -> tuple[list[int], int]:
    """Whose offsets make up this reader's, and with what sign (Richards et al. 1992, eq. 3.2).

    In each linked set, the last reader's offset is minus the sum of the others'. Known ages lift
    that constraint.
    """
    linked = next(readers for readers in sharing.linked if reader in readers)
    if reader == linked[-1] and not sharing.anchored:
        return linked[:-1], -1
    return [reader], 1


def _curve_of(
    inputs: TermInputs,
    ranges: dict[str, SearchRange],
    tag: str,
    function: Callable[..., Floats],
    more_places: Sequence[int] = (),
) -> Curve:
    """A function of the parameters in `ranges`, and then of those at `more_places`.

    A parameter that the model holds is passed at its value, and is not added to the fit.
    """
    held = inputs.model.fixed
    free = [name for name in ranges if name not in held]
    places = [inputs.parameters.add(name + tag, *ranges[name]) for name in free]

    def with_held(*values: Floats) -> Floats:
        by_name = {**held, **dict(zip(free, values, strict=False))}
        named_values = [by_name[name] for name in ranges]
        return function(*named_values, *values[len(free) :])

    return formula([*places, *more_places], with_held)
