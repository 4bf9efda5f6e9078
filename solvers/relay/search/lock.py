"""A spin lock for kernels, which run without the GIL: an array of one 32-bit integer that is 1 while it is held."""

import threading
from typing import Any

from numba import types
from numba.extending import intrinsic, overload

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.kernel import inlined

_UNCOMPILED = threading.Lock()


def _swap(lock: Ints, value: int) -> int:
    """Store a value and return the old one, in one step."""
    with _UNCOMPILED:
        old = int(lock[0])
        lock[0] = value
    return old


@intrinsic  # type: ignore[untyped-decorator]
def _exchange(_context: Any, lock: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("xchg", data, arguments[1], "acq_rel")

    return types.int32(lock, types.int32), build


@overload(_swap, jit_options={"no_cfunc_wrapper": True})  # type: ignore[untyped-decorator]
def _compiled_swap(lock: Any, value: Any) -> Any:
    def swap(lock: Any, value: Any) -> Any:
        return _exchange(lock, value)

    return swap


@inlined
def acquire(lock: Ints) -> None:
    while _swap(lock, 1):
        pass


@inlined
def release(lock: Ints) -> None:
    _swap(lock, 0)
