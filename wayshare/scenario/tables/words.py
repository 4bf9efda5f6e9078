"""What people call the columns of a table."""

import re
import unicodedata
from enum import IntEnum
from functools import cache
from itertools import product
from typing import NamedTuple

from wayshare.files.rules import TODAY, Rules
from wayshare.scenario.columns import columns, keys_holding
from wayshare.scenario.fields import Holds, Item
from wayshare.scenario.tables import format_1_words

# Columns that give no one key: both ends of the window, and the days on which the row's clock times fall.
WINDOW = "window"
DATE = "date"
START_DATE = "start_date"
END_DATE = "end_date"
DATES = (DATE, START_DATE, END_DATE)
HOURS = "hours"  # a relay point's key, whose cells are read as windows are
_BESIDE_TIMES = {
    WINDOW: "Time window (both ends)",
    DATE: "Date",
    START_DATE: "Date of the start",
    END_DATE: "Date of the end",
}

_SYNONYMS = {
    "origin": "collection, pick up, startort, origen, origine, von, från, 集荷場所, 集荷地, 発地",
    "destination": "drop, ziel, zielort, destino, nach, till, 配送先, 届け先, お届け先, 着地",
    "at": "point, coordinates, geometry, geom, the geom, wkt",
    "depot": "base, garage, warehouse, origin, location, at, geometry, wkt, 拠点, 車庫",
    "earliest": "tw start, tw begin, tw early, tw open, tw from, time window start, time window from, window from, "
    "window open, window begin, time from, from time, not before, start at, started at, starts at, start datetime, "
    "begin, begin time, depart, depart at, depart time, departure datetime, ready at, ready from, release time, "
    "earliest pickup, pickup from, pickup after, pickup start, pickup earliest, pickup window start, shift start, "
    "open, opens, open time, opening time, open from, abfahrt, frühestens, startzeit, salida, hora inicio, départ, "
    "tidigast, 開始, 開始時間, 開始日時, 出発時間, 出発日時, 開店時刻, 開店",
    "latest": "tw end, tw late, tw close, tw to, time window end, time window to, window to, window close, time to, "
    "to time, not after, until, available until, available to, end at, ended at, ends at, end datetime, finish, "
    "finish time, arrive, arrival datetime, due by, due at, deliver by, deliver before, latest delivery, delivery end, "
    "delivery latest, delivery deadline, delivery window end, shift end, close, closes, close time, closing time, "
    "open until, ankunft, spätestens, endzeit, llegada, hora fin, arrivée, senast, "
    "終了, 終了時間, 終了日時, 到着時間, 到着日時, 閉店時刻, 閉店, 納期",
    "pickup_by": "latest pickup, pickup latest, pickup end, pickup until, pickup before, pickup window end",
    "deliver_from": "earliest delivery, delivery earliest, delivery start, deliver after, delivery window start",
    "pickup_windows": "pickup window, pickup time window, pickup slot, collection window, 集荷時間帯",
    "delivery_windows": "delivery window, delivery time window, delivery slot, dropoff window, "
    "配達時間帯, 配送時間帯, 配達希望時間帯, お届け時間帯, 配達指定時間",
    WINDOW: "time window, time windows, tw, slot, time slot, time range, availability, shift, working hours, "
    "opening hours, open hours, business hours, zeitfenster, öffnungszeiten, horario, ventana horaria, créneau, "
    "tidsfönster, öppettider, 時間帯, 時間指定, 指定時間, 時間枠, 希望時間帯, 営業時間, 勤務時間",
    "capacity": "max load, maximum load, payload, vehicle capacity, max capacity, kapazität, capacidad, "
    "capacité, 最大積載量",
    "count": "loads, trucks, number of trucks, number of vans, vehicles, anzahl, antal",
    "max_detour_seconds": "max detour, detour, maximum detour, detour time, max detour time",
    "mode": "travel mode, transport mode, mode of transport, transport, profile, verkehrsmittel, modo, "
    "移動手段, 交通手段",
    "service_seconds": "service, service time, service duration, stop time, stop duration, dwell, dwell time, "
    "handling time, loading time, servicezeit, standzeit, tiempo de servicio, 作業時間, 滞在時間, 停車時間",
    "pickup_seconds": "pickup service, pickup service time, pickup duration, loading time",
    "delivery_seconds": "delivery service, delivery service time, delivery duration, dropoff duration, unloading time",
    "per_hour": "hourly rate, hourly pay, hourly wage, hourly cost, pay per hour, cost per hour, rate per hour, "
    "wage per hour, stundenlohn, 時給",
    "fixed": "fixed cost, fixed fee, flat fee, base pay, fixkosten, 固定費",
    "per_parcel": "pay per parcel, cost per parcel, fee per parcel, rate per parcel, price per parcel, per package, "
    "pay per package, pay per delivery, per delivery, pay per pickup, piece rate, stücklohn, 個建て",
    "co2_g_per_km": "co2, emissions, co2 per km",
}
# Words that may as well mean something else.
_LOOSE = {
    "id": "no, nr, number, ref, reference, code, order, order id, order no, order nr, order number, order ref, "
    "shipment id, tracking number, tracking id, job id, trip id, ride id, booking id, package id, delivery id, "
    "driver, driver id, driver name, courier, courier id, vehicle id, auftragsnummer, bestellnummer, ordernummer, "
    "pedido, nombre, nom, namn, 注文番号, 伝票番号, 受注番号, 番号",
    "size": "demand, amount, volume, quantity, qty, 個数, 数量",
    "count": "quantity, qty, amount, 数量",
    "earliest": "pickup time, pickup datetime, pickup at, tpep pickup datetime, lpep pickup datetime, 集荷時刻",
    "latest": "delivery time, dropoff time, dropoff datetime, tpep dropoff datetime, lpep dropoff datetime, 配達時刻",
    "mode": "vehicle, vehicle type, 車種",
    "per_hour": "pay, rate, wage",
    DATE: "day, start date, trip date, travel date, service date, pickup date, delivery date, departure date, "
    "datum, fecha, 日付, 配達日, 配送日, 指定日, 配達希望日",
    END_DATE: "due date, arrival date, dropoff date",
}
# Loose words that came with format 3, and its keys. A plan of an earlier format is checked without them.
_NEWER = {
    START_DATE: "ready date, date ready, ready on, ready day, release date, available date, date available, "
    "availability date, available on, earliest date, from date, date from, begin date, collection date, ship date, "
    "dispatch date, loading date, abholdatum, startdatum, bereitstellungsdatum, fecha de recogida, fecha inicio, "
    "date d'enlèvement, date de départ, 集荷日, 出荷日, 発送日, 出発日, 開始日",
    END_DATE: "date due, due on, due day, deadline date, latest date, to date, date to, finish date, drop date, "
    "required date, promised date, fälligkeitsdatum, enddatum, fecha límite, date limite, 到着日, 終了日, 期日, 期限日",
    DATE: "date of delivery, deliver date, lieferdatum, liefertag, zustelldatum, fecha de entrega, date de livraison, "
    "leveransdatum, お届け日, 納品日",
    "earliest": "abholzeit, hora de recogida, 集荷時間",
    "latest": "lieferzeit, zustellzeit, hora de entrega, 配達時間",
    "fixed": "cost per day, costs per day, daily cost, day cost, day rate, daily rate, rate per day, price per day, "
    "pay per day, daily pay, daily fee, fee per day, cost day, per day, daily rent, rent per day, cost per shift, "
    "cost per tour, cost per route, tagessatz, tagespauschale, kosten pro tag, coste por día, coût par jour, "
    "miete, alquiler, loyer, hyra, 賃料, 日額, 日給, 日当",
    WINDOW: "opening times, hours of operation, operating hours, store hours, horaires, horário, orari, openingstijden",
}
_NEWER_KEYS = {"relay point": ("fixed",), "candidate": ("fixed",), "van": ("mode", "speed_factor")}
_NEWER_EVERYWHERE = (START_DATE, HOURS, "per_parcel", "priced_as")
_AT_THE_END = re.compile("deliver|liefer|zustell|entrega|livraison|leverans|配達|配送|届|納品|指定")
PLACE_OR_TIME = {  # a place if no other column gives it, else a time
    **dict.fromkeys(("from", "start"), ("origin", "earliest")),
    **dict.fromkeys(("to", "end"), ("destination", "latest")),
}
_STEMS = {  # that name a place only beside an axis
    "origin": ("o", "s", "p", "pu", "src", "org", "ori", "pick", "dep", "departure", "sender", "1"),
    "destination": ("d", "e", "do", "dst", "des", "deliver", "arr", "arrival", "recipient", "receiver", "2"),
}
_AXES = {"lat": ("lat", "latitude", "緯度"), "lon": ("lon", "lng", "long", "longitude", "経度")}
_MORE_AXES = {"lat": ("latitud", "breite", "breitengrad", "纬度"), "lon": ("longitud", "länge", "längengrad", "经度")}
_FILLER = re.compile("station|location|centroid|point|coord(inate)?s?|geom(etry)?|wkt|position|latlon|latlng|の")
_CONSTRAINT = re.compile(
    r"\b(max|maximum|min|minimum|limit|weight|kg|lbs?|volume|m3|pallets?|skills?|requires?|required|requirements?|"
    r"priority|breaks?|temperature|frozen|chilled|refrigerated|hazmat|hazardous|window|deadline|due|earliest|latest|"
    r"capacity|duration|service time|detour|speed|sequence|assigned|gewicht|peso|poids|vikt)\b"
    "|重量|重さ|優先|休憩|冷蔵|冷凍|時間|時刻|上限"
)


