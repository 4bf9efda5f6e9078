"""Files that pages fetch by URL: what the maps draw, and what visitors save.

They lie in a private temporary folder, under names that cannot be guessed. A file lasts exactly as long as someone
holds its `Served`, so nothing that another visitor does can take it away.
"""

import atexit
import hashlib
import secrets
import shutil
import tempfile
import threading
import weakref
from contextlib import suppress
from pathlib import Path


class Served:
    def __init__(self, path: Path) -> None:
        self.path = path
        weakref.finalize(self, _delete, path)


_lock = threading.Lock()
_held: weakref.WeakValueDictionary[tuple[bytes, str], Served] = weakref.WeakValueDictionary()
_folder: Path | None = None


def served(data: bytes, suffix: str) -> Served:
    """The same data gives the same file while it is held, so that a browser fetches it once. Raises OSError."""
    key = hashlib.sha256(data).digest(), suffix
    with _lock:
        file = _held.get(key)
        if file is None or not file.path.exists():
            file = Served(_private_folder() / f"{secrets.token_hex(16)}{suffix}")
            file.path.write_bytes(data)  # a new name, which nobody knows until it is whole
            _held[key] = file
        return file


def _private_folder() -> Path:
    """Made anew if the system has cleared it away, as some do with old temporary files."""
    global _folder
    if _folder is None or not _folder.is_dir():
        _folder = Path(tempfile.mkdtemp(prefix="wayshare-served-"))
        atexit.register(shutil.rmtree, _folder, ignore_errors=True)
    return _folder


def _delete(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
