"""The array types of the numerics. An `Array` holds floats, unless its name says that it is a mask."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Integers = NDArray[np.int64]
