"""Every lesson's panels work, and each figure that it quotes in bold appears on their screen."""

import re
from importlib import import_module

import pandas as pd
import pytest

from agecomp import InputError
from agecomp_widgets import Dashboard, Explorer, Slider, lesson_panel
from agecomp_widgets.assets import LESSONS
from agecomp_widgets.dashboard import TABS
from agecomp_widgets.lessons.catalogue import TOPICS
from agecomp_widgets.lessons.pile import MOST_SAMPLES
from lesson_steps import cells_of, exercises_of, make_move, opened, words_on
from support import ROOT


def parts_of(topic):
    return import_module(f"agecomp_widgets.lessons.topics.{topic.replace('-', '_')}").PARTS


def text_of(name):
    return "\n".join(source for _, source in cells_of(name))


@pytest.mark.parametrize("name", LESSONS)
def test_the_figures_quoted_are_on_the_screen(name):
    for exercise in exercises_of(name):
        panel = opened(exercise.topic, exercise.part)
        screens = [words_on(panel)]
        for move in exercise.moves:
            make_move(panel, move)
            screens.append(words_on(panel))
        panel.close()
        assert exercise.figures
        for figure in exercise.figures:
            whole = rf"(?<![\d.,]){re.escape(figure)}(?![.,]?\d)"
            assert re.search(whole, " ".join(screens)), (exercise, screens)


@pytest.mark.parametrize(("name", "topic"), list(zip(LESSONS, TOPICS, strict=True)))
def test_a_lesson_has_every_part_and_leads_to_the_tabs_that_it_names(name, topic):
    text = text_of(name)
    shown = re.findall(rf'lesson_panel\("{topic}", "(.+)"\)', text)
    assert set(shown) == set(parts_of(topic)) >= {"mechanism", "prediction", "noise", "decision"}
    assert shown[-1] == "decision"
    _, own_file = text.split("## Now with your own file")
    links = re.findall(r"\[([^]]+) tab\]\(dashboard.ipynb#(.+?)\)", own_file)
    assert links and all(TABS[tab].title == title for title, tab in links)
    later = list(LESSONS)[list(LESSONS).index(name) + 1 :]
    assert re.findall(r"\[Next lesson\]\((.+).ipynb\)", text) == later[:1]


@pytest.mark.parametrize("name", LESSONS)
def test_the_hosts_answers_are_the_lessons_own(name):
    guide = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    section = re.search(rf"(?s)### \d\. {LESSONS[name]}\n(.*?)\n##", guide)[1]
    rows = [row for row in section.splitlines() if re.match(r"\| (\d|Decide) ", row)]
    answers = [re.findall(r"\*\*(.+?)\*\*", row) for row in rows]
    assert answers == [exercise.figures for exercise in exercises_of(name)]


@pytest.mark.parametrize("topic", TOPICS)
def test_every_slider_works_at_both_ends(topic):
    """A walk's last step needs all that its earlier ones do."""
    for part in parts_of(topic):
        panel = opened(topic, part)
        if "step" in panel._settings:
            make_move(panel, f"step={len(panel._steps)}")
        for end in (min, max):
            for key, slider in panel._sliders.items():
                make_move(panel, f"{key}={end(slider.stops)}")
        panel.close()


def test_nothing_shows_before_a_guess_and_then_both_do():
    panel = lesson_panel("ageing-error", "prediction")
    panel._pressed("do.show", [])
    assert panel.result is None and not panel._view.plots
    assert "Type a number" in panel._form.errors["do.show"]
    make_move(panel, "guess=0.9")
    assert panel.result is None
    make_move(panel, "do.show")
    (plot,) = panel._view.plots
    assert (plot.series[-1].x, plot.series[-1].y) == ([8], [0.9]) and plot.y.span[1] > 0.9
    assert panel._view.remarks[0].text == "You guessed 90%. The answer is 15%."
    make_move(panel, "age=4")
    assert "Your guess" not in [series.look.name for series in panel._view.plots[0].series]
    assert panel._view.remarks[0].text.startswith("You guessed 90%. The answer is 15%, before")


def test_a_pile_keeps_its_samples_until_a_slider_moves():
    panel = lesson_panel("weights", "noise")
    first = panel.result
    make_move(panel, "do.one")
    pd.testing.assert_frame_equal(panel.result.head(len(first)), first)
    assert panel.result["value"].nunique() == 4
    while panel._settings["samples"] < MOST_SAMPLES:
        make_move(panel, "batch")
    _, hits, misses = panel._view.plots[0].series
    assert len(hits.x) + len(misses.x) == MOST_SAMPLES and 0 < len(misses.x) < 12
    assert ((misses.low > 0.0651) | (misses.high < 0.0651)).all()  # The share of age 9.
    panel.age = 4
    assert panel.result["sample"].max() == 1


def test_the_key_that_is_shown_gives_the_estimate():
    worked = lesson_panel("keys", "mechanism").result
    by_hand = worked.raised.sum() / worked.measured.sum()
    assert by_hand.to_numpy() == pytest.approx(worked.estimate.table["proportion"].to_numpy())


def test_a_slider_stays_within_its_lesson():
    panel = lesson_panel("keys", "mechanism")
    panel.aged = 5000
    assert "800" in panel.problem
    with pytest.raises(InputError, match="mechanism"):
        lesson_panel("keys", "quiz")


def test_an_explorer_draws_a_function_of_ones_own():
    def answer(height):
        table = pd.DataFrame({"true": [0.4, height], "Mine": [0.5, 0.5], "Target": 0.2})
        return f"Up to {height}.", table.rename_axis("age")

    panel = Explorer(answer, "Shares", "Share", top=1, height=Slider("Height", [0, 1], 0))
    assert "ac-veiled" in panel._dom_classes
    make_move(panel, "do.show")
    panel.height = 1
    assert "ac-veiled" not in panel._dom_classes and panel._view.sentence == "Up to 1."
    assert [series.kind for series in panel._view.plots[0].series] == ["bars", "curve", "line"]


def test_the_dashboard_runs_only_its_own_lessons_and_keeps_one():
    board = Dashboard()
    board._link_followed("../engine/anything")
    assert board._lesson is None
    board._address_opened("tab=lesson-5-landings")
    first = board._lesson
    board._link_followed("lesson-1-keys")
    assert first.comm is None and board._body.children == (board._lesson,)
    board.close()
    assert board._lesson.comm is None
