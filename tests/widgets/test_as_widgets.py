"""Panels are ordinary widgets: they take a layout, have traits, and close whole."""

import asyncio
import gc
import threading
import weakref

import ipywidgets
import pandas as pd
import pytest
import traitlets
from ipywidgets.widgets.widget import _instances

import agecomp
import agecomp_widgets as widgets
from agecomp.progress import report
from agecomp_widgets.panel import job
from agecomp_widgets.panel.job import Job
from panels import edit

PANELS = [
    "DesignPanel",
    "CompositionPanel",
    "AgeingPanel",
    "SampleSizePanel",
    "LandingsPanel",
    "SurveyPanel",
]


def explorer(**traits):
    def answer(aged):
        return "", pd.DataFrame({"cv": [aged**-0.5]}, index=pd.Index([3], name="age"))

    slider = widgets.Slider("Otoliths", [100, 400], 100)
    return widgets.Explorer(answer, "Title", "CV", aged=slider, **traits)


@pytest.mark.parametrize("name", [*PANELS, "Dashboard", "Explorer"])
def test_it_takes_a_layout_and_closing_frees_everything(name):
    before = set(_instances)
    make = explorer if name == "Explorer" else getattr(widgets, name)
    panel = make(layout={"width": "900px"})
    assert panel.layout.width == "900px" and len(set(_instances) - before) > 10
    panel.close()
    assert not set(_instances) - before
    remains = weakref.ref(panel)
    del panel
    gc.collect()
    assert remains() is None


def test_closing_frees_charts_out_of_sight_and_spares_what_is_shared():
    layout, other = ipywidgets.Layout(), explorer()
    before = set(_instances)
    panel = widgets.CompositionPanel(layout=layout, method="known-growth")
    panel.method = "alk"  # It has no chart of residuals.
    panel.close()
    panel.ages = "2:5+"
    assert set(_instances) == before and panel.problem == "The panel is closed."
    other.aged = 400
    assert other.result["cv"][3] == 0.05 and other._grid.layout.comm is not None


def test_a_trait_and_its_control_follow_each_other():
    panel = widgets.CompositionPanel()
    slider = ipywidgets.FloatSlider(10)
    ipywidgets.link((slider, "value"), (panel, "bin_width"))
    slider.value = 20
    expected = agecomp.estimate(agecomp.examples.fish(), bin_width=20)
    pd.testing.assert_frame_equal(panel.result.table, expected.table)
    assert panel._form.values["of.bin_width"] == 20
    edit(panel, "of.bin_width", 4)
    assert slider.value == 4 and panel.result.lengths["width"][0] == 4


def test_an_observer_hears_each_result_once_and_finds_the_panel_up_to_date():
    panel, heard = widgets.CompositionPanel(), []
    panel.observe(lambda change: heard.append((change.new.method, panel.method)), "result")
    edit(panel, "method", "direct")
    panel.method = "known-growth"
    assert heard == [("direct", "direct"), ("known-growth", "known-growth")]


def test_traits_set_together_are_answered_once():
    panel, heard = widgets.CompositionPanel(), []
    panel.observe(heard.append, "result")
    with panel.hold_trait_notifications():
        panel.method = "direct"
        panel.ages = "2:5+"
    assert (panel.result.method, len(panel.result.table), len(heard)) == ("direct", 4, 1)


def test_an_observer_may_change_a_setting():
    panel = widgets.CompositionPanel()
    panel.observe(lambda _: setattr(panel, "ages", "2:5+"), "result")
    edit(panel, "method", "direct")
    assert (panel.method, panel.ages, len(panel.result.table)) == ("direct", "2:5+", 4)


def test_a_setting_that_cannot_be_met_keeps_the_last_result_and_says_why():
    panel = widgets.CompositionPanel()
    last = panel.result
    panel.ages = "2:5"
    assert panel.result is last and "past the range 2:5" in panel.problem
    panel.ages = None
    assert panel.problem == ""


@pytest.mark.parametrize(
    "name, value",
    [("method", "best"), ("method", None), ("seed", 1.5), ("compare", "yes"), ("result", 1)],
)
def test_a_value_of_the_wrong_kind_is_refused(name, value):
    panel = widgets.CompositionPanel()
    with pytest.raises(traitlets.TraitError):
        setattr(panel, name, value)
    assert panel.problem == ""


def test_an_unknown_keyword_is_refused():
    with pytest.raises(TypeError, match="binwidth"):
        widgets.CompositionPanel(binwidth=5)


def test_a_loop_that_serves_no_page_does_not_delay_the_answer(monkeypatch):
    monkeypatch.setattr(job, "PATIENCE", 0)

    async def edited():
        panel = widgets.CompositionPanel()
        edit(panel, "method", "unknown-growth")
        return panel.result.method

    assert asyncio.run(edited()) == "unknown-growth"


@pytest.mark.parametrize("cancelled", [False, True])
def test_slow_work_answers_through_the_loop_unless_it_is_cancelled(cancelled, monkeypatch):
    monkeypatch.setattr(job, "PATIENCE", 0)
    may_finish, threads, answers = threading.Event(), [], []

    def work():
        threads.append(threading.current_thread())
        may_finish.wait()
        report(0.5)
        return 42

    async def run():
        slow = Job(work, lambda answer, _: answers.append(answer), lambda _: None)
        slow.start(asyncio.get_running_loop())
        assert not answers
        if cancelled:
            slow.cancel()
        may_finish.set()
        while not threads or threads[0].is_alive():
            await asyncio.sleep(0.01)
        await asyncio.sleep(0)

    asyncio.run(run())
    assert answers == ([] if cancelled else [42])


@pytest.mark.parametrize(
    ("name", "trait"), [("LandingsPanel", "period"), ("SampleSizePanel", "group")]
)
def test_a_group_that_is_not_there_is_not_replaced_silently(name, trait):
    panel = getattr(widgets, name)()
    assert "There is no" not in panel._text["notes"].value
    setattr(panel, trait, "Q9")
    assert f"There is no {trait} &quot;Q9&quot;" in panel._text["notes"].value


def test_a_plans_methods_describe_the_plan_alone():
    panel = widgets.DesignPanel(agecomp.Scenario(goal={"simulate_plan": False}), page="plan")
    page = panel._file("report")[1].decode()
    assert page.count("Ageing error (rounded normal") == 1
