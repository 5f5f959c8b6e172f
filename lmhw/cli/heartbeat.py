"""Progress for work whose length cannot be foreseen: silent if it is quick."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from lmhw.cli.console import progress

FIRST_SECONDS, LATER_SECONDS = 2.0, 4.0


@contextmanager
def heartbeat(stage: str) -> Iterator[Callable[[str], None]]:
    """Every few seconds, print the stage that was last passed to the function that this yields."""
    stages, finished, begun = [stage], threading.Event(), time.monotonic()

    def beat() -> None:
        wait = FIRST_SECONDS
        while not finished.wait(wait):
            progress(f"{stages[-1]}… {time.monotonic() - begun:.0f} s")
            wait = LATER_SECONDS

    (thread := threading.Thread(target=beat, daemon=True)).start()
    try:
        yield stages.append
    finally:
        finished.set()
        thread.join()
