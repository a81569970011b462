"""Each queue standard as a measure of a centre, a capacity and a sentence."""

from bisect import bisect
from functools import cache, lru_cache, partial

import numpy as np
from scipy.optimize import brentq

from planner.core.plan import Column
from planner.language import (
    PERCENT,
    Message,
    minutes,
    msg,
    percentage,
    plural,
    unit_of,
)
from planner.queues.day import MOST_DAYS_OF_WORK, DayQueue
from planner.queues.erlang import Queue, service_quantile
from planner.scenario.models import MOST_STAFF_AT_A_SITE
from planner.scenario.service import Service, Standard

# A day's capacity takes milliseconds for each try, and is smooth in the staff. So it is searched
# for at these numbers, and interpolated between them.
_KNOTS = (1, 2, 3, 4, 5, 6, *(round(64 * 1.25**k) for k in range(-10, 15)))
# It is then made exact, unless the staff could see more visits than this in a day.
_MOST_VISITS_EXACTLY = 3000
_NEAR = 1e-4


def queue_of(service: Service, minutes: float, servers: int, arrivals: float) -> Queue | DayQueue:
    """A centre with so many visits an open hour, each of so many minutes."""
    if service.arrivals:
        return DayQueue(arrivals, 60 / minutes, servers, service)
    return Queue(arrivals, 60 / minutes, servers, service.cv)


def achieved(standard: Standard, queue: Queue | DayQueue) -> float:
    """What the centre delivers in the standard's own terms: a share, minutes or people."""
    match standard.kind:
        case "wait":
            return 1 - queue.chance_wait_exceeds(standard.minutes / 60)
        case "time-in-centre":
            return 1 - queue.chance_stay_exceeds(standard.minutes / 60)
        case "mean-wait" | "none" | "workload":
            return 60 * queue.mean_wait
        case "mean-time-in-centre":
            return 60 * queue.mean_time_in_centre
    assert isinstance(queue, Queue)
    if standard.kind == "queue-length":
        return 1 - queue.chance_line_exceeds(int(standard.people))
    return queue.mean_people


def _margin(standard: Standard, queue: Queue | DayQueue) -> float:
    """Above 0 when the centre does better than the standard asks, and never below -1."""
    if standard.probability:
        return achieved(standard, queue) - standard.probability
    most = standard.people if standard.kind == "mean-people" else standard.minutes
    return 2 * most / (most + achieved(standard, queue)) - 1 if most else -1.0


def most_for_each(standard: Standard, service: Service, minutes: float) -> float:
    """No centre's capacity is more than this for each member of its staff, in visits an hour."""
    return standard.visits / service.hours_per_day if standard.kind == "workload" else 60 / minutes


@lru_cache(maxsize=65_536)
def capacity(standard: Standard, service: Service, minutes: float, servers: int) -> float:
    """The most visits per hour at which a centre meets the standard; 0 if it never can."""
    if standard.kind == "none":
        return float("inf")
    most = servers * most_for_each(standard, service, minutes)
    if standard.kind == "workload":
        return most
    if service.arrivals:
        # No plan counts on overtime.
        return min(_capacity_of_a_day(standard, service, minutes, servers), most)

    def margin(arrivals: float) -> float:
        return _margin(standard, queue_of(service, minutes, servers, arrivals))

    if margin(0) <= 0:
        return 0.0
    return float(brentq(margin, 0, most * (1 + 1e-9), xtol=1e-300, rtol=1e-14, disp=False))


@lru_cache(maxsize=65_536)
def _capacity_of_a_day(standard: Standard, service: Service, minutes: float, servers: int) -> float:
    """It may count on overtime, up to the most for which waits are worked out."""
    of = partial(_capacity_of_a_day, standard, service, minutes)

    @cache
    def margin(arrivals: float) -> float:
        return _margin(standard, DayQueue(arrivals, 60 / minutes, servers, service, False))

    if margin(0) <= 0:
        return 0.0
    most, above = MOST_DAYS_OF_WORK * servers * 60 / minutes * (1 - 1e-9), bisect(_KNOTS, servers)
    if servers in _KNOTS:
        fewer = _KNOTS[above - 2]
        guess, step = of(fewer) * servers / fewer if servers > 1 else most / 2, 0.2 / servers**0.5
    else:
        knots = np.array(_KNOTS[above - 3 : above + 1])
        each = np.polyfit(knots**-0.5, [of(n) / n for n in knots.tolist()], 3)
        guess, step = servers * float(np.polyval(each, servers**-0.5)), _NEAR
        if servers > 16 and servers * service.hours_per_day * 60 / minutes > _MOST_VISITS_EXACTLY:
            return guess
    low = high = min(max(guess, 1e-12 * most), most)
    while margin(low) <= 0:
        low, high, step = low / (1 + step), low, 3 * step
    while margin(high) > 0:
        if high == most:
            return most
        low, high, step = high, min(high * (1 + step), most), 3 * step
    if high < low * (1 + 2 * _NEAR):
        return low + (high - low) * margin(low) / (margin(low) - margin(high))
    return float(brentq(margin, low, high, xtol=1e-300, rtol=1e-8))


