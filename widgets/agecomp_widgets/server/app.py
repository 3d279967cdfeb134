"""Voilà, cut down to the dashboard and the lessons, behind a token."""

import asyncio
import re
from collections.abc import Callable
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_server.auth.decorator import allow_unauthenticated
from jupyter_server.utils import url_path_join
from tornado.ioloop import IOLoop, PeriodicCallback
from voila.app import Voila
from voila.handler import BaseVoilaHandler, VoilaHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

from agecomp_widgets.assets import LESSONS
from agecomp_widgets.server.seats import DASHBOARD, Seats

NEEDED_ROUTES = (
    "/api/kernels/",
    "/voila/templates/",
    "/voila/static/",
    "/voila/api/themes/",
    "/voila/api/shutdown/",
    "/voila/labextensions/",
)
RELOAD_PATIENCE = 3.0  # Seconds. A reload asks for a seat just before it gives up its old one.


class OwnInterpreter(KernelSpecManager):
    """With no folders to search, the only kernel is this Python, which has agecomp."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


class PlainPages(BaseVoilaHandler):
    def say(self, status: int, heading: str, words: str, **more: Any) -> None:
        self.set_status(status)
        self.set_header("Cache-Control", "no-store")
        self.finish(self.render_template("page.html", heading=heading, words=words, **more))

    def refuse_strangers(self) -> bool:
        if not self.current_user:
            keep = {
                name: self.get_argument(name)
                for name in ("scenario", "tab")
                if self.get_argument(name, "")
            }
            words = (
                "Open the whole address that you were given, or type its token: the part after"
                " ?token="
            )
            self.say(403, "This page needs its token", words, ask=True, keep=keep)
        return not self.current_user


class NotebookPage(PlainPages, VoilaHandler):
    @allow_unauthenticated  # Otherwise a stranger is sent to a login page, and there is none.
    async def get(self, name: str = DASHBOARD) -> None:
        if self.refuse_strangers():
            return
        seats: Seats = self.settings["seats"]
        for _ in range(int(RELOAD_PATIENCE * 10)):
            if seats.taken < seats.seats:
                return await self._render(name, seats)
            await asyncio.sleep(0.1)
        words = (
            "Every seat is taken. Please close any other agecomp tab of yours. This page tries"
            " again by itself."
        )
        return self.say(503, "Sorry, the room is full", words, refresh=15)

    async def _render(self, name: str, seats: Seats) -> None:
        self.xsrf_token  # noqa: B018  (sets the cookie that a closing tab needs to free its seat)
        seats.arriving += 1
        seated = False
        try:
            async for part in self.get_generator(path=name):
                # Voilà gives no other sign of which kernel a page was handed.
                if not seated and (found := re.search(r'"kernelId": "([\w-]+)"', part)):
                    seats.take(found[1])
                    seats.arriving, seated = seats.arriving - 1, True
                self.write(part)
                self.flush()
        finally:
            seats.arriving -= not seated


class JoinPage(PlainPages):
    """The address and its QR code, for the projector."""

    @allow_unauthenticated
    def get(self) -> None:
        import segno

        if not self.refuse_strangers():
            address = self.settings["address"]()
            code = segno.make(address).svg_data_uri(scale=10)
            self.say(
                200,
                "Join the workshop",
                "Scan this, or type the address.",
                code=code,
                address=address,
            )


class NoPage(PlainPages):
    @allow_unauthenticated
    def get(self) -> None:
        self.say(404, "There is no such page", "Check the address.")


class PromptSocket(VoilaKernelWebsocketHandler):
    async def open(self, kernel_id: str) -> None:
        # An answer is many small messages, which TCP would otherwise hold back for 40 ms.
        self.set_nodelay(True)
        await super().open(kernel_id)


class Server(Voila):
    seats: Seats
    seat_count = 1
    warm_count = 1
    on_listening: Callable[[], None]
    on_ready: Callable[[], None] | None

    def init_handlers(self) -> list[Any]:
        """Voilà's routes for files, folders and other notebooks are left out."""
        kept = [
            (route[0], PromptSocket) if route[1] is VoilaKernelWebsocketHandler else route
            for route in super().init_handlers()
            if any(part in route[0] for part in NEEDED_ROUTES)
        ]
        plain = {"voila_configuration": self.voila_configuration}
        notebook = {**plain, "template_paths": self.template_paths, "config": self.config}
        lessons = "|".join(re.escape(f"{name}.ipynb") for name in (*LESSONS, "dashboard"))
        self.seats = self.app.settings["seats"] = Seats(
            self.kernel_manager, self.seat_count, self.warm_count
        )
        IOLoop.current().add_callback(self._started)
        return [
            *kept,
            (self.server_url, NotebookPage, notebook),
            (url_path_join(self.server_url, f"/({lessons})"), NotebookPage, notebook),
            (url_path_join(self.server_url, "/join"), JoinPage, plain),
            (".*", NoPage, plain),
        ]

    async def _started(self) -> None:
        await self._tend()
        PeriodicCallback(self._tend, 250).start()
        self.on_listening()

    async def _tend(self) -> None:
        await self.seats.tend()
        if self.on_ready and self.seats.ready + self.seats.taken >= self.warm_count:
            announce, self.on_ready = self.on_ready, None
            announce()
