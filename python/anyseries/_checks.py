"""Argument checks. Each error names the argument, its value and what is valid."""

import math
import numbers
import operator
import os
import reprlib
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]


def real(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, ends: str = "[]"
) -> float:
    """`value` as a finite float from `low` to `high`; `ends` is "[]", "[)", "(]" or "()"."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {reprlib.repr(value)}")
    try:
        x = float(value)
    except OverflowError:
        x = math.inf
    excluded = (ends[0] == "(" and x == low) or (ends[1] == ")" and x == high)
    if not (math.isfinite(x) and low <= x <= high) or excluded:
        raise ValueError(f"{name} must be {_interval(low, high, ends)}, not {x!r}")
    return x


def is_integer(value: Any) -> bool:
    """Whether `value` is one integer, of Python's or NumPy's, and not a truth value."""
    if type(value) is int:
        return True
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "iu"
    return hasattr(value, "__index__") and not isinstance(value, bool | np.bool_)


def whole(name: str, value: Any, low: int = 0, high: int | None = None) -> int:
    """`value` as an int from `low` to `high`, both included."""
    if not is_integer(value):
        raise TypeError(f"{name} must be an integer, not {reprlib.repr(value)}")
    n = operator.index(value)
    if n < low or (high is not None and n > high):
        valid = f"at least {low}" if high is None else f"from {low} to {high}"
        raise ValueError(f"{name} must be {valid}, not {n}")
    return n


def flag(name: str, value: Any) -> bool:
    """`value` as a bool. Text such as "no" would be true, so it is refused."""
    if not isinstance(value, numbers.Integral | np.bool_) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {reprlib.repr(value)}")
    return bool(value)


def reals(name: str, values: Any, low: float = -math.inf, high: float = math.inf) -> Floats:
    """A read-only float64 copy of `values`, of any shape, each finite and in [low, high]."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} must have no masked values")
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "biuf" and not all(
            isinstance(x, numbers.Real) for x in given.flat
        ):
            raise TypeError
        array = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise TypeError(
            f"{name} must be real numbers, in rows of equal length, not {reprlib.repr(values)}"
        ) from None
    bad = ~(np.isfinite(array) & (array >= low) & (array <= high))
    if bad.any():
        where = "".join(f"[{i}]" for i in np.argwhere(bad)[0])
        raise ValueError(
            f"{name}{where} must be {_interval(low, high, '[]')}, not {float(array[bad][0])!r}"
        )
    return read_only(array)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """`array` itself, locked, for an immutable object to hand out."""
    array.flags.writeable = False
    return array


def worker_count(workers: Any) -> int:
    """The number of threads that `workers` asks for: as in SciPy, -1 is every core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count = whole("workers", workers, -(cores or 1))
    if count == 0:
        raise ValueError("workers must be positive, or -1 for every core, not 0")
    return count if count > 0 else (cores or 1) + 1 + count


def _interval(low: float, high: float, ends: str) -> str:
    if math.isinf(low) and math.isinf(high):
        return "finite"
    opening = "(" if math.isinf(low) else ends[0]
    closing = ")" if math.isinf(high) else ends[1]
    return f"in {opening}{low:g}, {high:g}{closing}"
