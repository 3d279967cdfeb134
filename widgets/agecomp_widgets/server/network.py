"""The parts of the address that a visitor opens."""

import ipaddress
import re
import socket
from contextlib import suppress
from typing import NamedTuple

LOOPBACK = "127.0.0.1"
_FAR_AWAY = ("192.0.2.1", 9)  # Reserved for examples. Nothing is ever sent to it.
_TUNNEL = re.compile(
    r"^(u?tun|tap|ppp|wg|zt|ipsec|gpd|cscotun)|vpn|wireguard|tailscale|zerotier|nordlynx"
    r"|anyconnect|globalprotect|fortinet",
    re.IGNORECASE,
)
_VIRTUAL = re.compile(
    r"^(br-|bridge|virbr|veth|docker|vbox|vmnet)|virtualbox|vmware", re.IGNORECASE
)
# Windows calls many adapters just "Ethernet 2". So VirtualBox's and most others go by address.
_VIRTUAL_ADDRESSES = ("192.168.56.", "172.")


class Adapter(NamedTuple):
    address: str
    name: str


def between_slashes(path: str) -> str:
    """A base URL as Jupyter wants it: "/", or as "/user/ann/"."""
    inside = path.strip("/")
    if not inside:
        return "/"
    return f"/{inside}/"


def is_a_host(text: str) -> bool:
    """Whether it is an IPv4 address or a computer's name, with no port or path."""
    if re.fullmatch(r"[\d.]+", text):
        with suppress(ValueError):
            return not ipaddress.IPv4Address(text).is_unspecified
        return False
    return re.fullmatch(r"[a-z\d]([a-z\d.-]*[a-z\d])?", text, re.IGNORECASE) is not None


def own_address() -> str:
    """This computer's address on the local network."""
    return next((adapter.address for adapter in adapters()), LOOPBACK)


def adapters() -> list[Adapter]:
    """Those that are up, with the likeliest to reach the room first."""
    import psutil

    states = psutil.net_if_stats()
    found = []
    for name, entries in psutil.net_if_addrs().items():
        if name not in states or not states[name].isup:
            continue
        for entry in entries:
            if entry.family == socket.AF_INET and not entry.address.startswith("127."):
                found.append(Adapter(entry.address, name))
    default = _address_of_default_route()
    return sorted(found, key=lambda adapter: _drawbacks(adapter, default))


def _address_of_default_route() -> str:
    """To connect a UDP socket only chooses its route. A network with no internet may have none."""
    with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect(_FAR_AWAY)
        return probe.getsockname()[0]
    return ""


def _drawbacks(adapter: Adapter, default: str) -> list[bool]:
    """Reasons why the room might not reach it, the gravest first. A VPN takes the default route."""
    return [
        ipaddress.IPv4Address(adapter.address).is_link_local,
        _TUNNEL.search(adapter.name) is not None,
        adapter.address != default,
        _VIRTUAL.search(adapter.name) is not None,
        adapter.address.startswith(_VIRTUAL_ADDRESSES),
    ]
