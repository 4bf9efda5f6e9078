"""Writing a command's result to a file."""

import os
from pathlib import Path

from wayshare.solvers.core.errors import InputError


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
