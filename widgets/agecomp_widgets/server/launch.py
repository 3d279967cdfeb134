"""The agecomp-dashboard command."""

import os
import sys
import webbrowser
from pathlib import Path
from typing import Annotated, Any

import typer

from agecomp_widgets.assets import NOTEBOOKS
from agecomp_widgets.server import console
from agecomp_widgets.server.capacity import make_room
from agecomp_widgets.server.lab import open_lessons
from agecomp_widgets.server.network import LOOPBACK, between_slashes, is_a_host
from agecomp_widgets.server.tokens import KeptToken, forget_token

USUAL_SEATS = 8
MOST_SEATS = 1000
SHARED_JOB_MINUTES = 10
SHARED_MEGABYTES = 1500
LEAST_MEGABYTES = 300
# A job is stopped at its seat's memory, and keeps its files. One step that leaps to this many times
# as much ends the kernel.
MEMORY_LEEWAY = 1.5

PORT_FLAG = typer.Option(min=1, max=65535, help="The next free one is taken if it is busy.")
NO_BROWSER_FLAG = typer.Option("--no-browser", help="Only print the address.")
WORKSHOP_FLAG = typer.Option(
    min=1, max=MOST_SEATS, metavar="SEATS", help="Serve a room, with a warm kernel for each seat."
)
NETWORK_FLAG = typer.Option("--network", help="Let other computers connect, unencrypted.")
SEATS_FLAG = typer.Option(
    min=1, max=MOST_SEATS, help="The most visitors at once, without warming them all."
)
ADDRESS_FLAG = typer.Option(
    metavar="HOST", help="This computer's address, to show to the room. It implies --network."
)
JOB_MINUTES_FLAG = typer.Option(
    min=0,
    help=f"Stop a job that runs longer. In a shared room, {SHARED_JOB_MINUTES}; 0 for never.",
)
SEAT_MEMORY_FLAG = typer.Option(
    min=0,
    metavar="MB",
    help=f"The most memory for a page. In a shared room, {SHARED_MEGABYTES}; 0 for no limit.",
)
BASE_URL_FLAG = typer.Option(help="The path that a proxy serves it under.")
MANUAL_FLAG = typer.Option("--manual", help="Open the manual, and not the dashboard.")
LESSONS_FLAG = typer.Option(metavar="FOLDER", help="Copy the lessons here and open JupyterLab.")


def launch(
    port: Annotated[int, PORT_FLAG] = 8866,
    no_browser: Annotated[bool, NO_BROWSER_FLAG] = False,
    workshop: Annotated[int | None, WORKSHOP_FLAG] = None,
    network: Annotated[bool, NETWORK_FLAG] = False,
    seats: Annotated[int | None, SEATS_FLAG] = None,
    base_url: Annotated[str, BASE_URL_FLAG] = "/",
    lessons: Annotated[Path | None, LESSONS_FLAG] = None,
    address: Annotated[str | None, ADDRESS_FLAG] = None,
    job_minutes: Annotated[float | None, JOB_MINUTES_FLAG] = None,
    seat_memory: Annotated[int | None, SEAT_MEMORY_FLAG] = None,
    manual: Annotated[bool, MANUAL_FLAG] = False,
) -> None:
    """Open the agecomp dashboard. Set AGECOMP_TOKEN to choose the token in its address."""
    # Each kernel's matrices are small, and many kernels share the processors.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    if manual:
        raise typer.Exit(_open_manual(no_browser))
    if lessons is not None:
        raise typer.Exit(open_lessons(lessons, port, no_browser))
    if address is not None and not is_a_host(address):
        cause = "Give an address such as 192.168.1.20, or a name, with no http:// or port."
        raise typer.BadParameter(cause, param_hint="--address")
    if seat_memory and seat_memory < LEAST_MEGABYTES:
        cause = f"A page needs {LEAST_MEGABYTES} MB or more."
        raise typer.BadParameter(cause, param_hint="--seat-memory")
    network = network or address is not None
    is_shared = bool(workshop or seats or network)
    if job_minutes is None:
        job_minutes = SHARED_JOB_MINUTES if is_shared else 0
    if seat_memory is None:
        seat_memory = SHARED_MEGABYTES if is_shared else 0

    seats, most_pages = _seats_that_fit(seats or workshop or USUAL_SEATS)
    if workshop:
        workshop = min(workshop, seats)
        console.warn_if_short_of_memory(workshop)

    # Jupyter's checks of JSON would spend two seconds loading this, for a format that none uses.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    # These are too slow to load for --help.
    from tornado.ioloop import PeriodicCallback

    from agecomp_widgets.panel.allowance import MEGABYTES_VARIABLE, MINUTES_VARIABLE
    from agecomp_widgets.server.app import make_server

    # The kernels inherit the environment, which gets their limits and loses the token.
    os.environ[MINUTES_VARIABLE] = str(job_minutes)
    os.environ[MEGABYTES_VARIABLE] = str(seat_memory)
    token = os.environ.pop("AGECOMP_TOKEN", "")
    kept = None
    if token:
        forget_token(port)
    else:
        kept = KeptToken(port)
        token = kept.text
    server = make_server(NOTEBOOKS, port, token, network, between_slashes(base_url))
    server.seat_count = seats
    server.warm_count = workshop or 1
    server.most_pages = most_pages
    server.most_bytes = round(seat_memory * 1e6 * MEMORY_LEEWAY)
    server.chosen_host = address or ""

    def listening() -> None:
        if kept:
            PeriodicCallback(kept.keep, 60_000).start()
        console.say_listening(server, workshop, network)
        if not no_browser:
            first_page = "join" if workshop else ""
            webbrowser.open(server.address(first_page, host=LOOPBACK))

    server.on_listening = listening
    server.on_ready = lambda: console.say_ready(server, workshop)
    server.start()


def _seats_that_fit(wanted: int) -> tuple[int, int]:
    """The seats to offer, and the most pages. Each visitor may have a lesson open as well."""
    capacity = make_room(2 * wanted)
    if capacity.pages < wanted:
        console.say_seats_that_fit(wanted, capacity)
    if not capacity.pages:
        raise typer.Exit(2)
    return min(wanted, capacity.pages), capacity.pages


def _open_manual(no_browser: bool) -> int:
    from agecomp_widgets.server.manual import BuildFailed, built_site

    console.say("Preparing the manual.")
    try:
        address = (built_site() / "index.html").as_uri()
    except BuildFailed as error:
        print(f"Error: the manual could not be built. {error}", file=sys.stderr)
        return 2
    console.say(f"It is at {address}")
    if not no_browser:
        webbrowser.open(address)
    return 0


def command() -> Any:
    app = typer.Typer(add_completion=False)
    app.command()(launch)
    return typer.main.get_command(app)


def main() -> None:
    command()(prog_name="agecomp-dashboard")
