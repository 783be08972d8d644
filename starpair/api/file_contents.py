"""The text and the bytes of the files that starpair makes."""

from __future__ import annotations

import json


def json_text(data: object) -> str:
    parts = data.values() if isinstance(data, dict) else [data]
    is_long = any(isinstance(part, list) and len(part) > 2000 for part in parts)
    return json.dumps(data, allow_nan=False, indent=None if is_long else 2)


def csv_bytes(text: str) -> bytes:
    """UTF-8, with the mark that Excel needs wherever the text is not plain ASCII."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")
