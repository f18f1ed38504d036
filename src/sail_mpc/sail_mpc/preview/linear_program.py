"""A linear program, written in blocks and solved by HiGHS."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_matrix

from sail_core.arrays import Floats

Indices = NDArray[np.int64]


class Optimum(NamedTuple):
    values: Floats | None
    """None unless the solver found the optimum."""
    status: str
    cost: float
    iterations: int


class LinearProgram:
    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[list[Any]] = []
        self._width = self._height = 0

    def variables(
        self, shape: tuple[int, ...], low: ArrayLike, high: ArrayLike, cost: ArrayLike = 0.0
    ) -> Indices:
        """Add an array of variables, and give their indices."""
        size = int(np.prod(shape))
        self._columns.append(
            np.array([np.broadcast_to(v, shape).ravel() for v in (low, high, cost)], float)
        )
        self._width += size
        return np.arange(self._width - size, self._width).reshape(shape)

    def constrain(self, low: ArrayLike, high: ArrayLike, *terms: tuple[ArrayLike, Indices]) -> None:
        """Add an array of rows, in the shape of `low` and `high` together.

        A term is coefficients and variables. They broadcast to that shape with one more axis, the
        last, which is summed.
        """
        bounds = np.array(np.broadcast_arrays(low, high), float)
        rows = self._height + np.arange(bounds[0].size).reshape(*bounds[0].shape, 1)
        self._rows.append(bounds.reshape(2, -1))
        self._height += rows.size
        for coefficients, columns in terms:
            entries = np.broadcast_arrays(coefficients, rows, columns)
            kept = np.abs(entries[0]) > 1e-9
            self._entries.append([entry[kept] for entry in entries])

    def solve(self, **options: Any) -> Optimum:
        """Minimise. One thread and no time limit, so the answer depends on the program alone."""
        low, high, cost = np.hstack(self._columns)
        row_low, row_high = np.hstack(self._rows)
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = coo_matrix((values, (rows, columns)), (self._height, self._width)).tocsc()
        highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, **options}.items():
            highs.setOptionValue(name, value)
        sizes = self._width, self._height, matrix.nnz
        layout = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0
        bounds = cost, low, high, row_low, row_high
        continuous = np.zeros(self._width, np.int32)
        highs.passModel(
            *sizes, *layout, *bounds, matrix.indptr, matrix.indices, matrix.data, continuous
        )
        # HiGHS keeps one pool for each calling thread, and refuses to solve with another size than
        # the pool's. On a thread of its own, this neither meets the caller's pool nor fixes it.
        with ThreadPoolExecutor(1) as apart:
            apart.submit(highs.run).result()
        status, info = highs.getModelStatus(), highs.getInfo()
        solved = status == highspy.HighsModelStatus.kOptimal
        return Optimum(
            np.array(highs.getSolution().col_value) if solved else None,
            highs.modelStatusToString(status).lower(),
            info.objective_function_value,
            info.simplex_iteration_count,
        )
