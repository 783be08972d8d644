"""Plans and reductions wait their turn, so that threads stay free for short requests, and stop if the client goes."""

from __future__ import annotations

import threading
from collections.abc import Callable

import anyio
from fastapi import Request, Response

from spherics.abandoned_work import until_abandoned

_AT_A_TIME = 2
_CLIENT_HAS_GONE = 499  # the status that is customary in logs; nobody receives it


class LongJobs:
    def __init__(self) -> None:
        self._limiter = anyio.CapacityLimiter(_AT_A_TIME)

    async def answer(self, request: Request, work: Callable[[], Response]) -> Response:
        """The request's body, if it matters, must have been read."""
        has_gone = threading.Event()
        outcome: Response | Exception | None

        async def watch() -> None:
            while (await request.receive())["type"] != "http.disconnect":
                pass
            has_gone.set()

        async with anyio.create_task_group() as tasks:
            tasks.start_soon(watch)
            try:
                outcome = await anyio.to_thread.run_sync(until_abandoned, work, has_gone.is_set, limiter=self._limiter)
            except Exception as error:  # raised below, since the task group would wrap it
                outcome = error
            tasks.cancel_scope.cancel()
        if isinstance(outcome, Exception):
            raise outcome
        return outcome or Response(status_code=_CLIENT_HAS_GONE)
