"""What people call the columns of zones and of trips, beside the words for places that all tables have."""

import re
from functools import cache
from itertools import product

from wayshare.scenario.fields import Item, Place, Travelling
from wayshare.scenario.tables.words import PLACE_OR_TIME, Meaning, Rank, plain, spellings, without_filler, words_of

_ENDS = {
    "origin": "origin orig from o start source src pu pickup home h residence res i "
    "origen origem quell quelle von 発 出発",
    "destination": "destination dest to d end target dst do dropoff work workplace w j destino ziel nach 着 到着",
}
_ZONE = (
    "zone zoneid zonecode zonename zona taz tazid id no name code junction geocode geoid tract censustract area "
    "communityarea locationid stationid district bezirk zelle msoa lsoa fips ゾーン"
)
_WEIGHTS = (
    "weight trips trip flow flows count counts n volume demand value total all freq frequency commuters journeys s000 "
    "viajes viagens fahrten wege anzahl resor flux トリップ数 人数 "
    "population pop residents inhabitants households poblacion población população einwohner befolkning 人口 世帯数"
)
_JOBS = "jobs employment employees workplaces attraction attractions empleos arbeitsplätze 従業者数"
_COUNTERS = re.compile(r"(ogc)?fid|objectid\d*|[og]id|index|idx|row(id|no|number)?|unnamed\d*|")
_NO_WEIGHTS = re.compile(
    r"(id|code|\b(no|nr|number|zone|taz|name|label|lat|lon|x|y|area|length|leng|perimeter|distance|dist|km|miles|"
    r"year|month|week|weekday|day|date|hour|hr|minutes?|period|time|duration|speed|cost|fare|price|amount|tip|tax|"
    r"tolls?|age|sex|mode|purpose|type|class|hora|stunde|jahr|año))\b"
)


class _Zone(Item):
    at: Place


@cache
def _meanings() -> dict[str, Meaning]:
    found: dict[str, Meaning] = {}
    for model in (Travelling, _Zone):
        found |= {word: meanings[0] for word, meanings in spellings(model).items() if meanings[0].key != "id"}
    found |= {word: Meaning(Rank.SYNONYM, keys[0]) for word, keys in PLACE_OR_TIME.items()}
    for key, ends in _ENDS.items():
        for end, zone in product(ends.split(), ["", *_ZONE.split()]):
            for word in (end + zone, zone + end):
                found.setdefault(word, Meaning(Rank.SYNONYM, key))
    for key, words in (("weight", _WEIGHTS), ("jobs", _JOBS)):
        found |= {word: Meaning(Rank.SYNONYM, key) for word in words.split()} | {key: Meaning(Rank.KEY, key)}
    return {word: meaning for word, meaning in found.items() if word not in _ZONE.split()}


def meaning_of(header: str) -> Meaning | None:
    """Its key is "origin", "destination" or "at", with or without "_lat" or "_lon"; or else "weight" or "jobs"."""
    word = plain(header)
    return _meanings().get(word) or _meanings().get(without_filler(word))


def weight_order(header: str) -> int:
    """The lower, the likelier a header such as "pop2020" or "Total trips" is that of the weights."""
    usual = _WEIGHTS.split()
    words = [word.rstrip("0123456789") or word for word in words_of(header)] + [plain(header)]
    return min((usual.index(word) for word in words if word in usual), default=len(usual))


def is_counter(header: str) -> bool:
    """Whether it is what a program calls the numbers that it gives to rows."""
    return _COUNTERS.fullmatch(plain(header)) is not None


def is_no_weight(header: str) -> bool:
    return is_counter(header) or _NO_WEIGHTS.search(" ".join(words_of(header))) is not None


def names_a_zone(header: str) -> bool:
    return plain(header) in _ZONE.split()
