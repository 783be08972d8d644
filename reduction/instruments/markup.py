"""What the two XML formats share."""

from __future__ import annotations

import datetime as dt
from typing import Any

from defusedxml import DefusedXmlException, ElementTree

from notation.errors import Fault, StarpairError, quoted


def root(name: str, text: str) -> Any:
    try:
        return ElementTree.fromstring(text.strip("\x02\x03\x04\x1a \r\n\t"), forbid_dtd=True)
    except DefusedXmlException:
        message = "It declares a DTD or entities, which an instrument's file never does. Export it again."
        raise StarpairError(Fault(message, name)) from None
    except (ElementTree.ParseError, ValueError) as error:
        line = getattr(error, "position", [None])[0]
        raise StarpairError(Fault(f"It is not well-formed XML ({error}). Export it again.", name, line)) from None


def tag(element: Any) -> str:
    return str(element.tag.rpartition("}")[2])


def stamp(text: str | None, hours_to_utc: float | None = None) -> dict[str, Any]:
    """A Shot's fields. A time with Z or an offset carries its own zone."""
    if not text:
        return {}
    try:
        moment = dt.datetime.fromisoformat(text.strip())
    except ValueError:
        raise StarpairError(f"{quoted(text)} is not a time stamp. Export the job again.") from None
    offset = moment.utcoffset()
    hours = hours_to_utc if offset is None else -offset / dt.timedelta(hours=1)
    return {"date": moment.date(), "time": moment.time(), "hours_to_utc": hours}
