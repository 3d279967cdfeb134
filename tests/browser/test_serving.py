"""Who gets what from the server, and what becomes of seats and kernels."""

import os

from playwright.sync_api import expect

import agecomp
from agecomp.composition.estimators import ESTIMATORS
from serving import Kernel, fetch, has_ended, wait_until
from wifi import Wifi

CLOSED_PAGES = (
    "api/contents",
    "api/kernels",
    "files/dashboard.ipynb",
    "voila/files/dashboard.ipynb",
    "tree",
)


def test_strangers_get_nothing_and_start_no_kernel(serve):
    server = serve("--seats", 1)
    kernels = server.kernels()
    for page in ("", "?token=wrong", "lesson-1-keys.ipynb", "join", "seat/any"):
        reply = fetch(f"{server.root}/{page}")
        assert reply.status == 403
        assert "needs its token" in reply.text
        assert "kernelId" not in reply.text
    assert fetch(f"{server.root}/api/kernels", method="POST").status >= 400
    assert server.kernels() == kernels


def test_the_token_gives_no_files_and_no_list_of_kernels(shared_server):
    for page in CLOSED_PAGES:
        assert fetch(shared_server.address(page)).status == 404, page


def test_a_visitor_cannot_run_code(shared_server, tmp_path):
    kernel = Kernel(shared_server)
    mark = tmp_path / "ran"
    kernel.send("execute_request", {"code": f"open({str(mark)!r}, 'w')", "silent": False})
    # A kernel takes messages in order, so this reply means that it is past the first.
    assert list(kernel.replies(kernel.send("comm_info_request", {})))
    kernel.socket.close()
    assert not mark.exists()


def test_a_workshop_fills_frees_and_stops(visit, serve):
    server = serve("--workshop", 2, ready="2 seats are warm")
    assert "--network" in server.said
    sockets = server.process.net_connections()
    assert [socket.laddr.ip for socket in sockets if socket.status == "LISTEN"] == ["127.0.0.1"]
    assert "data:image/svg" in fetch(server.address("join")).text

    first = visit(server.address())
    second = visit(server.address())
    with first.new_answer():
        first.type("design.aged", 100)
    expect(second.box("design.aged")).to_have_value("500")
    expect(second.sentence).not_to_have_text(first.sentence.inner_text())

    refusal = fetch(server.address())
    assert refusal.status == 503
    assert "room is full" in refusal.text
    assert 'http-equiv="refresh"' in refusal.text
    if os.name != "nt":  # The server's own files, and five for each page.
        wait_until(lambda: server.process.num_fds() <= 15 + 2 * 7)
    second.leave()
    third = visit(server.address())  # If the seat is not yet free, this page tries again.

    kernels = server.kernels()
    assert len(kernels) >= 2
    assert first.faults + third.faults == []
    server.stop()
    if os.name != "nt":  # There a test cannot send Ctrl+C.
        wait_until(lambda: all(has_ended(kernel) for kernel in kernels))
    # Voilà's scripts complain of the lost server.
    first.faults.clear()
    third.faults.clear()


def wait_for_otoliths(screen, aged):
    """The address holds the kernel's own scenario."""
    screen.page.wait_for_url(
        lambda address: (
            "scenario=" in address and agecomp.Scenario.from_link(address).design.aged == aged
        )
    )


def test_a_page_outlasts_dead_kernels_lost_wifi_and_a_restart(visit, serve, started):
    server = serve("--seats", 1)
    server.kernels()[0].kill()  # The warm one.
    wifi = started.enter_context(Wifi(server))
    screen = visit(wifi.address())
    screen.wait_until_live()
    lost = screen.page.locator("#ac-lost")
    reopened = screen.page.locator("#ac-reopened")
    screen.tab("Age composition", "commonest")

    wifi.go_down()
    screen.upload("fish.file", "mine.csv", agecomp.examples.fish()[:900].to_csv(index=False))
    screen.field("method").locator("select").select_option("direct")
    expect(lost).to_contain_text("reconnects by itself")
    wifi.come_back()
    expect(lost).to_have_count(0)
    expect(screen.field("fish.file").locator(".ac-file")).to_have_text("mine.csv")
    expect(screen.page.locator(".ac-tables h3").first).to_contain_text(ESTIMATORS["direct"].label)

    with screen.page.expect_event("dialog") as question:
        screen.page.evaluate("setTimeout(() => location.reload())")
    question.value.dismiss()
    screen.tab("Design", "CV")
    screen.type("design.aged", 345)
    wait_for_otoliths(screen, 345)
    expect(reopened).to_have_count(0)  # It is still the first kernel.

    server.kill()
    serve("--port", server.port, ready="agecomp is at")
    expect(reopened).to_contain_text("agecomp was restarted")
    expect(screen.box("design.aged")).to_have_value("345")
    screen.faults.clear()  # Voilà's scripts complain of the lost kernel.
