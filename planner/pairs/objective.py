"""What a programme of pairs is to give, and how well it does."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from planner.book_form import BookForm
from planner.event import Event
from planner.night import Night
from planner.pairs.resume_and_repeat import on_all_nights, shifted
from planner.pairs.spares import Along, find_spares
from planner.programme import NightProgramme
from planner.schedule import Judge, Picks, Schedule
from spherics.units import ARCSEC, EARTH_RATE

_JUST_MET = 1.0005  # of the precision asked for, which the exact instants may move a little


class Objective(NamedTuple):
    """What the programme is to give, and from which book."""

    form: BookForm
    sought: Literal["position", "latitude", "longitude"] = "position"

    @property
    def key(self) -> str:
        return f"{self.sought}_sigma_arcsec"

    def _has_nightly_clock(self, night: Night) -> bool:
        """Whether each night gives a clock correction of its own, which further nights do not improve."""
        return night.request.clock.local and self.sought != "latitude"

    def _clock_arcsec(self, night: Night) -> float:
        """How far `sigma-clock` moves one night's result."""
        share = {"position": np.cos(night.station.lat), "longitude": 1.0, "latitude": 0.0}[self.sought]
        return float((night.limits.sigma_clock or 0) * EARTH_RATE / ARCSEC * share)

    def _of_one_night(self, night: Night, sigma_arcsec: float) -> float:
        """What one night's pointings must reach for all to give this standard error: n·σ² = that² + clock²."""
        nights = 1 if self._has_nightly_clock(night) else night.limits.nights
        return float(np.sqrt(max(nights * sigma_arcsec**2 - self._clock_arcsec(night) ** 2, 1e-12)))

    def nightly_target(self, night: Night) -> float | None:
        return None if night.limits.precision is None else self._of_one_night(night, night.limits.precision)

    def judge(self, night: Night, sets_of: Callable[[Picks], list[list[Event]]]) -> Judge:
        """What one night of the picks gives by the adjustment, which knows the errors that its stars repeat."""

        def sigma_arcsec(picks: Picks) -> float:
            events = on_all_nights(night, sets_of(picks), shifted)
            return self._of_one_night(night, self.form.standard_errors(night, events).get(self.key, np.inf))

        return sigma_arcsec

    def programme(
        self, night: Night, events: list[Event], choice: Schedule, instructions: str, along: Along
    ) -> NightProgramme:
        limits = night.limits
        predicted = self.form.standard_errors(night, events)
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
        spares, warnings = find_spares(night, events, along)
        if limits.precision and sigma > limits.precision * _JUST_MET:
            cure = "Add --nights, or a fainter --mag."
            warnings.insert(0, f'These hours give {sigma:.3f}", not the {limits.precision:g}" asked for. {cure}')
        return NightProgramme(night, events, predicted, self.form, instructions, warnings, spares=spares)
