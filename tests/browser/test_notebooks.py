import pytest
from playwright.sync_api import expect

from agecomp_widgets.assets import LESSONS
from serving import dashboard


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_runs_with_no_code_in_sight(served, visit, name):
    screen = visit(served.address(f"{name}.ipynb"))
    expect(screen.sentence).to_be_hidden()
    screen.press("do.show")
    expect(screen.sentence).to_be_visible()
    before = screen.sentence.inner_text()
    screen.page.locator("[type=range]").first.press("End")
    expect(screen.sentence).not_to_have_text(before)
    assert "import agecomp" not in screen.page.content()


def test_jupyterlab_runs_the_copied_dashboard(visit):
    with dashboard("--lessons", "copies", ready="is running at") as lab:
        screen = visit(lab.address("lab/tree/dashboard.ipynb"), wait=".jp-CodeCell")
        expect(screen.page.locator("#jp-main-statusbar")).to_contain_text("Idle")
        screen.page.locator(".jp-CodeCell .cm-content").first.press("Shift+Enter")
        screen.page.wait_for_selector("[data-drawn]")
        before = screen.sentence.inner_text()
        screen.type("design.aged", 100)
        expect(screen.sentence).not_to_have_text(before)
        screen.leave()
