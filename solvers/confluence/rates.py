"""What a whole group pays for a metre: its size times its alpha."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.confluence.problem import Confluence
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.kernel import inner

Keys = NDArray[np.int64]
MASK_BITS = 62  # so many travellers fit in a bit mask
_SLOPES_TRIED = 17  # by `best_line`; any slope gives a true bound


class Rates(NamedTuple):
    """`by_size` is infinite beyond the seats. The groups named by the sorted `keys` pay `special` instead.

    A group's key is the exclusive or of its members' keys (Zobrist hashing). `least` and `most` span the rates at
    each size. `marginal_rate` is the least that so many travellers add to the rate of any group that holds them. It
    is negative where a larger group can cost less in total than a smaller one.
    """

    by_size: Floats
    keys: Keys
    special: Floats
    least: Floats
    most: Floats
    marginal_rate: Floats


@inner
def rate_of(rates: Rates, size: int, key: int) -> float:
    """A binary search of the special groups, and failing that the rate of this size."""
    low = 0
    high = len(rates.keys)
    while low < high:
        middle = (low + high) >> 1
        if rates.keys[middle] == key:
            return float(rates.special[middle])
        if rates.keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return float(rates.by_size[size])


def traveller_keys(count: int) -> Keys:
    """One bit each while bits last, and random words after that."""
    keys = np.random.default_rng(0).integers(1, 1 << MASK_BITS, count)
    keys[:MASK_BITS] = 1 << np.arange(min(count, MASK_BITS))
    return keys


def rates_of(problem: Confluence, keys: Keys) -> Rates:
    count = len(problem.travellers)
    seats = min(problem.seats or count, count)
    by_size = np.full(count + 1, np.inf)
    by_size[0] = 0.0
    by_size[1 : seats + 1] = [n * problem.alpha_by_size(n) if problem.alpha else 1.0 for n in range(1, seats + 1)]
    least = by_size.copy()
    most = by_size.copy()
    key_of = {traveller.id: key for traveller, key in zip(problem.travellers, keys.tolist())}
    special = {}
    for members, alpha in problem.groups.items():
        if (size := len(members)) <= seats:
            special[int(np.bitwise_xor.reduce([key_of[name] for name in members]))] = size * alpha
            least[size] = min(least[size], size * alpha)
            most[size] = max(most[size], size * alpha)
    order = sorted(special)
    marginal_rate = np.zeros(count + 1)
    marginal_rate[1 : seats + 1] = [(least[n : seats + 1] - most[: seats + 1 - n]).min() for n in range(1, seats + 1)]
    marginal_rate[np.abs(marginal_rate) < 1e-12 * least.min(where=least > 0, initial=1.0)] = 0.0
    return Rates(
        by_size, np.array(order, np.int64), np.array([special[key] for key in order], float), least, most, marginal_rate
    )


def seats_of(rates: Rates) -> int:
    return int(np.isfinite(rates.by_size).sum()) - 1


def best_line(rates: Rates, tree_length: float, own_lengths: float) -> tuple[float, float]:
    """The `fixed` and `each` with fixed + each x size below every rate, that give the highest bound.

    Any plan drives at least `tree_length`, and its travellers at least `own_lengths` between them.
    """
    seats = seats_of(rates)
    sizes = np.arange(1, seats + 1)
    least = rates.least[1 : seats + 1]
    slopes = np.linspace(0, (least / sizes).min(), _SLOPES_TRIED)
    fixed = np.maximum((least - slopes[:, None] * sizes).min(axis=1), 0.0)
    best = (fixed * tree_length + slopes * own_lengths).argmax()
    return float(fixed[best]), float(slopes[best])
