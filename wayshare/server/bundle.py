"""Pickles that name a city instead of holding it, so that it crosses to each worker once."""

import hashlib
import pickle
from weakref import WeakKeyDictionary

from wayshare.roads.area import Area
from wayshare.solvers.routing.network import Network
from wayshare.workers.messages import pack

_network_keys: WeakKeyDictionary[Network, str] = WeakKeyDictionary()


def bulk_key(value: object) -> str | None:
    """A digest of an area or a network; None for anything else."""
    if isinstance(value, Area):
        return f"area {value.key}"
    if not isinstance(value, Network):
        return None
    if value not in _network_keys:
        parts = [repr((value.directed, value.ids)).encode(), *(array.tobytes() for array in (*value.out, value.metres))]
        _network_keys[value] = f"network {hashlib.sha256(b''.join(parts)).hexdigest()}"
    return _network_keys[value]


class Bundle:
    """A packed value on the sender's side, with the parts that were left out, for a receiver that lacks them."""

    def __init__(self, value: object) -> None:
        self.bulk: dict[str, object] = {}
        self.packed = pack(value, self._keep)

    def part(self, key: str) -> bytes:
        return pickle.dumps(self.bulk[key], pickle.HIGHEST_PROTOCOL)

    def _keep(self, part: object) -> str | None:
        if key := bulk_key(part):
            self.bulk.setdefault(key, part)
        return key
