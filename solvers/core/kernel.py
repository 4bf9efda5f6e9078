"""How hot loops are compiled: by Numba, serial, without the GIL, and cached on disk."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

from numba import njit, types
from numba.core.caching import FunctionCache
from numba.extending import intrinsic, register_jitable
from wayshare.solvers.core.budget import Flag

F = TypeVar("F", bound=Callable[..., Any])
_modules_with_kernels: set[str] = {__name__}


@cache
def _digest(module: str) -> str:
    """A digest of a module's source and of every module with kernels that it imports from."""
    found, waiting = {module}, [module]
    while waiting:
        for value in list(vars(sys.modules[waiting.pop()]).values()):
            home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
            if isinstance(home, str) and home in _modules_with_kernels and home not in found:
                found.add(home)
                waiting.append(home)
    sources = (Path(sys.modules[name].__file__ or "").read_bytes() for name in sorted(found))
    return hashlib.sha256(b"".join(sources)).hexdigest()


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba watches only a kernel's own file, so a caller would keep running an old copy of a changed callee."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return *super()._index_key(sig, codegen), _digest(self._py_func.__module__)


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    return _compile(function)


def lean_kernel(function: F) -> F:
    """A kernel that makes no arrays, nor do its callees. It counts no references, so it compiles and runs faster."""
    return _compile(function, _nrt=False)


def _compile(function: F, **options: bool) -> F:
    _modules_with_kernels.add(function.__module__)
    compiled = njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    with suppress(RuntimeError):  # no folder can be written, not even the user's cache: compile on each start
        compiled._cache = _Cache(function)
    return cast(F, compiled)


def inner(function: F) -> F:
    """Compile a function that only kernels call. That is quicker; called from Python, it runs uncompiled."""
    _modules_with_kernels.add(function.__module__)
    return cast(F, register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function))


def inlined(function: F) -> F:
    """An inner function that is copied into its callers: for hot ones that take big named tuples."""
    _modules_with_kernels.add(function.__module__)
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
