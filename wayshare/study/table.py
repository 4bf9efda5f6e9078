"""A sweep's CSV file, which is also all that is needed to resume it."""

import codecs
import csv
import io
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from wayshare.files.sheet_writing import Rows, csv_bytes
from wayshare.files.writing import append_whole
from wayshare.solvers.core.errors import InputError
from wayshare.study.rows import Row, header
from wayshare.study.sweep import Sweep


class Table:
    """Opens the file, or begins it. `statuses` has the status of each run that the file holds, by id.

    If its rows are not the sweep's, they may be of one of its `former` selves, which then is the table's `sweep`.
    """

    def __init__(self, path: Path, sweep: Sweep, former: Callable[[], Iterable[Sweep]] = tuple) -> None:
        self._path = path
        self.sweep = sweep
        self.statuses: dict[str, str] = {}
        head = header(sweep)
        try:
            whole = path.read_bytes() if path.is_file() else b""
        except OSError as error:
            raise InputError(f'"{path}" cannot be read: {error.strerror}. Name another file for --out.') from None
        if _lines([head]).startswith(whole):
            self._write(_lines([head]), keep=0)
            return
        complete = whole[: whole.rfind(b"\n") + 1]  # a sweep that was killed may have left half a row
        self.statuses = self._read(complete, head, former)
        self._write(b"", keep=len(complete))

    def add(self, row: Row) -> None:
        self._write(_lines([row.cells(self.sweep)]))
        self.statuses[row.run.id] = row.status

    def _read(self, data: bytes, head: Sequence[str], former: Callable[[], Iterable[Sweep]]) -> dict[str, str]:
        try:
            rows = [row for row in csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")) if any(row)]
        except (UnicodeError, csv.Error):
            rows = []
        ids = {row[-1] for row in rows[1:]}
        sound = rows[:1] == [head] and all(len(row) == len(head) for row in rows)
        if sound and not _has_runs(self.sweep, ids):
            self.sweep = next((then for then in former() if _has_runs(then, ids)), self.sweep)
        if not (sound and _has_runs(self.sweep, ids)):
            raise InputError(
                f'"{self._path}" holds something other than runs of this sweep, and is left as it is. '
                "To resume, give the scenario and options that made it; to start afresh, name another file for --out."
            )
        return {row[-1]: row[head.index("status")] for row in rows[1:]}

    def _write(self, data: bytes, keep: int | None = None) -> None:
        try:
            if keep is not None and self._path.is_file():
                os.truncate(self._path, keep)
            append_whole(self._path, data)
        except OSError as error:
            raise InputError(
                f'"{self._path}" cannot be written: {error.strerror}. Its rows are kept. Mend that, and run again.'
            ) from None


def _has_runs(sweep: Sweep, ids: set[str]) -> bool:
    return ids <= {run.id for run in sweep.runs()}


def _lines(rows: Rows) -> bytes:
    """Without a byte-order mark, which scripts would read as part of the first key."""
    return csv_bytes(rows).removeprefix(codecs.BOM_UTF8)
