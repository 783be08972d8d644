"""From a name, as observers write it, to a star."""

from __future__ import annotations

import csv
import functools
import re
import unicodedata
from collections import defaultdict

import numpy as np

from catalogs import DATA
from catalogs.bodies import BODIES
from catalogs.stars import Catalogue, bundled
from notation.bayer_letters import GREEK
from notation.errors import StarpairError, listed, near_words, quoted
from spherics.triangle import unit_vector
from spherics.units import ARCSEC, DEGREE

_LETTERS = {word: letter for letter, words in GREEK.items() for word in (letter, *words)} | {"ß": "β"}
_BODY_NAMES = {body.name.lower(): index for index, body in BODIES.items()} | {"sonne": -1, "mond": -2, "merkur": -3}
# Like 'gam1 And', 'V 335 Cep', 'γ1And' or '20 Cep'.
_DESIGNATION = re.compile(
    r"(?:(?P<word>[^\W\d]+)\.?[ -]?(?P<number>\d{1,4})?\.? |(?P<letter>[α-ω])(?P<part>\d)?|(?P<flamsteed>\d{1,3}) ?)"
    r"(?P<constellation>[^\W\d].*)"
)
_SPACING = re.compile(r"[\s'’.-]")
_PADDED_VARIABLE = re.compile("^V0+")  # the table writes V335 as V0335
_ONE_TO_THE_EYE = 60 * ARCSEC
_OUTSHINES = 1.0  # magnitudes


def fold(text: str) -> str:
    """Without accents, superscripts, variant letter shapes or doubled spaces."""
    plain = text[:100]
    if not plain.isascii():
        plain = "".join(c for c in unicodedata.normalize("NFKD", plain) if not unicodedata.combining(c))
    return " ".join(plain.replace("_", " ").split())


def _key(text: str) -> str:
    return _SPACING.sub("", fold(text).lower())


def _read(name: str) -> list[dict[str, str]]:
    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


class _Index:
    def __init__(self) -> None:
        self.by_hip = {hip: i for i, hip in enumerate(bundled().rows["hip"].tolist())}
        self.constellations = {
            _key(v): row["abbreviation"] for row in _read("constellations.csv") for v in row.values()
        }
        self.whole: dict[str, int] = {}  # proper names and HD numbers
        self.proper: dict[int, str] = {}
        self.lettered: dict[tuple[str, str], list[tuple[str, int]]] = defaultdict(list)
        for row in _read("names.csv"):
            i = self.by_hip[int(row["hip"])]
            constellation = row["constellation"]
            if row["proper"]:
                self.whole[_key(row["proper"])] = i
                self.proper[i] = row["proper"]
            if row["hd"]:
                self.whole.setdefault(f"hd{row['hd']}", i)
            if row["bayer"]:
                letter = row["bayer"][:1]
                component = row["bayer"][1:]
                self.lettered[letter, constellation].append((component, i))
            for other in filter(None, (row["flamsteed"], _PADDED_VARIABLE.sub("V", row["variable"]))):
                if other != row["bayer"]:
                    self.lettered[other, constellation].append(("", i))
        self.whole |= {_key(row["name"]): self.by_hip[int(row["hip"])] for row in _read("aliases.csv")}

    def designated(self, text: str) -> list[list[int]]:
        """The stars that a Bayer, Flamsteed or variable-star designation could mean, in each constellation."""
        if not (match := _DESIGNATION.fullmatch(text)):
            return []
        word = match["word"] or match["letter"] or match["flamsteed"]
        number = (match["number"] or match["part"] or "").lstrip("0")
        if word == "V" and number:
            word = f"V{number}"
            number = ""
        found = []
        for constellation in self._constellations(match["constellation"]):
            parts = self.lettered.get((_LETTERS.get(word.lower(), word), constellation), [])
            exact = [i for part, i in parts if part == number]
            loose = [i for part, i in parts if not number or (number == "1" and not part)]
            found.append(exact or loose)
        return [stars for stars in found if stars]

    def _constellations(self, text: str) -> list[str]:
        """By abbreviation, name or genitive, or else by a beginning: 'Cassiop.', 'Coronae', 'Urs. min.'."""
        if (key := _key(text)) in self.constellations:
            return [self.constellations[key]]
        begun = re.compile(".*".join(re.escape(word) for word in re.split(r"[\s.]+", text.lower().strip(". "))[:2]))
        return sorted({short for name, short in self.constellations.items() if len(key) > 3 and begun.match(name)})


