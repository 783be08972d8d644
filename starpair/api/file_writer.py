"""The one writer. It replaces a file only if starpair wrote it, for the same thing, and nobody has changed it since.

Each folder has a record, `.starpair.json`, of what each file was written for and of its checksum. A call writes all
its files or none.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import math
import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from notation.errors import StarpairError, note
from spherics.units import METRES_PER_ARCSEC, wrap

RECORD = ".starpair.json"
_FORMAT = "starpair-written/1"
_ONE_PILLAR_M = 5.0  # as two fixes by a hand-held receiver differ
_ONE_NAME_M = 2000.0  # as a position to the minute of arc differs from the exact one
_WAY_ON = "If it holds readings or other work, choose another --out. If not, delete it."


class RecordedPlace(NamedTuple):
    lat_deg: float
    lon_deg: float
    doubt_m: float = 0.0  # of a position that was observed

    def is_within(self, allowed_m: float, other: RecordedPlace) -> bool:
        north_deg = self.lat_deg - other.lat_deg
        east_deg = wrap(self.lon_deg - other.lon_deg, 360) * math.cos(math.radians(self.lat_deg))
        apart_m = math.hypot(north_deg, east_deg) * 3600 * METRES_PER_ARCSEC
        return apart_m <= allowed_m + self.doubt_m + other.doubt_m


class RecordedStation(NamedTuple):
    """What tells one station from another."""

    name: str
    places: tuple[RecordedPlace, ...]  # as given; and as observed, for one rough position may be given for two stations
    readings: tuple[str, ...] = ()  # a checksum of each book's rows

    def is_same(self, other: RecordedStation) -> bool:
        """The same readings are of the same station, even where its position has been put right."""
        are_named = bool(self.name and other.name)
        if are_named and self.name.casefold() != other.name.casefold():
            return False
        allowed_m = _ONE_NAME_M if are_named else _ONE_PILLAR_M
        are_near = all(own.is_within(allowed_m, its) for own, its in zip(self.places, other.places, strict=False))
        return are_near or not set(self.readings).isdisjoint(other.readings)

    def __str__(self) -> str:
        place = f"at {self.places[0].lat_deg:.5f}, {self.places[0].lon_deg:.5f}"
        return f"{self.name} {place}" if self.name else f"the station {place}"


class Subject(NamedTuple):
    """What a file was written for."""

    kind: str  # reads on from "a": plan, result, survey or template
    stations: tuple[RecordedStation, ...] = ()

    def lost_to(self, later: Subject) -> str:
        """What would be lost if the later one took its place, in words; empty if nothing."""
        for station in self.stations:
            if later.kind != self.kind or not any(map(station.is_same, later.stations)):
                return f"a {self.kind} for {station}"
        return "" if later.kind == self.kind else f"a {self.kind}"


class File(NamedTuple):
    """With no subject, it is the user's own from then on, like a book of readings, and is never replaced."""

    data: bytes
    subject: Subject | None = None


class Entry(NamedTuple):
    subject: Subject
    checksums: list[str]  # the last that was written, and the one before in case that run was cut off


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def refusal(path: Path, statement: str, cure: str = _WAY_ON) -> StarpairError:
    return StarpairError(note("file", f"{statement}, so nothing was written.", cure, file=str(path)))


