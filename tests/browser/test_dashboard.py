"""The dashboard, worked in a real browser."""

import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import agecomp
from agecomp.limits import UPLOAD_BYTES
from agecomp_widgets import DesignPanel
from serving import TOKEN, wait_until

MARKUP = "<img src=x onerror=alert(1)>"
STABILISED_SERIES = 3  # Its place among the series of the chart of CVs.
# Each tab, and words from the answer that it opens on.
OPENING_WORDS = {
    "Precision": "The worst is",
    "Cheapest plan": "cheapest plan",
    "Check by simulation": "come from formulas",
    "Compare": "Pin this",
    "Age composition": "commonest",
    "Ageing error": "agree",
    "Effective sample size": "independent fish",
    "Landings": "landed",
    "Survey": "of the otoliths",
}


def open_tab(screen, name):
    screen.tab(name, OPENING_WORDS[name])


def test_a_drag_redraws_the_engines_numbers_and_the_chart_saves(screen):
    slider = screen.field("design.aged").locator("[type=range]")
    track = slider.bounding_box()
    top = screen.top_of("cv")
    with screen.new_answer():
        slider.hover(position={"x": track["width"] * 0.6, "y": track["height"] / 2})
        screen.page.mouse.down()
        end = track["x"] + track["width"] * 0.6 - 40
        screen.page.mouse.move(end, track["y"] + track["height"] / 2, steps=8)
        wait_until(lambda: screen.plotted("cv", 1))  # The ghost comes with the first move.
        screen.page.mouse.move(track["x"] + 30, track["y"] + track["height"] / 2, steps=2)
        wait_until(lambda: max(screen.plotted("cv", STABILISED_SERIES)) > top)
        assert screen.top_of("cv") == top
        screen.page.mouse.up()
    wait_until(lambda: screen.top_of("cv") > top)
    aged = int(screen.box("design.aged").input_value())
    assert aged < 400
    table = DesignPanel(aged=aged).scenario.precision().table
    wanted = table["cv"][table["method"] == "stabilised"].tolist()
    wait_until(lambda: screen.plotted("cv", STABILISED_SERIES) == pytest.approx(wanted))
    charts_save_with_their_data(screen)
    screen.press("undo")
    a_weight_is_dragged_on_its_chart(screen)


def a_weight_is_dragged_on_its_chart(screen):
    handle = screen.page.get_by_role("slider", name="Share aged, of the fish from 130")
    expect(handle).to_have_attribute("aria-valuenow", "25.0")
    handle.scroll_into_view_if_needed()
    ring = handle.bounding_box()
    handle.hover()
    screen.page.mouse.down()
    screen.page.mouse.move(ring["x"], ring["y"] - 20, steps=3)
    screen.page.mouse.up()
    wait_until(lambda: float(screen.box("weight.1").input_value()) > 3)
    dragged = screen.box("weight.1").input_value()
    handle.press("ArrowDown")
    expect(screen.box("weight.1")).not_to_have_value(dragged)


def bad_settings_are_explained_and_the_result_stays(screen):
    before = screen.sentence.inner_text()
    for key, bad, words, good in (
        ("design.aged", 5000, "2,000", 500),
        ("design.measured", "many", "whole number", 2000),
        ("error.cv", -5, "per cent", 8),
    ):
        screen.type(key, bad)
        expect(screen.field(key).locator(".ac-error")).to_contain_text(words)
        expect(screen.page.locator(".ac-stale .ac-sentence")).to_have_text(before)
        screen.type(key, good)
        expect(screen.page.locator(".ac-stale")).to_have_count(0)


