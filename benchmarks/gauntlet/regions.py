"""Made-up regions: a few cities of very different sizes, and the countryside between them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

_TOWNS, _DISTRICTS = 14, 8


@dataclass(frozen=True)
class Region:
    """A square of `width` km. `places` has id, x, y, population and district."""

    width: float
    places: pd.DataFrame

    @property
    def sites(self) -> pd.DataFrame:
        return self.places[["id", "x", "y"]][::3].copy()


def region(random: np.random.Generator, size: int) -> Region:
    """The towns' sizes follow Zipf's law. In some regions places vary far more than in others."""
    width = np.sqrt(size) * random.uniform(4, 11)
    shares = 1 / np.arange(1, _TOWNS + 1) ** random.uniform(0.9, 1.6)
    town = random.choice(_TOWNS, size, p=shares / shares.sum())
    radius = np.sqrt(np.bincount(town, minlength=_TOWNS))[town, None] * random.uniform(0.3, 0.7)
    urban = random.uniform(0, width, (_TOWNS, 2))[town] + radius * random.laplace(size=(size, 2))
    is_urban = random.random((size, 1)) < random.uniform(0.5, 0.85)
    spots = np.where(is_urban, urban, random.uniform(0, width, (size, 2)))
    seats = spots[random.choice(size, _DISTRICTS, replace=False)]
    district = np.linalg.norm(spots[:, None] - seats, axis=2).argmin(axis=1)
    people = random.lognormal(0, random.choice([0.35, 0.35, 0.7]), size)
    columns = {
        "id": np.arange(size),
        "x": spots[:, 0].round(3),
        "y": spots[:, 1].round(3),
        "population": np.ceil(4000 * np.minimum(people / people.mean(), 4)),
        "district": [f"District {n + 1}" for n in district],
    }
    return Region(float(width), pd.DataFrame(columns))
