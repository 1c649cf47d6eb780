"""How far a run is from the exact solution, or from another run."""

import math
from collections.abc import Sequence

import numpy as np

from .._errors import Error, choose
from .._results import Results
from .._snapshot import AXES, Reals, Snapshot

Window = Sequence[tuple[str, tuple[float, float]]]


def exact_error(results: Results, field: str, norm: str) -> float:
    errors = results.summary["errors"]
    error = errors[choose("field", field, errors)][norm]
    return math.nan if error is None else float(error)


def _average_onto(values: Reals, cells: list[int]) -> Reals:
    split = [size for coarse, fine in zip(cells, values.shape) for size in (coarse, fine // coarse)]
    mean: Reals = values.reshape(split).mean(axis=tuple(range(1, len(split), 2)))
    return mean


def _within(values: Reals, snapshot: Snapshot, window: Window) -> Reals:
    """The cells of a grid over the snapshot's domain whose centres lie in the window."""
    for name, (low, high) in window:
        axis = AXES.index(choose("axis", name, AXES[:values.ndim]))
        edges = np.linspace(snapshot.lower[axis], snapshot.upper[axis], values.shape[axis] + 1)
        centres = (edges[:-1] + edges[1:]) / 2
        values = values.compress((low <= centres) & (centres <= high), axis)
        if not values.size:
            raise Error(f"no cell has its centre between {name} = {low:g} and {high:g}")
    return values


def difference(first: Snapshot, second: Snapshot, field: str, norm: str, window: Window = ()) -> float:
    """The norm of the difference on the coarser root grid, or NaN unless that divides the other."""
    cells = [min(pair) for pair in zip(first.cells, second.cells)]
    if (first.lower, first.upper) != (second.lower, second.upper) or field not in second.fields or any(
            max(pair) % min(pair) for pair in zip(first.cells, second.cells)):
        return math.nan
    one, other = (_average_onto(snapshot.uniform(field, 0), cells) for snapshot in (first, second))
    gap = _within(np.abs(one - other), first, window)
    return float({"l1": gap.mean(), "l2": np.sqrt((gap**2).mean()), "max": gap.max()}[norm])


def show(value: float, form: str) -> str:
    return format(value, form) if math.isfinite(value) else "-"
