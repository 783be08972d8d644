"""Which stars give a mark's azimuth the narrowest whole interval.

With a geodetic position, a star at azimuth A leaves (ξ·sin A - η·cos A)·cot z in the geodetic azimuth, and two at
opposite azimuths cancel that (Black's method). What they leave is 15"·sin φ for each second of the clock. The pole star
is free of the clock, and takes all of η·tan φ. No rule decides between these: each choice is judged by the
adjustment's own errors (docs/model.md, "Choosing the stars for an azimuth").
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from catalogs import star_names
from planner.book_form import BookForm
from planner.event import FACE_I, FACE_II, Event
from planner.night import Night, pole_star
from spherics.units import DEGREE, Array

ON_STARS = BookForm(("hz", "zenith", "tilt"))
ROUND = 4  # sets that are chosen together, so that a night that ends early is balanced too

_BRIGHT = 2.6
_FAINTEST = 3.5  # where too few are bright
_ENOUGH_TO_CHOOSE_FROM = 12
_MOST_TO_CHOOSE_FROM = 40
# What is easy to find is preferred. Each is the share by which the interval may be wider for it.
_PER_MAGNITUDE = 0.015
_PER_STAR = 0.01
_PER_DEGREE_TOO_LOW = 0.005
_LOW_DEG = 15.0
_FOR_THE_POLE_STAR_ALONE = 0.14  # which stays put, and forgives a clock that was not checked


class CandidateStars(NamedTuple):
    """The stars that can be taken through a set that begins at this instant."""

    start_s: float
    stars: Array
    awkwardness: Array  # of each, as a share of the interval

    def without(self, star: int) -> CandidateStars:
        return CandidateStars(self.start_s, self.stars[self.stars != star], self.awkwardness[self.stars != star])


def herr_and_tinter(marks: list[str], target: int) -> list[tuple[int, int | str]]:
    """A set's faces and targets: mark, star, star, mark; change face; and the same again (§228)."""
    half_set: list[int | str] = [*marks, target, target, *reversed(marks)]
    return [(face, aim) for face in (FACE_I, FACE_II) for aim in half_set]


class StarChoice:
    """For sets that last so long."""

    def __init__(self, night: Night, length_s: float) -> None:
        self._night = night
        self._length_s = length_s
        catalogue = night.sky.catalogue
        self.pole_star = star_names.find(catalogue, pole_star(night.station))
        stars = np.union1d(night.stars(min(night.limits.mag, _FAINTEST)).targets, [self.pole_star])
        self._tracks = night.sky.tracks(stars, night.middle_s)
        self._magnitude = catalogue.rows["magnitude"][stars]
        self._pole_is_bright = catalogue.magnitude(self.pole_star) <= _BRIGHT
        # It also forgives a rough position. With one from GNSS, that is no reason to search for a faint star.
        is_favoured = self._pole_is_bright or night.limits.coordinates != "geodetic"
        self._for_the_pole_star = _FOR_THE_POLE_STAR_ALONE if is_favoured else 0.0

    def offer(self, start_s: float, for_s: float = 0.0) -> CandidateStars:
        """`for_s` is how much longer than one set they must stay within the limits."""
        night = self._night
        stars = self._tracks.targets
        usable = np.ones(len(stars), bool)
        altitude_deg = np.full(len(stars), 90.0)
        for tt_s in (start_s, start_s + self._length_s + for_s):
            azimuth, zenith, _ = self._tracks.place(tt_s, night.station)
            usable &= night.within_limits(zenith)
            usable &= night.clear(np.full(len(zenith), min(tt_s, start_s + self._length_s)), azimuth, zenith)
            altitude_deg = np.minimum(altitude_deg, 90 - zenith / DEGREE)
        is_bright = (self._magnitude <= _BRIGHT) | (stars == self.pole_star)
        if (usable & is_bright).sum() >= _ENOUGH_TO_CHOOSE_FROM:
            usable &= is_bright
        awkwardness = _PER_MAGNITUDE * self._magnitude + _PER_DEGREE_TOO_LOW * (_LOW_DEG - altitude_deg).clip(0)
        by_ease = np.lexsort((awkwardness, stars != self.pole_star))
        offered = by_ease[usable[by_ease]][:_MOST_TO_CHOOSE_FROM]
        return CandidateStars(start_s, stars[offered], awkwardness[offered])

    def _covariance(self, offers: list[CandidateStars]) -> Array:
        """Of the azimuths from every star that is offered, each in a set of its own."""
        night = self._night
        events = []
        for number, (start_s, star) in enumerate((offer.start_s, star) for offer in offers for star in offer.stars):
            aims = herr_and_tinter(night.mark_names()[:1], int(star))
            times_s = np.linspace(start_s, start_s + self._length_s, len(aims)).tolist()
            events += [Event(number, aim, tt_s, face) for (face, aim), tt_s in zip(aims, times_s, strict=True)]
        return night.request.preanalysis.of_sets(night.sky, ON_STARS.at(night), events)

    def best(self, offers: list[CandidateStars]) -> list[int]:
        """A star for each of a few sets. Two are chosen at a time, since it takes two to cancel anything."""
        covariance = self._covariance(offers)
        stars = np.concatenate([offer.stars for offer in offers])
        awkwardness = np.concatenate([offer.awkwardness for offer in offers])
        of_each_set = np.split(np.arange(len(stars)), np.cumsum([len(offer.stars) for offer in offers])[:-1])

        def costs(choices: Array) -> Array:
            """Each row is a choice of sets."""
            among = covariance[choices[:, :, None], choices[:, None, :]]
            sigma = np.linalg.solve(among, np.ones((*choices.shape, 1))).sum(axis=(1, 2)) ** -0.5
            further_stars = np.count_nonzero(np.diff(np.sort(stars[choices])), axis=1)
            is_at_the_pole = (stars[choices] == self.pole_star).all(axis=1)
            allowance = awkwardness[choices].mean(axis=1) + _PER_STAR * further_stars
            return np.asarray(sigma * (1 + allowance - self._for_the_pole_star * is_at_the_pole))

        on_the_pole = np.flatnonzero(stars == self.pole_star)
        if not self._pole_is_bright:  # it is worth the search only if it serves for every set
            of_each_set = [np.setdiff1d(own, on_the_pole) if len(own) > 1 else own for own in of_each_set]
        picks: list[int] = []
        for first in range(0, len(offers), 2):
            choices = np.array([[*picks, *more] for more in itertools.product(*of_each_set[first : first + 2])])
            picks = choices[costs(choices).argmin()].tolist()
        finalists = np.array([picks, on_the_pole] if len(on_the_pole) == len(offers) else [picks])
        return list(stars[finalists[costs(finalists).argmin()]].tolist())
