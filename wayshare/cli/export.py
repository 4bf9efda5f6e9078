"""`wayshare export`."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from wayshare.cli.output import check_writable, write_file
from wayshare.solvers.core.errors import InputError, InvalidPlan


def command(
    scenario: Annotated[Path, typer.Argument(help="A scenario file.")],
    plan: Annotated[Path, typer.Argument(help="A plan for it.")],
    out: Annotated[Path, typer.Option(help="The file to write: .html, .xlsx, .csv, .geojson, .gpkg or .gpx.")],
) -> None:
    """Save a plan as a report, as itineraries or as map layers. The extension of --out chooses which."""
    from wayshare.report.describe import describe
    from wayshare.report.export.formats import caveat, export, extension_of
    from wayshare.scenario.loader import load_scenario
    from wayshare.scenario.plan_file import load_plan
    from wayshare.scenario.plan_reading import checked_scenario

    extension = extension_of(out.name)
    answer = load_plan(plan)
    try:
        loaded = checked_scenario(partial(load_scenario, scenario), answer)
    except InvalidPlan as fault:
        raise InputError(f'"{plan}" is not a valid plan for "{scenario}". {fault} Solve the scenario again.') from None
    check_writable(out, scenario, plan, *loaded.files)
    write_file(out, export(loaded, describe(loaded, answer), extension))
    for notice in filter(None, [*loaded.notices, caveat(extension, loaded.area)]):
        print(notice, file=sys.stderr)
