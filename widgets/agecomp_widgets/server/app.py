"""Voilà, cut down to the dashboard, the lessons and the manual, behind a token."""

import asyncio
import logging
import os
import re
import sys
from collections.abc import Callable
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any

import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_server.utils import url_path_join
from tornado.httputil import HTTPHeaders
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.web import OutputTransform
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

from agecomp_widgets.assets import LESSONS
from agecomp_widgets.server.kernels import Kernels, PageConnection, PromptSocket
from agecomp_widgets.server.network import LOOPBACK, adapters, own_address
from agecomp_widgets.server.pages import JoinPage, ManualPage, NoPage, NotebookPage, SeatState
from agecomp_widgets.server.pool import DASHBOARD, MOST_STARTING
from agecomp_widgets.server.seats import Seats
from agecomp_widgets.server.tokens import cookie_secret

NEEDED_ROUTES = (
    "/api/kernels/",
    "/voila/templates/",
    "/voila/static/",
    "/voila/api/themes/",
    "/voila/api/shutdown/",
    "/voila/labextensions/",
)
IDLE_SECONDS = 20  # For a connection that asks for nothing.
TEND_EVERY_MS = 250
PING_EVERY_MS = 20_000  # Jupyter drops a socket after three missed pings.

Route = tuple[Any, ...]  # A pattern of addresses, its handler, and perhaps the handler's settings.


class OwnInterpreter(KernelSpecManager):
    """With no folders to search, the only kernel is this Python, which has agecomp."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


class CloseAfterReply(OutputTransform):
    """A browser would keep six idle connections open, which count against the system's limits."""

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        if status_code != HTTPStatus.SWITCHING_PROTOCOLS:
            headers["Connection"] = "close"
        return status_code, headers, chunk


class Server(Voila):
    """Make one with `make_server`, set these attributes, and call `start`.

    Attributes
    ----------
    seat_count, warm_count, most_pages, most_bytes
        As `Seats` takes them.
    chosen_host
        The address to show, if the host has chosen one.
    on_listening
        Called when the port is open.
    on_ready
        Called once, when that many kernels are warm or in use.
    """

    seats: Seats
    seat_count = 1
    warm_count = 1
    most_pages = 1
    most_bytes = 0
    chosen_host = ""
    on_listening: Callable[[], None]
    on_ready: Callable[[], None] | None

    def address(self, page: str = "", host: str = "") -> str:
        """The whole address of a page, with the token, as a visitor would open it."""
        if not host:
            host = self._shown_host()
        return f"http://{host}:{self.port}{self.base_url}{page}?token={self.token}"

    def other_addresses(self) -> list[tuple[str, str]]:
        """Each of this computer's other network adapters, by name, and the address through it."""
        if self.ip == LOOPBACK:
            return []
        others = [each for each in adapters() if each.address != self._shown_host()]
        return [(each.name, self.address(host=each.address)) for each in others]

    def _shown_host(self) -> str:
        if self.ip == LOOPBACK:
            return LOOPBACK
        return self.chosen_host or own_address()

    def init_handlers(self) -> list[Route]:
        routes = [*self._voila_routes(), *self._page_routes()]
        # Voilà has no later hook before it listens, and its kernel manager exists by now.
        self.seats = Seats(
            self.kernel_manager, self.seat_count, self.warm_count, self.most_pages, self.most_bytes
        )
        self.app.settings["seats"] = self.seats
        self.app.settings["cold_starts"] = asyncio.Semaphore(MOST_STARTING)
        self.app.add_transform(CloseAfterReply)
        self.app.listen = partial(self.app.listen, idle_connection_timeout=IDLE_SECONDS)
        IOLoop.current().add_callback(self._started)
        return routes

    def _voila_routes(self) -> list[Route]:
        """Those for files, folders and other notebooks are left out."""
        kept = []
        for route in super().init_handlers():
            pattern, handler = route[:2]
            if not any(part in pattern for part in NEEDED_ROUTES):
                continue
            if handler is VoilaKernelWebsocketHandler:
                kept.append((pattern, PromptSocket))
            else:
                kept.append(route)
        return kept

    def _page_routes(self) -> list[Route]:
        plain = {"voila_configuration": self.voila_configuration}
        notebook = {**plain, "template_paths": self.template_paths, "config": self.config}
        names = "|".join(re.escape(f"{name}.ipynb") for name in (*LESSONS, "dashboard"))
        return [
            (self.server_url, NotebookPage, notebook),
            (url_path_join(self.server_url, f"/({names})"), NotebookPage, notebook),
            (url_path_join(self.server_url, "/join"), JoinPage, plain),
            (url_path_join(self.server_url, r"/seat/([\w-]+)"), SeatState, plain),
            (url_path_join(self.server_url, "/manual/(.*)"), ManualPage, plain),
            (".*", NoPage, plain),
        ]

    async def _started(self) -> None:
        await self._tend()
        PeriodicCallback(self._tend, TEND_EVERY_MS).start()
        self.on_listening()

    async def _tend(self) -> None:
        await self.seats.tend()
        if self.on_ready and self.seats.pool.ready + self.seats.taken >= self.warm_count:
            self.on_ready()
            self.on_ready = None


def make_server(notebooks: Path, port: int, token: str, network: bool, base_url: str) -> Server:
    """A server of the notebooks in this folder, not yet started."""
    # Our page template, then Voilà's own and the widgets' scripts.
    shared = [Path(__file__).parent / "share", Path(sys.prefix) / "share" / "jupyter"]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(map(str, shared))
    server = Server.instance(config=_configuration(), log_level="ERROR")
    server.initialize([str(notebooks)])
    server.ip = "0.0.0.0" if network else LOOPBACK
    server.port = port
    server.token = token
    server.cookie_secret = cookie_secret(token)
    server.kernel_websocket_connection_class = PageConnection
    server.base_url = base_url
    server.open_browser = False
    server.tornado_settings = {
        "address": server.address,
        "other_addresses": server.other_addresses,
        "ws_ping_interval": PING_EVERY_MS,
    }
    # Tornado warns, wrongly, about the pings' timeout.
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    return server


def _configuration() -> Config:
    config = Config()
    config.VoilaConfiguration = Config(
        template="agecomp",
        kernel_spec_manager_class=OwnInterpreter,
        multi_kernel_manager_class=Kernels,
        allow_template_override="NO",
        allow_theme_override="NO",
        preheat_kernel=True,
        extension_allowlist=[
            "anywidget",
            "@jupyter-widgets/jupyterlab-manager",
            "@voila-dashboards/widgets-manager8",
        ],
    )
    # `Pool` fills the pool.
    config.VoilaKernelManager.kernel_pools_config = {
        "default": {"pool_size": 0},
        DASHBOARD: {"pool_size": 0},
    }
    config.KernelManager.autorestart = False
    # A page that comes back asks for every widget's state, so nothing need be kept for it.
    config.MappingKernelManager.buffer_offline_messages = False
    if zmq.has("curve"):  # Keeps other accounts on this computer from listening to a kernel.
        config.KernelManager.transport_encryption = "auto"
    # The defaults drop messages from a kernel that answers a fast drag.
    config.ZMQChannelsWebsocketConnection.limit_rate = False
    # Each connection remembers its messages' signatures, by default until they take megabytes.
    config.Session.digest_history_size = 500
    config.IdentityProvider.cookie_options = {"samesite": "Lax"}
    return config
