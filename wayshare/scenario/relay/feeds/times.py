"""From a trip's stop times to the times of its runs. Each has a row for each stop: when it arrives, and departs."""

import re

import numpy as np
import pandas as pd

from wayshare.roads.geometry import distances
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY

_CLOCK = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d|60))?")
_SLIP = 120  # seconds by which a time may fall, as rounding makes it, and be levelled


def seconds(column: pd.Series, feed: str) -> Floats:
    """NaN where it is blank."""
    codes, texts = pd.factorize(column)
    found = np.full(len(texts), np.nan)
    for number, text in enumerate(texts):
        if match := _CLOCK.fullmatch(text):
            found[number] = 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)
        elif text:
            raise InputError(f'"{feed}" has "{text[:40]}" as its {column.name}. Write it like 08:30:00, or 25:10:00.')
    return np.asarray(found[codes])


def completed(times: Floats, points: Floats) -> Floats | None:
    """With blank times between their neighbours, by distance. None if the times run backwards.

    A clock that starts again at midnight runs on past 24:00. Blanks at either end stay blank.
    """
    times = np.where(np.isnan(times), times[:, ::-1], times)
    known = ~np.isnan(times[:, 0])
    given = times[known].ravel()
    given[1:] += DAY * np.cumsum(np.diff(given) < -DAY / 2)
    level = np.maximum.accumulate(given)
    if len(given) < 4 or (level - given).max() > _SLIP:
        return None
    times[known] = level.reshape(-1, 2)
    if not known.all():
        along = np.r_[0, np.cumsum(distances(points[:-1], points[1:]) + 1)]  # a metre more parts stops at one spot
        marks = np.column_stack([along - 0.1, along + 0.1])[known].ravel()
        times[~known] = np.interp(along[~known], marks, level, np.nan, np.nan).round()[:, None]
    return times


def repeated(times: Floats, starts: Floats) -> Floats:
    """The runs of a trip with frequencies, whose own times only count from its first departure."""
    return np.asarray(times[None] - np.nanmin(times[:, 1]) + starts[:, None, None])


def on_the_day(runs: Floats, days_ago: int) -> Floats:
    """What is left from midnight on, of runs that count from so many days before."""
    runs = runs - days_ago * DAY
    runs = np.where(runs < 0, np.nan, runs)
    return np.asarray(runs[(~np.isnan(runs)).any(axis=2).sum(axis=1) > 1])
