"""The sun's position, and irradiance turned onto a plane."""

from __future__ import annotations

import math
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from diag.runtime.arrays import DAY, HOUR, Numbers, Series, Times
from diag.runtime.kernels.loader import call
from diag.runtime.time.axes import Axis

# Spencer's series (1971) in radians: a constant, then the cosine and sine of each harmonic.
# They are summed here and tested against pvlib's, whose import takes longer than a whole run.
_DECLINATION = (0.006918, -0.399912, 0.070257, -0.006758, 0.000907, -0.002697, 0.00148)
_EQUATION_OF_TIME = (0.0000075, 0.001868, -0.032077, -0.014615, -0.040849)


def _day_of_year(time: Times) -> Numbers:
    moments = time.astype("datetime64[us]")
    days: Numbers = (moments - moments.astype("datetime64[Y]")).astype(np.int64) / DAY + 0.5
    return days


class _Hours:
    """What changes only with the season is worked out for each hour that has samples."""

    def __init__(self, samples: Axis) -> None:
        self.time = time = samples.start
        edges = np.arange(time[0] // HOUR, time[-1] // HOUR + 2) * HOUR
        stops = time.searchsorted(edges[1:])
        has_samples = np.diff(stops, prepend=0) > 0
        self.begins, self.stops = edges[:-1][has_samples], stops[has_samples]
        turn = np.exp(2j * np.pi * (_day_of_year(self.begins + HOUR // 2) - 1) / 365)
        self.declination = _series(_DECLINATION, turn)
        self._equation = _series(_EQUATION_OF_TIME, turn)

    def since_midnight(self, longitude: float) -> Times:
        """The true solar time at which each hour begins."""
        ahead = (longitude / 360 + self._equation / (2 * np.pi)) * DAY
        return cast(Times, (self.begins + ahead.astype(np.int64)) % DAY)


_hours: WeakKeyDictionary[Axis, _Hours] = WeakKeyDictionary()


def _hours_of(samples: Axis) -> _Hours:
    return _hours.get(samples) or _hours.setdefault(samples, _Hours(samples))


def _series(terms: tuple[float, ...], turn: Series) -> Numbers:
    total, harmonic = np.full(len(turn), terms[0]), turn
    for of_cosine, of_sine in zip(terms[1::2], terms[2::2], strict=True):
        total += of_cosine * harmonic.real + of_sine * harmonic.imag
        harmonic = harmonic * turn
    return total


def solar_time(samples: Axis, longitude: float) -> Numbers:
    """Seconds since true midnight: the sun is highest at twelve."""
    hours, seconds = _hours_of(samples), np.empty(len(samples))
    midnights = hours.begins - hours.since_midnight(longitude)
    call("since_midnight", hours.time, len(midnights), hours.stops, midnights, seconds)
    return seconds


def _along(
    samples: Axis, latitude: float, longitude: float, east: float, north: float, up: float
) -> Numbers:
    """The cosine of the angle between the sun and that direction."""
    hours, cosines = _hours_of(samples), np.empty(len(samples))
    sine, cosine = math.sin(math.radians(latitude)), math.cos(math.radians(latitude))
    to_pole, to_meridian = north * cosine + up * sine, up * cosine - north * sine
    hour_angle = (hours.since_midnight(longitude) / DAY - 0.5) * (2 * np.pi)
    wave = np.cos(hours.declination) * np.exp(1j * hour_angle) * complex(to_meridian, east)
    terms = np.column_stack([np.sin(hours.declination) * to_pole, wave.real, -wave.imag])
    call("daily_wave", hours.time, len(terms), hours.stops, hours.begins, terms, cosines)
    return cosines


def _in_degrees(angle: np.ufunc, values: Numbers) -> Numbers:
    """In place. Single precision is ample, and far quicker."""
    np.multiply(angle(values, dtype=np.float32), 180 / np.pi, values, dtype=np.float64)
    return values


def sun_elevation(samples: Axis, latitude: float, longitude: float) -> Numbers:
    return _in_degrees(np.arcsin, _along(samples, latitude, longitude, 0, 0, 1))


def sun_azimuth(samples: Axis, latitude: float, longitude: float) -> Numbers:
    west, south = (_along(samples, latitude, longitude, *x) for x in ((-1, 0, 0), (0, -1, 0)))
    return cast(Numbers, np.clip(180 + np.degrees(np.arctan2(west, south)), 0, 360))


def incidence(
    samples: Axis, latitude: float, longitude: float, tilt: float, azimuth: float
) -> Numbers:
    tilt, azimuth = math.radians(tilt), math.radians(azimuth)
    normal = math.sin(tilt) * math.sin(azimuth), math.sin(tilt) * math.cos(azimuth), math.cos(tilt)
    return _in_degrees(np.arccos, _along(samples, latitude, longitude, *normal))


def _on_plane(part: str, samples: Axis, horizontal: Numbers, *place: float) -> Numbers:
    """Erbs' split into beam and diffuse, then the Hay-Davies sky."""
    from pvlib import irradiance

    latitude, longitude, tilt, azimuth = place
    zenith = 90 - sun_elevation(samples, latitude, longitude)
    sun = sun_azimuth(samples, latitude, longitude)
    horizontal, day = np.maximum(horizontal, 0), _day_of_year(samples.start)
    split = irradiance.erbs(horizontal, zenith, day)
    plane = irradiance.get_total_irradiance(
        *(tilt, azimuth, zenith, sun, split["dni"], horizontal, split["dhi"]),
        dni_extra=irradiance.get_extra_radiation(day),
        model="haydavies",
    )
    return np.where(np.isnan(horizontal), np.nan, plane[part])


def plane_irradiance(samples: Axis, horizontal: Numbers, *place: float) -> Numbers:
    return _on_plane("poa_global", samples, horizontal, *place)


def plane_beam(samples: Axis, horizontal: Numbers, *place: float) -> Numbers:
    return _on_plane("poa_direct", samples, horizontal, *place)
