"""Writing a command's result to a file."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wayshare.solvers.core.errors import InputError

if TYPE_CHECKING:
    from wayshare.roads.area import Area


def check_writable(path: Path, *inputs: Path) -> None:
    """Refuse an output that cannot be written or would replace an input, before any work is spent on it."""
    if path.is_dir() or not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f'"{path}" cannot be written. Name a file in a folder that exists and that you may write to.')
    if any(path.resolve() == source.resolve() for source in inputs):
        raise InputError(f'"{path}" is the input too, and would be lost. Name another file for --out.')


def write_file(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f'"{path}" cannot be written: {error.strerror}. Name another file for --out.') from None


def write_scenario(path: Path, document: dict[str, Any], area: "Area", source: Path) -> None:
    """A scenario made from the one in `source`. It names the same network files, as seen from its own place."""
    from wayshare.roads.sources import is_file
    from wayshare.scenario.edits import with_network

    names = {key: name for key, name in document.items() if key.endswith("network") and isinstance(name, str)}
    files = {key: source.parent / name for key, name in names.items() if is_file(source.parent / name)}
    moved = {key: os.path.relpath(file, path.parent) for key, file in files.items()}
    write_file(path, json.dumps(with_network(document, area) | moved, ensure_ascii=False).encode())
