"""Frozen settings in: the description of a planning question that every interface shares."""

from planner.scenario.core import Scenario
from planner.scenario.files import load_scenario

__all__ = ["Scenario", "load_scenario"]
