"""The methods of effective sample size. Each is one record in `SIZE_METHODS`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from agecomp.arrays import Floats, shares
from agecomp.citations import CANDY, FRANCIS, MORTON_BRAVINGTON, Passage
from agecomp.sample_size import between_years, class_scatter, dirichlet, resampling
from agecomp.sample_size.between_years import YearSeries
from agecomp.sample_size.hauls import Hauls
from agecomp.sample_size.options import BY_YEAR, PREDICTIONS
from agecomp.sample_size.resampling import HaulBootstrap
from agecomp.sample_size.size import NoAnswer, Size


@dataclass(frozen=True)
class Year:
    """All that a method may use to size one year, or one of whatever groups the user chose."""

    hauls: Hauls
    series: YearSeries
    position: int  # In the series.
    has_prediction: bool  # A lone year is its own mean, which predicts nothing.
    bootstrap: HaulBootstrap

    @cached_property
    def haul_weights(self) -> Floats:
        """Replicates × hauls. They are drawn when first needed, and the methods share them."""
        return resampling.redraw_hauls(self.hauls, self.bootstrap)


@dataclass(frozen=True, kw_only=True)
class SizeMethod:
    """One way to find an effective size.

    Attributes
    ----------
    name, label
        As in `methods=`, and as on a screen.
    measures
        What it measures, for a table of the methods side by side.
    needs
        Checks of the data, each of which raises `NoAnswer` with its reason.
    size
        The method itself. It too may raise `NoAnswer`.
    passage
        Its sentence in a report's Methods.
    from_hauls
        It compares one year's hauls, so it allows for strata and vessels, and its size is capped at
        what the fish would be worth if independent. Otherwise it compares years with their
        predictions, and its parameters belong to them all.
    uses_bootstrap, needs_bootstrap
        It redraws hauls if it may; it has nothing to give if it may not.
    """

    name: str
    label: str
    measures: str
    needs: tuple[Callable[[Year], None], ...]
    size: Callable[[Year], Size]
    passage: Passage
    from_hauls: bool = True
    uses_bootstrap: bool = False
    needs_bootstrap: bool = False


def _several_hauls(year: Year) -> None:
    if len(year.hauls.counts) < 2:
        raise NoAnswer("one haul says nothing of how hauls differ")


def _several_classes(year: Year) -> None:
    classes_with_fish = year.hauls.counts.any(axis=0).sum()
    if classes_with_fish < 2:
        raise NoAnswer("all the fish are in one class")


def _fish_that_differ(year: Year) -> None:
    moments = year.hauls.moments
    sum_of_squares = moments.squares.sum() - moments.sums.sum() ** 2 / moments.catches.sum()
    if sum_of_squares < 1e-9:
        raise NoAnswer("all the fish are the same")


def _a_prediction(year: Year) -> None:
    if not year.has_prediction:
        raise NoAnswer("it needs several years or predictions", PREDICTIONS)


def _several_years(year: Year) -> None:
    if len(year.series.fish) < 2:
        raise NoAnswer("it needs several years", BY_YEAR)


def _by_profile(year: Year) -> Size:
    counts = year.hauls.counts
    return dirichlet.size_from_concentration(
        year.hauls, dirichlet.profile_fit(counts), "profile_theta"
    )


def _by_full_fit(year: Year) -> Size:
    counts = year.hauls.counts
    return dirichlet.size_from_concentration(year.hauls, dirichlet.full_fit(counts), "theta")


def _design_shares(hauls: Hauls) -> class_scatter.DesignShares | None:
    if hauls.design.is_plain and not hauls.is_raised:
        return None
    variances = hauls.design.variance_of_shares(hauls.raised)
    return class_scatter.DesignShares(shares(hauls.raised.sum(axis=0)), variances)


def _by_gamma_glm(year: Year) -> Size:
    return class_scatter.gamma_glm(year.hauls.counts, _design_shares(year.hauls))


def _by_dunn(year: Year) -> Size:
    return class_scatter.dunn(year.hauls.counts, _design_shares(year.hauls))


def _by_bootstrap(year: Year) -> Size:
    return resampling.bootstrap_size(year.hauls.raised, year.haul_weights)


def _by_pennington(year: Year) -> Size:
    weights = year.haul_weights if year.bootstrap.replicates else None
    return resampling.pennington(year.hauls, weights)


def _by_mcallister_ianelli(year: Year) -> Size:
    observed = year.series.observed[year.position]
    predicted = year.series.predicted[year.position]
    return between_years.mcallister_ianelli(observed, predicted)


def _by_francis(year: Year) -> Size:
    return between_years.francis(year.series, year.position)


PROFILE = SizeMethod(
    name="profile",
    label="Profile likelihood",
    measures="How alike the fish of a haul are, by likelihood. Candy's first choice.",
    needs=(_several_hauls, _several_classes),
    size=_by_profile,
    passage=Passage(
        "The profile-likelihood size takes each haul as Dirichlet-multinomial, with the"
        " proportions held at their pooled values (method 1 of Candy 2008).",
        (CANDY,),
    ),
)
FULL_DIRICHLET = SizeMethod(
    name="dirichlet-multinomial",
    label="Full Dirichlet-multinomial",
    measures="The same, with the proportions fitted too.",
    needs=(_several_hauls, _several_classes),
    size=_by_full_fit,
    passage=Passage(
        "The full Dirichlet-multinomial size fits the proportions together with their dispersion"
        " between hauls, by the likelihood of Candy (2008).",
        (CANDY,),
    ),
)
GAMMA_GLM = SizeMethod(
    name="gamma-glm",
    label="Gamma GLM",
    measures="How much each class's share varies between hauls. Candy's second choice.",
    needs=(_several_hauls, _several_classes),
    size=_by_gamma_glm,
    passage=Passage(
        "The gamma GLM size comes from the squared CV of each class's share between hauls"
        " (method 4 of Candy 2008).",
        (CANDY,),
    ),
)
DUNN = SizeMethod(
    name="dunn",
    label="Dunn",
    measures="The same on a log scale, which runs high where classes are rare.",
    needs=(_several_hauls, _several_classes),
    size=_by_dunn,
    passage=Passage(
        "Dunn's size comes from the log CV of each class's share between hauls (method 3 of"
        " Candy 2008).",
        (CANDY,),
    ),
)
BOOTSTRAP_OF_HAULS = SizeMethod(
    name="bootstrap",
    label="Bootstrap",
    measures="How much the catch's composition moves when hauls are redrawn.",
    needs=(_several_hauls, _several_classes),
    size=_by_bootstrap,
    passage=Passage(
        "The bootstrap size is the median over classes of p(1 − p) divided by the bootstrap"
        " variance of the proportion p (Morton and Bravington 2003).",
        (MORTON_BRAVINGTON,),
    ),
    uses_bootstrap=True,
    needs_bootstrap=True,
)
PENNINGTON = SizeMethod(
    name="pennington",
    label="Pennington",
    measures=(
        "The precision of the mean alone. Often far smaller, as neighbouring classes go together."
    ),
    needs=(_several_hauls, _fish_that_differ),
    size=_by_pennington,
    passage=Passage(
        "Pennington's size is the variance among fish divided by the variance of their mean."
    ),
    uses_bootstrap=True,
)
MCALLISTER_IANELLI = SizeMethod(
    name="mcallister-ianelli",
    label="McAllister-Ianelli",
    measures="How far a year lies from its prediction: sampling and real change together. Noisy.",
    needs=(_a_prediction,),
    size=_by_mcallister_ianelli,
    passage=Passage(
        "McAllister and Ianelli's size comes from the distance between the observed and the"
        " predicted proportions (method 2 of Candy 2008).",
        (CANDY,),
    ),
    from_hauls=False,
)
FRANCIS_WEIGHT = SizeMethod(
    name="francis",
    label="Francis",
    measures=(
        "How far the yearly means lie from their predictions (TA1.8): one weight for all years."
    ),
    needs=(_several_years,),
    size=_by_francis,
    passage=Passage(
        "Francis's size comes from the distance between the observed and the predicted means"
        " (method TA1.8 of Francis 2011).",
        (FRANCIS,),
    ),
    from_hauls=False,
)

SIZE_METHODS = {
    method.name: method
    for method in (
        PROFILE,
        FULL_DIRICHLET,
        GAMMA_GLM,
        DUNN,
        BOOTSTRAP_OF_HAULS,
        PENNINGTON,
        MCALLISTER_IANELLI,
        FRANCIS_WEIGHT,
    )
}
