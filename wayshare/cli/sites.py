"""`wayshare sites`."""

from pathlib import Path
from typing import Annotated

import typer

from wayshare.cli.progress import interruptible


def command(
    scenario: Annotated[Path, typer.Argument(help='A relay scenario, with or without "candidates".')],
    time_limit: Annotated[float, typer.Option(help="Seconds for all the places together.")] = 10,
    seed: Annotated[int, typer.Option(help="Seed of the search.")] = 0,
) -> None:
    """Rank places by what one more relay point there would save or make deliverable."""
    from wayshare.report import sites
    from wayshare.report.summary import printable
    from wayshare.scenario.loader import load_scenario
    from wayshare.solvers.core.run import check_limits

    check_limits(time_limit, seed)
    loaded = load_scenario(scenario)
    sites.warm_up(loaded)
    with interruptible() as stop:
        ranking = sites.rank(loaded, time_limit, stop, seed)
    print(ranking.verdict)
    for number, site in enumerate(ranking.sites, 1):
        junction = loaded.area.network.ids[site.junction]
        print(printable(f'{number}. {site.name} (junction "{junction}"): {site.gain or "No gain."}'))
