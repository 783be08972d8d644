"""Total stations' own files: one reader for each format, recognised by content."""

from __future__ import annotations

import re
from types import ModuleType

from notation.errors import Fault
from notation.table_files import InputFile
from reduction.instruments import gsi, gts7, idex, jobxml, landxml, m5, nikon, rw5, sdr
from reduction.instruments.circle_zeros import compare_backsights
from reduction.instruments.faces import settle_faces
from reduction.instruments.job import Job

_READERS = (landxml, jobxml, m5, idex, sdr, rw5, nikon, gsi, gts7)
_OPENING = 20_000  # characters in which a format must show itself


def _reader_of(text: str) -> ModuleType | None:
    return next((reader for reader in _READERS if re.search(reader.SIGNATURE, text[:_OPENING])), None)


def is_a_job(text: str) -> bool:
    """Whether it is in one of the instruments' formats."""
    return _reader_of(text) is not None


def read_job(source: InputFile, unit: str | None, year: int | None) -> tuple[Job, list[Fault]]:
    """The job, and any doubts of the file's encoding. `unit` overrides the file's own."""
    of_encoding: list[Fault] = []
    text = source.text(of_encoding.append)
    reader = _reader_of(text)
    if reader is None:
        raise source.error(
            "It is neither Leica GSI or IDEX, Trimble JobXML, Carlson RW5, Nikon RAW, Sokkia SDR, Topcon GTS-7, "
            "Zeiss M5 nor LandXML. Export the job in one of those."
        )
    job = Job(source.name, unit, year)
    reader.read(job, text)
    job.check()
    kept = [shot for shot in job.shots if not shot.withdrawn]
    settle_faces(kept, job.doubts)
    compare_backsights(kept, job.doubts)
    return job, of_encoding
