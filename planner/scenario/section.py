"""The base of every table in a scenario file."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Frozen settings that refuse unknown keys and numbers that are not finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def changed_keys(self) -> set[str]:
        """The keys that hold something other than their default."""
        return set(self.model_dump(exclude_defaults=True))