@functools.cache
def _index() -> _Index:
    return _Index()


@functools.cache
def numbers() -> dict[int, dict[str, int]]:
    """Each Hipparcos star's HR, HD, SAO and FK5 numbers, where it has them."""
    return {
        int(row.pop("hip")): {key: int(value) for key, value in row.items() if value} for row in _read("numbers.csv")
    }


@functools.cache
def _numbered() -> dict[tuple[str, int], int]:
    """Where two components share a number, it means the brighter."""
    rows = bundled().rows
    order = np.argsort(-rows["magnitude"], kind="stable").tolist()
    return {entry: i for i in order for entry in numbers().get(int(rows["hip"][i]), {}).items()}


def proper_name(catalogue: Catalogue, index: int) -> str:
    return _index().proper.get(index) or catalogue.label(index)


def body_named(name: str) -> int | None:
    return _BODY_NAMES.get(_key(name))


def find(catalogue: Catalogue, name: str, suggest: bool = True) -> int:
    """A star's index in the catalogue, or a body's."""
    key = _key(name)
    if body := _BODY_NAMES.get(key):
        return body
    for i in np.flatnonzero(catalogue.rows["own"]).tolist():
        if _key(catalogue.label(i)) == key:
            return int(i)
    found = find_bundled(name)
    if found is not None:
        return catalogue.replaced.get(found, found)
    if re.fullmatch(r"hip\d+", key):
        raise StarpairError(
            f"{quoted(name)} is not in the catalogue, which ends at magnitude 6.6.",
            cure="Check the number, or give your own table with --stars.",
        )
    near = _nearest(catalogue, name) if suggest else []
    hint = f"Nearest: {', '.join(near)}. " if near else ""
    raise StarpairError(
        f"{quoted(name)} is not a known star. {hint}"
        "Write a name like Polaris, eps Cyg, 20 Cep or HIP 11767, or Sun, Moon or a planet, or mark:NAME for a mark."
    )


def find_bundled(name: str) -> int | None:
    """By a number, a proper name or a designation. One that could mean several stars is an error."""
    index = _index()
    key = _key(name)
    if match := re.fullmatch(r"hip(\d{1,6})", key):
        return index.by_hip.get(int(match[1]))
    if key in index.whole:
        return index.whole[key]
    if match := re.fullmatch(r"(hr|bs|hd|sao|fk5)(\d{1,6})", key):
        catalogue, number = match.groups()
        return _numbered().get((catalogue.replace("bs", "hr"), int(number)))
    found = _designated(name)
    if len(found) > 1:
        rows = bundled().rows
        choices = listed(f"{rows['label'][i]} (magnitude {rows['magnitude'][i]:.1f})" for i in found)
        raise StarpairError(f"{quoted(name)} could be any of {choices}.", cure="Write the one you mean.")
    return found[0] if found else None


def candidates(catalogue: Catalogue, name: str) -> list[int]:
    """All the stars that an ambiguous designation could mean."""
    return [catalogue.replaced.get(i, i) for i in _designated(name)]


def _designated(name: str) -> list[int]:
    return [star for components in _index().designated(fold(name)) for star in _meant(components)]


def _meant(found: list[int]) -> list[int]:
    """Of the components that share a designation, the one that an observer would mean; or all, if that is in doubt."""
    rows = bundled().rows
    first, *others = sorted(found, key=lambda i: rows["magnitude"][i])
    for other in others:
        a, b = (unit_vector(rows["ra_deg"][i] * DEGREE, rows["dec_deg"][i] * DEGREE) for i in (first, other))
        apart = np.linalg.norm(a - b) > _ONE_TO_THE_EYE
        if apart and rows["magnitude"][other] - rows["magnitude"][first] < _OUTSHINES:
            return found
    return [first]


def _nearest(catalogue: Catalogue, name: str) -> list[str]:
    labels = [label for label in catalogue.rows["label"].tolist() if not label.startswith("HIP ")]
    known = {
        label.lower(): label for label in [*labels, *_index().proper.values(), *(body.name for body in BODIES.values())]
    }
    first, _, rest = fold(name).lower().partition(" ")
    short = f"{first} {rest}".strip()
    if first in _LETTERS:  # spelt as the labels are
        abbreviation, *_ = GREEK[_LETTERS[first]]
        short = f"{abbreviation} {rest[:4]}"
    return [known[match] for match in near_words(short, known, most=3)]
