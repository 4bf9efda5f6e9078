"""Who is absent, and who is late, on some days."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.relay.problem import Relay


class Mishaps(NamedTuple):
    """A row for each day, and a column for each of the problem's carriers."""

    absent: NDArray[np.bool_]
    late: Floats  # seconds by which it sets out later than planned

    def day(self, row: int) -> "Mishaps":
        return Mishaps(self.absent[row : row + 1], self.late[row : row + 1])


def drawn(problem: Relay, absent: float, late: float, days: Sequence[int], seed: int) -> Mishaps:
    """Each carrier is absent with a probability, or else late by an exponential draw with a mean of `late` seconds.

    Vans are neither. A day's draws follow from the seed and its number alone, so days can be played anywhere and in any
    order. Whoever is absent at one probability is so at any higher one, and delays grow in proportion to their mean.
    """
    is_person = np.array([not carrier.van for carrier in problem.carriers], np.bool_)
    draws = np.empty((len(days), len(is_person), 2))
    for row, day in enumerate(days):
        np.random.default_rng([seed, day]).random(out=draws[row])
    stays_away = is_person & (draws[..., 0] < absent)
    return Mishaps(stays_away, np.where(is_person & ~stays_away, -late * np.log1p(-draws[..., 1]), 0.0))


def chosen(problem: Relay, absent: Collection[str], late: Mapping[str, float]) -> Mishaps:
    """One day, on which the carriers with these ids are absent, or late by so many seconds."""
    names = [carrier.id for carrier in problem.carriers]
    stays_away = np.array([[name in absent for name in names]], np.bool_)
    return Mishaps(stays_away, np.where(stays_away, 0.0, [[late.get(name, 0.0) for name in names]]))
