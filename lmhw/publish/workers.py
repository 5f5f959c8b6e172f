"""A pool of processes that starts quickly and never outlives the build."""

import atexit
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

# Each process has its own copy of the libraries, so more would cost much memory for little.
_WORKERS = 2


@contextmanager
def workers(count: int = _WORKERS) -> Iterator[ProcessPoolExecutor]:
    # The matrices are tiny: idle BLAS threads would only spin on the other worker's core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _prepare)
    try:
        _start(pool, count)
        yield pool
    except KeyboardInterrupt:
        # Python will wait for the running jobs as it exits. A second Ctrl-C ends that quietly.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _start(pool: ProcessPoolExecutor, count: int) -> None:
    """A worker inherits the blocked Ctrl-C, which would give a traceback while it starts."""
    if sys.platform != "win32":
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            for _ in range(count):
                pool.submit(int)  # a job that does nothing starts a worker
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare() -> None:
    gc.disable()  # a worker lives for seconds, and would spend a tenth of them collecting
    atexit.register(os._exit, 0)  # and another tenth freeing its objects one by one
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