def staff_needed(standard: Standard, service: Service, minutes: float, rate: float) -> int:
    """The fewest staff who can take these visits per hour; one too many for a site if none can."""
    fewest = int(rate / most_for_each(standard, service, minutes))
    staff = min(max(fewest, 1), MOST_STAFF_AT_A_SITE + 1)
    while staff <= MOST_STAFF_AT_A_SITE and capacity(standard, service, minutes, staff) < rate:
        staff += 1
    return staff


def least_minutes(standard: Standard, service: Service, minutes: float) -> float:
    """The `minutes` below which even an empty centre fails, because service alone takes longer."""
    if standard.kind == "time-in-centre":
        return minutes * service_quantile(
            1 if service.arrivals else service.cv, standard.probability
        )
    return minutes if standard.kind == "mean-time-in-centre" else 0.0


def sentence(standard: Standard) -> Message:
    """The standard as a planner would say it, as a clause."""
    share, time = percentage(100 * standard.probability), minutes(standard.minutes)
    people = plural("{n} person", "{n} people", standard.people)
    match standard.kind:
        case "none":
            return msg("no queue standard")
        case "wait" if not standard.minutes:
            return msg("{share} of patients are seen at once", share=share)
        case "wait":
            return msg("{share} of patients wait at most {time}", share=share, time=time)
        case "queue-length":
            return msg(
                "{share} of patients find at most {people} waiting", share=share, people=people
            )
        case "time-in-centre":
            return msg("{share} of patients are out within {time}", share=share, time=time)
        case "mean-wait":
            return msg("the mean wait is at most {time}", time=time)
        case "mean-time-in-centre":
            return msg("the mean time in the centre is at most {time}", time=time)
        case "mean-people":
            return msg("a centre holds at most {people} on average", people=people)
        case "workload":
            return plural(
                "each member of staff sees at most {n} patient a day",
                "each member of staff sees at most {n} patients a day",
                standard.visits,
            )


def measure_of(standard: Standard) -> Column:
    """How to show what `achieved` returns, with shares as percentages."""
    label, unit = {
        "none": (msg("Mean wait"), unit_of("minutes")),
        "workload": (msg("Mean wait"), unit_of("minutes")),
        "wait": (msg("Seen within {minutes} min", minutes=standard.minutes), PERCENT),
        "queue-length": (msg("Find at most {people} waiting", people=standard.people), PERCENT),
        "time-in-centre": (msg("Out within {minutes} min", minutes=standard.minutes), PERCENT),
        "mean-wait": (msg("Mean wait"), unit_of("minutes")),
        "mean-time-in-centre": (msg("Mean time in centre"), unit_of("minutes")),
        "mean-people": (msg("Mean number present"), msg("people")),
    }[standard.kind]
    return Column(label, 1, unit)


def the_day(service: Service) -> Message:
    """When patients come, as a clause."""
    match service.arrivals:
        case None:
            return msg("patients come at one steady rate")
        case "even":
            said = msg("patients come evenly through the day")
        case "morning":
            said = msg("patients come mostly in the morning")
        case _:
            said = msg("patients come at the times given")
    if not service.at_opening:
        return said
    share = percentage(100 * service.at_opening)
    return msg("{clause}, with {share} at the door at opening", clause=said, share=share)


def promise(standard: Standard, service: Service) -> Message:
    """The standard with the day that it is kept in, as a clause."""
    if service.arrivals and standard.judges_the_queue:
        return msg("{promise} when {day}", promise=sentence(standard), day=the_day(service))
    return sentence(standard)
