"""The cases of Richards et al. and of AgeingError, as our models."""

from agecomp import ExponentialError, NormalError, ReaderModel
from support import published

CASES = published("richards_tables_5_9").set_index("case")


def readers_of(case):
    row = CASES.loc[case]
    shape = row["sigma_first"], row["sigma_last"], row["alpha"]
    if row["model"] == "reader-effects":
        return [
            ExponentialError(*shape, row["beta"], row[f"r{j}"], row["gamma"], exact_to=2)
            for j in range(1, 7)
        ]
    return [
        NormalError(*shape) if row["model"] == "normal" else ExponentialError(*shape, row["beta"])
    ] * 6


def peers_model(spec):
    sds = {
        1: "cv",
        2: "curvilinear",
        3: "curvilinear-cv",
        5: "spline",
        6: "piecewise",
        7: "linear",
        8: "linear-cv",
    }
    biases = {0: "none", 1: "linear", 2: "curvilinear"}
    forms = [
        [names.get(option, f"={-option}") for option in spec[key]]
        for key, names in (("sd_option", sds), ("bias_option", biases))
    ]
    # In the blue grenadier case the package does not estimate this one.
    fixed = {} if all(spec["sd_estimated"]) else {"sd_first[reader3]": 0.2}
    return ReaderModel(fixed=fixed, sd=forms[0], bias=forms[1], knots=spec["spline_knots"] or ())
