"""Windows of time that are written in one cell: '08:00-10:00', '9-11am', '14時～16時', or several with ';' between."""

import re
import unicodedata
from collections.abc import Iterator

from wayshare.files.clock import parse_clock
from wayshare.files.dates import parse_dated
from wayshare.solvers.core.errors import InputError

Span = tuple[str, str]  # its two ends as they are written; an open one is ""

_BETWEEN = re.compile(r" ?(?:[~〜–—−ー‐/至到]|--?|\.\.+|から|(?<= )(?:to|until|till|bis|tot|à|a|and)(?= )) ?")
_WORDS = {"午前中": "08:00-12:00", "午前": "08:00-12:00", "午後": "12:00-18:00"}  # as Japan's parcel firms use them
_ANY_TIME = {"指定なし", "指定無し", "なし", "終日", "any", "anytime", "any time", "all day", "none", "-", "n/a"}
_ALWAYS = re.compile(
    r"(open |ouvert |abierto )?(24 ?(h|hrs?|hours?|std\.?|stunden|horas|heures|ore|uur|timmar|時間|小时|시간)"
    r"( a day| ?/ ?24| ?/ ?7| open| geöffnet|営業)?|24 ?[/x×*-] ?7(/365)?|24/24|7 ?[/x×] ?24|always( open)?|non-?stop|"
    r"a?round the clock|rund um die uhr|durchgehend( geöffnet)?|immer( geöffnet)?|dygnet runt|siempre|daily|年中無休)"
    r"(,? (et )?7j?/7)?"
)
_NUMBER = re.compile(r"\d+(\.\d+)?( ?s)?")
_LONGEST = 3000


def parse_spans(text: str, *, knows_always: bool = True) -> list[Span]:
    """There is no span if any time will do. Unless it `knows_always`, '24/7' runs from 24:00 to 07:00."""
    plain = " ".join(unicodedata.normalize("NFKC", text[:_LONGEST]).lower().split())
    if not plain or plain in _ANY_TIME or (knows_always and _ALWAYS.fullmatch(plain)):
        return []
    if len(text) <= _LONGEST:
        for parts in ([plain], re.split(r" ?(?:[;,、|&]| and | or ) ?", plain)):
            if len(spans := [span for part in parts if (span := _span(part))]) == len(parts):
                return spans
    raise InputError(f'"{text[:40]}" is not a window of time. Write it like 08:00-10:00.')


def _span(text: str) -> Span | None:
    if len(text) > 100:
        return None
    text = re.sub(r"^(between|from|von|de) |^[\[(]|[\])]$", "", _WORDS.get(text, text))
    return next((ends for ends in map(_completed, _cuts(text)) if _are_ends(*ends)), None)


def _cuts(text: str) -> Iterator[Span]:
    """A hyphen may as well belong to a date or a zone, so each is tried."""
    for match in _BETWEEN.finditer(text):
        yield text[: match.start()], text[match.end() :].removesuffix("まで")
    if said := re.fullmatch(r"(?:before|by|until|bis|<=?) ?(.+)|(.+)まで", text):
        yield "", said[1] or said[2]
    if said := re.fullmatch(r"(?:after|ab|>=?) ?(.+)|(.+)以降", text):
        yield said[1] or said[2], ""


def _completed(span: Span) -> Span:
    """In a window a small number is an hour, and '1-3pm' and '午後2時-4時' say the half of the day once for both."""
    start, end = (re.sub(r"^([01]?\d|2[0-4])(?:\.([0-5]\d))?$", lambda x: f"{x[1]}:{x[2] or '00'}", s) for s in span)
    first = _clock(start)
    last = _clock(end)
    if first is not None and last is not None:
        if re.search(r"p\.?m\.?$", end) and not re.search("[ap]", start) and first + 12 * 3600 <= last:
            return f"{start} pm", end
        if start.startswith("午後") and not end.startswith("午") and last < first <= last + 12 * 3600:
            return start, f"午後{end}"
    return start, end


def _clock(text: str) -> float | None:
    try:
        return parse_clock(text)
    except InputError:
        return None


def _are_ends(start: str, end: str) -> bool:
    def is_time(text: str) -> bool:
        return not text or _clock(text) is not None or bool(_NUMBER.fullmatch(text) or parse_dated(text))

    return bool(start or end) and is_time(start) and is_time(end)
