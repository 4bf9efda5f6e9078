"""When compiled code on disk may be used again.

Numba watches only a kernel's own file, yet it compiles in every function that the kernel calls and every constant that
those read. So the key here also covers them, wherever they are defined. That rests on Numba's internals
(`FunctionCache._index_key` and a dispatcher's `_cache`), which is why pyproject.toml caps its version.
"""

import dis
import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import config
from numba.core.caching import FunctionCache


def cache_on_disk(dispatcher: Any) -> None:
    with suppress(RuntimeError):  # no folder can be written, not even the user's cache: compile on each start
        dispatcher._cache = _Cache(dispatcher.py_func)


class _Cache(FunctionCache):  # type: ignore[misc]
    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return *super()._index_key(sig, codegen), bool(config.BOUNDSCHECK), fingerprint(self._py_func)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # an older version's entry names a class that has moved, or a file was cut short
            with suppress(OSError):
                self.flush()
            return None


def fingerprint(function: Callable[..., Any]) -> str:
    """A digest of a function's code, of the functions that it calls, and of the values that any of them read."""
    return hashlib.sha256("\n".join(_describe(function, set())).encode()).hexdigest()


def _describe(value: Any, seen: set[FunctionType]) -> Iterator[str]:
    """Texts that change whenever the value would compile differently, and are the same in every process."""
    # A kernel's dispatcher holds its function as `py_func`, and an intrinsic as `_defn`.
    value = getattr(value, "py_func", None) or getattr(value, "_defn", value)
    if isinstance(value, FunctionType):
        yield value.__qualname__
        if value not in seen:
            seen.add(value)
            for part in (value.__defaults__, *_read_by(value.__code__, value.__globals__)):
                yield from _describe(part, seen)
    elif isinstance(value, tuple):
        yield f"{type(value).__name__} of {len(value)}"
        for entry in value:
            yield from _describe(entry, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, type):
        fields = getattr(value, "_fields", ()), getattr(value, "_field_defaults", ())
        yield f"{value.__qualname__} {list(value) if issubclass(value, Enum) else fields}"
    elif isinstance(value, bool | int | float | str | bytes | Enum | np.generic | np.dtype | None):
        yield repr(value)
    else:
        yield getattr(value, "__name__", type(value).__name__)


def _read_by(code: CodeType, namespace: dict[str, Any]) -> Iterator[Any]:
    """The bytecode and its names, then each constant, global, and attribute of a global module that it loads."""
    yield code.co_code, code.co_names
    last = None
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            yield (last := namespace.get(instruction.argval))
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD") and _is_ours(last):
            yield (last := getattr(last, instruction.argval, None))
        elif instruction.opname != "EXTENDED_ARG":
            last = None
    for constant in code.co_consts:
        yield from _read_by(constant, namespace) if isinstance(constant, CodeType) else [constant]


def _is_ours(value: Any) -> bool:
    """Whether it is a module that Numba would look into. It has its own versions of NumPy's and math's functions."""
    return isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in ("math", "numba", "numpy")
