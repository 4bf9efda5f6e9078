"""The tables in a feed's zip file, as agencies export them."""

import codecs
import io
import zipfile
import zlib
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import PurePosixPath

import pandas as pd

from wayshare.files.limits import MAX_FILE_BYTES, MAX_UNPACKED_FEED_BYTES, check_count, check_size
from wayshare.files.reading import Reading
from wayshare.files.text import decode_text
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import names_text

_CHUNK = 200_000  # rows that are held as text at one time
_MOST_ROWS = 10_000_000  # that are kept of one table
_SAMPLE = 2000  # lines with accents, by which an encoding is guessed
_LONGEST_LINE = 100_000  # bytes
_SEPARATORS = b",;\t"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError, ValueError)

Sift = Callable[[pd.DataFrame], pd.DataFrame]


class Archive:
    """The tables may lie in a folder. Each value is text, so that `NA` and `007` stay what they are."""

    def __init__(self, data: bytes, reading: Reading) -> None:
        self.name = reading.source
        self._reading = reading
        self._code_page = ""
        check_size(len(data), self.name, MAX_FILE_BYTES)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE:
            raise InputError(f'"{self.name}" is not a zip file, or it is damaged. Download the feed again.') from None
        paths = {PurePosixPath(x.filename.replace("\\", "/").lower()): x for x in self._zip.infolist()}
        folders = [path.parent for path in paths if path.name == "stop_times.txt"]
        if not folders:
            raise InputError(
                f'"{self.name}" is no GTFS feed: it has no stop_times.txt. Give the agency\'s own zip file.'
            )
        if len(folders) > 1:
            listed = names_text([f'"{folder}"' for folder in folders])
            raise InputError(f'"{self.name}" holds several feeds, in {listed}. Zip each on its own.')
        self._members = {x.stem: member for x, member in paths.items() if x.parent == folders[0] and x.suffix == ".txt"}
        unpacked = sum(member.file_size for member in self._members.values())
        check_size(unpacked, self.name, MAX_UNPACKED_FEED_BYTES, unpacked=True)

    def table(
        self, name: str, needed: Sequence[str], wanted: Sequence[str] = (), sift: Sift = lambda rows: rows
    ) -> pd.DataFrame:
        """Its `needed` columns, and those `wanted`, which are empty where it lacks them.

        A long table comes in parts, and only what `sift` makes of each is kept.
        """
        if name not in self._members:
            raise InputError(f'"{self.name}" has no {name}.txt, which every GTFS feed needs. Download the feed again.')
        try:
            try:
                return self._read(name, needed, wanted, sift, "")
            except UnicodeDecodeError:
                return self._read(name, needed, wanted, sift, self._guessed_encoding(name))
        except InputError:
            raise
        except _DAMAGE:
            raise InputError(
                f'"{self.name}": {name}.txt is damaged, or is no table. Download the feed again.'
            ) from None

    def optional(
        self, name: str, needed: Sequence[str], wanted: Sequence[str] = (), sift: Sift = lambda rows: rows
    ) -> pd.DataFrame:
        """As `table`, for one that a feed may lack, or leave empty."""
        if name in self._members and self._members[name].file_size > len(codecs.BOM_UTF8 + b"\r\n"):
            return self.table(name, needed, wanted, sift)
        return sift(pd.DataFrame(columns=[*needed, *wanted], dtype=object))

    def _read(self, name: str, needed: Sequence[str], wanted: Sequence[str], sift: Sift, encoding: str) -> pd.DataFrame:
        member = self._members[name]
        with self._zip.open(member) as file:
            head = file.readline(_LONGEST_LINE)
        is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        columns = [*needed, *wanted]
        kept = []
        with self._zip.open(member) as file:
            parts = pd.read_csv(
                file,
                sep=chr(max(_SEPARATORS, key=head.count)),
                encoding="utf-16" if is_wide else encoding or "utf-8-sig",
                encoding_errors="replace" if encoding else "strict",
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                index_col=False,
                usecols=lambda column: _header(column) in columns,
                chunksize=_CHUNK,
            )
            for part in parts:
                rows = part.rename(columns=_header)
                rows = rows.loc[:, ~rows.columns.duplicated()]
                if missing := [column for column in needed if column not in rows]:
                    raise InputError(f'"{self.name}": {name}.txt has no column {missing[0]}. Ask for a whole feed.')
                rows = rows.apply(_stripped) if len(rows) else rows
                kept.append(sift(rows[(rows != "").any(axis=1)].reindex(columns=columns, fill_value="")))
                check_count(sum(map(len, kept)), f"rows in {name}.txt for one day", self.name, _MOST_ROWS)
        return pd.concat(kept, ignore_index=True)

    def _guessed_encoding(self, name: str) -> str:
        """One guess serves all the tables that are not UTF-8. A stray byte among UTF-8 spoils only its own word."""
        if not self._code_page:
            with self._zip.open(self._members[name]) as file:
                lines = iter(lambda: file.readline(_LONGEST_LINE), b"")
                sample = b"".join(islice((line for line in lines if not line.isascii()), _SAMPLE))
            try:
                decode_text(sample.removeprefix(codecs.BOM_UTF8), self.name, self._reading)
            except InputError:
                if "encoding" in self._reading.stated:
                    raise
                self._reading.choices.pop("encoding", None)
                return "utf-8-sig"
            self._code_page = self._reading.choices["encoding"].value
        return self._code_page


def _header(text: str) -> str:
    return text.strip('\ufeffï»¿ \t"').lower()


def _stripped(column: pd.Series) -> pd.Series:
    """A column has few different values, so each is stripped once."""
    codes, values = pd.factorize(column.fillna(""))
    return pd.Series(pd.Index([value.strip() for value in values], dtype=object)[codes], column.index, dtype=object)
