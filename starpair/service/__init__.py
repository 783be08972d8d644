"""Starting the service."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from notation.errors import StarpairError
from starpair import name_clashes
from starpair.api.docstrings import described
from starpair.type_hints import PathLike

_GEOIDS = "paths of GeoTIFF or GTX grids to offer, each under its file's name"

if TYPE_CHECKING:
    from fastapi import FastAPI


@described(geoids=_GEOIDS)
def create_app(geoids: Iterable[PathLike] = ()) -> FastAPI:
    """The service as an ASGI application. It keeps no state, and reads no file but the `geoids` that it offers.

    Example:
        app = starpair.create_app()
    """
    name_clashes.refuse("reduction")
    from catalogs.geoid import offered_geoids, open_geoid
    from starpair.service.app import build_app

    paths = [geoids] if isinstance(geoids, str | os.PathLike) else geoids
    return build_app(offered_geoids(open_geoid(os.fspath(path)) for path in paths))


@described(
    host="the address to listen on; 127.0.0.1 is this machine only, and 0.0.0.0 its whole network",
    port="0 takes any free one",
    geoids=_GEOIDS,
)
def serve(host: str = "127.0.0.1", port: int = 8000, geoids: Iterable[PathLike] = ()) -> None:
    """Runs the service and its page until it is interrupted.

    Example:
        starpair.serve(port=8000)
    """
    import socket

    import uvicorn

    from starpair.service import phone_url

    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise StarpairError(
            f"Cannot listen on {host}, port {port}: {error.strerror}.", cure="Choose another --port."
        ) from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        app = create_app(geoids)
        _, port_taken, *_ = listener.getsockname()
        own = phone_url.url(host, port_taken)
        print(f"starpair is at {own} (Ctrl+C stops it)", file=sys.stderr, flush=True)
        phone_url.show_codes(phone_url.on_the_network(listener), sys.stderr)
        uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
