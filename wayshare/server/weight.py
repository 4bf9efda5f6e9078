"""A quick estimate of the memory that an object keeps alive."""

import gc
import sys
from types import FunctionType, MethodType, ModuleType

import numpy as np

from wayshare.roads.area import Area
from wayshare.server.jobs import JobQueue
from wayshare.solvers.routing.network import Network

_SAMPLE = 32
_NOBODYS = (type, ModuleType, FunctionType, MethodType, JobQueue)


def weigh(root: object) -> dict[int, int]:
    """Bytes by `id`: each area and network has an entry of its own, as visitors share them, and `root` has the rest.

    Of a long collection an even sample is weighed, so a city costs little more to weigh than a village.
    """
    weights: dict[int, float] = {id(root): 0.0}
    seen: dict[int, object] = {}
    waiting: list[tuple[object, float, int]] = [(root, 1.0, id(root))]
    while waiting:
        value, copies, account = waiting.pop()
        if id(value) in seen or isinstance(value, _NOBODYS):
            continue
        seen[id(value)] = value
        if isinstance(value, Area | Network):
            account = id(value)
            copies = 1.0
        if isinstance(value, np.ndarray):
            size = value.nbytes
            parts = []
        else:
            size = object.__sizeof__(value)
            parts = gc.get_referents(value)
            size = sys.getsizeof(value) if isinstance(value, str | bytes | list | tuple | dict | set) else size
        weights[account] = weights.get(account, 0.0) + copies * size
        sample = parts[:: len(parts) // _SAMPLE | 1]  # an odd step meets both the keys and the values of a dict
        waiting += [(part, copies * len(parts) / len(sample), account) for part in sample]
    return {account: round(size) for account, size in weights.items()}
