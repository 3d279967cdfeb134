"""What `fit_readers` does around the fit: groups, intervals, notes, Methods text and pickling."""

import io
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import agecomp
from agecomp import InputError, ReaderModel, RoundedNormal, fit_readers
from agecomp.ageing import peaks
from agecomp.ageing.catalogue import BIAS_FORMS, FAMILIES, SD_FORMS
from agecomp.ageing.figures import data_sets
from agecomp.cli.app import app
from agecomp.likelihood.fit import fit_mixture
from agecomp.wording import on_screen
from richards import simulated


@pytest.fixture
def readings():
    table = simulated([RoundedNormal(0.1)] * 2, 300)
    return table.assign(lab=["north", "north", "south"] * 100)


def methods(result):
    return " ".join(passage.text for passage in result.methods_text)


def stop_after_one_step(monkeypatch, parameter):
    """Cut short the search of every model that has this parameter."""

    def cut_short(mixture, *arguments, **keywords):
        if parameter in [item.name for item in mixture.parameters.items]:
            keywords["most_steps"] = 1
        return fit_mixture(mixture, *arguments, **keywords)

    monkeypatch.setattr(peaks, "fit_mixture", cut_short)


def test_a_fit_that_does_not_converge_says_so(readings, monkeypatch):
    stop_after_one_step(monkeypatch, "cv")
    fit = fit_readers(readings, "rounded-normal")
    assert fit.converged is False
    assert not fit.models["converged"].any()
    note = next(note for note in fit.notes if note.code == "not-converged")
    assert note.severity == "serious"
    assert "--ages" in note and '"Ages to report"' in on_screen(note)
    assert fit_readers(readings, "rounded-normal", by="lab").converged is False


def test_a_fit_that_converged_is_kept_before_one_with_a_lower_aic(readings, monkeypatch):
    stop_after_one_step(monkeypatch, "cv")
    poor = ReaderModel("normal", {"sigma_first": 5, "sigma_last": 5, "alpha": 0})
    fit = fit_readers(readings, ["rounded-normal", poor], intervals="wilson")
    assert fit.models["model"][0] == "rounded-normal"
    assert fit.model == poor.label and fit.converged


def test_by_fits_each_group_as_if_it_were_alone(readings):
    fits = fit_readers(readings, "rounded-normal", by="lab", ages="2:12+")
    assert list(fits.groups) == ["north", "south"]
    for lab, rows in readings.groupby("lab"):
        alone = fit_readers(rows, "rounded-normal", ages="2:12+")
        its_rows = fits.table[fits.table["lab"] == lab].drop(columns="lab")
        pd.testing.assert_frame_equal(its_rows, alone.table)
        assert fits.parameters[f"{lab}: cv"] == alone.parameters["cv"]
        assert fits.groups[lab].error == alone.error


def test_the_command_stacks_any_table_of_the_groups(readings):
    words = ["readers", "-", "--model", "rounded-normal", "--by", "lab", "--table", "parameters"]
    ran = CliRunner().invoke(app, words, input=readings.to_csv(index=False))
    table = pd.read_csv(io.StringIO(ran.stdout))
    expected = fit_readers(readings, "rounded-normal", by="lab").parameters
    assert table[["lab", "name"]].to_numpy().tolist() == [["north", "cv"], ["south", "cv"]]
    assert table["value"].tolist() == pytest.approx(list(expected.values()))


def test_assigned_ages_refuse_a_profile(readings):
    with pytest.raises(InputError) as refusal:
        fit_readers(readings, "rounded-normal", assign_ages=True, intervals="profile")
    assert refusal.value.setting == "intervals"


def test_each_kind_of_interval_is_its_own(readings):
    upper_limits = set()
    texts = set()
    for kind in ("auto", "profile", "wilson"):
        fit = fit_readers(readings, "rounded-normal", intervals=kind)
        upper_limits.add(tuple(fit.table["upper"]))
        texts.add(methods(fit))
    assert len(upper_limits) == len(texts) == 3


@pytest.mark.parametrize("name", FAMILIES)
def test_each_model_fits_and_describes_itself(readings, name):
    fit = fit_readers(readings, name, known_age="true_age", intervals="wilson")
    assert fit.model == name
    assert FAMILIES[name].passage in fit.methods_text
    assert all(note.code != "uncoded" for note in fit.notes)


@pytest.mark.parametrize("form", SD_FORMS)
def test_each_form_of_sd_fits_and_describes_itself(readings, form):
    fit = fit_readers(readings, ReaderModel(sd=form), intervals="wilson")
    assert SD_FORMS[form].description in methods(fit)
    assert fit.spread.query("age == 7")["sd"].to_numpy() == pytest.approx(0.7, abs=0.15)


@pytest.mark.parametrize("form", BIAS_FORMS)
def test_each_form_of_bias_fits_and_describes_itself(readings, form):
    fit = fit_readers(readings, ReaderModel(bias=["none", form]), intervals="wilson")
    assert BIAS_FORMS[form].description in methods(fit)
    assert fit.spread.query("age == 7")["bias"].to_numpy() == pytest.approx(0, abs=0.2)


def test_the_methods_say_only_what_ran(readings):
    known = methods(fit_readers(readings, RoundedNormal(0.1)))
    assert "taken as known" in known and "AIC" not in known
    compared = methods(fit_readers(readings, ["normal", "exponential"]))
    assert "2 models were compared by AIC" in compared
    assigned = methods(fit_readers(readings, ReaderModel("normal", {"alpha": 0}), assign_ages=True))
    assert "question 2" in assigned and "alpha at 0" in assigned and "profile" not in assigned


def test_results_pickle_whole(readings):
    fits = fit_readers(readings, "reader-effects", by="lab", intervals="wilson")
    copies = pickle.loads(pickle.dumps(fits))
    assert [note.code for note in copies.notes] == [note.code for note in fits.notes]
    assert copies.methods_text == fits.methods_text
    pd.testing.assert_frame_equal(copies.groups["north"].matrix, fits.groups["north"].matrix)
    pd.testing.assert_frame_equal(copies.groups["north"].outliers, fits.groups["north"].outliers)
    agreed = agecomp.agreement(readings)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(agreed)).pairs, agreed.pairs)


@pytest.mark.parametrize(
    "value",
    [
        ReaderModel(sd=["cv", "=1"], fixed={"cv[a]": 0.1}),
        RoundedNormal(0.1),
        agecomp.NormalError(0.4, 1.5),
        agecomp.ExponentialError(0.1, 0.4, offset=0.3, exact_to=2),
        agecomp.ErrorMatrix([1, 2], [1, 2], [[0.9, 0.1], [0.2, 0.8]]),
    ],
)
def test_values_pickle(value):
    assert pickle.loads(pickle.dumps(value)) == value


def test_each_data_set_has_its_own_fish_behind_its_exact_variance(readings):
    fit = fit_readers(readings, RoundedNormal(0.001), data_set="lab", intervals="wilson")
    assert [part.fish_count for part in data_sets(fit).values()] == [200, 100]
    exact = readings[["true_age", "lab"]].rename(columns={"true_age": "age"})
    fit = fit_readers(exact, RoundedNormal(0.001), data_set="lab", ages="2:9+", method="likelihood")
    south = data_sets(fit)["south"]
    assert south.fitted_variance == pytest.approx(south.exact_variance, abs=1e-8)
    true_ages = readings["true_age"][readings["lab"] == "south"]
    assert np.allclose(south.true_proportions(true_ages), south.table["proportion"])


def test_the_options_load_without_scipy():
    code = "import sys, agecomp.ageing.options; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
