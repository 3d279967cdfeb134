"""Which model of ageing error to fit, and with which constraints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from agecomp import limits
from agecomp.errors import InputError, check_choice, check_number

SHAPE = {
    "rounded-normal": (),
    "normal": ("sigma_first", "sigma_last", "alpha"),
    "exponential": ("sigma_first", "sigma_last", "alpha", "beta"),
    "reader-effects": ("sigma_first", "sigma_last", "alpha", "beta", "gamma"),
    "free": (),
}
SD_FORMS = ("cv", "curvilinear", "curvilinear-cv", "spline", "piecewise", "linear", "linear-cv")
BIAS_FORMS = ("none", "linear", "curvilinear")
# The ranges that the parameters are fitted within.
RANGES = {"alpha": (-1.0, 1.0), "beta": (0.2, 6.0), "gamma": (-3.0, 3.0)}


@dataclass(frozen=True)
class ReaderModel:
    """A model of ageing error to fit.

    `name` is "rounded-normal", Richards' "normal", "exponential" or "reader-effects", or "free"
    for an unconstrained matrix from fish of known age. `fixed` holds parameters, as in
    {"alpha": 0}. Ages up to `exact_to` are read without error. With `by_reader`, each reader has
    their own spread.

    `sd` and `bias` are AgeingError's forms for the rounded normal: one for all readers, or one
    for each, where "=1" shares the first reader's parameters. `knots` are the ages that the
    "spline" and "piecewise" forms pass through.
    """

    name: str = "rounded-normal"
    fixed: Mapping[str, float] = field(default_factory=dict)
    exact_to: int | None = None
    by_reader: bool = False
    sd: str | Sequence[str] = "cv"
    bias: str | Sequence[str] = "none"
    knots: Sequence[float] = ()

    def __post_init__(self) -> None:
        check_choice(self.name, SHAPE, "The model", "model")
        for name, value in self.fixed.items():
            if self.name == "rounded-normal":  # Its names depend on the readers.
                check_number(value, name, "model", low=-1 if "curvature" in name else 1e-3)
                continue
            check_choice(
                name, SHAPE[self.name], f"In the {self.name} model, the parameter", "model"
            )
            low, high = RANGES.get(name, sigma_range(self.name))
            check_number(value, name, "model", low=low, high=high)
        if self.name != "rounded-normal" and (self.sd != "cv" or self.bias != "none"):
            raise InputError("Forms of SD and bias belong to the rounded-normal model.", "model")
        if self.exact_to is not None:
            check_number(
                self.exact_to, "The oldest exact age", "model", high=limits.AGE, whole=True
            )
        for knot in self.knots:
            check_number(knot, "A knot", "model", high=limits.AGE)
        for forms, known in ((self.sd, SD_FORMS), (self.bias, BIAS_FORMS)):
            for number, form in enumerate([forms] if isinstance(forms, str) else forms):
                earlier = [f"={reader + 1}" for reader in range(number)]
                check_choice(form, [*known, *earlier], "The form", "model")

    @property
    def label(self) -> str:
        details = [f"{name} = {value:g}" for name, value in self.fixed.items()]
        for what, forms, usual in (("SD", self.sd, "cv"), ("bias", self.bias, "none")):
            if forms != usual:
                details.append(f"{forms if isinstance(forms, str) else '/'.join(forms)} {what}")
        details += [f"exact to age {self.exact_to}"] * (self.exact_to is not None)
        details += ["by reader"] * self.by_reader
        return f"{self.name} ({', '.join(details)})" if details else self.name

    def contains(self, other: "ReaderModel") -> bool:
        """Whether `other` is this model with more constraints."""
        families = (self.name, other.name)
        same = self.name == other.name or families == ("reader-effects", "exponential")
        fixed = {k: v for k, v in self.fixed.items() if k != "gamma" or self.name == other.name}
        return (
            same
            and self.exact_to == other.exact_to
            and self.by_reader >= other.by_reader
            and (self.sd == other.sd or (other.sd, self.sd) in _NESTED_SD)
            and other.bias in (self.bias, "none")
            and fixed.items() <= other.fixed.items()
        )


_NESTED_SD = [("cv", form) for form in ("curvilinear", "curvilinear-cv", "linear", "linear-cv")]


def sigma_range(name: str) -> tuple[float, float]:
    return (0.05, 60.0) if name == "normal" else (1e-4, 0.999)


def candidates(every_case: bool) -> list[ReaderModel]:
    """The models compared by default, each before any model that contains it."""
    flat, level = {"alpha": 0.0}, {"gamma": 1.0}
    models = [
        ReaderModel(),
        ReaderModel(sd="curvilinear"),
        *(ReaderModel("normal", fixed) for fixed in (flat, {})),
        *(ReaderModel("exponential", fixed) for fixed in (flat, {"beta": 1.0}, {})),
        *(ReaderModel("reader-effects", fixed) for fixed in (flat | level, level, flat, {})),
    ]
    return models if every_case else [model for model in models if not model.fixed]
