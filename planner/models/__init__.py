"""The registry: one line for each model, naming the module that holds its `MODEL`."""

from importlib import import_module

from planner.models.model import Model

_MODULES = {
    "max-cover": "max_cover",
    "fewest-centres": "fewest_centres",
    "availability": "availability",
    "mobile-unit": "mobile_unit",
    "elastic": "elastic",
    "least-cost": "least_cost",
}


def model_of(kind: str) -> Model:
    model: Model = import_module(f"planner.models.{_MODULES[kind]}").MODEL
    return model
