"""GPX 1.1: the plan with cooperation, as a track for each route and a waypoint for each place and event.

A plan has no date, so its clock times are in the descriptions.
"""

import re
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from wayshare.report.export import features
from wayshare.report.view import Report
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.wording import names_text


def gpx(scenario: Scenario, report: Report) -> bytes:
    area = scenario.area
    root = Element("gpx", version="1.1", creator="Wayshare", xmlns="http://www.topografix.com/GPX/1/1")
    title = scenario.document.get("title") or report.together.title
    _describe(
        SubElement(root, "metadata"), title, " ".join(filter(None, [report.verdict, area.attribution, report.credit]))
    )
    for place in features.places(scenario, report):
        name = f"{place.id}: {place.role}" if place.role not in ("at", place.kind) else place.id
        _describe(_point(root, "wpt", area.line([place.junction])[0]), name, place.name)
    for event in features.events(report):
        if event.side == "plan":
            name = f"{event.kind.capitalize()} {event.time}".strip()
            _describe(_point(root, "wpt", area.line([event.junction])[0]), name, event.text)
    own = (leg for leg in features.legs(scenario, report) if leg.side == "plan")
    for route, grouped in groupby(own, lambda leg: leg.route):
        legs = list(grouped)
        track = SubElement(root, "trk")
        _describe(track, route, "\n".join(map(_leg_text, legs)))
        for leg in legs:
            segment = SubElement(track, "trkseg")
            for point in leg.corners(area):
                _point(segment, "trkpt", point)
    indent(root, " ")
    return bytes(tostring(root, "utf-8", xml_declaration=True))


def _leg_text(leg: features.LegRecord) -> str:
    riders = f", with {names_text(leg.riders)}" if leg.riders else ""
    doing = f"{leg.mode.doing} " if leg.mode else ""
    return f"{leg.depart} to {leg.arrive}: {doing}from {leg.start} to {leg.end}{riders}"


def _point(parent: Element, tag: str, point: list[float]) -> Element:
    return SubElement(parent, tag, lat=f"{point[0]:.6f}", lon=f"{point[1]:.6f}")


def _describe(element: Element, name: str, description: str) -> None:
    for tag, text in (("name", name), ("desc", description)):
        SubElement(element, tag).text = re.sub("[\x00-\x08\x0b-\x1f\ufffe\uffff]", " ", text)  # XML has no such
