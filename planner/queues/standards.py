"""Each queue standard as a measure of a centre, a capacity and a sentence."""

from functools import lru_cache

from scipy.optimize import brentq

from planner.core.plan import Column
from planner.language import PERCENT, Message, minutes, msg, percentage, plural, unit_of
from planner.queues.erlang import Queue, service_quantile
from planner.scenario.models import MOST_STAFF_AT_A_SITE
from planner.scenario.service import Standard


def achieved(standard: Standard, queue: Queue) -> float:
    """What the centre delivers in the standard's own terms: a share, minutes or people."""
    match standard.kind:
        case "wait":
            return 1 - queue.chance_wait_exceeds(standard.minutes / 60)
        case "queue-length":
            return 1 - queue.chance_line_exceeds(int(standard.people))
        case "time-in-centre":
            return 1 - queue.chance_stay_exceeds(standard.minutes / 60)
        case "mean-wait" | "none":
            return 60 * queue.mean_wait
        case "mean-time-in-centre":
            return 60 * queue.mean_time_in_centre
        case "mean-people":
            return queue.mean_people


def _margin(standard: Standard, queue: Queue) -> float:
    """Above 0 when the centre does better than the standard asks, and never below -1."""
    if standard.probability:
        return achieved(standard, queue) - standard.probability
    most = standard.people if standard.kind == "mean-people" else standard.minutes
    return 2 * most / (most + achieved(standard, queue)) - 1 if most else -1.0


@lru_cache(maxsize=65_536)
def capacity(standard: Standard, service_minutes: float, servers: int, cv: float = 1.0) -> float:
    """The most visits per hour at which a centre meets the standard; 0 if it never can."""
    if standard.kind == "none":
        return float("inf")
    rate = 60 / service_minutes

    def margin(arrivals: float) -> float:
        return _margin(standard, Queue(arrivals, rate, servers, cv))

    if margin(0) <= 0:
        return 0.0
    return float(
        brentq(margin, 0, servers * rate * (1 + 1e-9), xtol=1e-300, rtol=1e-14, disp=False)
    )


def staff_needed(standard: Standard, service_minutes: float, rate: float, cv: float) -> int:
    """The fewest staff who can take these visits per hour; one too many for a site if none can."""
    staff = min(max(int(rate * service_minutes / 60), 1), MOST_STAFF_AT_A_SITE + 1)
    while staff <= MOST_STAFF_AT_A_SITE and capacity(standard, service_minutes, staff, cv) < rate:
        staff += 1
    return staff


def least_minutes(standard: Standard, service_minutes: float, cv: float) -> float:
    """The `minutes` below which even an empty centre fails, because service alone takes longer."""
    if standard.kind == "time-in-centre":
        return service_minutes * service_quantile(cv, standard.probability)
    return service_minutes if standard.kind == "mean-time-in-centre" else 0.0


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


def measure_of(standard: Standard) -> Column:
    """How to show what `achieved` returns, with shares as percentages."""
    label, unit = {
        "none": (msg("Mean wait"), unit_of("minutes")),
        "wait": (msg("Seen within {minutes} min", minutes=standard.minutes), PERCENT),
        "queue-length": (msg("Find at most {people} waiting", people=standard.people), PERCENT),
        "time-in-centre": (msg("Out within {minutes} min", minutes=standard.minutes), PERCENT),
        "mean-wait": (msg("Mean wait"), unit_of("minutes")),
        "mean-time-in-centre": (msg("Mean time in centre"), unit_of("minutes")),
        "mean-people": (msg("Mean number present"), msg("people")),
    }[standard.kind]
    return Column(label, 1, unit)
