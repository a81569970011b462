"""Settings for the visits that the centres really had."""

import datetime
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from planner.scenario.sources import Period, TableOptions

# TOML reads 2019-01-31 as a date and 2019 as a number.
When = Annotated[
    str,
    BeforeValidator(lambda given: str(given) if isinstance(given, datetime.date | int) else given),
]


class Records(TableOptions):
    """With no `file`, the figures are in the file of sites."""

    model_config = ConfigDict(serialize_by_alias=True)
    table = "records"

    file: Path | None = None
    # For figures that carry no date.
    per: Period | None = None
    since: When | None = Field(None, alias="from")
    to: When | None = None
    period: Literal["average", "busiest"] = "average"
    # Visits per person in one `demand.per`.
    at_least: float = Field(0, ge=0)
    # The data elements to add up; by default, all that are counts.
    elements: tuple[str, ...] = ()
    # The id of the site for a name or id in the records, or "" for none.
    matches: dict[str, str] = {}

    @model_validator(mode="after")
    def _check_records(self) -> Self:
        if self.file is None:
            self._refuse_without("file", {"matches", *TableOptions.model_fields})
        return self
