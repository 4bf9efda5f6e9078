"""The hubs near a drive from one place to the next. The same drives come up again and again, so they are kept."""

from wayshare.solvers.core.arrays import Floats, Records
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import Route
from wayshare.solvers.relay.search.workspace import Drive, Workspace

_HASH = 7919, 104729  # primes


@inner
def _list_calls(distance: Floats, hubs: Records, drive: Drive, calls: Records, most: float) -> None:
    """List the hubs at which a call adds at most so much to a drive, least first."""
    drive.calls = 0
    for hub in hubs:
        onward = distance[hub.item, drive.end]
        added = distance[drive.start, hub.item] + onward - distance[drive.start, drive.end]
        at = drive.calls
        if added <= most:
            while at and calls[at - 1].added > added:
                calls[at] = calls[at - 1]
                at -= 1
            calls[at].place = hub.item
            calls[at].added = added
            calls[at].onward = onward
            drive.calls += 1


@inlined
def drive_slot(data: SearchData, workspace: Workspace, carrier: Route, start: int, end: int) -> int:
    """The row of the workspace's `drives` and `calls` for a drive."""
    slot = (start * _HASH[0] + end * _HASH[1] + carrier.kind) & (len(workspace.drives) - 1)
    drive = workspace.drives[slot]
    row = len(data.places) + carrier.kind
    if drive.start != start or drive.end != end or drive.kind != carrier.kind:
        drive.start = start
        drive.end = end
        drive.kind = carrier.kind
        hubs = data.near[data.first[row] : data.first[row + 1]]
        most = carrier.reach - carrier.own
        _list_calls(data.tables[carrier.table], hubs, drive, workspace.calls[slot], most)
    return int(slot)
