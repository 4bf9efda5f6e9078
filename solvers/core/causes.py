"""Why cargo was left out, as data. The values are written to plan files, so they never change."""

from enum import StrEnum


class Cause(StrEnum):
    NO_ROAD = "no_road"
    NO_CARRIERS = "no_carriers"
    TOO_LARGE = "too_large"
    NEVER_READY = "never_ready"  # due for pickup before it is ready
    OUT_OF_REACH = "out_of_reach"  # an end is beyond every carrier's detour or window
    NO_PICKUP_IN_TIME = "no_pickup_in_time"
    NO_THROUGH_CARRIER = "no_through_carrier"  # nobody goes all the way, and handoffs are not allowed
    NO_CHAIN = "no_chain"
    TOO_LATE = "too_late"
    LIMIT = "limit"  # it could go if a named limit were lifted
    NEEDED_FOR_OTHERS = "needed_for_others"  # it could go alone, but its carriers are busy
    LOSES_MONEY = "loses_money"
    NO_BETTER_PLAN = "no_better_plan"
    OUT_OF_RANGE = "out_of_range"  # of a truck
    AFTER_SHIFT = "after_shift"
    OUT_OF_TIME = "out_of_time"  # a fact about the run, not about the scenario
