import os

import psutil
import pytest
from playwright.sync_api import expect

from serving import Kernel, dashboard, fetch, wait_until


def test_strangers_get_nothing_and_start_no_kernel():
    with dashboard("--seats", 1) as server:
        kernels = server.kernels()
        for page in ("", "?token=wrong", "lesson-1-keys.ipynb", "join"):
            status, text = fetch(f"{server.root}/{page}")
            assert status == 403 and "needs its token" in text and "kernelId" not in text
        assert fetch(f"{server.root}/api/kernels", method="POST")[0] >= 400
        assert server.kernels() == kernels


@pytest.mark.parametrize(
    "page",
    ["api/contents", "api/kernels", "files/dashboard.ipynb", "voila/files/dashboard.ipynb", "tree"],
)
def test_the_token_gives_no_files_and_no_list_of_kernels(served, page):
    assert fetch(served.address(page))[0] == 404


def test_a_visitor_cannot_run_code(served, tmp_path):
    kernel, mark = Kernel(served), tmp_path / "ran"
    kernel.send("execute_request", {"code": f"open({str(mark)!r}, 'w')", "silent": False})
    # A kernel takes messages in order, so this reply means that it is past the first.
    assert list(kernel.replies(kernel.send("comm_info_request", {})))
    kernel.socket.close()
    assert not mark.exists()


def test_a_workshop_fills_frees_and_stops(visit):
    with dashboard("--workshop", 2) as server:
        assert "2 seats are warm" in server.said and "--network" in server.said
        listening = [c.laddr.ip for c in server.process.net_connections() if c.status == "LISTEN"]
        assert listening == ["127.0.0.1"]
        assert "data:image/svg" in fetch(server.address("join"))[1]
        first, second = visit(server.address()), visit(server.address())
        first.type("design.aged", 100)
        expect(first.sentence).not_to_have_text(second.sentence.inner_text())
        assert second.box("design.aged").input_value() == "500"
        third = visit(server.address(), wait="h1")
        assert third.reply.status == 503 and "room is full" in third.page.content()
        second.leave()
        third.page.reload()
        third.page.wait_for_selector("[data-drawn]")
        kernels = server.kernels()
        server.stop()
        if os.name != "nt":  # There a test cannot send Ctrl+C.
            assert kernels and not psutil.wait_procs(kernels, 10)[1]
        first.faults.clear()
        third.faults.clear()


def test_a_dead_kernel_says_so_and_a_reload_restores_the_design(visit):
    with dashboard() as server:
        (kernel,) = server.kernels()
        screen = visit(server.address())
        address = screen.page.url
        screen.type("design.aged", 123)
        wait_until(lambda: screen.page.evaluate("location.href") != address)
        kernel.kill()
        screen.page.locator("#ac-lost button").click()
        expect(screen.page.locator("#ac-lost")).to_have_count(0)
        expect(screen.box("design.aged")).to_have_value("123")
        screen.faults.clear()
