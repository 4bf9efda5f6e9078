"""The one list of problems. Each layer finds its part of a problem by the problem's name."""

from typing import NamedTuple


class Listing(NamedTuple):
    """`page` is the name of the problem whose page shows this one: its own, unless it shares another's."""

    title: str
    page: str


PROBLEMS = {
    "relay": Listing("Relay", page="relay"),
    "confluence": Listing("Confluence", page="confluence"),
    "delegation": Listing("Delegation", page="delegation"),
    "platoon": Listing("Platoon", page="delegation"),
    "trucks": Listing("Trucks", page="trucks"),
}
# Titles by name, in the menu's order. Each has a script in `pages/`, examples, and a lesson in the classroom.
PROBLEM_PAGES = {name: listing.title for name, listing in PROBLEMS.items() if listing.page == name}
FIRST_PAGE = next(iter(PROBLEM_PAGES))


def problems_on(page: str) -> list[str]:
    return [name for name, listing in PROBLEMS.items() if listing.page == page]