def test_a_users_fish_give_their_composition(screen):
    open_tab(screen, "Age composition")
    an_oversized_file_is_refused_in_the_browser(screen)
    error = screen.field("fish.file").locator(".ac-error")
    for text, words in (("", "empty"), ("weight,age\n1,2\n", "length")):
        screen.upload("fish.file", "bad.csv", text)
        expect(error).to_contain_text(words)
    rows = "10;1;a\n20;2;b\n20;;c\n20;;d\n" * 9
    screen.upload("fish.file", f"{MARKUP}.csv", f"Length;Age;{MARKUP}\n{rows}")
    expect(screen.sentence).to_contain_text("75")
    expect(screen.page.locator(".ac-preview")).to_contain_text(MARKUP)
    assert screen.page.locator(".ac-root img").count() == 0
    saved = pd.read_csv(io.BytesIO(screen.save("csv")))
    assert saved["proportion"].tolist() == [0.25, 0.75]

    screen.unfold("Assessment file")
    screen.choose("export.to", "ss3-lengths")
    screen.type("export.year", 2024)
    expect(screen.page.locator(".ac-stale, progress")).to_have_count(0)
    assert b"\n2024 7 1 0 0 36 0.25 " in screen.save("assessment")
    expect(screen.field("export.note.0")).to_contain_text("taken to be in cm")

    screen.unfold("Rows to keep")
    screen.choose("fish.where.add", MARKUP)
    with screen.new_answer():
        screen.field("fish.where.0").get_by_label("a", exact=True).check()
    expect(screen.page.locator(".ac-preview")).to_contain_text("9 fish read")
    screen.unfold("and their roles")
    screen.choose("fish.role.0", "ignore")
    expect(screen.page.locator(".ac-fault")).to_contain_text("no column for the length")
    assert screen.page.locator(".ac-root img").count() == 0


def test_the_keyboard_works_the_design_and_a_replay_and_the_survey_becomes_the_stock(screen):
    the_keyboard_reaches_tabs_and_sliders(screen)
    open_tab(screen, "Survey")
    with screen.new_answer():
        screen.field("keep").locator("[type=range]").press("Home")
    found = agecomp.replay(*agecomp.examples.survey(), by="year", keep=0.05).table
    wanted = found.query("year == 2025")["cv"].tolist()[:5]
    wait_until(lambda: screen.plotted("replay", 1)[:5] == pytest.approx(wanted))
    screen.press("send")
    expect(screen.field("stock.source")).to_contain_text("the example survey")


def test_a_tally_sheet_prints_on_one_page(browser):
    sheets = []
    stock = agecomp.examples.stock("sbt-japan")
    for width, per_bin in [(5, 1), (4, 20), (2.5, 12), (1.5, 2)]:
        costs = agecomp.Costs(10, 8, 0.5)
        plan = agecomp.plan(stock, costs, budget=9000, bin_width=width, weights={}, replicates=0)
        sheets.append(plan.field_rule(20, per_bin).tally_sheet())
    page = browser.new_page()
    for sheet in sheets:
        page.set_content(sheet)
        cells = page.locator("td, th")
        assert cells.evaluate_all("(all) => all.every((e) => e.scrollWidth <= e.clientWidth + 1)")
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1


def an_oversized_file_is_refused_in_the_browser(screen):
    screen.field("fish.file").locator("input").evaluate(
        """(input, size) => {
            const files = new DataTransfer();
            files.items.add(new File([new Uint8Array(size)], "huge.csv"));
            input.files = files.files;
            input.dispatchEvent(new Event("change"));
        }""",
        UPLOAD_BYTES + 1,
    )
    expect(screen.field("fish.file")).to_contain_text("the page takes")


def adopt_and_pin(screen, name, pins):
    aged = screen.box("design.aged").input_value()
    screen.press("do.adopt")
    expect(screen.box("design.aged")).not_to_have_value(aged)
    screen.page.get_by_role("tab", name="Compare").click()
    screen.type("pin.name", name)
    screen.press("do.pin")
    expect(screen.field("pin")).to_have_text(f"Pin ({pins})")


def pin_a_target_and_half_its_budget(screen):
    open_tab(screen, "Cheapest plan")
    screen.unfold("Fix or bound the plan")
    screen.field("goal.simulate_plan").locator("input").uncheck()  # It would take most of a minute.
    screen.unfold("A rule for the deck")
    expect(screen.page.locator(".ac-status progress")).to_have_count(0)
    expect(screen.page.locator(".ac-notes")).to_contain_text("has not been simulated")
    assert b"Otolith tally sheet" in screen.save("tally")
    with screen.new_answer():
        screen.type("goal.target_cv", 20)
    adopt_and_pin(screen, MARKUP, 1)

    open_tab(screen, "Cheapest plan")
    screen.choose("goal.aim", "budget")
    expect(screen.sentence).to_contain_text("A budget of")
    half = float(screen.box("goal.budget").input_value()) // 2
    screen.type("goal.budget", f"{half:,.0f}")
    expect(screen.sentence).to_contain_text(f"A budget of {half:,.0f}")
    adopt_and_pin(screen, "Half", 2)

    said = screen.sentence.inner_text()
    cost = float(re.search(r"“Half” costs ([\d,]+)", said)[1].replace(",", ""))
    assert 0.98 * half < cost <= half + 1
    assert "worst CV 20% →" in said and MARKUP in said


