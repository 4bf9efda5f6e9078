"""Pickles that name a city instead of holding it, so that it crosses to each worker once."""

import hashlib
import io
import pickle
from collections.abc import Callable
from typing import IO, Any
from weakref import WeakKeyDictionary

from wayshare.roads.area import Area
from wayshare.solvers.routing.network import Network

_network_keys: WeakKeyDictionary[Network, str] = WeakKeyDictionary()


def bulk_key(value: object) -> str | None:
    """A digest of an area or a network; None for anything else."""
    if isinstance(value, Area):
        return f"area {value.key}"
    if not isinstance(value, Network):
        return None
    if value not in _network_keys:
        parts = [repr((value.directed, value.ids)).encode(), *(array.tobytes() for array in value.out)]
        _network_keys[value] = f"network {hashlib.sha256(b''.join(parts)).hexdigest()}"
    return _network_keys[value]


def _recall(key: str) -> object:
    """Stands in a pickle for what was left out. `unpack` puts its own function in this one's place."""
    raise LookupError(key)


def pack(value: object, leave_out: Callable[[object], str | None]) -> bytes:
    """Pickle `value`, with a key in place of each part that `leave_out` gives one for."""

    class Packer(pickle.Pickler):
        def reducer_override(self, part: object) -> Any:
            key = leave_out(part)
            return NotImplemented if key is None else (_recall, (key,))

    packed = io.BytesIO()
    Packer(packed, pickle.HIGHEST_PROTOCOL).dump(value)
    return packed.getvalue()


def unpack(packed: bytes, recall: Callable[[str], object]) -> Any:
    class Unpacker(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            return recall if (module, name) == (__name__, _recall.__name__) else super().find_class(module, name)

    return Unpacker(io.BytesIO(packed)).load()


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


def send(pipe: IO[bytes], kind: str, body: object = None) -> None:
    pickle.dump((kind, body), pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def receive(pipe: IO[bytes]) -> tuple[str, Any]:
    """The next message, or ("end", None) once the other side has gone."""
    try:
        kind, body = pickle.load(pipe)
    except (EOFError, OSError, pickle.UnpicklingError):
        return "end", None
    return kind, body
