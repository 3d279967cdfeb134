"""The notebooks, as the server and JupyterLab show them."""

from playwright.sync_api import expect

from agecomp_widgets.assets import LESSONS
from screen import DRAWN
from serving import wait_until


def test_lessons_run_with_no_code_in_sight(visit, shared_server):
    """They all use one widget, and the tests of the widgets run each lesson's own code."""
    *_, last = LESSONS
    screen = visit(shared_server.address(f"{last}.ipynb"))
    work_the_lesson(screen)
    screen.leave()


def work_the_lesson(screen):
    expect(screen.sentence).to_be_hidden()
    screen.press("do.show")
    expect(screen.sentence).to_be_visible()
    with screen.new_answer():
        screen.page.locator("[type=range]").first.press("End")
    assert "import agecomp" not in screen.page.content()


def test_a_lesson_opens_within_the_dashboard_and_leaves_it_as_it_was(screen):
    screen.type("design.aged", 123)
    screen.unfold("Lessons")
    screen.page.get_by_role("link", name=LESSONS["lesson-1-keys"]).click()
    screen.page.wait_for_url("**tab=lesson-1-keys")
    work_the_lesson(screen)
    screen.page.get_by_role("link", name="Next lesson").click()
    expect(screen.page.locator(".ac-prose h1")).to_contain_text("Lesson 2")
    screen.page.go_back()
    expect(screen.page.locator(".ac-prose h1")).to_contain_text("Lesson 1")
    screen.page.get_by_role("link", name="dashboard").click()
    expect(screen.box("design.aged")).to_have_value("123")
    assert len(screen.context.pages) == 1


def test_jupyterlab_runs_the_copied_dashboard_in_its_dark_theme(visit, serve):
    lab = serve("--lessons", "copies", ready="to stop this server")
    screen = visit(lab.address("lab/tree/dashboard.ipynb"), wait=".jp-CodeCell")
    expect(screen.page.locator("#jp-main-statusbar")).to_contain_text("Idle")
    screen.page.locator(".jp-CodeCell .cm-content").first.press("Shift+Enter")
    screen.wait_for(DRAWN)
    with screen.new_answer():
        screen.type("design.aged", 100)
    screen.page.locator(".lm-MenuBar-itemLabel").get_by_text("Settings").click()
    for item in ("Theme", "JupyterLab Dark"):
        screen.page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()
    screen.wait_for('body[data-jp-theme-light="false"]')
    expect(screen.page.locator("#jupyterlab-splash")).to_have_count(0)
    expect(screen.page.locator(".ac-design")).to_have_css("background-color", "rgb(17, 22, 27)")
    wait_until(lambda: screen.ink_of("cv") == "#e3e9ef")
    assert screen.serious_barriers() == []
