"""Starting the service."""

from __future__ import annotations

import os
import socket
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from notation.errors import StarpairError
from starpair import shadowing
from starpair.api.inputs import PathLike

if TYPE_CHECKING:
    from fastapi import FastAPI


def create_app(geoids: Iterable[PathLike] = ()) -> FastAPI:
    """The service as an ASGI application. It keeps no state, and reads no file but the `geoids` that it offers."""
    shadowing.refuse("reduction")
    from catalogs.geoid import offered_geoids, open_geoid
    from starpair.service.app import build_app

    paths = [geoids] if isinstance(geoids, str | os.PathLike) else geoids
    return build_app(offered_geoids(open_geoid(os.fspath(path)) for path in paths))


def serve(host: str = "127.0.0.1", port: int = 8000, geoids: Iterable[PathLike] = ()) -> None:
    """Runs the service until it is interrupted. Port 0 takes any free one."""
    import uvicorn

    from starpair.service import addresses

    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise StarpairError(
            f"Cannot listen on {host}, port {port}: {error.strerror}.", cure="Choose another --port."
        ) from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        app = create_app(geoids)
        own = addresses.url(host, listener.getsockname()[1])
        print(f"starpair is at {own} (Ctrl+C stops it)", file=sys.stderr, flush=True)
        addresses.show_codes(addresses.on_the_network(listener), sys.stderr)
        uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
