"""The steps from a survey's tables to its composition."""

from agecomp.errors import InputError
from agecomp.notes import Note, info, notes_by_group, unused
from agecomp.options import AGE_GROUPS, AGES, BIN_WIDTH, READ_CV, SEED
from agecomp.survey import checks, result_tables
from agecomp.survey.by_haul import ByHaul
from agecomp.survey.correction_notes import unused_correction_notes
from agecomp.survey.expansion import SurveyMethod
from agecomp.survey.fit import SurveyFit, fit_group
from agecomp.survey.hauls import SurveyTables
from agecomp.survey.methods import SURVEY_METHOD, SURVEY_METHODS
from agecomp.survey.methods_text import describe_survey
from agecomp.survey.options import CLASSES, OTOLITHS, POSITION, UNWEIGHTED_KEY
from agecomp.survey.prepare import prepare
from agecomp.survey.result import Survey
from agecomp.survey.settings import SurveySettings

_OF_SOME_METHODS = (BIN_WIDTH, OTOLITHS, UNWEIGHTED_KEY, POSITION)
_OF_AGES_ALONE = (SURVEY_METHOD, AGES, AGE_GROUPS, OTOLITHS, UNWEIGHTED_KEY, POSITION)


def estimate_survey(tables: SurveyTables, settings: SurveySettings) -> Survey:
    SURVEY_METHOD.check_choice(settings.method)
    method = SURVEY_METHODS[settings.method]
    if settings.position and settings.of_ages and POSITION not in method.takes:
        cause = POSITION.mention() + " needs " + SURVEY_METHOD.mention("smooth-key") + "."
        raise InputError(cause, POSITION.name)
    prepared = prepare(tables, settings, method)
    groups = {name: fit_group(each, method, settings) for name, each in prepared.samples.items()}
    fit = SurveyFit(prepared, groups)

    notes = (
        *prepared.notes,
        *_group_notes(fit),
        *_unused_options(fit, method),
        *unused_correction_notes(prepared),
    )
    totals = result_tables.totals_table(fit)
    sizes = result_tables.input_size_table(fit) if settings.bootstrap else None
    parameters = {}
    if prepared.classes.bins.width is not None and not all(_raised_directly(fit)):
        parameters["bin_width"] = prepared.classes.bins.width
    figures = {"total": totals["number"], "mwcv": totals["mwcv"]}
    if sizes is not None:
        figures["input_size"] = sizes["input_size"][:: len(sizes) // len(groups)]
    for name, values in figures.items():
        for group, value in zip(groups, values.tolist(), strict=True):
            parameters[f"{group}: {name}" if settings.by else name] = value
    parameters |= prepared.classes.readings.parameters
    estimates = [(name, group.estimate) for name, group in groups.items()]
    no_labels: result_tables.Part = {}
    of_shares = [(name, no_labels, each.shares.covariance) for name, each in estimates]
    of_numbers = [(name, no_labels, each.numbers.covariance) for name, each in estimates]
    is_corrected = prepared.classes.readings.are_corrected
    return Survey(
        table=result_tables.main_table(fit),
        notes=notes,
        parameters=parameters,
        converged=False if any(note.code == "not-converged" for note in notes) else None,
        methods_text=describe_survey(fit, method),
        covariance=result_tables.covariance_table(prepared, of_shares),
        number_covariance=result_tables.covariance_table(prepared, of_numbers),
        totals=totals,
        hauls=result_tables.haul_table(fit),
        corrected=is_corrected,
        correction=settings.correction if is_corrected else None,
        by=result_tables.heading_of(prepared),
        _fit=fit,
        _sizes=sizes,
    )


def _group_notes(fit: SurveyFit) -> list[Note]:
    tables = fit.prepared.tables
    settings = fit.prepared.settings
    by_group = {
        name: [
            *checks.design_notes(group.sample, tables, settings.by),
            *checks.estimate_notes(group, tables, settings),
        ]
        for name, group in fit.groups.items()
    }
    shares = {name: checks.unsampled_share(group) for name, group in fit.groups.items()}
    kind = "aged" if any(_raised_directly(fit)) else "measured"
    unsampled = checks.unsampled_notes(shares, settings.by, kind)
    too_low = (
        "its numbers are more often too low than too high. If those catches are of particular ages,"
        " as on a nursery ground, the proportions can miss by more than their intervals"
    )
    skewed = checks.skew_notes(fit.prepared.samples.values(), too_low)
    return [*notes_by_group(settings.by or "", by_group), *unsampled, *skewed]


def _raised_directly(fit: SurveyFit) -> list[bool]:
    """By group: whether its ages were raised with no use of the lengths."""
    of_ages = fit.prepared.settings.of_ages
    return [of_ages and isinstance(group.expansion, ByHaul) for group in fit.groups.values()]


def _unused_options(fit: SurveyFit, method: SurveyMethod) -> list[Note]:
    settings = fit.prepared.settings
    given = [
        option
        for option in dict.fromkeys((*_OF_AGES_ALONE, *_OF_SOME_METHODS))
        if getattr(settings, option.name) != option.default
    ]
    if settings.of_ages:
        takes = {*method.takes, SURVEY_METHOD, AGES, AGE_GROUPS}
        if not all(_raised_directly(fit)):
            takes.add(BIN_WIDTH)
        if settings.unweighted_key and UNWEIGHTED_KEY in takes:
            takes.discard(OTOLITHS)
        notes = [
            unused(each, "this method has no use for it") for each in given if each not in takes
        ]
    else:
        reason = CLASSES.mention("length") + " uses no ages"
        notes = [unused(option, reason) for option in given if option in _OF_AGES_ALONE]
        if settings.ageing_error is not None:
            notes.append(
                info(
                    "error-not-for-lengths",
                    "The ageing error has no effect: " + reason + ".",
                    READ_CV,
                )
            )
    if settings.seed != SEED.default and not settings.bootstrap:
        text = SEED.mention() + " changes only the input sample sizes."
        notes.append(info("option-unused", text, SEED))
    return notes
