"""Writing a file so that a failure, such as a full disk, leaves what was there."""

import errno
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from wayshare.solvers.core.errors import InputError

_NOT_REPLACEABLE = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.EROFS)
_LOCKED_BYTE = 2**31 - 2  # Windows bars readers from a locked byte, so it lies far beyond any table's end


def write_whole(path: Path, data: bytes) -> None:
    """Write `data` beside `path` and rename it, so that the file is either all new or as it was. Raises OSError.

    A link is followed, and a file keeps its permissions. A device or a pipe, which has nothing to lose, is written to.
    """
    if _is_stream(path):
        path.write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    try:
        _replace(target, data)
    except OSError as error:
        if error.errno not in _NOT_REPLACEABLE or not target.is_file():
            raise
        _overwrite(target, data)


def append_whole(path: Path, data: bytes) -> None:
    """Add `data` to the end of a file, or else nothing. Raises OSError."""
    size = path.stat().st_size if path.is_file() else None
    try:
        with path.open("ab") as file:
            file.write(data)
    except OSError:
        if size is not None:
            with suppress(OSError):
                os.truncate(path, size)
        raise


def unwritten(path: Path, error: OSError) -> InputError:
    """The one line with which a command ends when its file cannot be written."""
    kept = " What it held is unchanged." if os.path.isfile(path) else ""
    reason = error.strerror or error
    return InputError(f'"{path}" cannot be written: {reason}.{kept} Mend that, or name another file for --out.')


@contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Keep other commands from a file that is written bit by bit. The system frees the lock if its holder dies."""
    if _is_stream(path):
        yield
        return
    try:
        file = path.open("ab")
    except OSError as error:
        raise unwritten(path, error) from None
    with file:
        if not _lock(file):
            raise InputError(f'Another command is writing to "{path}". Let it end, or name another file for --out.')
        yield


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _replace(target: Path, data: bytes) -> None:
    beside = target.with_name(f".wayshare-{secrets.token_hex(6)}.part")
    try:
        with beside.open("xb") as file:
            with suppress(OSError):  # there may be no file yet, and some disks have no permissions
                shutil.copymode(target, beside)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(beside, target)
    finally:
        with suppress(OSError):
            beside.unlink()


def _overwrite(target: Path, data: bytes) -> None:
    """For a file in a folder that may not be changed, or one that is mounted into a container.

    What needs more room is written first, so that a full disk shows before anything is lost.
    """
    append_whole(target, data[target.stat().st_size :])
    with target.open("r+b") as file:
        file.write(data)
        file.truncate()


def _lock(file: BinaryIO) -> bool:
    """False if another process has the lock. Libraries for this leave a lock file beside the user's."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # some network disks have no locks
        return True
    return True
