"""An instrument's errors, and ready-made sets of them."""

from __future__ import annotations

from dataclasses import dataclass

from spherics.units import Real


@dataclass(frozen=True)
class InstrumentSigmas:
    """Standard errors of one row of a field book."""

    pointing_arcsec: Real  # on the sky
    time_s: Real
    circle_arcsec: Real
    tilt_arcsec: Real

    def amended(
        self, pointing: Real | None, time: Real | None, circle: Real | None, tilt: Real | None
    ) -> InstrumentSigmas:
        """With those errors replaced that are given."""
        return InstrumentSigmas(
            self.pointing_arcsec if pointing is None else pointing,
            self.time_s if time is None else time,
            self.circle_arcsec if circle is None else circle,
            self.tilt_arcsec if tilt is None else tilt,
        )


# Douglas's figures are from his book: six threads timed on a chronograph. The rest are round working values.
PRESETS = {
    "douglas": InstrumentSigmas(0.31, 0.029, 0.35, 0.25),
    "precise": InstrumentSigmas(0.5, 0.03, 0.5, 0.3),
    "total-station": InstrumentSigmas(1.0, 0.1, 1.0, 0.5),
    "theodolite": InstrumentSigmas(3.0, 0.2, 6.0, 5.0),
    "sun": InstrumentSigmas(3.0, 0.3, 2.0, 1.0),
    "sextant": InstrumentSigmas(10.0, 0.5, 10.0, 0.0),
    "compass": InstrumentSigmas(10.0, 0.5, 300.0, 0.0),
}
