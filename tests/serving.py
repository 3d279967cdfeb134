"""Real servers and a real browser, for the tests and the benchmarks."""

import json
import os
import re
import shutil
import signal
import socket
import sys
import tempfile
import time
import urllib.error
import urllib.request
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

TOKEN = "a-token-for-tests"
# Seconds. Every wait ends as soon as its condition holds, so only a failing test waits this long.
PATIENCE = 300
QUIET_BROWSER = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
# Where Jupyter would leave something for the next server to find.
STATE_FOLDERS = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR", "TMPDIR")


def find_browser():
    """The path of Chromium or Chrome, or None."""
    for name in ("chromium", "chromium-browser", "google-chrome", "chrome"):
        if path := shutil.which(name):
            return path
    places = [Path("/Applications/Google Chrome.app/Contents/MacOS/Google Chrome")]
    for folder in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"):
        if folder in os.environ:
            places.append(Path(os.environ[folder], "Google/Chrome/Application/chrome.exe"))
    return next((str(place) for place in places if place.exists()), None)


@contextmanager
def chromium(path=None):
    """A browser. Playwright keeps an event loop running in this thread until it closes."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=path or find_browser(), args=QUIET_BROWSER, timeout=PATIENCE * 1000
        )
        try:
            yield browser
        finally:
            browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=PATIENCE):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "This never came true."
        time.sleep(0.1)


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Reply(NamedTuple):
    status: int
    text: str


def fetch(address, method="GET"):
    """Ask for a page, never through a proxy."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        reply = opener.open(urllib.request.Request(address, method=method), timeout=PATIENCE)
    except urllib.error.HTTPError as refusal:
        reply = refusal
    with reply:
        return Reply(reply.status, reply.read().decode(errors="replace"))


class Served:
    """A running server."""

    def __init__(self, process, port, log):
        self.process = process
        self.port = port
        self._log = log

    @property
    def root(self):
        return f"http://127.0.0.1:{self.port}"

    @property
    def said(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def address(self, page=""):
        return f"{self.root}/{page}?token={TOKEN}"

    def kernels(self):
        found = []
        for child in self.process.children(recursive=True):
            with suppress(psutil.Error):
                if "ipykernel_launcher" in child.cmdline():
                    found.append(child)
        return found

    def stop(self):
        """As Ctrl+C does."""
        self.process.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)
        self.process.wait(PATIENCE)

    def kill(self):
        """End the server and all that it started."""
        if self.process.poll() is None:
            self.process.suspend()  # So that it starts nothing after the list is made.
            for process in [*self.process.children(recursive=True), self.process]:
                with suppress(psutil.Error):
                    process.kill()
        self.process.wait()


def _heed_ctrl_c():
    """A shell's background jobs ignore it, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def running(command, port, ready, seconds=PATIENCE, **environment):
    """A server in a folder of its own, from when it prints `ready`."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log = Path(folder) / "server.log"
        with log.open("w") as output:
            process = psutil.Popen(
                command,
                cwd=folder,
                stdout=output,
                stderr=output,
                env=os.environ | dict.fromkeys(STATE_FOLDERS, folder) | environment,
                preexec_fn=None if os.name == "nt" else _heed_ctrl_c,
            )
        served = Served(process, port, log)
        try:
            wait_until(lambda: ready in served.said or process.poll() is not None, seconds)
            assert process.poll() is None, served.said
            yield served
        finally:
            served.kill()


@contextmanager
def dashboard(*flags, ready="Ready", launcher=("-m", "agecomp_widgets.server"), seconds=PATIENCE):
    """agecomp-dashboard with these flags."""
    port = free_port()
    command = [sys.executable, *launcher, "--no-browser", "--port", str(port), *map(str, flags)]
    with running(command, port, ready, seconds, AGECOMP_TOKEN=TOKEN, JUPYTER_TOKEN=TOKEN) as served:
        # If something took the port meanwhile, the server has moved to another.
        served.port = int(re.search(r"http://[\w.]+:(\d+)/", served.said)[1])
        yield served


def with_open_files(soft, hard):
    """A `launcher` that first sets the limits on open files."""
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_NOFILE, ({soft}, {hard}))"
    return ("-c", f"{limit}; from agecomp_widgets.server.launch import main; main()")


class Kernel:
    """A visitor with no browser: the page's kernel, over its websocket."""

    def __init__(self, served):
        page = fetch(served.address())
        assert page.status == 200
        self.id = re.search(r'"kernelId": "([\w-]+)"', page.text)[1]
        self._address = served.address(f"api/kernels/{self.id}/channels").replace("http", "ws", 1)
        self.connect()

    def connect(self):
        import websocket

        self.socket = websocket.create_connection(
            self._address, PATIENCE, http_no_proxy=["127.0.0.1"]
        )

    def send(self, kind, content, **metadata):
        """Send a message of Jupyter's protocol, and return its id."""
        header = {
            "msg_id": uuid.uuid4().hex,
            "msg_type": kind,
            "session": self.id,
            "username": "",
            "version": "5.3",
            "date": "2026-01-01T00:00:00Z",
        }
        message = {"header": header, "parent_header": {}, "metadata": metadata, "content": content}
        self.socket.send(json.dumps(message | {"channel": "shell"}))
        return header["msg_id"]

    def messages(self):
        """What the kernel sends, without end. Binary messages, which carry files, are skipped."""
        while True:
            text = self.socket.recv()
            if isinstance(text, str):
                yield json.loads(text)

    def replies(self, to):
        """Every message until the kernel has dealt with this one."""
        for message in self.messages():
            yield message
            idle = message["content"].get("execution_state") == "idle"
            if idle and message["parent_header"].get("msg_id") == to:
                return
