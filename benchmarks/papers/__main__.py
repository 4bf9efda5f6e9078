"""Rerun the experiments of the source papers, and print our figures beside the published ones.

docs/internals/papers.md has the set-ups and says how to read the tables.
"""

import argparse

from benchmarks.papers import confluence as papers_confluence
from benchmarks.papers import delegation as papers_delegation
from benchmarks.papers import pruning as papers_pruning
from benchmarks.papers import relay as papers_relay
from benchmarks.papers.runs import Setting

PARTS = {
    "saving": papers_relay.print_saving,
    "assignments": papers_relay.print_assignments,
    "pruning": papers_pruning.print_prunings,
    "bound": papers_pruning.print_starting_bound,
    "confluence": papers_confluence.print_tables,
    "delegation": papers_delegation.print_tables,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), help="the experiments to run")
    parser.add_argument(
        "--samples", type=int, help="random cases of each size, instead of each experiment's own number"
    )
    parser.add_argument("--seed", type=int, default=0, help="another number draws other cases")
    parser.add_argument("--limit", type=float, help="seconds for each solve, instead of each experiment's own limit")
    parser.add_argument("--side", type=int, default=5, help="of the grids that time IP-NA and IP-A; the paper has 10")
    options = parser.parse_args()
    if (options.samples is not None and options.samples < 1) or (options.limit is not None and not options.limit > 0):
        parser.error("--samples and --limit must be above 0")
    if options.side < 2:
        parser.error("--side must be 2 or more")
    for part in options.only:
        PARTS[part](Setting(options.samples, options.seed, options.limit, options.side))


if __name__ == "__main__":
    main()
