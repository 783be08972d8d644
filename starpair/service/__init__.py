"""Starting the service."""

from __future__ import annotations

import socket
import sys
from typing import TYPE_CHECKING

from notation.errors import StarpairError
from starpair import shadowing

if TYPE_CHECKING:
    from fastapi import FastAPI


def create_app() -> FastAPI:
    """The service as an ASGI application. It keeps no state."""
    shadowing.refuse("reduction")
    from starpair.service.app import build_app

    return build_app()


def serve(host: str = "127.0.0.1", port: int = 8000) -> None:
    """Runs the service until it is interrupted. Port 0 takes any free one."""
    import uvicorn

    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise StarpairError(
            f"Cannot listen on {host}, port {port}: {error.strerror}.", cure="Choose another --port."
        ) from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        app, shown = create_app(), f"[{host}]" if ":" in host else host
        print(
            f"starpair is at http://{shown}:{listener.getsockname()[1]}/ (Ctrl+C stops it)", file=sys.stderr, flush=True
        )
        uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
