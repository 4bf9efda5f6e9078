"""Which labels can be dropped.

Of two labels in the same state with the same parcels aboard, one dominates if it is no dearer, no later, no longer,
and has no more critical events forbidden and no more parcels handled in this call: whatever extends the other then
extends it too, at no more cost.
"""

from typing import NamedTuple

from wayshare.solvers.core.arrays import Records
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.exact.labels import copy_label
from wayshare.solvers.relay.exact.model import Bitsets

# multiplicative hashing: 2^16 and 2^32 over the golden ratio
_HASH_16 = 40503
_HASH_32 = 2654435761


class Criteria(NamedTuple):
    """What labels are compared by, besides cost. With fewer, more are dominated, and a route may be missed."""

    forbidden: bool
    time: bool
    length: bool
    epsilon: float  # costs that differ by less are equal


@inlined
def forbids_no_more(forbidden: Bitsets, critical: Bitsets, one: int, other: int) -> bool:
    extra = 0
    for word in range(forbidden.shape[1]):
        extra |= forbidden[one, word] & ~forbidden[other, word] & critical[0, word]
    return extra == 0


@inlined
def _no_worse(labels: Records, forbidden: Bitsets, critical: Bitsets, one: int, other: int, by: Criteria) -> bool:
    """Whether one label is as good as another in all but cost."""
    if labels[one].handled & ~labels[other].handled:
        return False
    if by.time and labels[one].time > labels[other].time:
        return False
    if by.length and labels[one].length > labels[other].length:
        return False
    return not by.forbidden or forbids_no_more(forbidden, critical, one, other)


@inlined
def _survives(
    labels: Records, forbidden: Bitsets, critical: Bitsets, buckets: Bitsets, bucket: int, new: int, by: Criteria
) -> bool:
    """Whether no label in a bucket dominates the new one. Those that it dominates are marked and unlinked."""
    label = labels[new]
    before = -1
    at = buckets[bucket]
    while at >= 0:
        old = labels[at]
        if old.aboard == label.aboard and old.state == label.state:
            if old.cost <= label.cost + by.epsilon and _no_worse(labels, forbidden, critical, at, new, by):
                return False
            old.dominated = label.cost <= old.cost and _no_worse(labels, forbidden, critical, new, at, by)
        if not old.dominated:
            before = at
        elif before < 0:
            buckets[bucket] = old.next_in_bucket
        else:
            labels[before].next_in_bucket = old.next_in_bucket
        at = old.next_in_bucket
    return True


@inner
def keep_undominated(
    labels: Records, forbidden: Bitsets, critical: Bitsets, buckets: Bitsets, size: int, end: int, by: Criteria
) -> int:
    """Of the new labels `size:end`, move up those that no other dominates. Returns the new number of labels."""
    for new in range(size, end):
        label = labels[new]
        bucket = ((label.aboard * _HASH_16 + label.state) * _HASH_32 >> 16) & (len(buckets) - 1)
        if _survives(labels, forbidden, critical, buckets, bucket, new, by):
            label.next_in_bucket = buckets[bucket]
            buckets[bucket] = size
            copy_label(labels, forbidden, new, size)
            size += 1
    return size
