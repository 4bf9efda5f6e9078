"""The headers that tables had when plans had format 1. Only these are read to check such a plan."""

from wayshare.scenario.columns import columns
from wayshare.scenario.fields import Item

SYNONYMS = {
    "id": "name, label, identifier, 名前, 氏名, 名称",
    "origin": "orig, source, pickup, home, 出発地, 出発, 起点, 集荷先",
    "destination": "dest, target, dropoff, delivery, 目的地, 到着地, 到着, 終点, 配達先",
    "at": "location, place, position, junction, node, 場所, 位置",
    "earliest": "earliest time, earliest start, earliest departure, start time, departure, departure time, ready, "
    "ready time, window start, available from, 出発時刻, 開始時刻",
    "latest": "latest time, latest arrival, end time, arrival, arrival time, arrive by, deadline, due, due time, "
    "window end, 到着時刻, 終了時刻, 期限",
    "capacity": "cap, 容量, 積載量",
    "size": "demand, amount, volume, quantity, qty, サイズ, 大きさ",
    "count": "quantity, qty, amount, number of loads, 数量, 台数",
    "speed_kmh": "speed, kmh, kph, speed kph, 速度",
    "max_detour": "detour, maximum detour",
}
_KEYS = {*SYNONYMS, "pickup_by", "deliver_from", "min_riders"}


def keys(model: type[Item]) -> list[str]:
    """A place had no opening hours."""
    return [key for key in columns(model) if key in ({"id", "at"} if "at" in columns(model) else _KEYS)]
