"""The dispatcher's memory: one flat run of whole numbers, holding records at addresses.

The same functions work on it as a Python list, for a first answer that waits for no compiler,
and as an array under Numba. Address 0 stands for "none". A *lot* is what takes up a machine in
one go: a step, or in a plant with stages a visit. A *turn* places one lot, or one whole order.
"""

from __future__ import annotations

from typing import Any

Memory = Any  # list[int] or an int64 array
NEVER = 1 << 60
TRIES = 300  # rounds of pushing something later, before it counts as impossible

# The header, at address 0.
(
    TRAIL,  # the top of the log by which placing is undone
    HEAP,  # the next free booking
    FAULT,  # by how many ticks rules are broken
    SETUP_TIME,
    TYPICAL,  # a lot's mean length: the fault of a rule that is broken by no particular time
    SETUP_BIAS,  # how many times a setup counts when a machine is chosen
    WHOLE_JOBS,
    GIVEN_ORDER,
    NO_BLOCKING,
    NO_IDLE,
    FROM_ZERO,
    JOBS,
    JOBS_END,
    MACHINES,
    MACHINES_END,
    LOTS,
    LOTS_END,
    TURNS,  # their number
    ORDER,  # each turn's lot; for whole orders, the first
    MARKS,  # the top of the trail before each turn
    VALID,  # how many turns have been placed as `ORDER` now has them
    CHANGES,  # the log of a move, and its top
    CHANGES_TOP,
    CHANGED_FROM,  # the first turn that the move touched
    PLAN_START,  # what `plan` last worked out
    PLAN_END,
    PLAN_PREPARE,
    PLAN_SETUP,
    PLAN_SERVICED,
    PLAN_FAULT,
    HEADER,
) = range(31)

FIRST_LOT, END_LOT, KIND, RELEASE, DUE, DEADLINE, WEIGHT, JOB_SIZE = range(8)

(
    FREE,  # when the latest order left
    DONE,  # when its work ended
    LAST_KIND,
    LAST_JOB,
    GOOD_UNTIL,  # when work must end, without a maintenance
    PENDING,  # the next pinned lot
    BEGAN,
    GAPS,
    LIFT,  # the earliest first start, raised to close gaps under `no idle`
    SETUPS,  # a matrix of ticks
    SETUP_CREWS,  # a matrix of crew numbers
    SETUP_NEEDS,  # a need for each crew number; the one before the first is for no crew
    KINDS,
    UPKEEP,  # a need
    UPKEEP_TICKS,
    EVERY,
    MACHINE_SIZE,
) = range(17)

(
    JOB,
    OPTIONS,
    OPTIONS_END,
    TRAVEL,  # from the lot before
    BUFFER,  # the number of places, then when each is free
    PIN,  # its fixed start, or -1
    PIN_END,
    NEXT_PIN,
    PICK,  # chosen by the search: an option, or none for the best at its turn
    SERVICE,  # chosen by the search: have a maintenance first, not before this; or -1
    CHOSEN,
    START,
    END,
    LEAVE,
    PREPARE,  # the start of its setup or maintenance
    SETUP,
    SERVICED,
    PLACED_AT,  # the top of the trail when it was placed
    HOLD,  # its earliest start, raised so that the order need not wait later
    MARK,
    LOT_SIZE,
) = range(21)

MACHINE, WORK, COST, BIAS, PLAIN, PARTS, PARTS_END, OPTION_SIZE = range(8)

# A need is a closure and a list of crews that ends with 0. A part, one step of a lot, begins
# with one. `LEAD` is how long it must be open from the part's start.
CLOSURE, CREWS, NEED_SIZE = range(3)
TICKS, LEAD, FIXED, PART_SIZE = range(NEED_SIZE, NEED_SIZE + 4)

# A closure's one-off spans follow its header, and then its weekly ones.
WEEK, ONCE, WEEKLY, SETTLED, SHUT, SPANS = range(6)

# A crew is its size, then each member's latest booking.
BOOKED_FROM, BOOKED_TO, EARLIER, BOOKING_SIZE = range(4)
