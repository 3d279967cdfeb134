import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import agecomp
from serving import TOKEN, wait_until

MARKUP = "<img src=x onerror=alert(1)>"
TABS = {
    "Cheapest plan": "cheapest plan",
    "Check by simulation": "large-sample",
    "Compare": "Pin this",
    "Age composition": "commonest",
    "Ageing error": "read",
    "Effective sample size": "independent fish",
    "Landings": "landed",
}


def test_a_drag_redraws_the_engines_numbers(screen):
    before = screen.sentence.inner_text()
    track = screen.field("design.aged").locator("[type=range]").bounding_box()
    x, y = track["x"] + track["width"] * 0.6, track["y"] + track["height"] / 2
    screen.page.mouse.move(x, y)
    screen.page.mouse.down()
    screen.page.mouse.move(x - 40, y, steps=8)
    screen.page.mouse.up()
    aged = int(screen.box("design.aged").input_value())
    assert aged < 400
    expect(screen.sentence).not_to_have_text(before)
    table = agecomp.Scenario(design={"aged": aged}).precision().table
    wanted = table["cv"][table["method"] == "alk"].tolist()
    wait_until(lambda: screen.plotted("cv", 4) == pytest.approx(wanted))


def test_bad_settings_are_explained_and_the_result_stays(screen):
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
    screen.tab("Age composition", "commonest")
    error = screen.field("fish.file").locator(".ac-error")
    for text, words in (("", "empty"), ("weight,age\n1,2\n", "length")):
        screen.upload("fish.file", "bad.csv", text)
        expect(error).to_contain_text(words)
    screen.upload(
        "fish.file",
        f"{MARKUP}.csv",
        f"Length;Age;{MARKUP}\n" + "10;1;a\n20;2;b\n20;;c\n20;;d\n" * 9,
    )
    expect(screen.sentence).to_contain_text("75")
    expect(screen.page.locator(".ac-preview")).to_contain_text(MARKUP)
    assert screen.page.locator(".ac-root img").count() == 0
    assert pd.read_csv(io.BytesIO(screen.save("csv")))["proportion"].tolist() == [0.25, 0.75]


def test_an_oversized_file_is_refused_in_the_browser(screen):
    screen.tab("Age composition", "commonest")
    screen.field("fish.file").locator("input").evaluate(
        """(input, size) => {
            const files = new DataTransfer();
            files.items.add(new File([new Uint8Array(size)], "huge.csv"));
            input.files = files.files;
            input.dispatchEvent(new Event("change"));
        }""",
        agecomp.limits.UPLOAD_BYTES + 1,
    )
    expect(screen.field("fish.file")).to_contain_text("the page takes")


def test_a_whole_meeting(screen, visit, tmp_path):
    def adopt_and_pin(name):
        aged = screen.box("design.aged").input_value()
        screen.press("do.adopt")
        expect(screen.box("design.aged")).not_to_have_value(aged)
        screen.page.get_by_role("tab", name="Compare").click()
        screen.type("pin.name", name)
        screen.press("do.pin")
        expect(screen.sentence).to_contain_text(f"{name} costs")

    screen.tab("Cheapest plan", "cheapest plan")
    screen.type("goal.target_cv", 20)
    adopt_and_pin(MARKUP)
    screen.tab("Cheapest plan", "cheapest plan")
    screen.field("goal.aim").locator("select").select_option("budget")
    half = float(screen.box("goal.budget").input_value()) // 2
    screen.type("goal.budget", f"{half:,.0f}")
    adopt_and_pin("Half")
    said = screen.sentence.inner_text()
    costs = [float(cost.replace(",", "")) for cost in re.findall(r"costs ([\d,]+)", said)]
    assert 0.98 * half < costs[1] <= half + 1 and "CV of 20%" in said

    screen.unfold("Save and share")
    link = screen.box("link").input_value()
    assert TOKEN not in link + screen.page.url
    colleague = visit(link, wait="[name=token]")
    colleague.page.locator("[name=token]").fill(TOKEN)
    colleague.page.keyboard.press("Enter")
    expect(colleague.sentence).to_have_text(said)
    colleague.page.reload()
    expect(colleague.sentence).to_have_text(said)

    (tmp_path / "report.html").write_bytes(screen.save("report"))
    report = visit((tmp_path / "report.html").as_uri(), wait="figure svg path").page
    expect(report.locator(".lead")).to_have_text(said)
    assert report.locator("figure:has(svg path)").count() == 2
    assert report.locator("img").count() == 0


def test_charts_save_with_their_data(screen):
    svg, png = map(screen.download, screen.page.locator("[data-chart=cv] button").all())
    heights = [float(y) for y in re.findall(r" L [\d.]+ ([\d.]+)", svg.decode())]
    assert b"Precision at each age" in svg and len(set(heights)) > 25
    assert png.startswith(b"\x89PNG") and len(png) > 10_000


def test_a_simulation_fills_in_and_can_be_cancelled(screen):
    screen.tab("Check by simulation", "large-sample")
    screen.type("check.replicates", 5000)
    screen.press("do.simulate")
    expect(screen.sentence).to_contain_text("After")
    screen.press("cancel")
    expect(screen.page.locator(".ac-status")).to_contain_text("Cancelled")
    screen.tab("Precision", "The worst is")


def test_the_keyboard_reaches_tabs_and_sliders(screen):
    keyboard, before = screen.page.keyboard, screen.sentence.inner_text()
    on_slider = "document.activeElement.type === 'range'"
    wait_until(lambda: keyboard.press("Tab") or screen.page.evaluate(on_slider))
    keyboard.press("Home")
    expect(screen.sentence).not_to_have_text(before)
    screen.press("present")
    expect(screen.page.locator(".ac-presenting")).to_have_count(1)
    keyboard.press("Escape")
    expect(screen.page.locator(".ac-presenting")).to_have_count(0)
    screen.page.get_by_role("tab", name="Design", exact=True).press("ArrowRight")
    expect(screen.sentence).to_contain_text("commonest")


def test_every_tab_draws_fits_a_phone_and_passes_axe(screen):
    from axe_playwright_python.sync_playwright import Axe

    page = screen.page
    for name, words in {"Precision": "The worst is", **TABS}.items():
        page.set_viewport_size({"width": 1366, "height": 768})
        screen.tab(name, words)
        expect(page.locator(".ac-chart:not([data-drawn])")).to_have_count(0)
        page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
        found = Axe().run(page, ".ac-app").response["violations"]
        serious = [v for v in found if v["impact"] in ("serious", "critical")]
        assert [(name, v["id"], v["nodes"][0]["html"]) for v in serious] == []
        page.evaluate("document.querySelector('.ac-lessons details').open = false")
        page.set_viewport_size({"width": 390, "height": 844})
        wait_until(lambda: page.locator(".ac-app").evaluate("(app) => app.scrollWidth") <= 390, 10)
