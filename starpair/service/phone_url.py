"""Where a phone finds the service, in words and as a QR code."""

from __future__ import annotations

import io
import ipaddress
import socket
from typing import TextIO

import ifaddr
import segno

_MOST_CODES = 3


def url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def on_the_network(listener: socket.socket) -> list[str]:
    """The addresses at which another device can reach this listener. The adapters are asked, and nothing is sent."""
    host, port = listener.getsockname()[:2]
    bound = ipaddress.ip_address(host)
    if not bound.is_unspecified:
        return [] if bound.is_loopback else [url(host, port)]
    written = (own.ip if own.is_IPv4 else own.ip[0] for adapter in ifaddr.get_adapters() for own in adapter.ips)
    found = [own for own in map(ipaddress.ip_address, map(str, written)) if own.version == bound.version]
    usable = [own for own in found if not own.is_loopback and not own.is_link_local]
    return [url(str(own), port) for own in sorted(usable, key=_is_unlike_a_hotspot)]


def _is_unlike_a_hotspot(address: ipaddress.IPv4Address | ipaddress.IPv6Address) -> bool:
    return not str(address).startswith("192.168.")


def show_codes(urls: list[str], out: TextIO) -> None:
    for address in urls[:_MOST_CODES]:
        code = io.StringIO()
        segno.make_qr(address).terminal(code, compact=True)
        print(f"On a phone in the same network, open {address}", file=out)
        try:
            print(_white_on_black(code.getvalue()) if out.isatty() else code.getvalue(), file=out, flush=True)
        except UnicodeEncodeError:
            out.flush()  # this terminal has no blocks, so the address must be typed


def _white_on_black(text: str) -> str:
    """The blocks are the code's light squares, whatever the terminal's own colours."""
    return "".join(f"\x1b[97;40m{line}\x1b[0m\n" for line in text.splitlines())
