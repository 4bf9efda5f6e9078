"""The rules by which a scenario's files are read and its places snapped: today's, and those of each earlier format.

A plan is checked by the rules with which it was made. They are passed down: a file's reader finds them in its
`Reading`, and a validator in its context. To change how a file is read, add a field whose default is the new way, and
give the old way to the earlier records. Once rules are released, changing them needs a new record and number.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Rules:
    """`number` is what a plan records. The defaults are today's."""

    number: int = 3

    # Places
    snaps_to_streets: bool = True  # and not to the nearest junction
    joins_depots: bool = True  # what has a depot's coordinates is where the depot is

    # Maps and networks
    tags: int = 3  # which edition of the meanings of OpenStreetMap's tags, in `roads/profiles.py`
    ferries_and_squares: bool = True  # ferries are timed, and squares are crossed
    deletions: bool = True  # what an editor marks as deleted is gone
    junctions_at_bridges: bool = True  # a map without modes has one too wherever the right to stop changes
    gis_levels: bool = True  # the ends of GIS lines have levels, and lines without a class may be closed
    own_times: bool = True  # a network's column of travel times or speeds is used
    long_matrices: bool = True  # an edge list may have the headers of a matrix with a row for each pair
    gis_codes: bool = True  # GIS layers are told apart, and their codes and packed tags are read
    edge_exports: bool = True  # an edge list may be one of GMNS or pgRouting, in any unit
    timed_weights: bool = True  # a graph's weight that is named as a time holds seconds

    # Tables
    loose_headers: bool = True  # a column is also known by a loose header, or by its cells
    numbers_as_dates: bool = True  # a bare number may be a clock time or a date, and a date a whole day
    one_calendar: bool = True  # all tables count from one day, which the scenario keeps
    newer_headers: bool = True  # the keys and the words of format 3 are known, such as "ready date"
    end_dates: bool = True  # all that happens at a row's end falls on its end date
    late_ends: bool = True  # "9-5" ends in the afternoon, and a deadline of midnight ends the day
    windows_narrow: bool = True  # a window counts beside a column for one of its ends
    daily_hours: bool = True  # hours may name days, or be "24/7", and those of a relay point hold on every day
    needs_evidence: bool = True  # what is left out of a table or a VROOM file is a constraint if it may be one

    # VROOM
    vroom_jobs: bool = True
    vroom_times: bool = True  # durations and profiles count, and not one mean speed
    vroom_stops: bool = True  # stops take time
    vroom_open_ends: bool = True  # a vehicle without a start or an end makes no round trip
    vroom_tightest_amount: bool = True  # and not the first
    vroom_visits: bool = True  # a task that starts where it ends needs a vehicle, and one that may take none is idle
    vroom_distances: bool = True  # each profile has its own


TODAY = Rules()
FORMAT_2 = replace(
    TODAY,
    number=2,
    newer_headers=False,
    end_dates=False,
    late_ends=False,
    needs_evidence=False,
    windows_narrow=False,
    daily_hours=False,
    vroom_visits=False,
    vroom_distances=False,
    joins_depots=False,
    tags=2,
    ferries_and_squares=False,
    deletions=False,
    junctions_at_bridges=False,
    gis_levels=False,
    own_times=False,
    long_matrices=False,
)
FORMAT_1 = replace(
    FORMAT_2,
    number=1,
    snaps_to_streets=False,
    tags=1,
    gis_codes=False,
    edge_exports=False,
    timed_weights=False,
    loose_headers=False,
    numbers_as_dates=False,
    one_calendar=False,
    vroom_jobs=False,
    vroom_times=False,
    vroom_stops=False,
    vroom_open_ends=False,
    vroom_tightest_amount=False,
)
BY_NUMBER = {rules.number: rules for rules in (FORMAT_1, FORMAT_2, TODAY)}
