"""Three meetings, each from a fresh page at 1366 × 768, and each in ten actions or fewer."""

import re

from playwright.sync_api import expect

import agecomp
from agecomp_widgets import DesignPanel

MOST_ACTIONS = 10


def all_in_view(screen, controls, charts):
    for key in controls:
        expect(screen.field(key)).to_be_in_viewport(ratio=1)
    for chart in charts:
        expect(screen.page.locator(f"[data-chart={chart}]")).to_be_in_viewport(ratio=0.99)


def test_halve_the_otoliths_and_report_the_loss(screen, visit, tmp_path):
    five_things = [
        "design.aged",
        "design.measured",
        "design.readers",
        "stock.spread_scale",
        "weight.1",
    ]
    five_charts = ["cv", "growth", "lengths", "are", "distribution"]
    with screen.new_answer():
        screen.type("design.aged", 250)
    all_in_view(screen, five_things, five_charts)
    before, after = (DesignPanel(aged=aged)._now for aged in (500, 250))
    loss = f"worst CV {before.worst_cv:.0%} → {after.worst_cv:.0%}"
    expect(screen.page.locator(".ac-form-remarks")).to_contain_text(loss)
    saved = tmp_path / "report.html"
    saved.write_bytes(screen.save("report"))
    assert screen.actions <= MOST_ACTIONS

    report = visit(saved.as_uri(), wait=".lead").page
    expect(report.locator("figure img")).to_have_count(7)
    text = report.locator("body").inner_text()
    assert loss in text and "Morton" in text and not re.search(r"\S{60}", text)
    assert report.evaluate("document.body.scrollHeight") < 3500
    assert len(re.findall(rb"/Type /Page\b", report.pdf(format="A4"))) in (2, 3)

    screen.press("present")
    expect(screen.page.locator(".ac-presenting")).to_have_count(1)
    all_in_view(screen, five_things, five_charts)
    button = screen.field("present").locator("button").bounding_box()
    screen.press("present")
    expect(screen.page.locator(".ac-presenting")).to_have_count(0)
    corner = [button["x"] + 2, button["y"] + button["height"] / 2]
    assert (
        screen.page.evaluate("(at) => document.elementFromPoint(...at).textContent", corner)
        == "Present"
    )


def test_does_a_second_reader_pay_for_our_own_stock(screen):
    screen.choose("stock.source", "curves")
    ours = {"linf": 62, "k": 0.15, "t0": -1.2, "mortality": 0.22, "selected_age": 5, "last_age": 25}
    for name, value in ours.items():
        screen.type(f"stock.{name}", value)
    screen.press("pin")
    expect(screen.field("pin")).to_have_text("Pin (1)")
    screen.type("design.readers", 1)
    screen.tab("Compare", "Readers (J) 2 → 1")
    assert screen.actions <= MOST_ACTIONS

    # For the cost of one reader, two could read 357 otoliths, and that does better.
    stock = agecomp.Scenario(stock={"source": "curves", **ours}).stock.build()
    designs = agecomp.Design(357, 1429, readers=2), agecomp.Design(500, 2000)
    two, one = (
        agecomp.precision(stock, design, agecomp.RoundedNormal(0.08), methods=["stabilised"])
        .table.query("proportion >= 0.05")["cv"]
        .max()
        for design in designs
    )
    remarks = screen.page.locator(".ac-form-remarks")
    expect(remarks).to_contain_text("age 357 of 1,429 fish")
    shown = [float(cv) / 100 for cv in re.findall(r"([\d.]+)%", remarks.inner_text())]
    assert two < one and abs(shown[0] - two) < 0.005 and abs(shown[1] - one) < 0.005
    expect(remarks).to_contain_text("2 readers pay")


def test_from_last_years_file_to_next_years_plan(screen):
    fish, _, _ = agecomp.examples.survey(years=3)
    screen.tab("Age composition", "commonest")
    screen.upload("fish.file", "trawl.csv", fish.to_csv(index=False))
    screen.press("fix.by")
    expect(screen.sentence).to_contain_text("2025")
    with screen.new_answer():
        screen.press("fix.haul")
    screen.press("send")
    expect(screen.field("stock.source")).to_contain_text("trawl.csv")
    screen.tab("Cheapest plan", "The current design costs")
    assert screen.actions <= MOST_ACTIONS
    expect(screen.sentence).to_contain_text(
        re.compile(r"measure [\d,]+ fish from \d+ hauls and age [\d,]+")
    )
    expect(screen.box("design.aged")).to_have_value(str(fish.query("year == 2025")["age"].count()))

    screen.tab("Precision", "The worst is")  # That stops the plan's simulation.
    the_file_serves_another_tab_and_a_reload_asks_first(screen)


def the_file_serves_another_tab_and_a_reload_asks_first(screen):
    screen.tab("Effective sample size", "independent fish")
    screen.page.get_by_label("one of your files").first.select_option("trawl.csv")
    expect(screen.page.locator(".ac-preview")).to_contain_text("trawl.csv")
    screen.unfold("Your files")
    expect(screen.page.get_by_role("button", name="Remove: trawl.csv")).to_be_in_viewport()
    assert screen.serious_barriers() == []
    with screen.page.expect_event("dialog") as asked:
        screen.page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()
    expect(screen.page.locator(".ac-preview")).to_contain_text("trawl.csv")
