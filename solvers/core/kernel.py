"""How hot loops are compiled: by Numba, serial, without the GIL, and cached on disk."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit, types
from numba.extending import intrinsic, register_jitable

from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel_cache import cache_on_disk
from wayshare.solvers.core.uncompiled import allow_uncompiled, stands_in_for

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    return _compile(function)


def lean_kernel(function: F) -> F:
    """A kernel that makes no arrays, nor do its callees. It counts no references, so it compiles and runs faster."""
    return _compile(function, _nrt=False)


def _compile(function: F, **options: bool) -> F:
    compiled = njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    cache_on_disk(compiled)
    allow_uncompiled(compiled)
    return cast(F, compiled)


def inner(function: F) -> F:
    """Compile a function that only kernels call. That is quicker; called from Python, it runs uncompiled."""
    return cast(F, register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function))


def inlined(function: F) -> F:
    """An inner function that is copied into its callers: for hot ones that take big named tuples."""
    return cast(F, register_jitable(error_model="numpy", no_cfunc_wrapper=True, forceinline=True)(function))


@intrinsic  # type: ignore[untyped-decorator]
def _load_first(_context: Any, array: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.load_atomic(data, "monotonic", 4)

    return types.int32(array), build


@kernel
def halted(flag: Flag) -> bool:
    """Whether `Budget.alarm` has rung. The load is atomic, so the compiler cannot lift it out of a loop."""
    return bool(_load_first(flag) != 0)


@stands_in_for(halted)
def _halted(flag: Flag) -> bool:
    return bool(flag[0])


@inlined
def wide(number: int) -> int:
    """An integer as one of 64 bits. Numba's `int` keeps the 32 of a record's field, and compiles a callee for each."""
    return np.int64(number)  # type: ignore[return-value]
