"""Bytes to text, in the encodings in which editors and spreadsheets really save."""

import codecs
import re

from wayshare.files.reading import Basis, Reading
from wayshare.solvers.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins like the next one, so it comes first
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "utf-32": "UTF-32",
    "cp1252": "Windows-1252",
    "cp932": "Shift-JIS",
    "euc-jp": "EUC-JP",
    "gb18030": "GBK (Chinese)",
    "cp950": "Big5 (Chinese)",
    "cp949": "EUC-KR (Korean)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "cp1257": "Windows-1257 (Baltic)",
    "cp874": "Windows-874 (Thai)",
    "cp850": "DOS (Western)",
    "mac-roman": "Mac Roman",
}

# What each reading looks like when it is the wrong one, and how much that counts against it.
_KANA = "\uff61-\uff9f"
_WIDE = "\x80-\uffff"
_ODD = {
    "cp1252": (
        (r"[^\x00-\x7fÀ-ÖØ-öø-ÿ’]", 1),  # signs, where the first bytes of kana and kanji fall
        (r"(?<![A-Za-z])’|(?<=[A-Za-z])[‘“]", 2),
        (r"[ƒˆ‰‹˜†‡‚]", 2),
        (r"(?<=[^\x00-\x7f])[^\x00-\x7f]", 1),
    ),
    "cp932": (
        ("[\x80\ue000-\uf8ff]", 10),  # unassigned
        (f"(?<![{_WIDE}])[{_KANA}](?![{_WIDE}])", 3),  # a capital with an accent, or a sign
        (f"(?<=[A-Za-z])[{_WIDE}](?![{_WIDE}])|(?<![{_WIDE}])[{_WIDE}](?=[a-z])", 2),  # one kanji in a Latin word
    ),
}


def decode_text(data: bytes, name: str, reading: Reading | None = None) -> str:
    """Read UTF-8, UTF-16 or UTF-32, else Shift-JIS or Windows-1252, whichever gives the more natural text.

    A `reading` is told the choice, and may state another.
    """
    declared = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _bare_utf16(data)
    encoding = declared or "utf-8"
    reading = reading or Reading(name)
    text = _decoded(data, encoding)
    guessed = text is None and declared is None
    if guessed and (texts := {each: found for each in _ODD if (found := _decoded(data, each)) is not None}):
        encoding = min(texts, key=lambda each: _oddness(texts[each], each))
        text = texts[encoding]
    family = re.sub("-(sig|le|be)$", "", encoding)
    basis, why = (Basis.DOUBTFUL, "If names look wrong, it is another.") if guessed else (Basis.EVIDENT, "")
    if (chosen := reading.choose("encoding", "encoding", family, ENCODINGS, basis, why)) != family:
        text = _decoded(data, chosen)
    if guessed and "encoding" not in reading.stated:
        _refuse_mixture(data, name)
    if text is None or "\x00" in text:
        tried = ENCODINGS[chosen] if "encoding" in reading.stated else "UTF-8, UTF-16, Shift-JIS or Windows-1252"
        raise InputError(f'"{name}" is not text in {tried}, or it is damaged. Save it again as UTF-8.')
    return text.lstrip("\ufeff")


def _refuse_mixture(data: bytes, name: str) -> None:
    """UTF-8 with a stray byte would read as a code page, with all its other accents garbled."""
    text = data.decode(errors="replace")
    stray = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) > 3 * stray:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f'"{name}" is UTF-8, but line {line} has a character that is not. Type that line again.')


def _bare_utf16(data: bytes) -> str | None:
    """Without a mark, UTF-16 shows in the zero byte beside each digit, comma and line end."""
    even = data[:4096:2].count(0)
    odd = data[1:4096:2].count(0)
    if abs(even - odd) <= min(len(data), 4096) / 20:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _oddness(text: str, encoding: str) -> int:
    sample = " ".join(line[:10_000] for line in text.split("\n", 50_000) if not line.isascii())[:500_000]
    oddness = sum(weight * len(re.findall(pattern, sample)) for pattern, weight in _ODD[encoding])
    if encoding == "cp932":  # small letters with accents are the first bytes of the rare kanji
        oddness += sum(letter.encode("cp932", "replace") >= b"\xe0" for letter in re.findall(f"[{_WIDE}]", sample))
    return oddness
