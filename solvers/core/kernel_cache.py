"""Compiled code on disk, and when it may be used again.

Numba watches only a kernel's own file, yet it compiles in every function that the kernel calls and every constant that
those read. So the key here also covers them, wherever they are defined. Numba also keeps an index beside files whose
names it reuses, so a save that fails half way can leave a new key on old code. Here there is no index: a file is named
by its key, and gets that name only once it is whole.

That rests on Numba's internals (a dispatcher's `_cache`, and `FunctionCache`), which is why pyproject.toml caps its
version.
"""

import dis
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import serialize, types
from numba.core.caching import FunctionCache


def cache_on_disk(dispatcher: Any) -> None:
    with suppress(RuntimeError):  # no folder can be written, not even the user's cache: compile on each start
        dispatcher._cache = _Cache(dispatcher.py_func)


class _Cache(FunctionCache):  # type: ignore[misc]
    """The files of one kernel are named KERNEL.CODE.ARGUMENTS.nbc, where the last two are digests."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        try:
            saved = self._path(sig, target_context.codegen()).read_bytes()
            return self._impl.rebuild(target_context, pickle.loads(saved))
        except Exception:  # there is no such file, or it is damaged, or it names a class that has moved
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        if not self._impl.check_cachable(data):
            return
        path = self._path(sig, data.codegen)
        partial = path.with_name(f"{uuid.uuid4().hex}.partial")
        try:
            self._impl.locator.ensure_cache_path()
            self._remove_older_code(path)
            partial.write_bytes(serialize.dumps(self._impl.reduce(data)))
            os.replace(partial, path)
        except OSError:  # a full disk, say: the code is in memory, and the next start compiles it again
            with suppress(OSError):
                partial.unlink()

    def _path(self, sig: Any, codegen: Any) -> Path:
        function = self._py_func
        module = function.__module__.rpartition(".")[2]
        kernel = f"{module}-{function.__name__}-{sys.implementation.cache_tag}"
        code = _digest([numba.__version__, fingerprint(function)])
        target = [repr(codegen.magic_tuple()), repr(bool(numba.config.BOUNDSCHECK))]
        arguments = _digest([*target, *_describe_types(sig)])
        return Path(self.cache_path, f"{kernel}.{code}.{arguments}.nbc")

    def _remove_older_code(self, path: Path) -> None:
        kernel, code, *_ = path.name.split(".")
        for other in path.parent.glob(f"{kernel}.*.nbc"):
            if other.name.split(".")[1] != code:
                other.unlink(missing_ok=True)


def _digest(texts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:20]


def _describe_types(kinds: Iterable[Any]) -> Iterator[str]:
    """Numba's names of the types, and the fields of named tuples, which those names leave out."""
    for kind in kinds:
        yield str(kind)
        if isinstance(kind, types.BaseNamedTuple):
            yield f"{kind.instance_class.__module__} {kind.fields}"
        if isinstance(kind, types.BaseTuple):
            yield from _describe_types(kind.types)


def fingerprint(function: Callable[..., Any]) -> str:
    """A digest of a function's code, of the functions that it calls, and of the values that any of them read."""
    return _digest(_describe(function, set()))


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
