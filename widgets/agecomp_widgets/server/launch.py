"""The agecomp-dashboard command."""

import io
import ipaddress
import logging
import os
import secrets
import shutil
import socket
import subprocess
import sys
import webbrowser
from pathlib import Path
from typing import Annotated, Any

import typer

from agecomp_widgets.assets import NOTEBOOKS

SEAT_BYTES = 250_000_000
USUAL_SEATS = 8
OPEN_TO_THE_NETWORK = """\
Listening beyond this computer. Anyone on this network who has the address can use the dashboard.
They cannot run code or read your files, but the traffic is not encrypted: use no confidential data.
If others cannot connect, allow Python through this computer's firewall."""
THIS_COMPUTER_ONLY = """\
Only this computer can connect. To let the room in, start again with --network."""


def launch(
    port: Annotated[
        int, typer.Option(min=1, max=65535, help="The next free one is taken if it is busy.")
    ] = 8866,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    workshop: Annotated[
        int | None,
        typer.Option(
            min=1, max=1000, metavar="SEATS", help="Serve a room, with a warm kernel for each seat."
        ),
    ] = None,
    network: Annotated[
        bool, typer.Option("--network", help="Let other computers connect, unencrypted.")
    ] = False,
    seats: Annotated[
        int | None,
        typer.Option(
            min=1, max=1000, help="The most pages open at once, without warming them all."
        ),
    ] = None,
    base_url: Annotated[str, typer.Option(help="The path that a proxy serves it under.")] = "/",
    lessons: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Copy the lessons here and open JupyterLab."),
    ] = None,
) -> None:
    """Open the agecomp dashboard. Set AGECOMP_TOKEN to keep one address across restarts."""
    # Each kernel's matrices are small, and many kernels share the processors.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    if lessons is not None:
        raise typer.Exit(open_lessons(lessons, port, no_browser))
    if workshop:
        _warn_if_short_of_memory(workshop)
    token = os.environ.pop("AGECOMP_TOKEN", "") or _token()
    server = _server(port, token, network, "/" + f"{base_url.strip('/')}/".lstrip("/"))
    server.seat_count, server.warm_count = (
        seats or workshop or USUAL_SEATS,
        min(workshop or 1, seats or 1000),
    )

    def address(host: str = "", page: str = "") -> str:
        host = host or (_own_address() if network else "127.0.0.1")
        return f"http://{host}:{server.port}{server.base_url}{page}?token={token}"

    def listening() -> None:
        _say(f"agecomp is at {address()}\nPress Ctrl+C here to stop it.")
        if network or workshop:
            _say(OPEN_TO_THE_NETWORK if network else THIS_COMPUTER_ONLY)
        if workshop:
            _say(f"Warming {workshop} seats...")
        if not no_browser:
            webbrowser.open(address("127.0.0.1", "join" if workshop else ""))

    def ready() -> None:
        if workshop:
            _say(f"{_qr_code(address())}\nFor the projector: {address(page='join')}")
        _say(f"Ready: {workshop} seats are warm." if workshop else "Ready.")

    server.on_listening, server.on_ready = listening, ready
    # Jupyter drops a socket after three missed pings. Tornado warns, wrongly, about that timeout.
    server.tornado_settings = {"address": address, "ws_ping_interval": 20_000}
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    server.start()


def _server(port: int, token: str, network: bool, base_url: str) -> Any:
    shared = [Path(__file__).parent / "share", Path(sys.prefix) / "share" / "jupyter"]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(map(str, shared))
    import zmq
    from traitlets.config import Config

    from agecomp_widgets.server.app import OwnInterpreter, Server
    from agecomp_widgets.server.seats import DASHBOARD

    config = Config()
    config.VoilaConfiguration = Config(
        template="agecomp",
        kernel_spec_manager_class=OwnInterpreter,
        allow_template_override="NO",
        allow_theme_override="NO",
        preheat_kernel=True,
        extension_allowlist=[
            "anywidget",
            "@jupyter-widgets/jupyterlab-manager",
            "@voila-dashboards/widgets-manager8",
        ],
    )
    config.VoilaKernelManager.kernel_pools_config = {
        "default": {"pool_size": 0},
        DASHBOARD: {"pool_size": 0},
    }
    config.KernelManager.autorestart = False
    if zmq.has("curve"):  # Keeps other accounts on this computer from listening to a kernel.
        config.KernelManager.transport_encryption = "auto"
    # The defaults drop messages from a kernel that answers a fast drag.
    config.ZMQChannelsWebsocketConnection.limit_rate = False
    # Each connection remembers its messages' signatures, by default until they take megabytes.
    config.Session.digest_history_size = 500
    config.IdentityProvider.cookie_options = {"samesite": "Lax"}
    server = Server.instance(config=config, log_level="ERROR")
    server.initialize([str(NOTEBOOKS)])
    server.port, server.token, server.base_url, server.open_browser = port, token, base_url, False
    server.ip = "0.0.0.0" if network else "127.0.0.1"
    return server


def _token() -> str:
    """Eighty bits, in letters that are not mistaken for each other when read off a screen."""
    return "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(16))


def _own_address() -> str:
    """This computer's address on the local network."""
    import psutil

    states = psutil.net_if_stats()
    found = [
        ipaddress.ip_address(item.address)
        for name, items in psutil.net_if_addrs().items()
        for item in items
        if item.family == socket.AF_INET and name in states and states[name].isup
    ]
    # Virtual adapters mostly take 172.x addresses, and a room's router gives 192.168.x or 10.x.
    found.sort(key=lambda ip: (ip.is_loopback, ip.is_link_local, str(ip).startswith("172.")))
    return str(found[0]) if found else "127.0.0.1"


def _warn_if_short_of_memory(seats: int) -> None:
    import psutil

    free = psutil.virtual_memory().available
    if free < seats * SEAT_BYTES:
        _say(
            f"Warning: {seats} seats may need {seats * SEAT_BYTES / 1e9:.1f} GB of memory, and"
            f" {free / 1e9:.1f} GB is free. That is enough for {free // SEAT_BYTES}. Close other"
            " programs, or let people share seats."
        )


def _qr_code(address: str) -> str:
    import segno

    drawing = io.StringIO()
    segno.make(address).terminal(drawing, compact=True)
    return drawing.getvalue()


def _say(text: str) -> None:
    encoding = sys.stdout.encoding or "ascii"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)


def copy_lessons(folder: Path) -> None:
    """A lesson that is there already may hold someone's work, so it stays."""
    folder.mkdir(parents=True, exist_ok=True)
    for notebook in NOTEBOOKS.glob("*.ipynb"):
        if not (folder / notebook.name).exists():
            shutil.copyfile(notebook, folder / notebook.name)


def open_lessons(folder: Path, port: int, no_browser: bool) -> int:
    try:
        copy_lessons(folder)
    except OSError as error:
        print(
            f"Error: the lessons cannot be copied to {folder}: {error.strerror}.", file=sys.stderr
        )
        return 2
    _say(f"The lessons are in {folder.resolve()}")
    options = [
        f"--port={port}",
        "--ServerApp.kernel_spec_manager_class=agecomp_widgets.server.app.OwnInterpreter",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        *["--no-browser"] * no_browser,
        *["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]
    return subprocess.call([sys.executable, "-m", "jupyterlab", *options], cwd=folder)


def main() -> None:
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(launch)
    app(prog_name="agecomp-dashboard")
