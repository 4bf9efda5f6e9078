"""What is to be said of a column that holds no key. It is called harmless only on evidence."""

import re
from collections.abc import Callable
from enum import Enum

from wayshare.files.dates import parse_dated
from wayshare.scenario.tables import values
from wayshare.scenario.tables.words import words_of


class Leftover(Enum):
    """What the column seems to hold."""

    LABEL = "labels or bookkeeping"
    TIME = "times or dates"
    MONEY = "money"
    PLACE = "places"
    UNKNOWN = "unknown"


def _any_of(words: str, parts: str = "") -> re.Pattern[str]:
    """Whole words; and parts of words, for languages that join theirs."""
    return re.compile("|".join([rf"\b({'|'.join(words.split())})s?\b", *parts.split()]))


_BOOKKEEPING = _any_of(
    r"created creation updated modified edited exported imported ordered order\sdate order\stime booked booking\sdate "
    "invoice invoiced registered birth birthday hired",
    "erstellt geändert bestelldatum 作成 更新 注文日 受注日 登録",
)
_LABELS = _any_of(
    "id no nr number ref reference code name label title customer client contact sender recipient receiver phone tel "
    "telephone mobile email mail url website note comment remark description colour color address street city town "
    "zip postcode postal country state county brand operator company plate currency nombre nom namn adresse dirección "
    "adress plz ort kunde",
    "telefon teléfono téléphone bemerkung straße strasse 電話 住所 備考 名 郵便番号",
)
_TIMES = _any_of(
    "date time datetime hour day weekday eta etd ready opening closing fecha hora día heure jour dag tid tag",
    "datum zeit 日 時 曜",
)
_MONEY = _any_of(
    "cost price rate fee pay wage salary rent toll fare charge tariff penalty revenue bonus coste costo custo precio "
    "tarifa coût prix tarif pris",
    "kosten preis miete lohn gebühr pauschale kostnad 料金 費 賃 単価 給 金額",
)
_PLACES = _any_of(
    "via stopover waypoint hub depot warehouse return lat latitude lon lng longitude", "経由 緯度 経度 帰着"
)
_OTHER_END = _any_of("end ending finish final destination to home fin destino slut", "ziel endort 終点 終了 到着")


def leftover(
    header: str, every: Callable[[Callable[[str], object]], bool], is_place: Callable[[str], bool], *, places: int
) -> Leftover:
    """`every(test)` tells whether the column's cells pass a test. An item of its table has so many `places`."""
    text = " ".join(words_of(header))
    if _BOOKKEEPING.search(text):
        return Leftover.LABEL
    if every(lambda cell: parse_dated(cell) and not cell.isdigit()) or every(re.compile(r"\d[:：時]\d").search):
        return Leftover.TIME
    if _MONEY.search(text) or every(lambda cell: values.is_money(cell) and re.search(r"\d", cell)):
        return Leftover.MONEY
    if _TIMES.search(text):
        return Leftover.TIME
    if _PLACES.search(text) or (places == 1 and _OTHER_END.search(text)):
        return Leftover.PLACE
    if _LABELS.search(text):
        return Leftover.LABEL
    return Leftover.PLACE if every(is_place) else Leftover.UNKNOWN
