"""The words and codes by which other people's files give a road's class and its direction."""

import re
import unicodedata
from collections.abc import Collection

from wayshare.files.reading import Basis, Reading
from wayshare.roads.streets import CYCLEWAYS, FOOTWAYS
from wayshare.roads.tags import NOT_ROADS
from wayshare.roads.times import ROAD_CLASSES

MOST_CODES = 40  # a column with more different values than this holds no codes
NO_ROAD = "no"  # as OpenStreetMap has it in highway=no

OSM_CLASSES = {*ROAD_CLASSES, *(f"{name}_link" for name in ROAD_CLASSES), *FOOTWAYS, *CYCLEWAYS, *NOT_ROADS}
OSM_CLASSES |= {"road", "busway", "bus_guideway"}
_CLASS_WORDS = {
    NO_ROAD: r"(light_?|mono|funicular_?)?rail(way|road)?s?|narrow_gauge|subway|tram(way)?|ferry|streams?|rivers?|canal"
    r"|drain|ditch|creek|water(way|course)?s?|coastline|boundary|border|fence|wall|hedge|pipeline|power_?line|contour"
    r"|bahn|bach|fluss|r[ií]o|rivi[eè]re|ruisseau|ferrocarril|鉄道|河川|水路",
    "track": r"track_grade\d|farm|forest|feldweg",
    "footway": r"foot(path)?|sidewalk|pavement|trail|walk(way|ing)?|stairs|fu(ss|ß)weg|gehweg|sentier|acera|歩道",
    "cycleway": r"(bi)?cycle(path)?|bike(way|path)?|radweg|ciclov[ií]a|自転車道",
    "motorway": r"freeway|expressway|interstate|autobahn|autoroute|autopista|高速道路",
    "primary": r"arterial|major|main|国道",
    "tertiary": r"collector",
    "residential": r"local|street|minor",
}
CLASS_OPTIONS = {name: name.replace("_", " ") for name in ("road", *ROAD_CLASSES, "cycleway", "path", "footway")}
CLASS_OPTIONS |= {NO_ROAD: "no road"}

DIRECTIONS = {"both": "both ways", "forward": "only as drawn", "backward": "only against that", "closed": "closed"}
_DIRECTION_CODES = {
    "forward": "yes y true 1 f ft forward forwards fwd with positive + oneway one ja j oui si sí sim はい あり ○ 順",
    "backward": "-1 t tf reverse reversed backward backwards against negative 逆",
    "both": "no n false 0 b both tw twoway two 2 bidirectional bothways unknown nein nej non não いいえ なし × 両",
    "closed": "closed nv",
}
_DIRECTION_OF = {code: way for way, codes in _DIRECTION_CODES.items() for code in codes.split()}
_EITHER_WAY = {"reversible", "alternating"}  # OpenStreetMap's, for a road whose direction changes
_COMPASS = re.compile(r"((north|south|east|west)+(bound)?|[nsew]{1,2}b?|\d{2,3})?")
_ONE_WAY_HEADER = re.compile(r"(is)?oneway.*|einbahn.*|sensunique|sentido[uú]nico|enkelrikt.*|一方通行.*|directed")
_DIRECTION_HEADER = re.compile(
    r"(travel|traffic|traf|flow|link|road|st)?(dir|direction|flow)(of)?(travel|traffic|flag|code)?"
    r"|(fahrt)?richtung|sens|sentido|通行方向|方向"
)


def plain(text: str) -> str:
    """A header or a code without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).lower())


def class_of(word: str) -> str | None:
    """The OpenStreetMap class that a word stands for, by itself or by one of its parts. None if it is not known."""
    if (word := word.lower()) in OSM_CLASSES:
        return word
    for part in (word, *re.split(r"[\W_]+", word)):
        for road_class, pattern in _CLASS_WORDS.items():
            if re.fullmatch(pattern, part):
                return road_class
        if part in ROAD_CLASSES or part in FOOTWAYS:
            return part
    return None


def choose_classes(words: Collection[str], reading: Reading) -> dict[str, str]:
    """The class of each word that is not OpenStreetMap's own. One that is not known is a road for all."""
    chosen = {}
    for word in sorted(word for word in words if word.lower() not in OSM_CLASSES)[:MOST_CODES]:
        guess = class_of(word)
        basis, why = (Basis.EVIDENT, "") if guess else (Basis.DOUBTFUL, "It is no class that Wayshare knows.")
        options = CLASS_OPTIONS | ({guess: guess} if guess and guess not in CLASS_OPTIONS else {})
        chosen[word] = reading.choose(f"classes.{word}", f'class "{word}"', guess or "road", options, basis, why)
    return chosen


def tells_direction(header: str, codes: Collection[str]) -> Basis | None:
    """How sure it is that a column says which way a road may be travelled; None if it does not seem to."""
    name = plain(header)
    words = {_code(code) for code in codes} - {""}
    if _ONE_WAY_HEADER.fullmatch(name):
        return Basis.EVIDENT
    if all(map(_COMPASS.fullmatch, words)):
        return None
    by_codes = bool(words & {"ft", "tf"}) and words <= _DIRECTION_OF.keys()
    return Basis.DOUBTFUL if by_codes or _DIRECTION_HEADER.fullmatch(name) else None


def choose_directions(header: str, codes: Collection[str], reading: Reading) -> dict[str, str]:
    """What each code of the one-way column means. One that is not understood closes nothing, and is told."""
    words = {_code(code) for code in codes}
    chosen = {}
    for code in sorted(codes)[:MOST_CODES]:
        word = _code(code)
        basis = Basis.EVIDENT
        why = ""
        guess = "both" if word in _EITHER_WAY else _DIRECTION_OF.get(word)
        if word in ("t", "f") and words <= {"t", "f"}:
            guess = "forward" if word == "t" else "both"
            basis = Basis.DOUBTFUL
            why = 'Without a "B", "T" and "F" look like true and false, not "to" and "from".'
        elif word == "reversible" and reading.rules.gis_levels:
            guess = "closed"
            basis = Basis.DOUBTFUL
            why = "Such a road's direction depends on the time of day."
        elif word == "n" and words & {"ft", "tf"}:
            basis = Basis.DOUBTFUL
            why = 'Beside "FT" and "TF", some files mean "closed" by it.'
        elif guess is None or word == "2":
            basis = Basis.DOUBTFUL
            why = "It is no code that Wayshare is sure of."
        key = f"oneway.{code}"
        chosen[code] = reading.choose(key, f'{header} "{code}"', guess or "both", DIRECTIONS, basis, why)
        if guess is None and key not in reading.stated:
            reading.leave_out(f'the code "{code}" of the column "{header}"', constraint=True)
    return chosen


def _code(text: str) -> str:
    return re.sub(r"(?<=\w)[\s_-]+", "", unicodedata.normalize("NFKC", text).lower())
