"""Random streams that depend on what is drawn, and not on which job draws it."""

import hashlib
import json
import random
from typing import Any

import numpy as np


def stream_key(*names: Any) -> int:
    return int.from_bytes(hashlib.sha256(json.dumps(names, sort_keys=True).encode()).digest()[:16])


def generator(key: int, replication: int = 0) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64([key, replication]))


def seed_globals(key: int, replication: int) -> int:
    """Seed the global generators, which a user's code may call. The seed is returned, for R."""
    seed = stream_key(key, replication) % 2**31
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    return seed
