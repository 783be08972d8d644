"""Long work that nobody waits for any more is given up. A thread cannot be stopped from outside, so it must ask.

The steps that all long work repeats call `checkpoint`: reading a cell, computing a place, an elimination, a schedule
and a page.
"""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
_is_abandoned: ContextVar[Callable[[], bool]] = ContextVar("is_abandoned", default=lambda: False)


class _Abandoned(BaseException):
    """Like an interrupt, it passes every handler of ordinary errors."""


def checkpoint() -> None:
    if _is_abandoned.get()():
        raise _Abandoned


def until_abandoned(work: Callable[[], T], is_abandoned: Callable[[], bool]) -> T | None:
    """What the work gives; or None, if it was given up."""
    token = _is_abandoned.set(is_abandoned)
    try:
        checkpoint()
        return work()
    except _Abandoned:
        return None
    finally:
        _is_abandoned.reset(token)
