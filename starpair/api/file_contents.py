"""The text and the bytes of the files that starpair makes."""

from __future__ import annotations

import json


def json_text(data: object) -> str:
    return json.dumps(data, allow_nan=False, indent=None if _is_long(data) else 2)


def _is_long(data: object) -> bool:
    parts = data.values() if isinstance(data, dict) else [data]
    return any(isinstance(part, list) and len(part) > 2000 for part in parts)


def csv_bytes(text: str) -> bytes:
    """UTF-8, with the mark that Excel needs wherever the text is not plain ASCII."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")
