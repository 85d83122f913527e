"""The command's manners on a terminal: its encoding, a line of progress, and Ctrl-C."""

import io
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130  # the exit status after Ctrl-C
_GRACE_SECONDS = 0.2  # for Python to stop by itself
_QUIET_SECONDS = 0.5  # work that ends sooner shows no progress
_REDRAW_SECONDS = 0.1


def forgive_unprintable() -> None:
    """A character that the output's encoding lacks is written as its escape."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def prompt_interrupt() -> Iterator[None]:
    """End the process at Ctrl-C, even within compiled code, where Python cannot raise KeyboardInterrupt."""
    receiver, sender = socket.socketpair()
    sender.setblocking(False)

    def watch() -> None:
        with receiver:
            while number := receiver.recv(1):
                if number[0] == signal.SIGINT:
                    time.sleep(_GRACE_SECONDS)
                    os._exit(INTERRUPTED)

    threading.Thread(target=watch, daemon=True).start()
    previous = signal.set_wakeup_fd(sender.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(previous)
        sender.close()


class ProgressLine:
    """Shows the loops that are under way on one line of standard error, and clears it after them."""

    def __init__(self) -> None:
        self._loops: dict[str, str] = {}
        self._width = 0
        self._next_time = time.monotonic() + _QUIET_SECONDS

    def __call__(self, label: str, done: int, count: int) -> None:
        if done < count:
            self._loops[label] = f"{label}: {done + 1:,} of {count:,}"
        else:
            self._loops.pop(label, None)
        if not self._loops:
            self.close()
        elif time.monotonic() >= self._next_time:
            self._next_time = time.monotonic() + _REDRAW_SECONDS
            text = "; ".join(self._loops.values())
            print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = max(self._width, len(text))

    def close(self) -> None:
        """Clear the line."""
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0
