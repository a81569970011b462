"""The years over which a plan is carried out: the [years] table of a scenario."""

import math
from itertools import accumulate
from typing import Self

from pydantic import Field, model_validator

from planner.language import msg, setting
from planner.scenario.models import Share
from planner.scenario.section import Section

MOST_YEARS = 30


class Years(Section):
    count: int = Field(ge=1, le=MOST_YEARS)
    # Of people and visits, as a share a year.
    growth: float = Field(0, ge=-0.5, le=0.5)
    # The part of each budget that each year releases.
    shares: tuple[Share, ...] = ()

    @model_validator(mode="after")
    def _check_shares(self) -> Self:
        adds_up = math.isclose(sum(self.shares), 1, abs_tol=1e-3)
        if self.shares and not (len(self.shares) == self.count and adds_up):
            raise ValueError(
                msg(
                    "{key} needs one share for each year ({count:d}), and they must add up to 1: "
                    "it has {given:d}, which add up to {total:g}",
                    key=setting("years.shares"),
                    count=self.count,
                    given=len(self.shares),
                    total=sum(self.shares),
                )
            )
        return self

    @property
    def released(self) -> list[float]:
        """The share of each budget that has been released by the end of each year."""
        so_far = list(accumulate(self.shares or (1,) * self.count))
        return [each / so_far[-1] for each in so_far]

    def demand_in(self, year: int) -> float:
        """As a multiple of the files' people and visits."""
        return (1 + self.growth) ** year
