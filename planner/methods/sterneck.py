"""Meridian pairs within 10° in zenith distance, for latitude (Sterneck). An error of the refraction is balanced."""

import numpy as np

from planner.book_form import BookForm
from planner.night import Night
from planner.pairs import on_the_meridian
from planner.programme import NightProgramme, Planner

_REFRACTION_ERROR_ARCSEC = 20.0  # times tan z: a third of it all, so that the night needs no barometer
_INSTRUCTIONS = (
    "Set the instrument in the meridian, and take both stars of a pair in one face. As each star crosses the vertical "
    "thread, bisect it and read the vertical circle. Write the time if a star is taken off the meridian."
)


def _build(night: Night) -> NightProgramme:
    return on_the_meridian.build(
        night,
        disturbed=lambda zenith: _REFRACTION_ERROR_ARCSEC * np.tan(zenith),
        form=BookForm(("zenith",)),
        instructions=_INSTRUCTIONS,
    )


PLANNER = Planner(
    _build,
    {"mag": 5.5, "gap": 3, "turn": 3, "zenith_min": 3, "zenith_max": 45, "field": 600},
    on_the_meridian.LIMITS,
    straight={"zenith_max": 70, "mag": 6.0},
)
