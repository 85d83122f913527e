"""Sharing independent pieces of work between threads. Compiled code runs without Python's lock."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from numbers import Integral
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# A search on fewer observations is mostly Python, so threads only wait for each other, and slow it down.
_SHARED_FROM = 4000


def in_threads(
    function: Callable[[Item], Result], items: Iterable[Item], workers: int, size: float = math.inf
) -> list[Result]:
    """`function` of each item, in order. For a search, `size` is the number of an item's observations.

    The calling thread makes the items, a few ahead of the workers. So items that are drawn from one random
    generator are the same for any number of workers, and only a few are in memory at once.
    """
    if isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1:
        raise ValueError(f"workers must be a whole number of at least 1, not {workers!r}")
    if workers == 1 or size < _SHARED_FROM:
        return [function(item) for item in items]
    pool, results = ThreadPoolExecutor(workers), []
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 2 * workers:
                results.append(pending.popleft().result())
        return results + [future.result() for future in pending]
    finally:
        pool.shutdown(cancel_futures=True)
