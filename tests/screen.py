"""A page of the dashboard, as a user works it."""

import re
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from serving import PATIENCE, TOKEN

expect.set_options(timeout=PATIENCE * 1000)
OWN_ADDRESSES = ("http://127.0.0.1", "https://127.0.0.1", "blob:", "data:", "file:")
DRAWN = "[data-drawn]"  # Selects each chart that has been drawn.


class Screen:
    """A page in a fresh browser profile, from when it holds what `wait` selects.

    As a context manager, it fails if a script on the page did, or if the page called another host.
    """

    def __init__(self, browser, address, wait=DRAWN):
        self.faults = []
        self.actions = 0  # Each value typed or chosen, button or tab pressed, and file given.
        self._requests = []
        self._sockets = []
        self.context = browser.new_context(
            viewport={"width": 1366, "height": 768}, ignore_https_errors=True
        )
        self.context.set_default_timeout(PATIENCE * 1000)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", lambda request: self._requests.append(request.url))
        self.page.on("websocket", lambda socket: self._sockets.append(socket))
        self.sentence = self.page.locator(".ac-sentence")
        self.page.goto(address)
        if wait:
            self.wait_for(wait)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        # Voilà itself complains when it writes to the socket of a page that is closing.
        faults = [fault for fault in self.faults if "Cannot send" not in fault]
        self.context.close()
        assert faults == [], faults
        outside = [address for address in self._requests if not address.startswith(OWN_ADDRESSES)]
        assert outside == [], outside

    def wait_for(self, selector):
        self.page.wait_for_selector(selector, state="attached")

    def wait_until_live(self):
        """The page takes the token out of its address when it starts to keep that address."""
        self.page.wait_for_function("(token) => !location.href.includes(token)", arg=TOKEN)

    def leave(self):
        """Give up the seat, as closing the tab does."""
        self.page.once("dialog", lambda question: question.accept())  # About losing its files.
        self.page.goto("about:blank")

    @contextmanager
    def new_answer(self):
        """Wait afterwards until the answer's sentence has changed."""
        expect(self.sentence).not_to_be_empty()
        before = self.sentence.text_content()
        yield
        expect(self.sentence).not_to_have_text(before)

    @contextmanager
    def _edit_received(self):
        """Wait afterwards until the kernel has the edit, which a button's press could overtake.

        A form numbers its edits by the clock, and the kernel answers with the last it has seen.
        """
        start = self.page.evaluate("Date.now()")

        def confirms(frame):
            if isinstance(frame, bytes):
                frame = frame.decode(errors="replace")
            return any(int(serial) >= start for serial in re.findall(r'"seen": ?(\d+)', frame))

        sockets = [socket for socket in self._sockets if "/api/kernels/" in socket.url]
        open_sockets = [socket for socket in sockets if not socket.is_closed()]
        with open_sockets[-1].expect_event("framereceived", confirms, timeout=PATIENCE * 1000):
            yield

    def field(self, key):
        return self.page.locator(f'[data-key="{key}"]')

    def box(self, key):
        return self.field(key).locator("input[type=text]")

    def unfold(self, title):
        self.actions += 1
        self.page.locator("summary", has_text=title).first.click()

    def type(self, key, text):
        self.actions += 1
        box = self.box(key)
        box.wait_for()
        with self._edit_received():
            box.fill(str(text))
            box.press("Enter")

    def choose(self, key, value):
        self.actions += 1
        with self._edit_received():
            self.field(key).locator("select").select_option(value)

    def press(self, key):
        self.actions += 1
        self.field(key).locator("button").click()

    def tab(self, name, words):
        """Open a tab, and wait for these words in its answer."""
        self.actions += 1
        tab = self.page.get_by_role("tab", name=name, exact=True)
        tab.click()
        expect(tab).to_have_attribute("aria-selected", "true")
        expect(self.sentence).to_contain_text(words)

    def upload(self, key, name, text):
        self.actions += 1
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        self.field(key).locator("input").set_input_files(file)

    def download(self, button):
        self.actions += 1
        with self.page.expect_download() as coming:
            button.click()
        return Path(coming.value.path()).read_bytes()

    def save(self, kind):
        return self.download(self.field(f"save.{kind}").locator("button"))

    def plotted(self, chart, series):
        """The numbers that Bokeh holds for a series. There are none while it is being built."""
        return (
            self._of_chart(chart, f"[...plot.document.get_model_by_name('s{series}').data.y]") or []
        )

    def top_of(self, chart):
        """The end of its vertical axis."""
        return self._of_chart(chart, "plot.y_range.end")

    def ink_of(self, chart):
        return self._of_chart(chart, "plot.below[0].major_label_text_color")

    def _of_chart(self, chart, expression):
        return self.page.evaluate(
            f"""async () => {{
                const holder = document.querySelector('[data-chart="{chart}"]');
                const {{ roots }} = (await agecompBokeh).index;
                const plot = roots.find((root) => holder.contains(root.el))?.model;
                return plot && {expression};
            }}"""
        )

    def serious_barriers(self):
        """What axe finds wrong for users with disabilities, with every fold open."""
        from axe_playwright_python.sync_playwright import Axe

        every_fold = "document.querySelectorAll('.ac-app details')"
        self.page.evaluate(f"{every_fold}.forEach((fold) => (fold.open = true))")
        found = Axe().run(self.page, ".ac-app").response["violations"]
        self.page.evaluate(f"{every_fold}.forEach((fold) => (fold.open = false))")
        serious = [barrier for barrier in found if barrier["impact"] in ("serious", "critical")]
        return [(barrier["id"], barrier["nodes"][0]["html"]) for barrier in serious]