def test_a_whole_meeting(screen, visit, tmp_path):
    pin_a_target_and_half_its_budget(screen)
    said = screen.sentence.inner_text()

    screen.unfold("Save and share")
    link_box = screen.box("link")
    wait_until(lambda: len(agecomp.Scenario.from_link(link_box.input_value()).pins) == 2)
    link = link_box.input_value()
    assert TOKEN not in link
    assert TOKEN not in screen.page.url

    colleague = visit(link, wait="[name=token]")
    colleague.page.locator("[name=token]").fill(TOKEN)
    colleague.page.keyboard.press("Enter")
    expect(colleague.sentence).to_have_text(said)
    colleague.page.reload()
    expect(colleague.sentence).to_have_text(said)

    saved = tmp_path / "report.html"
    saved.write_bytes(screen.save("report"))
    report = visit(saved.as_uri(), wait=".lead").page
    expect(report.locator(".lead")).to_have_text(said)
    expect(report.locator("figure img")).to_have_count(2)
    assert report.locator("img").count() == 2


def charts_save_with_their_data(screen):
    chart = screen.page.locator("[data-chart=cv]")
    svg = screen.download(chart.get_by_role("button", name="as SVG")).decode()
    heights = {float(height) for height in re.findall(r" L [\d.]+ ([\d.]+)", svg)}
    assert "Precision at each age" in svg and "Stabilised correction" in svg
    assert len(heights) > 25
    png = screen.download(chart.get_by_role("button", name="as PNG"))
    assert png.startswith(b"\x89PNG")
    assert len(png) > 10_000


def test_bad_settings_are_explained_and_a_simulation_can_be_cancelled(screen):
    bad_settings_are_explained_and_the_result_stays(screen)
    open_tab(screen, "Check by simulation")
    screen.type("check.replicates", 100_000)  # Too many to finish before Cancel is pressed.
    screen.press("do.simulate")
    expect(screen.sentence).to_contain_text("After")
    screen.press("cancel")
    expect(screen.page.locator(".ac-status")).to_contain_text("Cancelled")
    open_tab(screen, "Precision")


def the_keyboard_reaches_tabs_and_sliders(screen):
    keyboard = screen.page.keyboard

    def next_control_is_a_slider():
        keyboard.press("Tab")
        return screen.page.evaluate("document.activeElement.type === 'range'")

    wait_until(next_control_is_a_slider)
    with screen.new_answer():
        keyboard.press("Home")
    screen.press("present")
    expect(screen.page.locator(".ac-presenting")).to_have_count(1)
    keyboard.press("Escape")
    expect(screen.page.locator(".ac-presenting")).to_have_count(0)
    screen.page.get_by_role("tab", name="Design", exact=True).press("ArrowRight")
    expect(screen.sentence).to_contain_text("commonest")


def test_every_tab_draws_fits_a_phone_and_passes_axe(screen):
    page = screen.page
    for name in OPENING_WORDS:
        page.set_viewport_size({"width": 1366, "height": 768})
        open_tab(screen, name)
        expect(page.locator(".ac-status progress")).to_have_count(0)
        expect(page.locator(".ac-chart:not([data-drawn])")).to_have_count(0)
        assert screen.serious_barriers() == [], name
        page.set_viewport_size({"width": 390, "height": 844})
        page.wait_for_function("document.querySelector('.ac-app').scrollWidth <= 390")
        page.locator(".ac-app").evaluate("(app) => app.scrollTo(0, 0)")
        assert page.locator(".ac-chart").first.bounding_box()["y"] < 500, name
