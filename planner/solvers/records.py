"""Arrays of records, which kernels pass to each other cheaply."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]


def record_type(fields: type) -> np.dtype[np.void]:
    """The record that a class's annotations describe. The widest fields come first, to align."""
    kinds = [(name, np.dtype(kind)) for name, kind in fields.__annotations__.items()]
    return np.dtype(sorted(kinds, key=lambda each: -each[1].itemsize), align=True)
