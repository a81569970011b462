"""How kernels are compiled, and their random numbers."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from planner.system.kernel_cache import cache_kernel

Function = TypeVar("Function", bound=Callable[..., Any])
Random = NDArray[np.uint64]

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_UNWRAPPED = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def _cached(function: Function, **options: Any) -> Function:
    kernel = numba.njit(**_OPTIONS, **options)(function)
    cache_kernel(kernel, function)
    return cast(Function, kernel)


def compiled(function: Function) -> Function:
    """Compile on first use, cache on disk, and let other threads run meanwhile."""
    return _cached(function)


def lean(function: Function) -> Function:
    """As `compiled`, for a function that creates no array: no time goes on reference counts."""
    return _cached(function, _nrt=False)


def inner(function: Function) -> Function:
    """As `lean`, for a function that only other kernels call, which compiles sooner."""
    return cast(Function, numba.njit(**_UNWRAPPED, _nrt=False)(function))


def inlined(function: Function) -> Function:
    """As `inner`, for a few lines that are copied into each caller."""
    return cast(Function, numba.njit(**_UNWRAPPED, _nrt=False, forceinline=True)(function))


def random_state(*seeds: int) -> Random:
    """A generator's state. Each search owns one, so threads cannot disturb each other."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64) | np.uint64(1)


@lean
def uniform(state: Random) -> float:
    """A number in [0, 1), by xorshift."""
    bits = state[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    state[0] = bits
    return float(np.int64(bits >> np.uint64(11))) / 9007199254740992.0


@lean
def below(state: Random, limit: int) -> int:
    """A whole number in [0, limit)."""
    return int(uniform(state) * limit)
