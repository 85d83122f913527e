"""The array type of the numerics: floats, unless its name says that it is a mask or holds indices."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
