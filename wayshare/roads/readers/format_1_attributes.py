"""The tags of GIS features, when plans had format 1. Only for checking those: never change it."""

_KEYS = {"highway", "area", "service", "name", "ref", "oneway", "oneway:bicycle", "junction", "osmid", "osm_id", "@id"}
_KEYS |= {"motorcar", "motor_vehicle", "vehicle", "access", "bicycle", "foot"}
_SYNONYMS = {
    "fclass": "highway",
    "one_way": "oneway",
    "street": "name",
    "street_name": "name",
    "motor_vehi": "motor_vehicle",
}


def road_tags(lines: list[dict[str, str]]) -> list[dict[str, str]]:
    headers = {header for cells in lines for header in cells}
    keys = {header: key for header, key in _SYNONYMS.items() if key not in headers} | {key: key for key in _KEYS}
    return [{keys[header]: text for header, text in cells.items() if header in keys} for cells in lines]
