"""What the two XML formats share."""

from __future__ import annotations

import datetime as dt
from typing import Any

from defusedxml import DefusedXmlException, ElementTree

from notation import xml_limits
from notation.errors import Fault, StarpairError, TooLargeError, quoted
from reduction.instruments.job import Job
from reduction.instruments.shot import Shot


def root(name: str, text: str) -> Any:
    text = text.strip("\x02\x03\x04\x1a \r\n\t")
    try:
        xml_limits.surveyed(text.encode("utf-8", "replace"), "utf-8")
        return ElementTree.fromstring(text, forbid_dtd=True)
    except TooLargeError as error:
        raise TooLargeError(error.at(name)) from None
    except DefusedXmlException:
        message = "It declares a DTD or entities, which an instrument's file never does. Export it again."
        raise StarpairError(Fault(message, name)) from None
    except (ElementTree.ParseError, ValueError) as error:
        line, _ = getattr(error, "position", (None, None))
        raise StarpairError(Fault(f"It is not well-formed XML ({error}). Export it again.", name, line)) from None


def tag(element: Any) -> str:
    """Without its namespace."""
    _, _, name = element.tag.rpartition("}")
    return str(name)


def stamp(job: Job, shot: Shot, text: str | None, hours_to_utc: float | None = None) -> None:
    """A time with Z or an offset carries its own zone."""
    if not text:
        return
    with job.stamp():
        try:
            moment = dt.datetime.fromisoformat(text.strip())
        except ValueError:
            raise StarpairError(f"{quoted(text)} is not a date and a time.") from None
        offset = moment.utcoffset()
        shot.date = moment.date()
        shot.time = moment.time()
        shot.hours_to_utc = hours_to_utc if offset is None else -offset / dt.timedelta(hours=1)


def is_true(text: str | None) -> bool:
    return (text or "").strip().lower() in ("true", "1")
