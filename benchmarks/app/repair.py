"""How soon the example "A real day" is drawn repaired, in a real browser. The peer is deleting that carrier."""

import statistics
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Frame, Page, sync_playwright

from benchmarks.app.chromium import launch
from benchmarks.app.clicks import STOPWATCH
from benchmarks.app.server import running
from benchmarks.common import print_table

_CARRIERS = ("Bo", "Cleo", "Dev", "Ann")


def _seconds(page: Page, carrier: str, act: Callable[[Frame], None]) -> float:
    """From a click in a carrier's form until both maps have a new plan. It is then taken back."""
    maps = page.frames[1:3]
    page.wait_for_timeout(1500)
    maps[0].get_by_role("img", name=f"{carrier} starts").click()
    for frame in maps:
        frame.evaluate(STOPWATCH)
    act(maps[0])
    for frame in maps:
        frame.wait_for_function("marks.plan", polling=100)
    left, right = (frame.evaluate("marks") for frame in maps)
    page.wait_for_timeout(1500)
    page.get_by_role("button", name="Undo").click()
    page.locator(".ws-proven").wait_for()
    return float(max(left["plan"], right["plan"]) - left["released"]) / 1000


def _stay_away(form: Frame) -> None:
    form.get_by_role("button", name="Does not come").click()


def _delete(form: Frame) -> None:
    form.get_by_role("button", name="Delete").click()


def main() -> None:
    with (
        TemporaryDirectory() as folder,
        running(Path(folder), WAYSHARE_PREPARE="0") as server,
        sync_playwright() as driver,
    ):
        page = launch(driver).new_page(viewport={"width": 1440, "height": 900}, reduced_motion="reduce")
        page.goto(server.url + "/relay")
        page.locator(".ws-proven").wait_for(timeout=300_000)
        page.get_by_role("button", name="Examples").click()
        page.get_by_role("menuitem", name="A real day").click()
        page.get_by_text("by van alone;").wait_for()
        page.locator(".ws-proven").wait_for(timeout=300_000)
        repairs, edits = zip(*((_seconds(page, x, _stay_away), _seconds(page, x, _delete)) for x in _CARRIERS))
    times = {"A carrier stays away, to both days drawn": repairs, "Peer: it is deleted, to both plans drawn": edits}
    rows = ([name, statistics.median(seconds), max(seconds)] for name, seconds in times.items())
    print_table("Seconds, on the example of a real day", ["", "Median", "Worst"], rows)


if __name__ == "__main__":
    main()
