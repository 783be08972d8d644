"""Writing files: whole or not at all, and never over a field book's readings."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path

from notation.errors import StarpairError, note
from starpair import shadowing
from starpair.arguments import PathLike


def json_text(data: object) -> str:
    return json.dumps(data, allow_nan=False, indent=None if _is_long(data) else 2)


def _is_long(data: object) -> bool:
    parts = data.values() if isinstance(data, dict) else [data]
    return any(isinstance(part, list) and len(part) > 2000 for part in parts)


def csv_bytes(text: str) -> bytes:
    """UTF-8, with the mark that Excel needs wherever the text is not plain ASCII."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")


def guard_readings(path: Path) -> None:
    """Refuses a file that is anything but a blank field book."""
    shadowing.refuse("reduction")
    from notation.cells import MOST_BYTES, Source
    from reduction.reading.written import is_blank

    size = path.stat().st_size if os.path.isfile(path) else 0
    if size and (size > MOST_BYTES or not is_blank(Source.open(path))):
        raise StarpairError(
            note("file", "It holds readings, so nothing was written.", "Choose another --out.", file=str(path))
        )


def write_files(folder: PathLike, contents: Mapping[str, bytes]) -> list[Path]:
    """Each file is written beside its place and moved into it once all are safely on the disk."""
    paths = [Path(folder) / name for name in contents]
    drafts = [path.with_name(f".{os.urandom(6).hex()}.part") for path in paths]
    at = Path(folder)
    if os.path.isfile(at):
        raise StarpairError(
            note("file", "It is a file, and --out must be a folder here.", "Choose another.", file=str(at))
        )
    try:
        at.mkdir(parents=True, exist_ok=True)
        try:
            for draft, data in zip(drafts, contents.values(), strict=True):
                with draft.open("xb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
            for draft, at in zip(drafts, paths, strict=True):
                os.replace(draft, at)
        finally:
            for draft in drafts:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise StarpairError(
            note("file", f"It cannot be written: {error.strerror}.", "Close it, or choose another --out.", file=str(at))
        ) from None
    return paths
