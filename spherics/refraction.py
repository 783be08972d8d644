"""Astronomical refraction, by integration through a model atmosphere.

The atmosphere is the almanac's (Hohenkerk and Sinclair 1985): temperature falls 6.5 K a kilometre to a tropopause at
11 km and is constant above it. The light is yellow, 0.574 µm. A ray from below the level is followed through its
lowest point, down to the visible horizon. Beyond that no ray exists, and the value fades to nothing so that settings
stay finite. Real air near the horizon differs by arcminutes.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spherics.units import DEGREE, Array, Real

STANDARD_TEMPERATURE_C = 10.0
STANDARD_HUMIDITY_PERCENT = 50.0

# The model's constants, as Hohenkerk and Sinclair have them.
_EARTH_M = 6378120.0
_TROPOPAUSE_M = 11000.0
_TOP_M = 80000.0
_LAPSE_K_PER_M = 0.0065
_GAS_CONSTANT = 8314.32  # J / (kmol K)
_DRY_AIR = 28.9644  # kg / kmol
_WATER = 18.0152
_VAPOUR_EXPONENT = 18.36  # the pressure of water vapour falls as this power of the temperature
_WAVELENGTH_UM = 0.574
# n - 1 = (dry refractivity·pressure - wet deficit·vapour pressure) / temperature. Both are in K per hPa.
_DRY_REFRACTIVITY = (287.6155 + 1.62887 / _WAVELENGTH_UM**2 + 0.01360 / _WAVELENGTH_UM**4) * 273.15e-6 / 1013.25
_WET_DEFICIT = 11.2684e-6

_LOWEST_M = -500.0  # of any horizon; it also serves a ship's bridge whose height is not given
_FADES_WITHIN = 5 * DEGREE  # below the visible horizon
_SETTLED = 1e-10  # radians, which is 0.02 mas
_CHUNK = 10_000  # rays that are traced at once, to bound the memory


class _Quadrature(NamedTuple):
    """Gauss and Legendre's, on the interval from 0 to 1."""

    nodes: Array
    weights: Array


def _gauss(count: int) -> _Quadrature:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return _Quadrature((nodes + 1) / 2, weights / 2)


_TROPOSPHERE = _gauss(20)
_STRATOSPHERE = _gauss(10)


class _Layers(NamedTuple):
    """Shape (rays or 1, layers)."""

    stretch: Array  # (n·r / n₀·r₀)², against the station's refractive index and distance from the Earth's centre
    fall: Array  # its share of -dn / n
    # Below the station, each with one column:
    curvature: Array  # of a level ray, over the Earth's: k = -r·(dn/dr) / n
    curvature_growth: Array  # the share by which k grows in a metre's descent
    depth_m: float  # down to the lowest horizon


def standard_pressure_hpa(height_m: Real) -> Real:
    """That of the International Standard Atmosphere."""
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
        return self._trace(apparent_zenith, _bend)

    def apparent(self, true_zenith: Real) -> Array:
        """The zenith distance at which a body is seen."""
        return self._trace(true_zenith, _apparent)

    def _trace(self, zenith: Real, solve: Callable[[Array, _Layers], Array]) -> Array:
        rays = np.asarray(zenith, float).ravel()
        found = np.empty_like(rays)
        for start in range(0, len(rays), _CHUNK):
            part = slice(start, start + _CHUNK)
            found[part] = solve(rays[part], self._layers_of(part))
        return found.reshape(np.shape(zenith))

    def _layers_of(self, rays: slice) -> _Layers:
        weather = [np.ravel(values) for values in (self.pressure_hpa, self.temperature_c, self.humidity_percent)]
        weather = [values if len(values) == 1 else values[rays] for values in weather]
        if all(len(values) == 1 or np.ptp(values) == 0 for values in weather):
            return _same_layers(*(float(values[0]) for values in weather), float(self.height_m))
        pressure, temperature_c, humidity = (values[:, None] for values in weather)
        return _layers(pressure, temperature_c, humidity, self.height_m)


@functools.lru_cache(maxsize=64)
def _same_layers(pressure: float, temperature_c: float, humidity: float, height_m: float) -> _Layers:
    return _layers(np.array([[pressure]]), np.array([[temperature_c]]), np.array([[humidity]]), height_m)


