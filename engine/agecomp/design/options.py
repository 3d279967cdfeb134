"""The options of `agecomp design`, `plan` and `check`.

None of them has a default here: one that is not given comes from the scenario, if there is one,
and otherwise from the function that it is passed to.
"""

from dataclasses import replace

from agecomp import limits
from agecomp import options as shared
from agecomp.options import Option

# The design. Each of these is a field of `Design`.
AGED = Option(
    "aged",
    "Otoliths aged (n)",
    "Otoliths aged (n).",
    kind="whole",
    hint="Taken from among the measured fish.",
)
MEASURED = Option(
    "measured",
    "Fish measured (N)",
    "Fish measured (N), with the aged ones.",
    kind="whole",
    hint="Lengths, including the aged fish.",
)
WEIGHTS = Option(
    "weights",
    "All weights",
    "Chance of being aged by length, as 120:5,130:10; or per-bin.",
    hint="As length:weight. Change the lengths here.",
)
READERS = Option(
    "readers",
    "Readers (J)",
    f"Readers of each otolith, 1 to {limits.MOST_DESIGN_READERS}.",
    kind="whole",
    hint="Independent readings of each otolith.",
    slider=(1, limits.MOST_DESIGN_READERS, 1),
)
REREAD = Option(
    "reread",
    "Otoliths re-read",
    "Share of otoliths that all the readers read.",
    kind="number",
    hint="The rest get one reading.",
    slider=(0, 1, 0.05),
    percent=True,
)
EFFECTIVE_MEASURED = Option(
    "effective_measured",
    "Effective size of N",
    "Effective size of N.",
    kind="number",
    hint="Independent fish that they are worth.",
)
HAULS = Option(
    "hauls",
    "Hauls sampled",
    "Hauls sampled.",
    kind="whole",
    hint="N is shared equally among them.",
)
LIKENESS = Option(
    "likeness",
    "Likeness in a haul (ρ)",
    "Correlation between fish of one haul.",
    kind="number",
    hint="The Effective sample size tab estimates it.",
)
BIN_WIDTH = replace(shared.BIN_WIDTH, hint="For the age-length key.")
READER_CORRELATION = replace(
    shared.READER_CORRELATION,
    hint="The share of their error that they have in common.",
    slider=(0, 0.9, 0.05),
)
SECOND_SHARE = Option(
    "second_share",
    "Share aged that way",
    "Share of the aged fish that a second method ages, in place of readers.",
    kind="number",
    group=shared.SECOND_CV.group,
    hint="Of n, by a scan or DNA in place of readers.",
    slider=(0, 0.95, 0.05),
    percent=True,
)
DESIGN_OPTIONS = (
    AGED,
    MEASURED,
    WEIGHTS,
    READERS,
    REREAD,
    EFFECTIVE_MEASURED,
    HAULS,
    LIKENESS,
    BIN_WIDTH,
    READER_CORRELATION,
    SECOND_SHARE,
)

# What all three commands report on.
AGES = replace(shared.AGES, help="Ages to report, within the stock's, as 2:12+.")
PLUS_GROUP = Option(
    "plus_group",
    "Plus group from age",
    "Pool this age and older.",
    kind="whole",
    hint="Pools the old ages. Empty for none.",
)
YEAR_CLASS_SD = replace(
    shared.YEAR_CLASS_SD,
    help="The SD of log year-class strength (0.6), for stabilised and as-read.",
    hint="SD of log strength. 0.6 is usual.",
    slider=(0, 1.5, 0.05),
)
METHODS = Option(
    "methods",
    "Estimators",
    "Any of alk, known-growth, unknown-growth (the default three), stabilised and as-read.",
    kind="list",
)
ESTIMATE_ERROR = Option(
    "estimate_error",
    "The error must be estimated",
    "The readings must also estimate the error.",
    kind="switch",
    hint="From these same readings.",
)
MIN_SHARE = Option(
    "min_share",
    "Ages with at least",
    "Cover ages with this share of the catch (0.05).",
    kind="number",
    hint="This share of the catch must meet the target.",
    slider=(0, 0.2, 0.005),
    percent=True,
)

# `agecomp design`
AS_PUBLISHED = Option(
    "as_published",
    "As published",
    "The conventions of Morton and Bravington's tables, to which the tuna's growth was fitted.",
    kind="switch",
    hint="As in Morton and Bravington's tables. Needs exact ages.",
)
DISTRIBUTIONS = Option(
    "distributions",
    "Age distribution",
    "Print true, as-read and corrected ages instead.",
    kind="switch",
    hint="",
)
SAMPLE_SEED = replace(
    shared.SEED, help="With --distributions, draw one sample.", default=None, group=""
)

