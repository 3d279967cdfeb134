"""The notebooks, as the server and JupyterLab show them."""

import re

from playwright.sync_api import expect

from agecomp_widgets.assets import LESSONS
from screen import DRAWN
from serving import wait_until


def work_the_lesson(page):
    """Each of its panels, as far as a chart that is drawn."""
    expect(page.locator('[data-key="choose.A"]')).to_be_visible()  # The last panel's.
    for panel in page.locator(".ac-lesson").all():
        sentence = panel.locator(".ac-sentence")
        before = sentence.text_content()
        if panel.get_by_label("Your guess").count():
            expect(panel.locator(".ac-chart")).to_have_count(0)
            panel.get_by_label("Your guess").fill("42")
            panel.get_by_label("Your guess").press("Enter")
            expect(panel).to_contain_text("You guessed 42")
        elif panel.get_by_role("tab").count():
            panel.get_by_role("tab").last.click()
        else:
            panel.get_by_role("button", name=re.compile(r"Draw another sample|^A\. ")).click()
        expect(sentence).not_to_have_text(before)
        expect(panel.locator(".ac-status")).to_be_empty()
        expect(panel.locator(DRAWN).first).to_be_visible()
        expect(panel).not_to_contain_text("could not be drawn")


def test_every_lesson_runs_within_the_dashboard_and_leaves_it_as_it_was(screen):
    page = screen.page
    screen.type("design.aged", 123)
    screen.unfold("Lessons")
    for number, (name, title) in enumerate(LESSONS.items(), start=1):
        page.get_by_role("link", name=title if number == 1 else "Next lesson").click()
        page.wait_for_url(f"**tab={name}")
        expect(page.locator(".ac-prose h1")).to_have_text(f"Lesson {number}. {title}")
        work_the_lesson(page)
    assert screen.serious_barriers() == []
    page.get_by_role("link", name="Age composition tab").click()
    expect(screen.sentence.first).to_contain_text("commonest")
    page.go_back()
    page.get_by_role("link", name="Design tab").click()
    expect(screen.box("design.aged")).to_have_value("123")
    assert len(screen.context.pages) == 1


def test_a_lesson_at_its_own_address_hides_its_code_and_leads_to_its_tab(visit, shared_server):
    screen = visit(shared_server.address("lesson-5-landings.ipynb"))
    expect(screen.sentence.first).to_contain_text("We measure 60 fish")
    assert "import lesson_panel" not in screen.page.content()
    screen.page.get_by_role("link", name="Landings tab").click()
    expect(screen.sentence.first).to_contain_text("were landed")
    screen.leave()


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
