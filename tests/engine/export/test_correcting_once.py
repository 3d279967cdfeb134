"""Ageing error is allowed for here or in the assessment, and never in both."""

import numpy as np
import pytest
from typer.testing import CliRunner

import agecomp
from agecomp import InputError, to_casal2, to_stock_synthesis
from agecomp.cli.app import app
from assessments import ERROR, FISH, parse_casal2, parse_ss3, ss3_matrix


def test_nothing_is_corrected_twice():
    corrected = agecomp.estimate(FISH, by="year", ageing_error=ERROR, bootstrap=20)
    for write in (
        agecomp.to_stock_synthesis,
        lambda *a, **k: agecomp.to_casal2(*a, min_age=1, **k),
    ):
        with pytest.raises(InputError, match="must not correct them again"):
            write(corrected, max_age=20, ageing_error=ERROR)
    bins, errors, _, _ = parse_ss3(agecomp.to_stock_synthesis(corrected, max_age=20), 20, 1, 1)
    assert ss3_matrix(bins, *errors[0])[2:18] == pytest.approx(np.eye(16))
    assert parse_casal2(agecomp.to_casal2(corrected, min_age=1, max_age=20))[0]["type"] == ["none"]
    fit = agecomp.fit_readers(agecomp.examples.readings(100, 2), "rounded-normal")
    rows = parse_ss3(agecomp.to_stock_synthesis(fit, max_age=20, year=2020), 20, 1, 1)[3]
    assert rows[0, 9:] == pytest.approx(fit.table["observed"].to_numpy(), abs=1e-7)


def test_smoothed_ages_take_no_error_and_say_that_they_are_not_data():
    for error in (None, ERROR):
        smoothed = agecomp.estimate(FISH, "stabilised", by="year", ageing_error=error)
        assert "not data for a likelihood" in to_stock_synthesis(smoothed, max_age=20)
        with pytest.raises(InputError, match=r"true ages|smoothed"):
            to_casal2(smoothed, min_age=1, max_age=20, ageing_error=ERROR)


@pytest.mark.parametrize("method", ["alk", "stabilised"])
def test_as_read_takes_the_first_readings_and_fits_their_error(method, tmp_path):
    stock = agecomp.examples.stock("sbt-gab")
    design = agecomp.Design(aged=400, measured=800, readers=2)
    fish = agecomp.simulate_fish(stock, design, ageing_error=ERROR).drop(columns="true_age")
    fish.to_csv(tmp_path / "fish.csv", index=False)
    flags = f"--method {method} --as-read --to ss3 --year 2020 --max-age 20"
    ran = CliRunner().invoke(app, ["estimate", str(tmp_path / "fish.csv"), *flags.split()])
    _, errors, _, rows = parse_ss3(ran.stdout, 20, 1, 1)
    first = agecomp.estimate(fish.iloc[:, :-1])
    assert rows[0, 9:] == pytest.approx(first.table["proportion"], abs=1e-7)
    assert errors[0, 1, 10] == pytest.approx(1, rel=0.15)
