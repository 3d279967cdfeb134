"""The server's pages: a notebook for a visitor with the token and a seat, or else a plain reply."""

import asyncio
import re
from contextlib import nullcontext
from typing import Any

from jupyter_server.auth.decorator import allow_unauthenticated
from tornado.web import StaticFileHandler
from voila.handler import BaseVoilaHandler, VoilaHandler

from agecomp_widgets.server.manual import BuildFailed, built_site
from agecomp_widgets.server.pool import DASHBOARD
from agecomp_widgets.server.seats import OpenPage, Seats

RELOAD_PATIENCE = 3.0  # Seconds. A reload asks for a seat just before it gives up its old one.
LOOK_EVERY = 0.1  # Seconds between looks for a free seat.
TRY_AGAIN_AFTER = 15  # Seconds, for a page that found the room full.
MANUAL_PATIENCE = 1.0  # Seconds, before a visitor is told that it is being built.
# Voilà gives no other sign of which kernel a page was handed.
KERNEL_ID = re.compile(r'"kernelId": "([\w-]+)"')


class PlainPage(BaseVoilaHandler):
    """Each `get` checks the token itself. Jupyter would send a stranger to a login page."""

    def say(self, status: int, heading: str, words: str, **more: Any) -> None:
        self.set_status(status)
        self.set_header("Cache-Control", "no-store")
        self.finish(self.render_template("page.html", heading=heading, words=words, **more))

    def ask_for_token(self) -> None:
        """The form keeps a shared link's scenario and tab, so that they open afterwards."""
        keep = {}
        for name in ("scenario", "tab"):
            if value := self.get_argument(name, ""):
                keep[name] = value
        words = (
            "Open the whole address that you were given, or type its token: the part after ?token="
        )
        self.say(403, "This page needs its token", words, ask=True, keep=keep)


class NotebookPage(PlainPage, VoilaHandler):
    """The dashboard, or a lesson."""

    @allow_unauthenticated
    async def get(self, name: str = DASHBOARD) -> None:
        if not self.current_user:
            self.ask_for_token()
            return
        seats: Seats = self.settings["seats"]
        page = OpenPage(self.current_user.username, is_lesson=name != DASHBOARD)
        for look in range(round(RELOAD_PATIENCE / LOOK_EVERY)):
            if seats.has_room_for(page):
                with seats.arriving(page):
                    await self._render(name, seats, page)
                return
            if look * LOOK_EVERY > RELOAD_PATIENCE / 2:
                await seats.make_room_for(page)
            await asyncio.sleep(LOOK_EVERY)
        words = (
            "Every seat is taken. Please close any other agecomp tab of yours. This page tries"
            " again by itself."
        )
        self.say(503, "Sorry, the room is full", words, refresh=TRY_AGAIN_AFTER)

    async def _render(self, name: str, seats: Seats, page: OpenPage) -> None:
        self.xsrf_token  # noqa: B018  (sets the cookie that a closing tab needs to free its seat)
        await seats.pool.drop_the_dead()
        is_warm = name == DASHBOARD and seats.pool.ready > 0
        async with nullcontext() if is_warm else self.settings["cold_starts"]:
            if self.request.connection.stream.closed():  # The visitor did not wait.
                return
            async for part in self.get_generator(path=name):
                if not page.kernel_id and (found := KERNEL_ID.search(part)):
                    seats.hand_over(page, found[1])
                if page.kernel_id and seats.why_lost(page.kernel_id):
                    # Voilà would wait for ever for the rest of the page.
                    self.write(f'<meta http-equiv="refresh" content="{TRY_AGAIN_AFTER}">')
                    return
                self.write(part)
                self.flush()


class SeatState(PlainPage):
    """What has become of a page's kernel, for when the page has lost touch with it."""

    @allow_unauthenticated
    def get(self, kernel_id: str) -> None:
        if not self.current_user:
            self.ask_for_token()
            return
        self.finish({"lost": self.settings["seats"].why_lost(kernel_id)})

    @allow_unauthenticated
    def post(self, kernel_id: str) -> None:
        """The page is asking its user whether to leave."""
        if not self.current_user:
            self.ask_for_token()
            return
        self.settings["seats"].may_leave(kernel_id)


class JoinPage(PlainPage):
    """The address and its QR code, for the projector."""

    @allow_unauthenticated
    def get(self) -> None:
        import segno

        if not self.current_user:
            self.ask_for_token()
            return
        address = self.settings["address"]()
        code = segno.make(address).svg_data_uri(scale=10)
        others = self.settings["other_addresses"]()
        words = "Scan this, or type the address."
        self.say(200, "Join the workshop", words, code=code, address=address, others=others)


class ManualPage(PlainPage, StaticFileHandler):
    """A file of the manual's site. The first visitor to ask for one starts its build."""

    def initialize(self, *_: Any, **plain: Any) -> None:
        """The files' folder is not known until `get`."""
        PlainPage.initialize(self, **plain)

    @allow_unauthenticated
    async def get(self, path: str, include_body: bool = True) -> None:
        if not self.current_user:
            self.ask_for_token()
            return
        if "manual" not in self.settings:
            self.settings["manual"] = asyncio.create_task(asyncio.to_thread(built_site))
        building = self.settings["manual"]
        await asyncio.wait([building], timeout=MANUAL_PATIENCE)
        if not building.done():
            words = "This is done once, and needs no internet. The page will open by itself."
            self.say(503, "The manual is being prepared", words, refresh=1)
            return
        try:
            StaticFileHandler.initialize(self, str(building.result()), "index.html")
        except BuildFailed as error:
            self.settings.pop("manual", None)  # A reload tries again.
            self.say(500, "The manual could not be built", str(error))
            return
        await StaticFileHandler.get(self, path, include_body)

    @allow_unauthenticated
    async def head(self, path: str) -> None:
        await self.get(path, include_body=False)


class NoPage(PlainPage):
    @allow_unauthenticated
    def get(self) -> None:
        self.say(404, "There is no such page", "Check the address.")
