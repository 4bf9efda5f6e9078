"""`wayshare check`."""

import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

from wayshare.api import check
from wayshare.solvers.core.errors import InvalidPlan


def command(
    scenario: Annotated[Path, typer.Argument(help="A scenario file.")],
    plan: Annotated[Path, typer.Argument(help="A plan for it, by any solver.")],
) -> None:
    """Check that a plan keeps its scenario's rules and costs what it says. Exits with 1 if not."""
    try:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as doubts:
            check(scenario, plan)
    except InvalidPlan as fault:
        print(f"The plan is not valid. {fault}", file=sys.stderr)
        raise typer.Exit(1) from None
    for doubt in doubts or ():
        print(doubt.message, file=sys.stderr)
    print("The plan and its baseline are valid, and cost what they say.")