# `agecomp plan`
METHOD = Option(
    "method",
    "Estimator to judge by",
    "The estimator whose CVs count.",
    choices={"stabilised": "Stabilised correction"},  # For advice. The formulas give the rest.
    hint="For the sentence and the plan.",
)
TARGET_CV = Option(
    "target_cv",
    "Target CV",
    "The CV to reach, as 0.2.",
    kind="number",
    hint="Standard error over the proportion.",
    slider=(0.05, 0.5, 0.01),
    percent=True,
)
TARGET_MWCV = Option(
    "target_mwcv",
    "Target MWCV",
    "The mean weighted CV to reach, as 0.15.",
    kind="number",
    hint="Each age's CV, weighted by its share.",
    slider=(0.02, 0.5, 0.01),
    percent=True,
)
PLAN_REPLICATES = Option(
    "replicates",
    "Simulate the plan first",
    "The most samples to simulate of a plan (400); 0 for none.",
    kind="whole",
    hint="Slower, but a formula can flatter a plan.",
)
TARGETS = Option(
    "targets",
    "Targets for particular ages",
    "CVs for particular ages, as 3:0.1,9:0.3.",
    hint="As 3:10%,9:30%.",
)
BUDGET = Option(
    "budget",
    "Budget",
    "Find the best CV for this cost instead.",
    kind="number",
    hint="In the currency of the costs.",
)

# Without "cost_", each of these is a field of `Costs`.
COST_OTOLITH = Option(
    "cost_otolith",
    "Collecting an otolith",
    "Of collecting one otolith.",
    kind="number",
    group="Costs",
    hint="",
)
COST_READ = Option(
    "cost_read", "One reading", "Of one reading.", kind="number", group="Costs", hint=""
)
COST_LENGTH = Option(
    "cost_length",
    "Measuring a fish",
    "Of measuring one fish.",
    kind="number",
    group="Costs",
    hint="",
)
COST_HAUL = Option(
    "cost_haul",
    "Sampling a haul",
    "Of sampling one haul; needs --likeness.",
    kind="number",
    group="Costs",
    hint="Counts once fish are alike within hauls.",
)
COST_SECOND = Option(
    "cost_second",
    "An age by the second method",
    "Of ageing one fish by the second method, all included.",
    kind="number",
    group="Costs",
    hint="With the taking of its otolith or tissue.",
)
COST_OPTIONS = (COST_OTOLITH, COST_READ, COST_LENGTH, COST_HAUL, COST_SECOND)

# A plan chooses these, so their flags fix or bound them.
_FIX_OR_BOUND = "Fix or bound the plan"
AGED_BOUND = Option(
    "aged",
    "Otoliths",
    "A number, or a range such as 100:500.",
    group=_FIX_OR_BOUND,
    hint="A number, a range as 100:500, or empty.",
)
MEASURED_BOUND = replace(AGED_BOUND, name="measured", label="Fish measured", help="Likewise.")
READERS_BOUND = replace(AGED_BOUND, name="readers", label="Readers", help="Likewise.")
HAULS_BOUND = replace(AGED_BOUND, name="hauls", label="Hauls", help="Likewise.")
BOUND_OPTIONS = (AGED_BOUND, MEASURED_BOUND, READERS_BOUND, HAULS_BOUND)
_FOR_THE_DECK = "A rule for the deck"
FIELD_RULE = Option(
    "field_rule",
    "Field rule",
    "State the plan as so many otoliths a length bin a haul. Give the number of --hauls, unless"
    " they are planned.",
    kind="switch",
    default=False,
    group=_FOR_THE_DECK,
)
RULE_PER_BIN = Option(
    "per_bin",
    "Otoliths a bin a haul",
    "A field rule of your own. Without it, the one that suits the plan's target or budget.",
    kind="whole",
    group=_FOR_THE_DECK,
)
TALLY_SHEET = Option(
    "tally_sheet",
    "Tally sheet",
    "Write the field rule to this HTML file, as a page to print.",
    kind="file",
    group=_FOR_THE_DECK,
)
FIELD_RULE_OPTIONS = (FIELD_RULE, RULE_PER_BIN, TALLY_SHEET)
PLAN_WEIGHTS = Option(
    "weights",
    "Choose the weights",
    "120:5,130:10, equal or per-bin.",
    group=_FIX_OR_BOUND,
    hint="Otherwise the current ones are kept.",
)
PLAN_REREAD = Option(
    "reread",
    "Choose the share re-read",
    "The share re-read (1), or free.",
    group=_FIX_OR_BOUND,
    hint="Likewise.",
)

# `agecomp check`
REPLICATES = Option(
    "replicates",
    "Samples to simulate",
    "Samples to simulate.",
    kind="whole",
    hint="More take longer, and are less noisy.",
)
_BREAK = "Break the assumptions"
GROWTH_BIAS = Option(
    "growth_bias",
    "Error in known growth",
    "Error in the growth taken as known, as 0.03.",
    kind="number",
    group=_BREAK,
    hint="The table that is used is this much too long.",
    slider=(-0.1, 0.1, 0.01),
    percent=True,
)
LENGTH_BIAS = Option(
    "length_bias",
    "Bias in measured lengths",
    "Bias in measured lengths, as 0.02.",
    kind="number",
    group=_BREAK,
    hint="Fish are recorded this much too long.",
    slider=(-0.1, 0.1, 0.01),
    percent=True,
)
IGNORE_ERROR = Option(
    "ignore_error",
    "Ignore the ageing error",
    "Take the first reading as true.",
    kind="switch",
    group=_BREAK,
    hint="Takes the first reading as true.",
)
CHECK_OPTIONS = (REPLICATES, GROWTH_BIAS, LENGTH_BIAS, IGNORE_ERROR)
