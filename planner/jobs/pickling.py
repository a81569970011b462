"""Sending values to another process while this one's threads still use them."""

import pickle
from dataclasses import is_dataclass
from typing import IO, Any


class _Snapshots(pickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        """A cached property that another thread adds meanwhile would break the pickling."""
        if is_dataclass(type(obj)) and hasattr(obj, "__dict__"):
            return object.__new__, (type(obj),), vars(obj).copy()
        return NotImplemented


def dump(value: object, file: IO[bytes]) -> None:
    _Snapshots(file, pickle.HIGHEST_PROTOCOL).dump(value)
