"""The base of every table in a scenario file."""

from collections.abc import Sequence
from difflib import get_close_matches

from pydantic import BaseModel, ConfigDict

from planner.language import Message, msg, setting, together


class Section(BaseModel):
    """Frozen settings that refuse unknown keys and numbers that are not finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def changed_keys(self) -> set[str]:
        """The keys that hold something other than their default."""
        return set(self.model_dump(exclude_defaults=True))


def keys_of(section: type[BaseModel]) -> list[str]:
    """As a scenario file spells them."""
    return [field.alias or name for name, field in section.model_fields.items()]


def set_to(path: str, value: object) -> Message:
    """A setting with its value as a scenario file has it, for an error."""
    return together([setting(path), f'"{value}"'], " = ")


def valid_keys(given: str, valid: Sequence[str]) -> Message:
    nearest = get_close_matches(given, valid, n=1, cutoff=0)[0]
    return msg(
        "The nearest valid key is {key}; all are: {keys}", key=nearest, keys=", ".join(valid)
    )
