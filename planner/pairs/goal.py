"""What a programme of pairs is to give, and how well it does."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from planner.event import Event
from planner.night import Night
from planner.pairs.nights import observed_events, on_all_nights
from planner.prediction import Reading, predict
from planner.programme import Prediction
from planner.schedule import Choice, Judge, Picks
from spherics.units import ARCSEC, EARTH_RATE

_JUST_MET = 1.0005  # of the precision asked for, which the exact instants may move a little


class Goal(NamedTuple):
    """How the stars are read, as `predict` takes it, and what the programme is to give."""

    reading: Reading
    sought: Literal["position", "latitude", "longitude"] = "position"
    constants: tuple[str, ...] = ()  # of the instrument, which must be solved for too
    circle_read: bool = False

    @property
    def key(self) -> str:
        return f"{self.sought}_sigma_arcsec"

    def predict(self, night: Night, events: list[Event], clock_each_night: bool = True) -> Prediction:
        """With whatever has been observed already."""
        unknowns: list[str] = ["latitude", "longitude"] if self.sought == "position" else [self.sought]
        if clock_each_night and self._has_nightly_clock(night):
            unknowns.append("clock")
        unknowns += self.constants
        return predict(night, observed_events(night) + events, self.reading, unknowns, self.circle_read)

    def _has_nightly_clock(self, night: Night) -> bool:
        """Whether each night gives a clock correction of its own, which further nights do not improve."""
        return night.request.clock.local and self.sought != "latitude"

    def _clock_arcsec(self, night: Night) -> float:
        """How far `sigma-clock` moves one night's result."""
        share = {"position": np.cos(night.station.lat), "longitude": 1.0, "latitude": 0.0}[self.sought]
        return float((night.limits.sigma_clock or 0) * EARTH_RATE / ARCSEC * share)

    def nightly_target(self, night: Night) -> float | None:
        """What one night's pointings must reach for all to meet the precision asked for: n·σ² = target² + clock²."""
        precision = night.limits.precision
        if precision is None:
            return None
        nights = 1 if self._has_nightly_clock(night) else night.limits.nights
        left_over = nights * precision**2 - self._clock_arcsec(night) ** 2
        return float(np.sqrt(max(left_over, 1e-12)))

    def judge(self, night: Night, sets_of: Callable[[Picks], list[list[Event]]]) -> Judge:
        """What one night of the picks gives, with the errors that its stars repeat but without the clock's."""
        exact_clock = copy.copy(night)
        exact_clock.limits = replace(night.limits, sigma_clock=None)

        def sigma_arcsec(picks: Picks) -> float:
            events = on_all_nights(night, sets_of(picks), retime=lambda own, _: own)
            of_all_nights = self.predict(exact_clock, events, clock_each_night=False).get(self.key, np.inf)
            return float(of_all_nights * np.sqrt(night.limits.nights))

        return sigma_arcsec

    def prediction(self, night: Night, events: list[Event], choice: Choice) -> Prediction:
        """It is made from the stars alone, like the bound; a mark adds only its own azimuth."""
        limits = night.limits
        stars = [event for event in events if not event.is_mark]
        predicted = self.predict(night, stars)
        if predicted and len(stars) < len(events):
            predicted = self.predict(night, events) | predicted
        sigma = predicted.get(self.key, np.inf)
        useless = 50 * night.budget.pointing_arcsec + 500 * night.budget.time_s  # some fifty times one pointing's error
        if sigma > useless:
            sought = "both latitude and longitude" if self.sought == "position" else f"the {self.sought}"
            raise night.nothing(f"The sets that fit into these hours do not give {sought}.", "--mag")

        bound = float(np.hypot(choice.bound_arcsec, self._clock_arcsec(night)) / np.sqrt(limits.nights))
        bound = min(bound, sigma)  # a returning star's errors may also cancel
        predicted["bound_arcsec"] = bound
        if limits.nights == 1 or not self._has_nightly_clock(night):  # or else the bound is far off
            predicted["above_bound_percent"] = 100 * (sigma / bound - 1)
        predicted["sets"] = len({event.set for event in events})
        if limits.precision and sigma > limits.precision * _JUST_MET:
            cure = "Add --nights, or a fainter --mag."
            night.warnings.append(f'These hours give {sigma:.3f}", not the {limits.precision:g}" asked for. {cure}')
        return predicted
