"""Which model of ageing error to fit, and with which constraints."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from agecomp import limits
from agecomp.ageing.catalogue import (
    BIAS_FORMS,
    CONSTANT_CV,
    EXPONENTIAL,
    FAMILIES,
    LOPSIDED,
    LOPSIDED_PEAKED,
    NO_BIAS,
    NORMAL,
    PEAKED,
    READER_EFFECTS,
    ROUNDED_NORMAL,
    SD_FORMS,
    Family,
)
from agecomp.errors import InputError, check_choice, check_number


class SearchRange(NamedTuple):
    """Where the search for a parameter starts, and the bounds that it stays within."""

    start: float
    low: float
    high: float


SHAPE_RANGES = {
    "alpha": SearchRange(0.0, -1.0, 1.0),
    "beta": SearchRange(1.2, 0.2, 6.0),
    "gamma": SearchRange(1.0, -3.0, 3.0),
}


@dataclass(frozen=True)
class ReaderModel:
    """A model of ageing error, to be fitted by `fit_readers` or `estimate`.

    Parameters
    ----------
    name : str, default "rounded-normal"
        "rounded-normal"; Richards' "normal", "exponential" or "reader-effects"; or "free" for an
        unconstrained matrix from fish of known age. "lopsided" is a rounded normal in which old
        fish are under-aged more than over-aged, "peaked" one with an extra share of exact readings,
        and "lopsided-peaked" has both.
    fixed : mapping of str to float, optional
        Parameters to hold at a value, as in {"alpha": 0}.
    exact_to : int, optional
        Ages up to this are read without error.
    by_reader : bool, default False
        Each reader has their own spread.
    sd : str or sequence of str, default "cv"
        The form of the rounded normal's SD: "cv", "linear", "curvilinear", "linear-cv",
        "curvilinear-cv", "spline" or "piecewise". Give one for all readers, or one for each,
        where "=1" shares the first reader's parameters.
    bias : str or sequence of str, default "none"
        Likewise for its bias: "none", "linear" or "curvilinear". Without known ages one reader
        must be unbiased. Given a single form, that is the first reader.
    knots : sequence of float, optional
        The ages that a "spline" or "piecewise" SD passes through. By default there are four,
        evenly spaced.
    fit_correlation : bool, default False
        Also fit how far the readers err alike. This needs fish of known age, and `fit_readers`
        tries it unasked where they show it.

    References
    ----------
    Richards et al. (1992), sections 1A and 3. The forms are those of the R package AgeingError.

    Examples
    --------
    >>> import agecomp
    >>> model = agecomp.ReaderModel("exponential", fixed={"alpha": 0})
    >>> list(agecomp.fit_readers(agecomp.examples.readings(), model).parameters)
    ['sigma_first', 'sigma_last', 'beta']
    """

    name: str = ROUNDED_NORMAL.name
    fixed: Mapping[str, float] = field(default_factory=dict)
    exact_to: int | None = None
    by_reader: bool = False
    sd: str | Sequence[str] = CONSTANT_CV
    bias: str | Sequence[str] = NO_BIAS
    knots: Sequence[float] = ()
    fit_correlation: bool = False

    def __post_init__(self) -> None:
        check_choice(self.name, FAMILIES, "The model", "model")
        family = FAMILIES[self.name]
        for name, value in self.fixed.items():
            _check_fixed(family, name, value)
        if not family.has_forms and (self.sd != CONSTANT_CV or self.bias != NO_BIAS):
            raise InputError("Forms of SD and bias belong to the rounded-normal model.", "model")
        if self.exact_to is not None:
            check_number(
                self.exact_to, "The oldest exact age", "model", high=limits.OLDEST_AGE, whole=True
            )
        for knot in self.knots:
            check_number(knot, "A knot", "model", high=limits.OLDEST_AGE)
        _check_forms(self.sd, SD_FORMS)
        _check_forms(self.bias, BIAS_FORMS)

    @property
    def label(self) -> str:
        """The name and any constraints, as a fit's table of models shows them.

        Examples
        --------
        >>> import agecomp
        >>> agecomp.ReaderModel("normal", {"alpha": 0}, exact_to=2).label
        'normal (alpha = 0, exact to age 2)'
        """
        details = [f"{name} = {value:g}" for name, value in self.fixed.items()]
        if self.sd != CONSTANT_CV:
            details.append("/".join(listed_forms(self.sd)) + " SD")
        if self.bias != NO_BIAS:
            details.append("/".join(listed_forms(self.bias)) + " bias")
        if self.exact_to is not None:
            details.append(f"exact to age {self.exact_to}")
        if self.by_reader:
            details.append("by reader")
        if self.fit_correlation:
            details.append("readers alike")
        if not details:
            return self.name
        return f"{self.name} ({', '.join(details)})"

    def contains(self, other: "ReaderModel") -> bool:
        """Whether another model is this one with more constraints.

        Parameters
        ----------
        other : ReaderModel
            The model that may be the simpler.

        Returns
        -------
        bool
            If True, a likelihood-ratio test can compare the two.

        Examples
        --------
        >>> from agecomp import ReaderModel
        >>> ReaderModel("normal").contains(ReaderModel("normal", {"alpha": 0}))
        True
        """
        must_be_held = dict(self.fixed)
        if other.name != self.name:
            if other.name not in FAMILIES[self.name].contains:
                return False
            # What the simpler family lacks, as γ without offsets, it need not hold.
            shared = FAMILIES[other.name].parameters
            must_be_held = {name: value for name, value in self.fixed.items() if name in shared}
        if other.by_reader and not self.by_reader:
            return False
        if other.fit_correlation and not self.fit_correlation:
            return False
        simpler_sds = SD_FORMS[self.sd].contains if isinstance(self.sd, str) else ()
        return (
            other.exact_to == self.exact_to
            and other.sd in (self.sd, *simpler_sds)
            and other.bias in (self.bias, NO_BIAS)
            and must_be_held.items() <= other.fixed.items()
        )


def listed_forms(forms: str | Sequence[str]) -> Sequence[str]:
    """One form for all readers, or one for each, as a list."""
    return [forms] if isinstance(forms, str) else forms


def _check_fixed(family: Family, name: str, value: float) -> None:
    if family.has_forms:
        # The names depend on the readers, so they are checked when the fit is built.
        check_number(value, name, "model", low=-1 if "curvature" in name else 1e-3)
        return
    check_choice(name, family.parameters, f"In the {family.name} model, the parameter", "model")
    if name in SHAPE_RANGES:
        _, low, high = SHAPE_RANGES[name]
    else:
        low, high = family.sigma_range
    check_number(value, name, "model", low=low, high=high)


def _check_forms(forms: str | Sequence[str], known: Collection[str]) -> None:
    for position, form in enumerate(listed_forms(forms)):
        earlier_readers = [f"={reader + 1}" for reader in range(position)]
        check_choice(form, [*known, *earlier_readers], "The form", "model")


def candidates(every_case: bool, has_known_ages: bool) -> list[ReaderModel]:
    """The models compared by default, each before any model that contains it.

    With `every_case`, they include the constrained cases of Richards' Table 5. Only known ages show
    clearly which way readers err, so only with them is a lopsided model tried.
    """
    models = [
        ReaderModel(ROUNDED_NORMAL.name),
        ReaderModel(ROUNDED_NORMAL.name, sd="curvilinear"),
        ReaderModel(PEAKED.name, sd="curvilinear"),
        ReaderModel(NORMAL.name, {"alpha": 0.0}),
        ReaderModel(NORMAL.name),
        ReaderModel(EXPONENTIAL.name, {"alpha": 0.0}),
        ReaderModel(EXPONENTIAL.name, {"beta": 1.0}),
        ReaderModel(EXPONENTIAL.name),
        ReaderModel(READER_EFFECTS.name, {"alpha": 0.0, "gamma": 1.0}),
        ReaderModel(READER_EFFECTS.name, {"gamma": 1.0}),
        ReaderModel(READER_EFFECTS.name, {"alpha": 0.0}),
        ReaderModel(READER_EFFECTS.name),
    ]
    if has_known_ages:
        models.append(ReaderModel(LOPSIDED.name, sd="curvilinear"))
        models.append(ReaderModel(LOPSIDED_PEAKED.name, sd="curvilinear"))
    if every_case:
        return models
    return [model for model in models if not model.fixed]
