"""What the person who starts the server reads in the terminal."""

import io
import sys
from typing import TYPE_CHECKING

from agecomp_widgets.server.capacity import Capacity
from agecomp_widgets.server.network import adapters
from agecomp_widgets.server.seats import SEAT_BYTES

if TYPE_CHECKING:
    from agecomp_widgets.server.app import Server

OPEN_TO_THE_NETWORK = """\
Listening beyond this computer. Anyone on this network who has the address can use the dashboard.
They cannot run code or read your files, but the traffic is not encrypted: use no confidential data.
If others cannot connect, allow Python through this computer's firewall."""
THIS_COMPUTER_ONLY = """\
Only this computer can connect. To let the room in, start again with --network."""


def say(text: str) -> None:
    """Print at once, even on a console that lacks some of the characters."""
    encoding = sys.stdout.encoding or "ascii"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)


def warn_if_short_of_memory(seats: int) -> None:
    import psutil

    free = psutil.virtual_memory().available
    needed = seats * SEAT_BYTES
    if free < needed:
        say(
            f"Warning: {seats} seats may need {needed / 1e9:.1f} GB of memory, and"
            f" {free / 1e9:.1f} GB is free. That is enough for {free // SEAT_BYTES}. Close other"
            " programs, or let people share seats."
        )


def say_seats_that_fit(wanted: int, capacity: Capacity) -> None:
    say(
        f"Warning: only {capacity.pages} of the {wanted} seats fit, because {capacity.why}."
        f" {capacity.advice}"
    )


def say_listening(server: "Server", workshop: int | None, network: bool) -> None:
    say(f"agecomp is at {server.address()}\nPress Ctrl+C here to stop it.")
    if network:
        say(OPEN_TO_THE_NETWORK)
        _say_other_addresses(server)
    elif workshop:
        say(THIS_COMPUTER_ONLY)
    if workshop:
        say(f"Warming {workshop} seats...")


def _say_other_addresses(server: "Server") -> None:
    own = [adapter.address for adapter in adapters()]
    if not own:
        say("Warning: this computer is on no network. Join the room's, and start again.")
    elif server.chosen_host[:1].isdigit() and server.chosen_host not in own:
        say(f"Warning: {server.chosen_host} is not one of this computer's own addresses.")
    if others := server.other_addresses():
        say("If the room cannot open that address, try these, and choose one with --address:")
        for name, address in others:
            say(f"  {address}  ({name})")


def say_ready(server: "Server", workshop: int | None) -> None:
    if workshop:
        say(_qr_code(server.address()))
        say(f"For the projector: {server.address('join')}")
        say(f"Ready: {workshop} seats are warm.")
    else:
        say("Ready.")


def _qr_code(address: str) -> str:
    import segno

    drawing = io.StringIO()
    segno.make(address).terminal(drawing, compact=True)
    return drawing.getvalue()
