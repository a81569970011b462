"""Arrays of records, which kernels pass to each other cheaply."""

from typing import Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]


def record_type(fields: type) -> np.dtype[np.void]:
    """The record that a class and its bases describe. The widest fields come first, to align."""
    kinds = [(name, np.dtype(kind)) for name, kind in get_type_hints(fields).items()]
    return np.dtype(sorted(kinds, key=lambda each: -each[1].itemsize), align=True)
