"""`agecomp design`: the precision that a sampling design gives at each age."""

from dataclasses import replace

from agecomp.cli.command import Command
from agecomp.cli.design_flags import SETUP_OPTIONS, STOCK_ARGUMENT, given_setup, open_stock
from agecomp.cli.given import Given
from agecomp.cli.output import OUTPUT_OPTIONS, Output
from agecomp.design.api import age_distributions, precision
from agecomp.design.information import KEY_FORMULA, STABILISED_FORMULA
from agecomp.design.options import AS_PUBLISHED, DISTRIBUTIONS, ESTIMATE_ERROR, SAMPLE_SEED
from agecomp.notes import Note, unused


def run(given: Given) -> None:
    output = Output(given)
    opened = open_stock(given)
    setup = given_setup(given, opened)
    if given[DISTRIBUTIONS]:
        is_stabilised = STABILISED_FORMULA.name in setup.methods
        result = age_distributions(
            setup.stock,
            setup.design,
            setup.error,
            seed=given[SAMPLE_SEED],
            method=STABILISED_FORMULA.name if is_stabilised else KEY_FORMULA.name,
            **setup.ages,
        )
    else:
        saved_as_published = opened.scenario is not None and opened.scenario.view.as_published
        result = precision(
            setup.stock,
            setup.design,
            setup.error,
            estimate_error=setup.estimate_error,
            as_published=given[AS_PUBLISHED] or saved_as_published,
            methods=setup.methods,
            **setup.ages,
        )
    output.show(replace(result, notes=(*result.notes, *opened.notes, *_unused_flags(given))))


def _unused_flags(given: Given) -> list[Note]:
    if given[DISTRIBUTIONS]:
        reason = f"it is for CVs, which {DISTRIBUTIONS.flag} does not give"
        return [unused(each, reason) for each in (AS_PUBLISHED, ESTIMATE_ERROR) if given.has(each)]
    if given.has(SAMPLE_SEED):
        return [unused(SAMPLE_SEED, f"only {DISTRIBUTIONS.flag} draws a sample")]
    return []


COMMAND = Command(
    run,
    arguments=STOCK_ARGUMENT,
    options=(*SETUP_OPTIONS, AS_PUBLISHED, DISTRIBUTIONS, SAMPLE_SEED, *OUTPUT_OPTIONS),
)
