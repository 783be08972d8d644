"""Astronomical refraction, by integration through a model atmosphere.

The atmosphere is the almanac's (Hohenkerk and Sinclair 1985): temperature falls 6.5 K a kilometre to a tropopause at
11 km and is constant above it. The light is yellow, 0.574 µm. The ray is followed to the horizon; below the horizon
the value there fades to nothing, so that settings stay finite. Real air near the horizon differs by arcminutes.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from spherics.units import DEGREE, Array, Real

STANDARD_TEMPERATURE_C = 10.0
STANDARD_HUMIDITY_PERCENT = 50.0

_EARTH_M = 6378120.0
_TROPOPAUSE_M = 11000.0
_TOP_M = 80000.0
_LAPSE_K_PER_M = 0.0065
_GAS_CONSTANT = 8314.32
_DRY_AIR = 28.9644
_WATER = 18.0152
_VAPOUR_EXPONENT = 18.36
_DRY_REFRACTIVITY = (287.6155 + 1.62887 / 0.574**2 + 0.01360 / 0.574**4) * 273.15e-6 / 1013.25  # K per hPa
_WET_DEFICIT = 11.2684e-6
_CHUNK = 10_000


def _gauss(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


_LOW = _gauss(20)
_HIGH = _gauss(10)


def standard_pressure_hpa(height_m: Real) -> Real:
    return 1013.25 * (1 - 2.25577e-5 * height_m) ** 5.25588


@dataclass(frozen=True)
class Air:
    """The weather at the instrument; each field one value, or one for each ray."""

    pressure_hpa: Real = 1013.25
    temperature_c: Real = STANDARD_TEMPERATURE_C
    humidity_percent: Real = STANDARD_HUMIDITY_PERCENT
    height_m: float = 0.0

    @classmethod
    def at(cls, height_m: float, pressure: float | None, temperature: float | None, humidity: float | None) -> Air:
        """The weather given, and standard air for the rest."""
        return cls(
            standard_pressure_hpa(height_m) if pressure is None else pressure,
            STANDARD_TEMPERATURE_C if temperature is None else temperature,
            STANDARD_HUMIDITY_PERCENT if humidity is None else humidity,
            height_m,
        )

    def refraction(self, apparent_zenith: Real) -> Array:
        """True less apparent zenith distance, from the apparent one."""
        return self._trace(apparent_zenith, invert=False)

    def apparent(self, true_zenith: Real) -> Array:
        """The zenith distance at which a body is seen."""
        return self._trace(true_zenith, invert=True)

    def _trace(self, zenith: Real, invert: bool) -> Array:
        flat = np.asarray(zenith, float).ravel()
        out = np.empty_like(flat)
        weather = [np.ravel(w) for w in (self.pressure_hpa, self.temperature_c, self.humidity_percent)]
        for start in range(0, len(flat), _CHUNK):
            part = slice(start, start + _CHUNK)
            local = [w if len(w) == 1 else w[part] for w in weather]
            if all(len(w) == 1 or np.ptp(w) == 0 for w in local):
                layers = _same_layers(*(float(w[0]) for w in local), float(self.height_m))
            else:
                layers = _layers(local[0][:, None], local[1][:, None], local[2][:, None], self.height_m)
            out[part] = _apparent(flat[part], layers) if invert else _bend(flat[part], layers)
        return out.reshape(np.shape(zenith))


@functools.lru_cache(maxsize=64)
def _same_layers(pressure: float, temperature_c: float, humidity: float, height_m: float) -> tuple[Array, Array]:
    return _layers(np.array([[pressure]]), np.array([[temperature_c]]), np.array([[humidity]]), height_m)


def _layers(pressure: Array, temperature_c: Array, humidity: Array, height_m: float) -> tuple[Array, Array]:
    """For each layer, (n·r / n₀·r₀)² and its share of -dn/n. Layers crowd toward the ground, where a low ray bends."""
    t0 = temperature_c + 273.15
    gravity = 9.784 * (1 - 2.8e-7 * height_m)
    scale = gravity * _DRY_AIR / _GAS_CONSTANT
    gamma = scale / _LAPSE_K_PER_M
    saturation = 10 ** ((0.7859 + 0.03477 * temperature_c) / (1 + 0.00412 * temperature_c))
    vapour = np.minimum(humidity / 100 * saturation, pressure / 4)
    lighter = vapour * (1 - _WATER / _DRY_AIR) * gamma / (_VAPOUR_EXPONENT - gamma)
    dry = _DRY_REFRACTIVITY * (pressure + lighter) / t0
    wet = (_DRY_REFRACTIVITY * lighter + _WET_DEFICIT * vapour) / t0

    def troposphere(rise: Real) -> tuple[Array, Array]:
        ratio = 1 - _LAPSE_K_PER_M * rise / t0
        first = dry * ratio ** (gamma - 1)
        second = wet * ratio ** (_VAPOUR_EXPONENT - 1)
        fall = _LAPSE_K_PER_M / (t0 * ratio) * ((gamma - 1) * first - (_VAPOUR_EXPONENT - 1) * second)
        return first - second, fall

    depth = _TROPOPAUSE_M - height_m
    low_rise = depth * _LOW[0] ** 2
    low, low_fall = troposphere(low_rise)
    decay = scale / (t0 - _LAPSE_K_PER_M * depth)
    above = (_TOP_M - _TROPOPAUSE_M) * _HIGH[0] ** 2
    high = troposphere(depth)[0] * np.exp(-decay * above)
    index = 1 + np.hstack([low, high])
    radius = 1 + np.concatenate([low_rise, depth + above]) / (_EARTH_M + height_m)
    thickness = 2 * np.concatenate([depth * _LOW[0] * _LOW[1], (_TOP_M - _TROPOPAUSE_M) * _HIGH[0] * _HIGH[1]])
    return (index * radius / (1 + dry - wet)) ** 2, np.hstack([low_fall, decay * high]) / index * thickness


def _bend(zenith: Array, layers: tuple[Array, Array]) -> Array:
    """The sum of tan z·(-dn/n), with n·r·sin z constant along the ray."""
    stretch, fall = layers
    sine = np.sin(np.minimum(zenith, np.pi / 2))[:, None]
    bend = (fall * sine / np.sqrt(np.maximum(stretch - sine**2, 1e-14))).sum(axis=1)
    return bend * np.clip(1 - (zenith - np.pi / 2) / (5 * DEGREE), 0, 1)


def _apparent(true: Array, layers: tuple[Array, Array]) -> Array:
    """Secant steps on z + R(z) = true."""
    before = true
    miss_before = _bend(true, layers)
    now = true - miss_before
    for _ in range(12):
        miss = now + _bend(now, layers) - true
        if not (np.abs(miss) > 1e-10).any():
            break
        step = now - before
        slope = np.divide(miss - miss_before, step, out=np.ones_like(step), where=np.abs(step) > 1e-13)
        before = now
        miss_before = miss
        now = now - miss / slope
    return now


def horizon_dip_deg(eye_height_m: float) -> float:
    """Of the sea's horizon below the level, with the usual refraction: 1.76' √h, as in the Nautical Almanac."""
    return float(1.76 / 60 * np.sqrt(eye_height_m))
