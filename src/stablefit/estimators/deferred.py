"""`np`: NumPy, loaded when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["np"]


class _NumPy:
    def __getattr__(self, name: str) -> Any:
        setattr(self, name, getattr(import_module("numpy"), name))
        return getattr(self, name)


if TYPE_CHECKING:
    import numpy as np
if not TYPE_CHECKING:  # no `else`: the code's hash leaves out the block above
    np = _NumPy()
