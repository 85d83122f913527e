"""A fit as plain data, for JSON."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from stablefit.errors import FitWarning
from stablefit.fitting.storage import plain as plain


@contextmanager
def quietly() -> Iterator[None]:
    """For output that lists the fit's warnings itself."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        yield
