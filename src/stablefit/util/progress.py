"""Long loops say how far they are. Nobody listens, unless the command line does."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int], None]  # a loop's label, its finished steps and all its steps

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def steps(label: str, count: int) -> Iterator[int]:
    """`range(count)`, with a report before each step and one at the end."""
    listener = _listener.get()
    if listener is None:
        yield from range(count)
        return
    try:
        for done in range(count):
            listener(label, done, count)
            yield done
    finally:
        listener(label, count, count)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
