"""The controls of the stock: which it is, how its fish grow, and what ages are caught."""

from dataclasses import replace

from agecomp.design.options import YEAR_CLASS_SD
from agecomp.design.presets import STOCKS
from agecomp_widgets.controls.fields import (
    Field,
    button,
    check,
    fold,
    round_numbers,
    select,
    slider,
    steps,
    upload,
)
from agecomp_widgets.panel.settings import Settings, control

FROM_THE_TABLE = "From the stock's table"

STOCK_SOURCE = select(
    "stock.source",
    "Stock",
    "",
    STOCKS | {"curves": "My own stock"},
)

GROWTH_SOURCE = select(
    "stock.growth", "Length at age", "", {"table": FROM_THE_TABLE, "curve": "Von Bertalanffy curve"}
)
LARGEST_LENGTH = slider(
    "stock.linf",
    "Largest length (L∞)",
    "The mean length of very old fish.",
    round_numbers(10, 3000),
)
GROWTH_RATE = slider("stock.k", "Growth rate (K, per year)", "", round_numbers(0.02, 1.5))
AGE_AT_LENGTH_0 = slider("stock.t0", "Age at length 0 (t0)", "In years.", steps(-5, 1, 0.1))
LENGTH_SPREAD = slider(
    "stock.length_cv", "Spread of length at age", "", steps(0.01, 0.25, 0.005), percent=True
)
GROWTH_SCALES = (
    slider(
        "stock.length_scale",
        "Growth: length (μ)",
        "Mean length at age, relative to the usual.",
        steps(0.7, 1.3, 0.01),
        percent=True,
    ),
    slider(
        "stock.spread_scale",
        "Growth: spread (σ)",
        "The SD of length at age, likewise.",
        steps(0.3, 3, 0.05),
        percent=True,
    ),
)
OWN_STOCK = (
    upload("stock.file", "Your own stock", "Columns age, proportion, mean and sd."),
    button("save.stock.template", "Download a template"),
)

CATCH_SOURCE = select(
    "stock.catch",
    "Proportions at age",
    "",
    {"table": FROM_THE_TABLE, "curve": "From mortality and selectivity"},
)
YOUNGEST_AGE = slider("stock.first_age", "Youngest age", "", steps(0, 20, 1), whole=True)
OLDEST_AGE = slider("stock.last_age", "Oldest age", "", steps(2, 100, 1), whole=True)
HAS_PLUS_GROUP = check(
    "stock.plus", "The oldest age is a plus group", "It holds all older fish too."
)
MORTALITY = slider("stock.mortality", "Total mortality (Z, per year)", "", round_numbers(0.03, 2))
SELECTED_AGE = slider(
    "stock.selected_age",
    "Age at 50% selection",
    "Half the fish of this age can be caught.",
    steps(0, 25, 0.5),
)
SELECTION_WIDTH = slider(
    "stock.selection_width",
    "Years from 50% to 95%",
    "How gradual the selection is.",
    steps(0.5, 10, 0.5),
)
# What "My own stock" is made from.
CURVE_KEYS = tuple(
    each.key
    for each in (
        LARGEST_LENGTH,
        GROWTH_RATE,
        AGE_AT_LENGTH_0,
        LENGTH_SPREAD,
        YOUNGEST_AGE,
        OLDEST_AGE,
        HAS_PLUS_GROUP,
        MORTALITY,
        SELECTED_AGE,
        SELECTION_WIDTH,
    )
)
YEAR_CLASS_SD_FIELD = control(YEAR_CLASS_SD, key="stock.year_class_sd")
YEAR_CLASS_STRENGTH = slider(
    "stock.strength",
    "Strong year class",
    "Times the usual size. 1 means none.",
    steps(0.25, 8, 0.25),
)


def stock_field(settings: Settings) -> Field:
    """The user's own stock is among the choices once there is one."""
    table = settings["stock.table"]
    if not table:
        return STOCK_SOURCE
    name = table["name"][:40] or "Your table"
    return replace(STOCK_SOURCE, options={**STOCK_SOURCE.options, "table": name})


def growth_fields(settings: Settings) -> list[Field]:
    """Those that are always in view."""
    if settings["stock.source"] == "curves" or settings["stock.growth"] == "curve":
        return [LARGEST_LENGTH, GROWTH_RATE, LENGTH_SPREAD]
    return [*GROWTH_SCALES]


def own_stock_fields() -> list[Field]:
    """All that it takes, in the order of a life-history table. The last four are typed."""
    typed = (AGE_AT_LENGTH_0, MORTALITY, SELECTED_AGE, OLDEST_AGE)
    return [
        LARGEST_LENGTH,
        GROWTH_RATE,
        *(replace(each, kind="number", help="") for each in typed),
        LENGTH_SPREAD,
    ]


def growth_fold(settings: Settings) -> list[Field]:
    fields = []
    if settings["stock.source"] != "curves":
        fields.append(GROWTH_SOURCE)
        if settings["stock.growth"] == "curve":
            fields.append(AGE_AT_LENGTH_0)
    return fold("Growth, or a stock from a file", *fields, *OWN_STOCK)


def catch_fold(settings: Settings, ages: tuple[float, ...]) -> list[Field]:
    if settings["stock.source"] == "curves":
        fields = [YOUNGEST_AGE, HAS_PLUS_GROUP, SELECTION_WIDTH]
    elif settings["stock.catch"] == "curve":
        fields = [CATCH_SOURCE, MORTALITY, SELECTED_AGE, SELECTION_WIDTH]
    else:
        fields = [CATCH_SOURCE]
    strong_age = slider("stock.strong_age", "Its age now", "", ages, whole=True)
    return fold("Ages in the catch", *fields, YEAR_CLASS_SD_FIELD, YEAR_CLASS_STRENGTH, strong_age)
