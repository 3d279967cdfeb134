"""The manual, as the dashboard's Help opens it."""

from playwright.sync_api import expect

from serving import fetch


def test_help_builds_the_manual_and_opens_it_at_the_tab_with_no_internet(screen, shared_server):
    assert fetch(f"{shared_server.root}/manual/index.html").status == 403
    requests = []
    screen.context.on("request", lambda request: requests.append(request.url))
    screen.tab("Effective sample size", "independent fish")
    screen.unfold("Help")
    with screen.context.expect_page() as opened:
        screen.page.get_by_role("link", name="This tab").click()
    page = opened.value
    expect(page.locator("h1")).to_contain_text("Effective sample size")
    page.wait_for_function("document.querySelector('article img').naturalWidth > 0")

    page.get_by_placeholder("Search").fill("jackknife")
    page.get_by_placeholder("Search").press("Enter")
    page.locator(".search").get_by_role("link", name="Glossary").first.click()
    expect(page.locator("article")).to_contain_text("Leaving out each haul")
    assert all(address.startswith((shared_server.root, "blob:", "data:")) for address in requests)

    assert fetch(shared_server.address("manual/warnings.txt")) == (200, "")
    assert "For &quot;growth-prior&quot;" in fetch(shared_server.address("manual/python.html")).text
    for path in ("manual/nothing.html", "manual/..%2f..%2fserver.log"):
        assert fetch(shared_server.address(path)).status in (403, 404)
