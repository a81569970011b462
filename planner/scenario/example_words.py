"""The words of the examples in data/, as messages. Their scenario files hold the English."""

from planner.language import Message, msg, verbatim

_NAMES = (
    msg("Côte d'Ivoire"),
    msg("Côte d'Ivoire, a three-year investment plan"),
    msg("Côte d'Ivoire, the morning rush"),
    msg("Côte d'Ivoire, staff by workload"),
    msg("San Francisco ambulances"),
    msg("San Francisco clinic costs"),
    msg("San Francisco"),
    msg("San Francisco home visits"),
    msg("San Francisco, calls in time"),
    msg("San Francisco, adding to today's clinics"),
    msg("San Francisco walk-in clinics"),
    msg("The 30-node network"),
    msg("Yucatán vaccination"),
    msg("Yucatán, clinics for everyone"),
    msg("Yucatán"),
    msg("Yucatán, shortest trips"),
)
_NOTES = (
    msg(
        "Where staff should move, by a year of monthly records in DHIS2's layout. The facilities, "
        "their staff and the records are made up."
    ),
    msg(
        "Where extra staff do most when patients come in the morning, and some are at the door "
        "already. The facilities, their staff and the shape of the day are made up."
    ),
    msg(
        "A national network for 5,134 settlements in 14 districts. The service assumptions are "
        "illustrative."
    ),
    msg(
        "Where to build, upgrade and post staff with two budgets, leaving no district behind. The "
        "existing facilities, their staff, the costs and the growth are made up."
    ),
    msg(
        "Ambulances for 205 census tracts, placed at 16 possible stations on real road distances. "
        "The call rate and call length are illustrative."
    ),
    msg(
        "Clinics of three sizes for 205 census tracts, weighing their cost against travel on real "
        "roads and time spent inside. The costs and the visit rate are illustrative."
    ),
    msg(
        "Clinics for 205 census tracts, chosen from 16 sites on real road distances. The service "
        "assumptions are illustrative."
    ),
    msg(
        "Nursing teams drive from their base to each call, on real road distances. The call rate, "
        "speed and time on scene are illustrative."
    ),
    msg(
        "Four clinics are open already, and three more can be added. Those four and the service "
        "assumptions are illustrative."
    ),
    msg(
        "Clinics for 205 census tracts whose people choose by trip and wait, from 16 sites on "
        "real road distances. The service assumptions and the speed are illustrative."
    ),
    msg(
        "The test network of Marianov and Serra's 1998 paper, small enough to follow every arrow. "
        "The service assumptions are the paper's, and illustrative."
    ),
    msg(
        "Vaccinators for 283 settlements, where fewer people come the longer the trip and the "
        "line. The turnout curves and the visit rate are illustrative."
    ),
    msg(
        "The fewest clinics that put all 283 settlements within reach of a short wait. The "
        "service assumptions are illustrative."
    ),
    msg(
        "Clinics in towns of 5,000 people or more, for 283 settlements in a state where half the "
        "people live in one city. The service assumptions are illustrative."
    ),
)
_CREDITS = (
    msg(
        "Settlements: GeoNames (CC BY 4.0), adjusted for double counting. Outlines: Natural Earth."
    ),
    msg(
        "Tracts, sites and road distances: pysal/spopt (BSD-3-Clause). Population and outlines: "
        "US Census Bureau."
    ),
    msg("Marianov and Serra (1998), Table 1."),
)
EXAMPLE_WORDS = {str(words): words for words in (*_NAMES, *_NOTES, *_CREDITS)}


def example_text(text: str) -> Message:
    """A scenario's name, notes or credits: an example's until the planner changes them."""
    return EXAMPLE_WORDS.get(text) or verbatim(text)