class Rank(IntEnum):
    """Of two columns for one key, the lower is taken."""

    KEY = 0
    SYNONYM = 1
    LOOSE = 2


class Meaning(NamedTuple):
    rank: Rank
    key: str


def plain(text: str) -> str:
    """A header without its case, spaces, signs and hints, such as "(hh:mm)"."""
    text = unicodedata.normalize("NFKC", text[:100]).casefold()
    return re.sub(r"[(\[](hh?:mm(:ss)?|optional|required|deg(rees)?|wgs ?84)[)\]]|[\W_]", "", text)


def words_of(text: str) -> list[str]:
    """'maxDetour_km' is max, detour and km."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:100]))
    return re.findall(r"[^\W_]+", spaced.casefold())


def names_a_constraint(header: str) -> bool:
    return _CONSTRAINT.search(" ".join(words_of(header))) is not None


def names_the_end(header: str) -> bool:
    """Whether a date is that of a delivery. Alone, it is the day of the whole row."""
    return _AT_THE_END.search(plain(header)) is not None


def is_known(key: str, model: type[Item], rules: Rules) -> bool:
    """Whether tables could have this key under these rules."""
    return rules.newer_headers or key not in (*_NEWER_EVERYWHERE, *_NEWER_KEYS.get(model.noun, ()))


def without_filler(word: str) -> str:
    """'startstationlatitude' is 'startlatitude'."""
    return _FILLER.sub("", word)


@cache
def titles(model: type[Item]) -> dict[str, str]:
    """All that a column can give, with the words for it."""
    found = {}
    for key, column in columns(model).items():
        found[key] = column.title
        if column.holds is Holds.PLACE:
            found |= {f"{key}_lat": f"{column.title}, latitude", f"{key}_lon": f"{column.title}, longitude"}
    return found | (_BESIDE_TIMES if "latest" in found else {})


@cache
def spellings(model: type[Item], rules: Rules = TODAY) -> dict[str, list[Meaning]]:
    """What each plain header may mean, the likeliest first."""
    former = not rules.loose_headers
    found: dict[str, list[Meaning]] = {}

    def add(words: list[str], rank: Rank, key: str) -> None:
        for word in {plain(word) for word in words} - {"", *PLACE_OR_TIME}:
            found.setdefault(word, []).append(Meaning(rank, key))

    places = keys_holding(model, Holds.PLACE)
    fields = columns(model)
    for key in format_1_words.keys(model) if former else [*fields, *(_BESIDE_TIMES if "latest" in fields else ())]:
        if not is_known(key, model, rules):
            continue
        loose = [] if former else _LOOSE.get(key, "").split(", ")
        loose += _NEWER.get(key, "").split(", ") if rules.newer_headers else []
        words = [*format_1_words.SYNONYMS.get(key, "").split(", "), *([fields[key].title] if key in fields else [])]
        words += [] if former else _SYNONYMS.get(key, "").split(", ")
        if key == "id":
            words += [f"{model.noun} {word}" for word in ("id", "name", "")]
            loose += [] if former else [f"{model.noun} {word}" for word in ("no", "nr", "number")]
        if key in places:
            stems = [key, *filter(None, words), *(word for word, keys in PLACE_OR_TIME.items() if key in keys)]
            words += [stem + word for stem in stems for word in ("id", "node", "junction")]
            stems += ([""] if len(places) == 1 else []) + list(() if former else _STEMS.get(key, ()))
            for axis, names in _AXES.items():
                add(_joined(stems, names + (() if former else _MORE_AXES[axis])), Rank.KEY, f"{key}_{axis}")
                add([] if former else _joined(stems, ("y" if axis == "lat" else "x",)), Rank.LOOSE, f"{key}_{axis}")
        add([] if key == START_DATE else [key], Rank.KEY, key)  # a "start date" alone is the day of the whole row
        add([word for word in words if word not in loose], Rank.SYNONYM, key)
        add(loose, Rank.LOOSE, key)
    return {word: sorted(meanings, key=lambda meaning: meaning.rank) for word, meanings in found.items()}


def _joined(stems: list[str], axes: tuple[str, ...]) -> list[str]:
    return [word for stem, axis in product(stems, axes) for word in (stem + axis, axis + stem)]


def is_slip(word: str, key: str) -> bool:
    """One letter is added, dropped, changed or swapped with the next; in a long word, twice."""

    def within(a: str, b: str, slips: int) -> bool:
        while a and b and a[0] == b[0]:
            a = a[1:]
            b = b[1:]
        if a == b or not slips:
            return a == b
        rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:]), *([(a[2:], b[2:])] if a[:2] == b[:2][::-1] else [])]
        return any(within(*rest, slips - 1) for rest in rests)

    return abs(len(word) - len(key)) <= 2 and word not in _OWN_WORDS and within(word, key, 1 + (len(key) > 7))


_OWN_WORDS = {
    *("county", "court", "mount", "site", "side", "code", "node", "model", "made", "more", "move", "mixed", "fined"),
    *("rate", "data", "gate", "late", "latent", "design", "designation", "earlier", "deport", "widow", "opacity"),
}
