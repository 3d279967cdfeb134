"""The form for assessment files writes what the engine would, and says what it wrote."""

import io

import pytest

import agecomp
from agecomp.export.formats import FORMATS
from agecomp_widgets import CompositionPanel, LandingsPanel, SurveyPanel
from agecomp_widgets.controls.form import Upload
from assessments import AS_READ, ERROR, FISH
from panels import edit, press
from ss3_file import data_file

DATA_FILE = Upload("cod.ss", data_file().encode("latin-1"))


def shown(panel):
    return {field.key: field for field in panel._fields()}


def notes(panel):
    return " ".join(field.label for key, field in shown(panel).items() if "export.note" in key)


def test_a_merge_takes_the_model_from_the_file_and_corrects_only_once():
    panel = CompositionPanel(FISH, by="year", bin_width=5, read_cv=ERROR.cv)
    assert "export.max_age" in shown(panel) and "export.error_definition" not in shown(panel)
    edit(panel, "export.max_age", 33)
    panel._pressed("export.merge_into", [DATA_FILE])
    assert "export.max_age" not in shown(panel) and "export.error_definition" in shown(panel)

    name, data = panel._file("assessment")
    wanted = agecomp.to_stock_synthesis(
        AS_READ, ageing_error=ERROR, merge_into=io.BytesIO(DATA_FILE.data)
    )
    assert name == "cod-merged.ss" and data == wanted.encode("utf-8", "surrogateescape")
    assert "2 rows in place of 1" in notes(panel)

    edit(panel, "export.pairing", "true")
    edit(panel, "export.error_definition", 1)
    assert notes(panel) == ""
    press(panel, "save.assessment")
    assert "must not correct them again" in panel._form.errors["save.assessment"]


def test_a_data_file_that_cannot_be_read_is_refused_beside_the_button():
    panel = LandingsPanel()
    edit(panel, "export.year", 2021)
    panel._pressed("export.merge_into", [Upload("control.ss", b"# A control file\n0 1 1")])
    press(panel, "save.assessment")
    assert "control.ss, line 2" in panel._form.errors["save.assessment"]
    assert not panel.problem


@pytest.mark.parametrize("make", [CompositionPanel, LandingsPanel, SurveyPanel])
def test_every_format_on_offer_can_be_written(make):
    panel = make(bootstrap=20) if make is SurveyPanel else make()
    model = {"export.max_age": 30, "export.min_age": 0}
    panel._settings |= model if make is SurveyPanel else model | {"export.year": 2021}
    for name in shown(panel)["export.to"].options:
        panel._settings["export.to"] = name
        file_name, data = panel._file("assessment")
        assert file_name == FORMATS[name].file_name and data.count(b"\n") > 2


def test_a_survey_of_lengths_offers_only_files_of_lengths():
    panel = SurveyPanel(classes="length", bootstrap=20)
    assert list(shown(panel)["export.to"].options) == ["ss3-lengths", "casal2-lengths"]
    assert b"#_N_LengthBins" in panel._file("assessment")[1]