def record_of(folder: Path) -> dict[str, Entry]:
    """By the files' names."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
        entries = {}
        for name, own in record["files"].items():
            stations = tuple(
                RecordedStation(
                    str(called),
                    tuple(RecordedPlace(*map(float, at)) for at in (given, *more)),
                    tuple(map(str, readings)),
                )
                for called, (given, *more), readings in own["stations"]
            )
            entries[name] = Entry(Subject(str(own["kind"]), stations), list(own["sha256"]))
        return entries
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise refusal(folder / RECORD, "This record of what starpair wrote here cannot be read", "Delete it.") from None


def _record_bytes(entries: Mapping[str, Entry]) -> bytes:
    files = {name: {**entry.subject._asdict(), "sha256": entry.checksums} for name, entry in entries.items()}
    return json.dumps({"format": _FORMAT, "files": files}).encode()


def _replaceable(path: Path, new: File, entry: Entry | None) -> bytes | None:
    """What is there now, if anything. It is refused unless nothing is lost with it."""
    if not os.path.lexists(path):
        return None
    mode = path.lstat().st_mode
    if not stat.S_ISREG(mode):
        raise refusal(path, "It is a folder, a link or a device", "Choose another --out.")
    if not mode & stat.S_IWUSR:
        raise refusal(path, "It is read-only", "Choose another --out.")
    with path.open("rb") as file:
        found = hashlib.file_digest(file, "sha256").hexdigest()
    if found not in (checksum(b""), checksum(new.data)):
        if entry is None:
            raise refusal(path, "It is there already, and is not a file that starpair may replace")
        if found not in entry.checksums:
            raise refusal(path, "It was changed after starpair wrote it")
        if lost := entry.subject.lost_to(new.subject or Subject("book")):
            raise refusal(path, f"It belongs to {lost}", "Choose another --out, or move it away.")
    return path.read_bytes()


def write(files: Mapping[Path, File]) -> list[Path]:
    """Every file that starpair writes goes through this."""
    try:
        records = {folder: record_of(folder) for folder in {path.parent for path in files}}
        old = {path: _replaceable(path, new, records[path.parent].get(path.name)) for path, new in files.items()}
        contents = {}
        for path, new in files.items():
            if new.subject:
                checksums = [checksum(data) for data in (new.data, old[path]) if data]
                records[path.parent][path.name] = Entry(new.subject, checksums)
        for folder in {path.parent for path, new in files.items() if new.subject}:
            record = folder / RECORD
            old[record] = record.read_bytes() if record.exists() else None
            contents[record] = _record_bytes(records[folder])
        _all_or_none(contents | {path: new.data for path, new in files.items()}, old)  # the records go first
    except OSError as error:
        at = error.filename2 or error.filename or next(iter(files)).parent
        raise refusal(at, f"It cannot be written: {error.strerror}", "Close it, or choose another --out.") from None
    return list(files)


def withdraw(paths: Iterable[Path], subject: Subject) -> None:
    """Removes what an earlier run wrote for the same thing and this one does not, so that it cannot go stale."""
    for path in paths:
        if os.path.lexists(path) and (entry := record_of(path.parent).get(path.name)):
            with contextlib.suppress(StarpairError, OSError):  # it has become the user's own
                _replaceable(path, File(b"", subject), entry)
                path.unlink()


def _all_or_none(contents: Mapping[Path, bytes], old: Mapping[Path, bytes | None]) -> None:
    """The new files, and copies of the old, are put on the disk beside their places. Only then is any moved."""
    with contextlib.ExitStack() as undo, contextlib.ExitStack() as scraps:
        drafts = {}
        copies = {}
        for path, data in contents.items():
            _make_folder(path.parent, undo)
            drafts[path] = scraps.enter_context(_beside(path, data))
            if (before := old[path]) is not None:
                copies[path] = scraps.enter_context(_beside(path, before))
        with contextlib.ExitStack() as put_back:
            for path, draft in drafts.items():
                put_back.callback(_put_back, path, draft, copies.get(path))
                os.replace(draft, path)
            put_back.pop_all()
        undo.pop_all()


def _make_folder(folder: Path, undo: contextlib.ExitStack) -> None:
    if folder.is_dir():
        return
    if folder.exists():
        raise refusal(folder, "It is a file where a folder is needed", "Choose another --out.")
    _make_folder(folder.parent, undo)
    folder.mkdir(exist_ok=True)
    undo.callback(folder.rmdir)


@contextlib.contextmanager
def _beside(path: Path, data: bytes) -> Iterator[Path]:
    """A hidden file with this content and that file's permissions, which is safely on the disk."""
    draft = path.with_name(f".{os.urandom(6).hex()}.part")
    try:
        try:
            with draft.open("xb") as file:
                if path.exists():
                    draft.chmod(stat.S_IMODE(path.stat().st_mode))
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(path)) from None
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def _put_back(path: Path, draft: Path, copy: Path | None) -> None:
    was_moved = not draft.exists()
    if was_moved and copy:
        os.replace(copy, path)
    elif was_moved:
        path.unlink()