def _layers(pressure: Array, temperature_c: Array, humidity: Array, height_m: float) -> _Layers:
    """The atmosphere above a station. In the troposphere, with τ the temperature over the station's,

        n - 1 = dry·τ^(γ - 1) - wet·τ^(δ - 1)

    where γ is the power of τ by which dry air's pressure falls, and δ that for water vapour. Above the tropopause,
    n - 1 decays exponentially. A layer's height grows as its node's square, since a low ray bends most near the ground.
    """
    station_k = temperature_c + 273.15
    gravity = 9.784 * (1 - 2.8e-7 * height_m)
    hydrostatic_k_per_m = gravity * _DRY_AIR / _GAS_CONSTANT
    gamma = hydrostatic_k_per_m / _LAPSE_K_PER_M
    saturation_hpa = 10 ** ((0.7859 + 0.03477 * temperature_c) / (1 + 0.00412 * temperature_c))  # as in ERFA's refco
    vapour_hpa = np.minimum(humidity / 100 * saturation_hpa, pressure / 4)
    lighter_hpa = vapour_hpa * (1 - _WATER / _DRY_AIR) * gamma / (_VAPOUR_EXPONENT - gamma)
    dry = _DRY_REFRACTIVITY * (pressure + lighter_hpa) / station_k
    wet = (_DRY_REFRACTIVITY * lighter_hpa + _WET_DEFICIT * vapour_hpa) / station_k

    def troposphere(rise_m: Real) -> tuple[Array, Array]:
        """n - 1, and its fall in a metre."""
        tau = 1 - _LAPSE_K_PER_M * rise_m / station_k
        of_dry = dry * tau ** (gamma - 1)
        of_wet = wet * tau ** (_VAPOUR_EXPONENT - 1)
        fall = _LAPSE_K_PER_M / (station_k * tau) * ((gamma - 1) * of_dry - (_VAPOUR_EXPONENT - 1) * of_wet)
        return of_dry - of_wet, fall

    low_depth_m = _TROPOPAUSE_M - height_m
    low_rise_m = low_depth_m * _TROPOSPHERE.nodes**2
    low_thickness_m = 2 * low_depth_m * _TROPOSPHERE.nodes * _TROPOSPHERE.weights
    low_refractivity, low_fall = troposphere(low_rise_m)

    high_depth_m = _TOP_M - _TROPOPAUSE_M
    high_rise_m = high_depth_m * _STRATOSPHERE.nodes**2
    high_thickness_m = 2 * high_depth_m * _STRATOSPHERE.nodes * _STRATOSPHERE.weights
    at_tropopause, _ = troposphere(low_depth_m)
    decay_per_m = hydrostatic_k_per_m / (station_k - _LAPSE_K_PER_M * low_depth_m)
    high_refractivity = at_tropopause * np.exp(-decay_per_m * high_rise_m)
    high_fall = decay_per_m * high_refractivity

    index = 1 + np.hstack([low_refractivity, high_refractivity])
    radius = 1 + np.concatenate([low_rise_m, low_depth_m + high_rise_m]) / (_EARTH_M + height_m)
    thickness_m = np.concatenate([low_thickness_m, high_thickness_m])
    stretch = (index * radius / (1 + dry - wet)) ** 2
    _, at_station = troposphere(0.0)
    _, below = troposphere(-1000.0)
    growth = np.log(np.divide(below, at_station, out=np.ones_like(below), where=at_station > 0)) / 1000
    fall = np.hstack([low_fall, high_fall]) / index * thickness_m
    return _Layers(stretch, fall, at_station * (_EARTH_M + height_m), growth, max(height_m - _LOWEST_M, 0.0))


def _bend(zenith: Array, layers: _Layers) -> Array:
    """The refraction integral, the sum of tan z·(-dn / n). Snell's law keeps n·r·sin z constant along the ray."""
    if (zenith > np.pi / 2).any():
        return _bend_from_below(zenith, layers)
    sin_z = np.sin(zenith)[:, None]
    tan_z_in_layer = sin_z / np.sqrt(np.maximum(layers.stretch - sin_z**2, 1e-14))
    return np.asarray((layers.fall * tan_z_in_layer).sum(axis=1))


def _bend_from_below(zenith: Array, layers: _Layers) -> Array:
    """A ray that arrives from θ below the level came down to the station's height at θ above it, and then dipped.

    In the dip its elevation turns through 2·θ, and it bends by k / (1 - k) of that. It sinks by r·θ² / (2·(1 - k)),
    along a parabola, so k is taken at two thirds of that depth.
    """
    at_station = layers.curvature[:, 0]
    deepest = np.sqrt(2 * (1 - at_station) * layers.depth_m / _EARTH_M)
    depression = np.clip(zenith - np.pi / 2, 0, deepest)
    depth_m = _EARTH_M * depression**2 / (2 * (1 - at_station))
    k = at_station * np.exp(layers.curvature_growth[:, 0] * depth_m * 2 / 3)
    above = _bend(np.minimum(zenith, np.pi / 2) - depression, layers)
    fading = np.clip(1 - (zenith - np.pi / 2 - deepest) / _FADES_WITHIN, 0, 1)
    return np.asarray((above + 2 * depression * k / (1 - k)) * fading)


def _apparent(true: Array, layers: _Layers) -> Array:
    """Secant steps on z + R(z) = true."""
    before = true
    miss_before = _bend(true, layers)
    now = true - miss_before
    for _ in range(12):
        miss = now + _bend(now, layers) - true
        if not (np.abs(miss) > _SETTLED).any():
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
