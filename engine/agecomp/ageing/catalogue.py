"""One record for each model of a reader, and for each form of the rounded normal's SD and bias.

A record names its function as text, so that `agecomp --help` can list the choices without
loading NumPy and SciPy. To add a model, write its function in `families.py` and its record here.
To add a form, write its function in `forms.py`.
"""

from dataclasses import dataclass

from agecomp.citations import RICHARDS, Passage


@dataclass(frozen=True)
class Family:
    """A kind of model for the chance of each reading, given the true age.

    Attributes
    ----------
    name, label
        For `--model`, and for the dashboard.
    function
        The function of `families.py` that makes one reader's term of the likelihood.
    passage
        What a report's Methods say of it.
    parameters
        Those that a user may hold at a value.
    sigma_range
        The bounds of `sigma_first` and `sigma_last`, where it has them.
    has_forms
        It takes forms of SD and bias, and they name its parameters.
    is_lopsided, is_peaked
        It is a rounded normal with one longer side; with an extra share of exact readings.
    has_offsets
        Each reader's readings centre on an age of their own.
    needs_known_ages
        It learns each true age from fish known to be of that age.
    contains
        The families that are special cases of it.
    """

    name: str
    label: str
    function: str
    passage: Passage
    parameters: tuple[str, ...] = ()
    sigma_range: tuple[float, float] = (1e-4, 0.999)
    has_forms: bool = False
    is_lopsided: bool = False
    is_peaked: bool = False
    has_offsets: bool = False
    needs_known_ages: bool = False
    contains: tuple[str, ...] = ()


ROUNDED_NORMAL = Family(
    name="rounded-normal",
    label="Rounded normal",
    function="rounded_normal_term",
    passage=Passage(
        "A reading was a Normal variable rounded to a whole age, with the end ages taking the"
        " tails."
    ),
    has_forms=True,
)
_LOPSIDED = (
    " Its spread below the true age was a fitted multiple of that above, changing linearly from 1"
    " at the youngest age."
)
_PEAKED = " A further share of readings, linear in age, was exactly right."
LOPSIDED = Family(
    name="lopsided",
    label="Lopsided (old fish under-aged)",
    function="rounded_normal_term",
    passage=Passage(ROUNDED_NORMAL.passage.text + _LOPSIDED),
    has_forms=True,
    is_lopsided=True,
    contains=(ROUNDED_NORMAL.name,),
)
PEAKED = Family(
    name="peaked",
    label="Peaked (more exact readings)",
    function="rounded_normal_term",
    passage=Passage(ROUNDED_NORMAL.passage.text + _PEAKED),
    has_forms=True,
    is_peaked=True,
    contains=(ROUNDED_NORMAL.name,),
)
LOPSIDED_PEAKED = Family(
    name="lopsided-peaked",
    label="Lopsided and peaked",
    function="rounded_normal_term",
    passage=Passage(ROUNDED_NORMAL.passage.text + _LOPSIDED + _PEAKED),
    has_forms=True,
    is_lopsided=True,
    is_peaked=True,
    contains=(ROUNDED_NORMAL.name, LOPSIDED.name, PEAKED.name),
)
NORMAL = Family(
    name="normal",
    label="Richards' normal",
    function="normal_term",
    passage=Passage(
        "Readings followed the normal model of Richards et al. (1992, eqs. 1.6 to 1.8).",
        (RICHARDS,),
    ),
    parameters=("sigma_first", "sigma_last", "alpha"),
    sigma_range=(0.05, 60.0),
)
EXPONENTIAL = Family(
    name="exponential",
    label="Richards' exponential",
    function="exponential_term",
    passage=Passage(
        "Readings followed the exponential model of Richards et al. (1992, eq. 1.10).", (RICHARDS,)
    ),
    parameters=("sigma_first", "sigma_last", "alpha", "beta"),
)
READER_EFFECTS = Family(
    name="reader-effects",
    label="Richards' reader effects",
    function="reader_effects_term",
    passage=Passage(
        "Readings followed the reader-effects model of Richards et al. (1992, eqs. 3.1 to 3.6),"
        " in which each reader has their own bias.",
        (RICHARDS,),
    ),
    parameters=("sigma_first", "sigma_last", "alpha", "beta", "gamma"),
    has_offsets=True,
    contains=(EXPONENTIAL.name,),
)
FREE = Family(
    name="free",
    label="Free matrix (needs known ages)",
    function="free_matrix_term",
    passage=Passage(
        "Each reading that was seen at a known age had its own chance, and the others had none."
    ),
    needs_known_ages=True,
)
FAMILIES = {
    family.name: family
    for family in (
        ROUNDED_NORMAL,
        LOPSIDED,
        PEAKED,
        LOPSIDED_PEAKED,
        NORMAL,
        EXPONENTIAL,
        READER_EFFECTS,
        FREE,
    )
}


@dataclass(frozen=True)
class CurveForm:
    """How the SD or the mean of a rounded-normal reading changes with the true age.

    Attributes
    ----------
    name
        For `--sd` or `--bias`, and for the dashboard. These are the R package AgeingError's forms.
    function
        The function of `forms.py` that makes the curve.
    description
        For a report's Methods. It completes "The readings had ...".
    contains
        The forms of SD that are special cases of it.
    """

    name: str
    function: str
    description: str
    contains: tuple[str, ...] = ()


CONSTANT_CV = "cv"
NO_BIAS = "none"

SD_FORMS = {
    form.name: form
    for form in (
        CurveForm(CONSTANT_CV, "constant_cv", "a constant CV"),
        CurveForm("curvilinear", "curvilinear_sd", "an SD that curves with age", (CONSTANT_CV,)),
        CurveForm("curvilinear-cv", "curvilinear_cv", "a CV that curves with age", (CONSTANT_CV,)),
        CurveForm("spline", "spline_sd", "an SD that is a cubic spline in age"),
        CurveForm("piecewise", "piecewise_sd", "an SD that is piecewise linear in age"),
        CurveForm("linear", "linear_sd", "an SD that is linear in age", (CONSTANT_CV,)),
        CurveForm("linear-cv", "linear_cv", "a CV that is linear in age", (CONSTANT_CV,)),
    )
}
BIAS_FORMS = {
    form.name: form
    for form in (
        CurveForm(NO_BIAS, "unbiased_mean", "no bias"),
        CurveForm("linear", "linear_mean", "a bias that is linear in age"),
        CurveForm("curvilinear", "curvilinear_mean", "a bias that curves with age"),
    )
}
