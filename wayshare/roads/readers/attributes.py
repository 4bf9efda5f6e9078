"""The attributes of GIS features as OpenStreetMap tags, whichever program wrote them."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from wayshare.files.reading import Basis, Reading
from wayshare.files.rules import Rules
from wayshare.roads.readers.codes import (
    MOST_CODES,
    NO_ROAD,
    choose_classes,
    choose_directions,
    class_of,
    plain,
    tells_direction,
)
from wayshare.roads.readers.levels import LEVEL_KEYS, end_level_columns
from wayshare.roads.readers.own_times import may_matter, measure_in
from wayshare.roads.tags import PLACE_KEYS, WAY_KEYS

Tags = dict[str, str]

OSM_IDS = {"osmid", "osm_id", "@id"}
END_KEYS = "from_node", "to_node"

_KEYS = {*WAY_KEYS, *PLACE_KEYS, *OSM_IDS, *LEVEL_KEYS, "brand", "branch", "operator"}
# GDAL writes a colon as an underscore, and a shapefile cuts names to ten letters.
_SPELLINGS = {key.replace(":", "_")[:10]: key for key in sorted(_KEYS, key=len, reverse=True)}
_SPELLINGS |= {key.replace(":", "_"): key for key in _KEYS} | {key: key for key in _KEYS}
_SPELLINGS |= {"street": "name", "street_name": "name", "level": "layer", "z_level": "layer", "speed_limit": "maxspeed"}
_END_HEADERS = re.compile(r"(from|f|start|a)_?node(_?id)?|source|u"), re.compile(r"(to|t|end|b)_?node(_?id)?|target|v")
_CLASS_HEADER = re.compile(
    r"(road|rd|func|functional|feature|facility|link|way)?(class|type|category|kind)|klasse|typ|tipo|種別"
)
_NO_ROAD_KEYS = ("waterway", "railway", "barrier", "aerialway", "boundary", "power")
_LIMIT_HEADER = re.compile(r"(max)(height|weight|width)|restrict.*|closed|private|no(car|truck|entry)s?|alloweduses")
_BAGS = ("other_tags", "all_tags", "tags")  # columns that hold many tags each
_PACKED = {*_KEYS, "route", "barrier", "locked"}
_HSTORE = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*)"')
_KNOWN_SHARE = 0.5  # of a column's cells that must be words for classes, for it to be taken for one by them alone


def text_of(value: object) -> str:
    if isinstance(value, list | np.ndarray):
        return str([str(item) for item in value])
    if pd.isna(value):
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def first_of(text: str) -> str:
    """OSMnx saves the several values of a merged street as a list in text."""
    match = re.match(r"""\[\s*(['"])(.*?)\1""", text)
    return match[2] if match else text


def attributes_of(table: pd.DataFrame, rules: Rules) -> list[Tags]:
    """Each feature's filled cells by their headers in lower case, with the tags that GDAL packs into one cell."""
    headers = [str(header).lower() for header in table.columns]
    features = []
    bags = _BAGS if rules.gis_codes else ()
    for _, *values in table.itertuples(name=None):
        cells = {}
        packed = {}
        for header, value in zip(headers, values):
            if header in bags and isinstance(value, Mapping | str):
                pairs = value.items() if isinstance(value, Mapping) else _HSTORE.findall(value)
                known = _PACKED if rules.gis_levels else _KEYS
                packed = {key: re.sub(r"\\(.)", r"\1", text_of(text)) for key, text in pairs if key in known}
            elif text := text_of(value):
                cells[header] = text
        features.append(packed | cells)
    return features


def place_tags(cells: Tags) -> Tags:
    """Of a point or an outline. Geofabrik gives its kind as "fclass"."""
    kind = cells.get("fclass", "")
    key = {"convenience": "shop", "parcel_locker": "amenity", "traffic_signals": "highway"}.get(kind)
    return cells | {key: kind} if key else cells


def road_tags(lines: Sequence[Tags], reading: Reading, timed: Collection[str] = ()) -> list[Tags]:
    """The lines' tags. If any has a class, those without one are no roads. The `timed` columns are kept as they are."""
    values: dict[str, dict[str, int]] = {}
    for cells in lines:
        for header, text in cells.items():
            counts = values.setdefault(header, {})
            if (text := first_of(text)) in counts or len(counts) <= MOST_CODES:
                counts[text] = counts.get(text, 0) + 1
    keys = {header: _key(header, values) for header in values}
    keys |= {header: header for header in timed}
    if reading.rules.gis_levels:
        keys |= end_level_columns(values, reading)
    class_column = _class_column(values, reading)
    oneway_column = _oneway_column(values, keys, reading)
    classes = choose_classes(values.get(class_column, {}), reading)
    directions = choose_directions(oneway_column, values.get(oneway_column, {}), reading)
    _tell_unused(
        [header for header in values if not keys[header] and header not in (class_column, oneway_column)],
        values,
        reading,
        bool(oneway_column),
        bool(timed),
    )
    roads = []
    for cells in lines:
        tags = {keys[header]: text for header, text in cells.items() if keys[header] not in ("", "highway", "oneway")}
        if word := cells.get(class_column):
            tags["highway"] = word if word.startswith("[") else classes.get(word, word)
        elif class_column not in ("", "highway", "fclass"):
            tags["highway"] = "road"
        if direction := directions.get(first_of(cells.get(oneway_column, ""))):
            tags |= (
                {"access": "no", "impassable": "yes"}
                if direction == "closed"
                else {"oneway": {"forward": "yes", "backward": "-1"}.get(direction, "no")}
            )
        if "highway" not in tags and any(cells.get(key, "no") != "no" for key in _NO_ROAD_KEYS):
            tags["highway"] = NO_ROAD
        roads.append(tags)
    if not class_column and any("highway" in tags for tags in roads):  # some are marked as no roads, so the rest are
        return [{"highway": "road"} | tags for tags in roads]
    return roads


def _key(header: str, headers: Mapping[str, object]) -> str:
    """The tag that a column holds; nothing if none, or if another column has that tag's own name."""
    ends = (key for key, pattern in zip(END_KEYS, _END_HEADERS) if pattern.fullmatch(header))
    key = _SPELLINGS.get(header) or next(ends, "")
    return key if key == header or key not in headers else ""


def _options(headers: Mapping[str, object]) -> dict[str, str]:
    return {header: f'"{header}"' for header in headers} | {"": "none"}


def _class_column(values: Mapping[str, Mapping[str, int]], reading: Reading) -> str:
    def known(header: str) -> float:
        return sum(count for word, count in values[header].items() if class_of(word)) / sum(values[header].values())

    guess = next((header for header in ("highway", "fclass") if header in values), "")
    basis = Basis.EVIDENT
    if not guess:
        coded = [h for h in values if len(values[h]) <= MOST_CODES and not _key(h, values) and h not in _NO_ROAD_KEYS]
        likely = [
            h
            for h in coded
            if "name" not in h and known(h) > (0 if _CLASS_HEADER.fullmatch(plain(h)) else _KNOWN_SHARE)
        ]
        guess = max(likely, key=known, default="")
        basis = Basis.DOUBTFUL
    why = "Its cells look like classes of road." if guess else "So every line is a road for all."
    return reading.choose("class_column", "column of classes", guess, _options(values), basis, why)


def _oneway_column(values: Mapping[str, Mapping[str, int]], keys: Mapping[str, str], reading: Reading) -> str:
    found = {
        header: tells_direction(header, codes) for header, codes in values.items() if keys[header] in ("", "oneway")
    }
    ranked = sorted((h for h in found if found[h]), key=lambda h: (h != "oneway", found[h] is not Basis.EVIDENT))
    guess = ranked[0] if ranked else ""
    why = (
        "It seems to give each road's direction."
        if guess
        else "So every road is two-way, unless it is a motorway or a roundabout."
    )
    return reading.choose(
        "oneway_column", "column of one-way streets", guess, _options(values), found.get(guess) or Basis.DOUBTFUL, why
    )


def _tell_unused(
    headers: Sequence[str],
    values: Mapping[str, Mapping[str, int]],
    reading: Reading,
    has_directions: bool,
    has_times: bool,
) -> None:
    """A column that may hold classes, limits, times or directions is a constraint, unless another is used."""
    classless = not reading.choices["class_column"].value and "class_column" not in reading.stated
    for header in headers:
        directs = (
            not has_directions and "oneway_column" not in reading.stated and tells_direction(header, values[header])
        )
        matters = (
            directs or _LIMIT_HEADER.fullmatch(plain(header)) or (classless and _CLASS_HEADER.fullmatch(plain(header)))
        )
        is_measure = reading.rules.own_times and may_matter(header) and not (has_times and measure_in(header))
        if header not in _NO_ROAD_KEYS:
            reading.leave_out(f'the column "{header}"', constraint=bool(matters or is_measure))
