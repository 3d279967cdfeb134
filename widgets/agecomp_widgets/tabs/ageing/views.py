"""What the Ageing error tab shows: its sentence and tables, and which charts."""

import pandas as pd

from agecomp.ageing.agreement import SHARED_BIAS, Agreement
from agecomp.ageing.figures import DataSet, data_sets
from agecomp.ageing.readers import ReaderFit
from agecomp.results import methods_of
from agecomp_widgets.panel.view import Table, View, row_with_most
from agecomp_widgets.tabs.ageing import plots

MOST_OUTLIERS = 50
EXAMPLE_SOURCE = "Example: readings simulated from the walleye pollock of Richards et al. (1992)."


def ageing_view(
    fit: ReaderFit, agreed: Agreement | None, data_set: str, true_ages: pd.Series | None
) -> View:
    """`agreed` is None if no fish was read twice. Only the example has `true_ages`."""
    by_name = data_sets(fit)
    shown = by_name.get(data_set, next(iter(by_name.values())))
    charts = [plots.ages_plot(shown, true_ages), plots.matrix_plot(fit)]
    sentence = _correction_sentence(shown)
    tables = _fit_tables(fit)
    methods_text = fit.methods_text
    if agreed is not None:
        charts.append(plots.age_bias_plot(fit, agreed))
        sentence = f"{_agreement_sentence(agreed)} {sentence}"
        tables += _agreement_tables(agreed)
        methods_text = methods_of(agreed, fit)
    charts += [
        plots.sd_plot(fit),
        plots.bias_plot(fit),
        plots.surprising_fish_plot(fit),
        plots.surprising_readings_plot(fit),
        plots.variance_plot(shown),
    ]
    return View(
        sentence,
        charts,
        [table for table in tables if len(table.frame)],
        fit.notes,
        source=SHARED_BIAS if true_ages is None else f"{EXAMPLE_SOURCE} {SHARED_BIAS}",
        methods_text=methods_text,
    )


def _correction_sentence(shown: DataSet) -> str:
    moved = row_with_most(shown.table, shown.correction)
    return (
        f"Correction moves age {moved['age']} from {moved['observed']:.1%} of the fish as read to"
        f" {moved['proportion']:.1%}."
    )


def _agreement_sentence(agreed: Agreement) -> str:
    overall = agreed.table.set_index("statistic")["value"]
    spread = f"with an average CV of {overall['acv']:.1f}%"
    if overall["acv_from_age_1"] < overall["acv"]:
        spread = f"with an average CV of {overall['acv_from_age_1']:.1f}% from age 1"
    if overall["readers"] == 2:  # Two readings that differ have no mode.
        return (
            f"The two readers agree on {overall['percent_agreement']:.0f}% of the fish, {spread}."
        )
    return f"{overall['modal_agreement']:.0f}% of the readings agree with the modal age, {spread}."


def _fit_tables(fit: ReaderFit) -> list[Table]:
    fractions = ["observed", "naive", "proportion", "se", "lower", "upper"]
    models = fit.models.copy()
    for column in ("log_likelihood", "aic", "delta_aic"):
        # Differences of a unit or two matter here, however large the values.
        models[column] = models[column].map("{:,.1f}".format)
    parameters = pd.DataFrame({"estimate": fit.parameters, "se": fit.parameter_errors})
    return [
        Table("Proportions at age", fit.table.assign(naive=fit.naive), percent=fractions),
        Table("Models", models, percent=["observed_agreement", "predicted_agreement"]),
        Table("Agreement of two readings", fit.agreement, percent=["observed", "predicted"]),
        Table(f"Parameters of {fit.model}", parameters.rename_axis("parameter").reset_index()),
        Table("Outlying fish", fit.outliers.head(MOST_OUTLIERS)),
    ]


def _overall(agreed: Agreement) -> pd.DataFrame:
    figures = agreed.table.set_index("statistic")["value"]
    columns = ["readers", "fish", "modal_agreement", "percent_agreement", "ape", "acv"]
    return figures[columns].to_frame().T.rename(columns={"percent_agreement": "All agree (%)"})


def _agreement_tables(agreed: Agreement) -> list[Table]:
    return [
        Table("Agreement overall", _overall(agreed)),
        Table("Each reader against the others", agreed.by_reader),
        Table("Agreement by age", agreed.by_age),
        Table("Tests of symmetry", agreed.symmetry),
    ]
