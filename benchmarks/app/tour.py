"""Open every page and every example of an installed `wayshare`, with all that their maps need. CI runs this."""

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from itertools import tee
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.app.server import running
from benchmarks.app.visitor import Visitor
from benchmarks.common import print_table

ROOT = Path(__file__).parents[2]


def _tour(url: str, page: str) -> Iterator[list[object]]:
    with closing(Visitor(url, page, patience=900)) as visitor:
        visitor.draw()
        if not visitor.shows("ws-heading"):
            raise RuntimeError(f"/{page} has no heading.")
        examples = [menu.options for menu in visitor.elements("menu_button") if menu.label == "Examples"]
        if not examples:
            yield [page, "", ""]
        if examples:
            for title in examples[0]:
                began = time.perf_counter()
                visitor.choose(
                    next(menu for menu in visitor.elements("menu_button") if menu.label == "Examples"), title
                )
                visitor.wait_for_plan()
                if visitor.shows("ws-error"):
                    raise RuntimeError(f'The example "{title}" is refused: {visitor.says()}')
                yield [page, title, time.perf_counter() - began]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="The path of the `wayshare` to run.")
    command = [str(Path(parser.parse_args().command).absolute()), "--no-browser", "--port"]
    with TemporaryDirectory() as folder, running(Path(folder), command) as server:
        shown, rows = tee(row for path in sorted(ROOT.glob("pages/*.py")) for row in _tour(server.url, path.stem))
        print_table("Pages and examples", ["Page", "Example", "Seconds to a plan"], shown)
        if "Traceback" in (log := server.log.read_text()):
            sys.exit(log)
    opened = sum(bool(row[1]) for row in rows)
    shipped = len(list((ROOT / "sample_data/examples").glob("*.json")))
    if opened != shipped:
        sys.exit(f"The pages offer {opened} examples, but the checkout has {shipped}.")


if __name__ == "__main__":
    main()
