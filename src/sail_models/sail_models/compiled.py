"""Compile hot loops with numba, and cache them safely."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

_stamps: dict[str, str] = {}


def kernel(function: F) -> F:
    """Compile `function` on its first call, and keep the machine code on disk.

    Arithmetic is strict IEEE (no fast-math), so a kernel gives the same bits when it is called
    from Python and when it is inlined into another kernel. Both engines rely on that.

    numba drops a cache entry only when the function's own file changes, although the entry holds
    the code of all that it calls. The entry's name therefore carries a hash of those files too.
    Import kernels by name (`from module import kernel_name`) so that the hash can find them.
    """
    function.__qualname__ += "_" + _stamp(function)
    return cast(F, numba.njit(cache=True, error_model="numpy")(function))


def _stamp(function: Callable[..., Any]) -> str:
    module = function.__module__
    if module not in _stamps:
        digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
        imported = {
            value.py_func.__module__
            for value in function.__globals__.values()
            if isinstance(value, numba.core.dispatcher.Dispatcher)
        }
        for name in sorted(imported):
            digest.update(_stamps[name].encode())
        _stamps[module] = digest.hexdigest()[:10]
    return _stamps[module]
