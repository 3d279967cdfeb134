"""What a page shows while work goes on, and where a shared server stops it."""

import asyncio

import pytest

import agecomp
from agecomp_widgets import CompositionPanel, SurveyPanel
from agecomp_widgets.panel import allowance, base, job
from panels import edit


@pytest.fixture
def watch_edit(monkeypatch):
    """Make an edit as a served page does, and give each result and view that it shows."""
    monkeypatch.setattr(base, "kernel_loop", asyncio.get_running_loop)
    monkeypatch.setattr(job, "PATIENCE", 0)

    async def watched(panel, key, value):
        shown = []
        panel.observe(lambda _: shown.append((panel.result, panel._view, panel.problem)), "result")
        edit(panel, key, value)
        while panel._job is not None:
            await asyncio.sleep(0.01)
        return shown

    return lambda *arguments: asyncio.run(watched(*arguments))


def test_an_estimate_is_shown_before_its_bootstrap_with_no_intervals(watch_edit):
    (draft, view, problem), (final, _, _) = watch_edit(CompositionPanel(), "bootstrap", 30)
    assert draft.table["proportion"].equals(final.table["proportion"])
    assert draft.table[["se", "lower", "upper"]].isna().all(axis=None)
    assert final.table.notna().all(axis=None)
    assert "not been worked out yet" in view.sentence and problem


def test_a_survey_is_shown_before_its_replay(monkeypatch):
    drafts = []
    panel = SurveyPanel()
    monkeypatch.setattr(
        "agecomp_widgets.tabs.survey.panel.show_meanwhile",
        lambda _, so_far: drafts.append(so_far()),
    )
    panel.ages = "2:6+"
    [(result, view)] = drafts
    assert result is panel.result
    assert 0 < len(view.plots) < len(panel._view.plots)


def test_a_shared_server_stops_a_long_job_and_says_why(monkeypatch):
    panel = CompositionPanel(agecomp.examples.fish())
    monkeypatch.setenv(allowance.MINUTES_VARIABLE, "0.001")
    panel.bootstrap = 100_000
    assert "0.001-minute limit of a shared server" in panel.problem
    monkeypatch.delenv(allowance.MINUTES_VARIABLE)
    panel.bootstrap = 5
    assert not panel.problem


@pytest.mark.parametrize(
    ("before", "after", "is_stopped"), [(200, 600, True), (200, 400, False), (600, 610, False)]
)
def test_only_the_job_that_took_the_memory_is_stopped(monkeypatch, before, after, is_stopped):
    monkeypatch.setenv(allowance.MEGABYTES_VARIABLE, "500")
    monkeypatch.setattr(allowance, "_bytes_in_use", iter([before * 1e6, after * 1e6]).__next__)
    own = allowance.Allowance()
    if is_stopped:
        with pytest.raises(agecomp.InputError, match="500 MB"):
            own.check()
    else:
        assert own.check() is None
