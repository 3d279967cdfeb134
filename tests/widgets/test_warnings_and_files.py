"""What the data tabs lead with, the visitor's files, and the ageing error that is sent to them."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import agecomp
from agecomp_widgets import AgeingPanel, CompositionPanel, Dashboard
from agecomp_widgets.controls.form import Upload
from agecomp_widgets.dashboard import TABS
from agecomp_widgets.panel import shelf
from agecomp_widgets.panel.terms import TERMS
from agecomp_widgets.panel.view import table_html
from panels import edit, plots, press, report

YEARS, _, _ = agecomp.examples.survey(years=3)
YEARS.loc[[4, 9], "length_cm"] = None


def as_file(name, table):
    return [Upload(name, table.to_csv(index=False).encode())]


@pytest.fixture
def board():
    made = Dashboard()
    yield made
    made.close()


def opened(board, tab):
    board._open_tab(tab)
    return board._panel(tab)


def leading(panel):
    return list(panel._warnings.values.values())


def test_three_warnings_lead_and_each_button_settles_its_own(board):
    panel = opened(board, "composition")
    panel._pressed("fish.file", as_file("years.csv", YEARS))
    pooled, hauls, survey = leading(panel)
    assert pooled.endswith("were pooled.") and "too narrow" in hauls and "Survey" in survey
    assert panel._text["notes"].value.count("<details>") == 2
    press(panel, "fix.by")
    assert panel.result.by == "year" and "cohorts" in plots(panel)
    size = panel.result.effective_size[2025]
    press(panel, "fix.haul")
    assert panel.result.effective_size[2025] < size and len(leading(panel)) == 2
    rows = pd.read_csv(io.BytesIO(panel._file("rows")[1]))
    assert rows["file_row"].tolist() == [6, 11] and rows["haul"].notna().all()

    press(panel, "send")
    last_year = YEARS.query("year == 2025")
    assert (board._design.aged, board._design.measured) == (
        last_year["age"].count(),
        len(last_year),
    )
    assert board._design.hauls == last_year["haul"].nunique() and board._design.likeness > 0
    press(board._design, "remove.hauls")
    assert board._design.hauls is None
    press(opened(board, "composition"), "to-survey")
    assert board._tab == "survey" and board._panel("survey")._tables.fish.name == "years.csv"


def test_a_warning_with_no_remedy_of_its_own_leads_to_its_control():
    fish = agecomp.examples.fish()
    panel = CompositionPanel(
        fish.assign(age=fish["age"].where(fish["length_cm"] > 85)), bin_width=2
    )
    pointers = [field for field in panel._warnings._shown.values() if field.kind == "pointer"]
    assert pointers and all(panel._form.has(field.about) for field in pointers)


def test_a_file_is_kept_for_every_tab_until_it_is_removed(board):
    panel = opened(board, "composition")
    assert not board._page.has_files
    for table in (YEARS, agecomp.examples.fish(), YEARS):
        panel._pressed("fish.file", as_file("fish.csv", table))
    assert board._page.has_files
    assert list(panel._form._shown["fish.file"].options) == ["", "fish.csv", "fish.csv (2)"]
    edit(panel, "fish.file", "fish.csv (2)")
    assert panel.result.lengths["observed"].sum() == 2000

    sizes = opened(board, "sample-size")
    key = f"{sizes._main_slot.key}.file"
    edit(sizes, key, "fish.csv")
    assert not sizes.problem and sizes._main_slot.name == "fish.csv"
    board._files._on_press("forget.fish.csv", [])
    edit(sizes, key, "fish.csv")
    assert "no longer in your list" in sizes._form.errors[key] and not sizes.problem


def test_the_oldest_files_make_room(monkeypatch):
    monkeypatch.setattr(shelf, "MOST_BYTES", 25)
    files = shelf.Shelf()
    for name in "abc":
        files.add([Upload(name, b"0123456789")])
    assert [field.label for field in files.fields() if field.kind == "chip"] == ["b", "c"]


def test_a_sent_error_is_a_chip_and_is_not_applied_to_the_next_file_unasked(board):
    ageing = opened(board, "ageing")
    ageing.model = "rounded-normal"
    ageing._pressed("readings.file", as_file("cod.csv", agecomp.examples.readings(100, 2)))
    press(ageing, "send")
    panel = opened(board, "composition")
    assert panel.result.corrected and "from cod.csv" in panel._bar._shown["remove.error"].label

    panel._pressed("fish.file", as_file("sole.csv", agecomp.examples.fish()))
    assert not panel.result.corrected and "cod.csv" in leading(panel)[0]
    press(panel, "fix.apply-error")
    assert panel.result.corrected and not panel._warnings.has("fix.apply-error")
    press(panel, "remove.error")
    assert not panel.result.corrected and not panel._bar.has("remove.error")

    design = opened(board, "design")
    assert design.read_cv != 0.08 and "from cod.csv" in design._form._shown["remove.error"].label
    sent = design.read_cv
    press(opened(board, "composition"), "send")
    assert design.read_cv == 0.08 and "cod.csv" in leading(design)[0]
    press(design, "fix.apply-error")
    assert design.read_cv == sent and not leading(design)
    press(design, "remove.error")
    assert design.read_cv == 0.08 and not design._form.has("remove.error")


@pytest.mark.parametrize("given", [{"read_cv": 0.13}, {}])
def test_a_sample_takes_its_error_and_its_readers_to_the_design(board, given):
    sampling = agecomp.Design(600, 1500, readers=3, reread=0.5)
    stock = agecomp.examples.stock("cod-like")
    fish = agecomp.simulate_fish(stock, sampling, agecomp.RoundedNormal(0.13))
    panel = opened(board, "composition")
    panel._pressed("fish.file", as_file("cod.csv", fish.drop(columns="true_age").round()))
    for name, value in given.items():
        setattr(panel, name, value)
    press(panel, "send")
    design = opened(board, "design")
    assert design.read_cv == pytest.approx(0.13, abs=0 if given else 0.01) and not design.problem
    assert (design.scenario.design.readers, design.scenario.design.reread) == (3, 0.5)
    press(design, "remove.reread")
    assert design.reread == 1


def test_hauls_that_run_from_young_to_old_go_to_the_design_as_alike(board):
    """No one length bin differs much between them, so the profile method sees little."""
    stock = agecomp.examples.stock("long-lived")
    rng = np.random.default_rng(1)
    hauls = []
    for haul in range(25):
        tilted = np.exp(rng.normal(0, 0.02) * np.array(stock.ages)) * stock.proportions
        own = agecomp.Stock(stock.ages, tilted, stock.means, stock.sds)
        hauls.append(
            agecomp.simulate_fish(own, agecomp.Design(16, 80), seed=haul).assign(haul=haul)
        )
    fish = pd.concat(hauls).drop(columns="true_age").round()
    among = fish.groupby("haul")["length"].mean().var() / fish["length"].var() - 1 / 80
    panel = opened(board, "composition")
    panel._pressed("fish.file", as_file("rockfish.csv", fish))
    press(panel, "fix.haul")
    press(panel, "send")
    assert opened(board, "design").likeness == pytest.approx(among, rel=0.1)


def test_many_readers_lead_with_the_modal_age():
    readings = pd.DataFrame({f"reader{each}": [4, 6, 8] * 5 for each in range(25)})
    readings["reader0"] += 1
    sentence = AgeingPanel(readings, model="rounded-normal")._view.sentence
    assert sentence.startswith("96% of the readings agree with the modal age, with an average CV")
    with_fry = pd.concat([readings, readings.clip(upper=0).assign(reader1=1)])
    panel = AgeingPanel(with_fry, model="rounded-normal")
    assert sentence.partition("CV of ")[2][:4] + " from age 1" in panel._view.sentence


@pytest.mark.parametrize("tab", TABS)
def test_heat_maps_have_bars_tables_have_units_and_terms_are_explained_once(board, tab):
    panel = opened(board, tab)
    view = panel._view
    for plot in view.plots:
        is_heat_map = plot.series[0].kind in ("cells", "signed")
        assert is_heat_map == (plot.colour_bar is not None), plot.title
    headings = re.findall(r"<th[^>]*>(.*?)</th>", "".join(map(table_html, view.tables)))
    bare = {"Age", "Length", "Mean length", "Number", "Effective size", "Landed weight", "Cost"}
    assert headings and not bare & set(headings)

    in_order = [view.sentence, view.terms]
    in_order += [text for plot in view.plots for text in (plot.title, plot.help)]
    in_order += [text for table in view.tables for text in (table.title, table.caption)]
    page = " ".join([*in_order, *headings])
    for term, explanation in TERMS.items():
        assert page.count(explanation) == 1 or not term.search(page), explanation

    shown = report(panel).partition("<details>")[0]
    parts = re.findall(r"<h2>(.*?)</h2>", shown)
    assert parts[:5] == ["Question", "Answer", "Charts", "Assumptions", "Methods"]
    assert shown.count("<table>") == 1 and "scenario=" not in shown
