"""Real servers and a real browser, for the tests and the benchmarks."""

import json
import os
import shutil
import signal
import socket
import sys
import tempfile
import time
import urllib.request
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

TOKEN = "a-token-for-tests"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]


def find_browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    places = [
        *map(shutil.which, names),
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        *(
            f"{os.environ.get(folder)}/Google/Chrome/Application/chrome.exe"
            for folder in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")
        ),
    ]
    return next((place for place in places if place and Path(place).exists()), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=find_browser(), args=QUIET)
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=60):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "This never came true."
        time.sleep(0.1)
    return found


def fetch(address, **options):
    """The status and the text, never through a proxy."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(urllib.request.Request(address, **options), timeout=60) as reply:
            return reply.status, reply.read().decode(errors="replace")
    except urllib.error.HTTPError as reply:
        return reply.code, reply.read().decode(errors="replace")


class Served:
    def __init__(self, process, port, log):
        self.process, self.port, self._log = process, port, log
        self.root = f"http://127.0.0.1:{port}"

    @property
    def said(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def address(self, page=""):
        return f"{self.root}/{page}?token={TOKEN}"

    def kernels(self):
        found = []
        for child in self.process.children(recursive=True):
            with suppress(psutil.Error):
                found += [child] * ("ipykernel_launcher" in child.cmdline())
        return found

    def stop(self):
        """As Ctrl+C does."""
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)
            self.process.wait(60)


@contextmanager
def running(command, port, ready, seconds=120, **environment):
    """A server in an empty folder, from when it prints `ready`."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log = Path(folder) / "server.log"
        with log.open("w") as out:
            process = psutil.Popen(
                command, cwd=folder, stdout=out, stderr=out, env=os.environ | environment
            )
        served = Served(process, port, log)
        try:
            wait_until(lambda: ready in served.said or process.poll() is not None, seconds)
            assert process.poll() is None, served.said
            yield served
        finally:
            for left in (
                [*process.children(recursive=True), process] if process.poll() is None else []
            ):
                with suppress(psutil.Error):
                    left.kill()
            process.wait()


def dashboard(*flags, ready="Ready", launcher=("-m", "agecomp_widgets.server"), seconds=120):
    port = free_port()
    command = [sys.executable, *launcher, "--no-browser", "--port", str(port), *map(str, flags)]
    return running(command, port, ready, seconds, AGECOMP_TOKEN=TOKEN, JUPYTER_TOKEN=TOKEN)


class Kernel:
    """A visitor with no browser: the page's kernel, over its websocket."""

    def __init__(self, served):
        import websocket

        status, page = fetch(served.address())
        assert status == 200
        self.id = page.split('"kernelId": "')[1].split('"')[0]
        address = served.address(f"api/kernels/{self.id}/channels").replace("http", "ws", 1)
        self.socket = websocket.create_connection(address, 120, http_no_proxy=["127.0.0.1"])

    def send(self, kind, content, **metadata):
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": self.id}
        header |= {"username": "", "version": "5.3", "date": "2026-01-01T00:00:00Z"}
        message = {"header": header, "parent_header": {}, "metadata": metadata, "content": content}
        self.socket.send(json.dumps(message | {"channel": "shell"}))
        return header["msg_id"]

    def replies(self, to):
        """Every message until the kernel has dealt with this one."""
        while True:
            text = self.socket.recv()
            if isinstance(text, str):
                yield (message := json.loads(text))
                done = message["content"].get("execution_state") == "idle"
                if done and message["parent_header"].get("msg_id") == to:
                    return
