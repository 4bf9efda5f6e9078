"""How soon the relay page answers in a real browser, and how long a whole `wayshare solve` takes."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Frame, Page, sync_playwright

from benchmarks.app.chromium import launch
from benchmarks.app.server import running
from benchmarks.common import print_table
from wayshare.roads.sources import bundled_area
from wayshare.scenario.demand.drawing import fresh_scenario
from wayshare.scenario.demand.settings import Demand
from wayshare.solvers.routing.modes import Mode

SCENARIOS = 12
WORKED = Path(__file__).parents[2] / "tests/cases/worked/relay-handoff.json"
# Each map notes when the pointer was last let go, and when it next had a new marker and a new plan.
STOPWATCH = """() => {
  const now = () => performance.timeOrigin + performance.now(), { view } = wayshare, { picture } = view;
  window.marks = {};
  document.addEventListener("pointerup", () => (marks.released = now()), { capture: true, once: true });
  const note = (name) => requestAnimationFrame(() => (window.marks[name] ??= now()));
  window.watcher?.disconnect();
  window.watcher = new MutationObserver(() => {
    if (document.querySelector(".ws-waiting")) note("dot");
    if (document.querySelector(".ws-pending")) note("confirmed");
    if (view.picture && view.picture !== picture) note("plan");
  });
  watcher.observe(document.body, { childList: true, subtree: true });
}"""


def _click(page: Page, maps: list[Frame], point: dict[str, float], last: str) -> dict[str, float]:
    """Seconds from a click to each mark, on the map that is later."""
    box = page.locator("iframe").first.bounding_box()
    at = maps[0].evaluate("(point) => wayshare.view.map.latLngToContainerPoint([point.lat, point.lon])", point)
    assert box
    for frame in maps:
        frame.evaluate(STOPWATCH)
    page.mouse.click(box["x"] + at["x"], box["y"] + at["y"])
    for frame in maps:
        frame.wait_for_function(f"marks.{last}", polling=100)
    left, right = (frame.evaluate("marks") for frame in maps)
    return {
        name: (max(when, right[name]) if name == last else when) / 1000 - left["released"] / 1000
        for name, when in left.items()
    }


def _edits(page: Page, url: str, folder: Path) -> Iterator[tuple[float, float, float]]:
    """Open a random scenario with 4 parcels, stop times, and 5 carriers of three modes, and click in the sixth."""
    page.goto(url + "/relay")
    page.locator(".ws-proof").wait_for(timeout=300_000)
    for seed in range(SCENARIOS):
        counts = {"carriers": 6, "parcels": 4}
        settings = {"problem": "relay", "mode": "bike", "service_seconds": 60}
        demand = Demand(shares=dict.fromkeys(Mode, 1))
        drawn = (
            fresh_scenario(settings, bundled_area("gothenburg"), 100 * seed + n, counts, demand=demand) for n in count()
        )
        document = next(
            x for x in drawn if len({carrier.get("mode") or "bike" for carrier in x["carriers"][:5]}) == len(Mode)
        )
        sixth = document["carriers"].pop()
        (folder / "scenario.json").write_text(json.dumps(document))
        page.get_by_role("button", name="File").click()
        page.locator("input[type=file]").set_input_files(folder / "scenario.json")
        page.wait_for_timeout(1500)
        page.locator(".ws-proof").wait_for()
        page.wait_for_timeout(500)
        maps = page.frames[1:3]
        maps[0].add_style_tag(content=".ws-marker, .leaflet-control { pointer-events: none !important }")
        maps[0].evaluate(
            "(points) => void wayshare.view.map.fitBounds(points, { animate: false, padding: [80, 80] })",
            [[place["lat"], place["lon"]] for place in (sixth["origin"], sixth["destination"])],
        )
        page.wait_for_timeout(300)
        first = _click(page, maps, sixth["origin"], "confirmed")
        yield first["dot"], first["confirmed"], _click(page, maps, sixth["destination"], "plan")["plan"]


def _process_seconds(*arguments: str) -> list[float]:
    seconds = []
    for _ in range(6):
        began = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        seconds.append(time.perf_counter() - began)
    return seconds[1:]


def main() -> None:
    with (
        TemporaryDirectory() as folder,
        running(Path(folder), WAYSHARE_PREPARE="0") as server,
        sync_playwright() as driver,
    ):
        page = launch(driver).new_page(viewport={"width": 1440, "height": 900})
        dot, confirmed, plans = zip(*_edits(page, server.url, Path(folder)))
    times = {
        "Click to marker": dot,
        "Click to the server's snapped marker, on both maps": confirmed,
        "Edit to both plans drawn (4 parcels, 6 carriers, three modes)": plans,
        "`wayshare solve` of a worked case, whole process": _process_seconds("-m", "wayshare", "solve", str(WORKED)),
        "Peer: a process that only imports Numba": _process_seconds("-c", "import numba"),
    }
    rows = ([name, statistics.median(seconds), max(seconds)] for name, seconds in times.items())
    print_table("Seconds, on Gothenburg", ["", "Median", "Worst"], rows)


if __name__ == "__main__":
    main()
