"""Hours and windows that are written as text: '9-5', '24/7' or 'Mo-Fr 08:00-12:00,14:00-18:00; Sa 09:00-13:00'.

Scenario files, tables and the page's forms all read them here.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby

from wayshare.files.clock import parse_clock
from wayshare.files.spans import Span, parse_spans
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY

Seconds = tuple[float, float]  # the two ends of a span, from the start of its day
Week = list[list[Span] | None]  # from Monday on. A day that is closed has None, and one without a limit no span

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
HALF_A_DAY = DAY / 2
_DAY_WORDS = (
    "mo mon montag lun lundi lunes lunedì seg segunda ma maandag mån måndag 月",
    "tu tue tues di dienstag mar mardi martes martedì ter terça dinsdag tis tisdag 火",
    "we wed mi mittwoch mer mercredi mié mie miércoles mercoledì qua quarta wo woensdag ons onsdag 水",
    "th thu thur thurs do donnerstag jeu jeudi jue jueves gio giovedì qui quinta donderdag tor tors torsdag 木",
    "fr fri freitag ven vendredi vie viernes venerdì sex sexta vr vrijdag fre fredag 金",
    "sa sat samstag sam samedi sáb sab sábado sabato za zaterdag lör lördag 土",
    "su sun so sonntag dim dimanche dom domingo domenica zo zondag sön söndag 日",
)
_GROUP_WORDS = {
    range(7): "daily, every day, everyday, täglich, tous les jours, 7j/7, todos los días, alla dagar, 毎日, 年中無休",
    range(5): "weekdays, wochentags, vardagar, 平日",
    range(5, 7): "weekends, weekend, wochenende, helger, 週末",
    range(0): "ph, public holidays, holidays, feiertags, 祝日, 祝",  # no scenario's day is known to be one
}
_DAYS = {word: days for days, words in _GROUP_WORDS.items() for word in words.split(", ")} | {
    word: range(day, day + 1)
    for day, words in enumerate(_DAY_WORDS)
    for word in (*words.split(), WEEKDAYS[day], WEEKDAYS[day] + "s")
}
_WORD = "|".join(sorted(_DAYS, key=len, reverse=True))
_DAY = rf"(?<![a-zà-ÿ])(?:{_WORD})(?![a-zà-ÿ])(?:曜日?|\.)?"
_THROUGH = r" ?(?:[-–—−~〜ー]|から|\b(?:to|through|thru|bis|au|a|à|till)\b) ?"
_SOME_DAYS = re.compile(rf"({_DAY}(?:(?:{_THROUGH}| ?(?:[,、・/&+]|and|und)? ?){_DAY})*)")
_CLOSED = re.compile(r"off|closed|geschlossen|ruhetag|fermé|cerrado|fechado|chiuso|gesloten|stängt|定?休[み業日]?")
_LONGEST = 3000


def parse_week(text: str) -> Week:
    """As in OpenStreetMap, a later rule replaces an earlier one for its days, and one after a comma adds to it."""
    try:
        return [parse_spans(text)] * len(WEEKDAYS)
    except InputError:
        lines = "; ".join(unicodedata.normalize("NFKC", text[:_LONGEST]).lower().splitlines())
        before, *parts = _SOME_DAYS.split(" ".join(lines.split()))
        if len(text) > _LONGEST or not (parts or _CLOSED.fullmatch(before)):
            raise
    days = parts[::2]
    hours = parts[1::2]
    if _bare(before) and hours and not _bare(hours[-1]):  # the days stand after their hours
        hours = [before, *hours[:-1]]
        before = ""
    try:
        rules = [(_days_named(some), _day_hours(each)) for some, each in zip(days, hours)]
        only_closes = not any(spans is not None for _, spans in rules)
        usual = _day_hours(before) if _bare(before) else [] if only_closes else None
    except InputError:
        raise InputError(
            f'"{text[:60]}" cannot be read as hours. Write them like Mo-Fr 08:00-18:00; Sa 09:00-13:00.'
        ) from None
    week: Week = [usual] * len(WEEKDAYS)
    for (named, spans), previous in zip(rules, ["", *hours]):
        for day in named:
            earlier = week[day] if previous.rstrip().endswith(",") else None
            week[day] = [*earlier, *spans] if earlier and spans else spans
    return week


def _bare(text: str) -> str:
    return re.sub(r"^open (?=\d)", "", text.strip(" :;,|/、()"))


def _day_hours(text: str) -> list[Span] | None:
    if not _bare(text):
        raise InputError("These days have no hours.")
    return None if _CLOSED.fullmatch(_bare(text)) else parse_spans(_bare(text))


def _days_named(text: str) -> list[int]:
    """Of 'mo-we,fr'. A range may pass the week's end, as 'sa-mo' does."""
    days = list[int]()
    pieces = re.split(f"({_DAY})", text)
    for between, word in zip(pieces[::2], pieces[1::2]):
        named = _DAYS[re.sub(r"(曜日?|\.)$", "", word)]
        while days and named and re.fullmatch(_THROUGH, between) and days[-1] != named[0]:
            days.append((days[-1] + 1) % len(WEEKDAYS))
        days += named
    return list(dict.fromkeys(days))


def may_end_in_the_afternoon(start: float, end: float, written_end: str) -> bool:
    """Whether clock times are like '9-5': the end seems to come first, and nothing says that it is in the morning.

    A leading zero says so, as in '09:00-05:00'.
    """
    is_bare = re.fullmatch(r"([1-9]|1[01])([:.h時]\d{0,2}分?){0,2}( ?uhr)?", written_end.strip().lower()) is not None
    return is_bare and end <= start < end + HALF_A_DAY and start < HALF_A_DAY + 3600


def clock_seconds(span: Span, *, moments: bool = False) -> Seconds:
    """A span of clock times. One that ends when it begins is a whole day, unless `moments` are meant."""
    first, last = (re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", end) for end in span)
    start = parse_clock(first) if first else 0.0
    end = parse_clock(last) if last else DAY
    if end == start and moments and end:
        return start, end
    if may_end_in_the_afternoon(start, end, last):
        return start, end + HALF_A_DAY
    return start, end + DAY if end <= start else end


def weekly_hours(text: str) -> list[list[Seconds]]:
    """When a place is open on each day, from Monday on."""
    return [[] if spans is None else [clock_seconds(x) for x in spans] or [(0, DAY)] for spans in parse_week(text)]


def week_text(days: Sequence[str]) -> str:
    """From the hours of each day as text, which is empty if it is closed."""
    if len(set(days)) == 1:
        return days[0] or "off"
    rules = []
    for hours, run in groupby(zip(WEEKDAYS, days), key=lambda day: day[1]):
        names = [name[:2].capitalize() for name, _ in run]
        if hours:
            rules.append(f"{names[0]}-{names[-1]} {hours}" if len(names) > 1 else f"{names[0]} {hours}")
    return "; ".join(rules)
