"""The frame time of a large plan's playback on both maps, with all 500 carriers setting out within ten minutes."""

import statistics
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from benchmarks.app.chromium import launch
from benchmarks.common import print_table
from wayshare.report.describe import describe
from wayshare.report.export.page import html
from wayshare.roads.sources import bundled_area
from wayshare.scenario.demand.drawing import fresh_scenario
from wayshare.scenario.demand.settings import Demand
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.run import run

COUNTS = {"carriers": 500, "parcels": 400, "relay_points": 40}
RUSH = Demand(first=8 * 3600, last=8 * 3600 + 600)

# Plays 240 frames from the busiest moment. The peer moves as many of Leaflet's own markers, on its own canvas.
FRAMES = """async (peer) => {
  const { views } = wayshare, { player } = views[0], [start, end] = player.span, frames = [];
  const shown = (time) => (views[0].tell("time", time), player.movers.shown);
  const moments = Array.from({ length: 50 }, (_, n) => start + n * (end - start) / 50), counts = moments.map(shown);
  const most = Math.max(...counts), busiest = moments[counts.indexOf(most)];
  const dots = views.flatMap(({ map, markers }) => {
    const style = { renderer: L.canvas(), radius: 5, weight: 1 };
    return markers.slice(0, peer ? most : 0).map(({ point }) => L.circleMarker(point, style).addTo(map));
  });
  if (peer) shown(null);
  for (let n = 0, last = await new Promise(requestAnimationFrame); n < 240; n++) {
    const began = performance.now();
    if (peer) for (const dot of dots) dot.setLatLng([dot.getLatLng().lat + 1e-5, dot.getLatLng().lng]);
    else shown(busiest + n * player.speed / 60);
    const script = performance.now() - began, now = await new Promise(requestAnimationFrame);
    frames.push([script, now - last]);
    last = now;
  }
  return [most, frames];
}"""


def _report() -> bytes:
    area = bundled_area("gothenburg", timed=True)
    document = fresh_scenario({"problem": "relay", "mode": "drive"}, area, 1, COUNTS, demand=RUSH)
    scenario = read_scenario(document, area=area)
    return html(scenario, describe(scenario, run(scenario.problem, "heuristic", time_limit=10)))


def main() -> None:
    rows = []
    with TemporaryDirectory() as folder, sync_playwright() as driver:
        (report := Path(folder) / "report.html").write_bytes(_report())
        page = launch(driver).new_page(viewport={"width": 1440, "height": 900}, offline=True)
        page.goto(report.as_uri())
        for name, peer in (("Playback", False), ("Peer: as many Leaflet markers, without tails", True)):
            most, frames = page.evaluate(FRAMES, peer)
            script, whole = zip(*frames)
            slow = statistics.quantiles(whole, n=20)[-1]
            rows.append([name, most, statistics.median(script), statistics.median(whole), slow])
    head = ["", "On the left map", "Script (ms)", "Frame: median (ms)", "Frame: 95th percentile (ms)"]
    print_table("Playing a large plan on both maps", head, rows)


if __name__ == "__main__":
    main()
