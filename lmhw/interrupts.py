"""Ctrl-C at an awkward moment."""

import signal
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager


def never_lost() -> AbstractContextManager[None]:
    """Ctrl-C ends the block as itself. While numpy loads, it could turn into an ImportError."""
    return _repeated_after([signal.SIGINT], at_once=True)


def held_back() -> AbstractContextManager[None]:
    """Ctrl-C and termination wait until the block is done."""
    return _repeated_after([signal.SIGINT, signal.SIGTERM], at_once=False)


@contextmanager
def _repeated_after(signals: list[signal.Signals], *, at_once: bool) -> Iterator[None]:
    caught = []

    def note(number: int, _frame: object) -> None:
        caught.append(number)
        if at_once:
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()  # no other may set a handler
    heeded = [each for each in signals if is_main and signal.getsignal(each) != signal.SIG_IGN]
    handlers = {number: signal.signal(number, note) for number in heeded}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            if signal.getsignal(number) is note:  # unless the block has set its own
                signal.signal(number, handler)
        if caught and at_once:
            raise KeyboardInterrupt
        if caught:
            signal.raise_signal(caught[0])
