"""When there is open time and a free crew."""

from __future__ import annotations

from . import layout as at
from .layout import NEVER, Memory


def put(m: Memory, address: int, value: int) -> None:
    """Write so that `undo` can take it back."""
    top = m[at.TRAIL]
    m[top] = address
    m[top + 1] = m[address]
    m[at.TRAIL] = top + 2
    m[address] = value


def undo(m: Memory, mark: int) -> None:
    top = m[at.TRAIL]
    while top > mark:
        top -= 2
        m[m[top]] = m[top + 1]
    m[at.TRAIL] = top


def first_ending_after(m: Memory, spans: int, count: int, moment: int) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if m[spans + 2 * middle + 1] > moment:
            high = middle
        else:
            low = middle + 1
    return low


def next_closed(m: Memory, closure: int, moment: int) -> tuple[int, int]:
    """The earliest closed span that ends after the moment."""
    begin, end = NEVER, NEVER
    spans, count = closure + at.SPANS, m[closure + at.ONCE]
    found = first_ending_after(m, spans, count, moment)
    if found < count:
        begin, end = m[spans + 2 * found], m[spans + 2 * found + 1]
    week = m[closure + at.WEEK]
    if week:
        spans, count = spans + 2 * count, m[closure + at.WEEKLY]
        base = moment - moment % week
        found = first_ending_after(m, spans, count, moment - base)
        if found == count:
            found, base = 0, base + week
        if base + m[spans + 2 * found] < begin:
            begin, end = base + m[spans + 2 * found], base + m[spans + 2 * found + 1]
    return begin, end


def open_from(m: Memory, closure: int, moment: int, ticks: int) -> int:
    """The first start of so many open ticks. For none, a moment that is not inside closed time."""
    give_up = max(moment, m[closure + at.SETTLED]) + 2 * m[closure + at.WEEK]
    while moment <= give_up:
        begin, end = next_closed(m, closure, moment)
        if begin >= moment + max(ticks, 1):
            return moment
        if ticks == 0 and (moment == 0 or next_closed(m, closure, moment - 1)[0] >= moment):
            return moment
        moment = end
    return NEVER


def finish(m: Memory, closure: int, start: int, ticks: int) -> int:
    """The end of work that stops for closed time."""
    while closure and ticks:
        if m[closure + at.SHUT]:
            return NEVER
        begin, end = next_closed(m, closure, start)
        if start + ticks <= begin:
            break
        ticks -= max(begin - start, 0)
        start = end
    return start + ticks


def member_free(m: Memory, booking: int, moment: int, ticks: int) -> int:
    """The first gap of a crew member, whose bookings are linked from the latest back."""
    found = max(moment, m[booking + at.BOOKED_TO]) if booking else moment
    while booking and m[booking + at.BOOKED_FROM] >= moment + ticks:
        earlier = m[booking + at.EARLIER]
        gap = max(moment, m[earlier + at.BOOKED_TO]) if earlier else moment
        if gap + ticks <= m[booking + at.BOOKED_FROM]:
            found = gap
        booking = earlier
    return int(found)


def fit(m: Memory, need: int, moment: int, ticks: int, lead: int) -> int:
    """The first start at which it is open for `lead` ticks, and the crews are free throughout."""
    closure = m[need + at.CLOSURE]
    for _ in range(at.TRIES):
        if closure:
            moment = open_from(m, closure, moment, lead)
        crews = m[need + at.CREWS]
        if moment >= NEVER or not crews or not ticks:
            return moment
        length = ticks if lead == ticks else finish(m, closure, moment, ticks) - moment
        free = moment
        while m[crews]:
            crew, first = m[crews], NEVER
            for member in range(crew + 1, crew + 1 + m[crew]):
                first = min(first, member_free(m, m[member], moment, length))
                if first == moment:
                    break
            free = max(free, first)
            crews += 1
        if free == moment:
            return moment
        moment = free
    return NEVER


def book(m: Memory, need: int, start: int, end: int) -> None:
    """Hold a member of each crew: of those who are free, the one who has waited least."""
    crews = m[need + at.CREWS]
    while crews and m[crews] and start < end:
        crew, best, since = m[crews], 0, -1
        for member in range(crew + 1, crew + 1 + m[crew]):
            link = member
            while m[link] and m[m[link] + at.BOOKED_FROM] >= end:
                link = m[link] + at.EARLIER
            busy_until = m[m[link] + at.BOOKED_TO] if m[link] else 0
            if since < busy_until <= start:
                best, since = link, busy_until
        if best:
            booking = m[at.HEAP]
            put(m, at.HEAP, booking + at.BOOKING_SIZE)
            m[booking + at.BOOKED_FROM] = start
            m[booking + at.BOOKED_TO] = end
            m[booking + at.EARLIER] = m[best]
            put(m, best, booking)
        else:
            put(m, at.FAULT, m[at.FAULT] + end - start)
        crews += 1
