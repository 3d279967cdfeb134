"""The controls of the sample: how many fish, which are aged, and how they come in hauls."""

from agecomp.design import options
from agecomp.design.design import parse_weights
from agecomp.errors import InputError
from agecomp_widgets.controls.fields import Field, fold, round_numbers, select, slider
from agecomp_widgets.panel.settings import Settings, control
from agecomp_widgets.tabs.design.controls.option_slider import option_slider

# The ends of the sliders, and of the charts of CV against n and N.
AGED_RANGE = (20, 5000)
MEASURED_RANGE = (100, 50_000)
MOST_WEIGHT_SLIDERS = 8

AGED_FIELD = option_slider(options.AGED, "design.aged", round_numbers(*AGED_RANGE))
MEASURED_FIELD = option_slider(options.MEASURED, "design.measured", round_numbers(*MEASURED_RANGE))
READERS_FIELD = control(options.READERS, key="design.readers")

SUBSAMPLING = select(
    "design.subsampling",
    "Otoliths are chosen",
    "",
    {"weights": "At random, with weights", "per-bin": "The same number in each bin"},
)
ALL_WEIGHTS = control(options.WEIGHTS, key="design.weights")
KEY_BIN_WIDTH = option_slider(
    options.BIN_WIDTH, "design.bin_width", (0.5, 1, 2, 2.5, 4, 5, 10, 20, 50, 100)
)

CLUSTERING = select(
    "design.clustering",
    "The measured fish are",
    "",
    {"none": "Independent", "effective": "Worth a given number", "hauls": "Alike within hauls"},
)
EFFECTIVE_FIELD = option_slider(
    options.EFFECTIVE_MEASURED, "design.effective_measured", round_numbers(10, 50_000)
)
HAULS_FIELD = option_slider(options.HAULS, "design.hauls", round_numbers(2, 2000))
LIKENESS_FIELD = option_slider(options.LIKENESS, "design.likeness", (0, *round_numbers(0.002, 0.5)))
FIELDS_OF_CLUSTERING = {
    "none": [],
    "effective": [EFFECTIVE_FIELD],
    "hauls": [HAULS_FIELD, LIKENESS_FIELD],
}


def weights_of(settings: Settings) -> dict[float, float]:
    """The weights by length, each of which gets a slider. Text that is wrong gives none."""
    try:
        weights = parse_weights(settings["design.weights"])
    except InputError:
        return {}
    return {} if isinstance(weights, str) else weights


def weight_fields(settings: Settings) -> list[Field]:
    """Those that are always in view."""
    if settings["design.subsampling"] != "weights":
        return [SUBSAMPLING]
    lengths = list(weights_of(settings))[:MOST_WEIGHT_SLIDERS]
    return [_weight_slider(place, length) for place, length in enumerate(lengths)] or [ALL_WEIGHTS]


def subsampling_fold(settings: Settings) -> list[Field]:
    fields = [SUBSAMPLING, ALL_WEIGHTS] if settings["design.subsampling"] == "weights" else []
    in_view = weight_fields(settings)
    return fold(
        "Subsampling by length", *(each for each in fields if each not in in_view), KEY_BIN_WIDTH
    )


def _weight_slider(place: int, length: float) -> Field:
    help = "" if place else "Chance of being aged, over a small fish's."
    return slider(f"weight.{place}", f"Weight, length {length:g}+", help, round_numbers(0.1, 50))


def hauls_fold(settings: Settings) -> list[Field]:
    return fold("Hauls", CLUSTERING, *FIELDS_OF_CLUSTERING[settings["design.clustering"]])
