"""Names for the array types that the packages pass around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = NDArray[Any]
"""An array with a structured dtype."""
Record: TypeAlias = Any
"""One element of such an array."""
Vector: TypeAlias = tuple[float, float, float]
"""Three numbers inside a kernel, where a tuple costs no allocation."""
