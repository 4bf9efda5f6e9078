"""One HTML file with the maps, which needs nothing beside it: no tiles, no fonts, no scripts from elsewhere."""

import re
from html import escape
from pathlib import Path
from string import Template

from wayshare.report import assets, markup, picture
from wayshare.report.answers import answer_html
from wayshare.report.colours import colours
from wayshare.report.legend import legend
from wayshare.report.view import Report
from wayshare.scenario.loader import Scenario
from wayshare.scenario.measures import modes_of

_HERE = Path(__file__).parent
_MOST_ITINERARIES = 2000
_MOST_UNFOLDED = 24  # itineraries; more are shown, and printed, only if the reader opens them


def html(scenario: Scenario, report: Report) -> bytes:
    area = scenario.area
    document = scenario.document
    presentation = report.presentation
    sides = report.parts
    colour = colours(document, presentation, report)
    span = markup.time_span(sides)
    backdrop = {"roads": picture.backdrop(area), "paths": picture.paths(area, modes_of(document))}
    data = {
        "scene": picture.scene(document, area, presentation) | backdrop | {"span": span},
        "pictures": [picture.side_picture(side, area, presentation, colour) for side in sides],
    }
    tables = [*markup.shares(report.together, report.apart), *markup.holdings(report.together)]
    leaflet = assets.leaflet_folder()
    styles = [assets.STATIC / name for name in dict.fromkeys(assets.MAP_STYLES + assets.PAGE_STYLES)]
    scripts = [assets.STATIC / name for name in assets.MAP_SCRIPTS + assets.PAGE_SCRIPTS]
    page = Template(_joined(_HERE / "page.html")).substitute(
        title=escape(document.get("title") or f"{scenario.problem.name.capitalize()} plan"),
        description=escape(document.get("description") or ""),
        verdict=escape(report.verdict),
        proof=escape(report.standing),
        findings="".join(f"<p><b>{escape(x.question)}</b> {escape(x.sentence)}</p>" for x in report.answers),
        unfolded=" open" if len(report.together.itineraries) <= _MOST_UNFOLDED else "",
        answers="".join(map(answer_html, report.answers)),
        notes=markup.notes(report),
        maps="".join(
            f"<section><h2>{escape(side.title)}</h2>{markup.headline(side, against)}<div class=map></div></section>"
            for side, against in zip(sides, (report.apart, None, None))
        ),
        legend=legend(document, area, presentation, sides),
        unserved="".join(f"<div>{markup.unserved(side, presentation)}</div>" for side in sides),
        figures="".join(f"<div>{table}</div>" for table in [markup.comparison(report), *tables]),
        timelines="".join(f"<div><h3>{escape(x.title)}</h3>{markup.timeline(x, colour, span)}</div>" for x in sides),
        itineraries="".join(
            f"<details{' open' if side is report.together else ''}><summary>{escape(side.title)}</summary>"
            f"{markup.itinerary_cards(side.itineraries, colour, most=_MOST_ITINERARIES)}</details>"
            for side in sides
        ),
        credit=escape(area.attribution),
        data=picture.as_json(data).decode().replace("<", "\\u003c"),
        styles=_joined(leaflet / "leaflet.css", *styles, _HERE / "page.css"),
        scripts=_joined(leaflet / "leaflet.js", *scripts, _HERE / "page.js"),
    )
    return page.encode()


def _joined(*paths: Path) -> str:
    return re.sub(r"//# sourceMappingURL=\S*", "", "\n".join(path.read_text("utf-8") for path in paths))
