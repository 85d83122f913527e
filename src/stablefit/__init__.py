"""Statistics with heavy, alpha-stable tails. Only the names in ``__all__`` are public."""

import lazy_loader

from stablefit.util import sources as _sources  # noqa: F401  (notes the time: later edits are not cached)

__version__ = "0.3.0"

# The names of __init__.pyi, each loaded on first use, so that a workflow job pays only for what it imports.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
