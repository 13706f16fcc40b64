"""The sun's position, and irradiance turned onto a plane."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from diag.runtime.arrays import DAY, HOUR, SECOND, Numbers, Times
from diag.runtime.axes import Axis


def _day_of_year(time: Times) -> Numbers:
    moments = time.astype("datetime64[us]")
    days: Numbers = (moments - moments.astype("datetime64[Y]")).astype(np.int64) / DAY + 0.5
    return days


def _smooth(time: Times, of_day: Callable[[Numbers], Numbers]) -> Numbers:
    """What changes only with the season is worked out twice a day and interpolated."""
    knots = np.arange(time[0], time[-1] + DAY, DAY // 2)
    return np.interp(time, knots, of_day(_day_of_year(knots)))


def solar_time(samples: Axis, longitude: float) -> Numbers:
    """Seconds since true midnight: the sun is highest at twelve."""
    from pvlib.solarposition import equation_of_time_spencer71

    minutes_ahead = 4 * longitude + _smooth(samples.start, equation_of_time_spencer71)
    return np.mod(samples.start % DAY / SECOND + 60 * minutes_ahead, DAY / SECOND)


@lru_cache(maxsize=1)
def _position(samples: Axis, latitude: float, longitude: float) -> tuple[Numbers, Numbers]:
    """Zenith and azimuth in degrees, from Spencer's series: within about half a degree."""
    from pvlib import solarposition

    hour_angle = np.radians(15 * (solar_time(samples, longitude) * SECOND / HOUR - 12))
    declination = _smooth(samples.start, solarposition.declination_spencer71)
    site = np.radians(latitude), hour_angle, declination
    zenith = solarposition.solar_zenith_analytical(*site)
    return np.degrees(zenith), np.degrees(solarposition.solar_azimuth_analytical(*site, zenith))


def sun_elevation(samples: Axis, latitude: float, longitude: float) -> Numbers:
    return 90 - _position(samples, latitude, longitude)[0]


def sun_azimuth(samples: Axis, latitude: float, longitude: float) -> Numbers:
    return _position(samples, latitude, longitude)[1]


def incidence(
    samples: Axis, latitude: float, longitude: float, tilt: float, azimuth: float
) -> Numbers:
    from pvlib.irradiance import aoi

    return np.asarray(aoi(tilt, azimuth, *_position(samples, latitude, longitude)))


def _on_plane(part: str, samples: Axis, horizontal: Numbers, *place: float) -> Numbers:
    """Erbs' split into beam and diffuse, then the Hay-Davies sky."""
    from pvlib import irradiance

    latitude, longitude, tilt, azimuth = place
    zenith, sun = _position(samples, latitude, longitude)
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
