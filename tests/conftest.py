import os

# Before NumPy loads: the tests run side by side, and draw without a display.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "Agg"

import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(2026)
