"""`wayshare sites`."""

from pathlib import Path
from typing import Annotated

import typer

from wayshare.cli.output import check_writable, spare_file, write_scenario
from wayshare.cli.progress import interruptible
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text

_RANKING_SECONDS = 10


def command(
    scenario: Annotated[Path, typer.Argument(help='A relay scenario, with or without "candidates".')],
    count: Annotated[int | None, typer.Option(metavar="K", help="Choose K places together.")] = None,
    afresh: Annotated[bool, typer.Option("--afresh", help="Choose them in place of the present ones.")] = False,
    out: Annotated[Path | None, typer.Option(help="Write the scenario with the chosen places.")] = None,
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds in all: 10, or with --count up to 45 for many parcels.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Seed of the search.")] = 0,
) -> None:
    """Choose places for relay points together, or rank each by what it alone would save or make deliverable."""
    from wayshare.report import sites
    from wayshare.report.summary import printable
    from wayshare.scenario.loader import load_scenario
    from wayshare.solvers.core.run import check_limits

    check_limits(time_limit or 0, seed)
    if count is None and (afresh or out):
        raise InputError("--afresh and --out are for places that are chosen together. Give --count K too.")
    loaded = load_scenario(scenario)
    if out:
        check_writable(out, scenario, *loaded.files)
    sites.warm_up(loaded)
    usual = _RANKING_SECONDS if count is None else sites.usual_seconds(loaded)
    seconds = usual if time_limit is None else time_limit
    with interruptible() as stop:
        if count is None:
            ranking = sites.rank(loaded, seconds, stop, seed)
        else:
            ranking = sites.choose(loaded, count, seconds, stop, seed, afresh=afresh)
    print(printable(ranking.verdict))
    for number, site in enumerate(ranking.sites, 1):
        junction = loaded.area.network.ids[site.junction]
        holds = f" It holds {count_text(site.fullest, 'parcel')} at its fullest." if site.fullest else ""
        print(printable(f'{number}. {site.name} (junction "{junction}"): {site.gain or "No gain."}{holds}'))
    if out:
        if stop.is_set() and not ranking.adopted:
            spare_file(out)
        write_scenario(out, ranking.adopted or loaded.document, loaded.area, scenario)
