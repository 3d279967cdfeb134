"""A page of the dashboard, as a user works it."""

from pathlib import Path

from playwright.sync_api import expect

expect.set_options(timeout=60_000)
OWN = ("http://127.0.0.1", "https://127.0.0.1", "blob:", "data:", "file:")


class Screen:
    def __init__(self, browser, address, wait="[data-drawn]", size=(1366, 768)):
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, ignore_https_errors=True
        )
        self.context.set_default_timeout(90_000)
        self.page, self.faults, self.outside = self.context.new_page(), [], []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", lambda r: r.url.startswith(OWN) or self.outside.append(r.url))
        self.reply = self.page.goto(address)
        if wait:
            self.page.wait_for_selector(wait, state="attached")
        self.sentence = self.page.locator(".ac-sentence")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        # Voilà itself complains when it writes to the socket of a page that is closing.
        faults = [fault for fault in self.faults if "Cannot send" not in fault]
        self.leave()
        self.context.close()
        assert not faults and not self.outside, (faults, self.outside)

    def leave(self):
        if not self.page.is_closed():
            self.page.goto("about:blank")
            self.page.wait_for_timeout(100)

    def field(self, key):
        return self.page.locator(f'[data-key="{key}"]')

    def box(self, key):
        return self.field(key).locator("input[type=text]")

    def unfold(self, title):
        self.page.locator("summary", has_text=title).first.click()

    def type(self, key, text):
        self.box(key).fill(str(text))
        self.box(key).press("Enter")

    def press(self, key):
        self.field(key).locator("button").click()

    def tab(self, name, words):
        self.page.get_by_role("tab", name=name, exact=True).click()
        expect(self.sentence).to_contain_text(words)

    def upload(self, key, name, text):
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        self.field(key).locator("input").set_input_files(file)

    def download(self, button):
        with self.page.expect_download() as coming:
            button.click()
        return Path(coming.value.path()).read_bytes()

    def save(self, kind):
        return self.download(self.field(f"save.{kind}").locator("button"))

    def plotted(self, chart, series):
        """The numbers that Bokeh holds for a series."""
        return self.page.evaluate(
            """([chart, name]) => {
                const holder = document.querySelector(`[data-chart="${chart}"]`);
                const view = Bokeh.index.roots.find((root) => holder.contains(root.el));
                return [...view.model.document.get_model_by_name(name).data.y];
            }""",
            [chart, f"s{series}"],
        )
