"""Build very many objects in linear time."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

MANY = 20_000  # new objects

_lock = threading.Lock()
_waiting = 0  # blocks under way, in any thread, that found the collector running


@contextmanager
def in_bulk() -> Iterator[None]:
    """Hold the cycle collector back. It would walk over all that is built so far, again and again."""
    global _waiting
    with _lock:
        counted = gc.isenabled() or _waiting > 0
        _waiting += counted
        gc.disable()
    try:
        yield
    finally:
        with _lock:
            _waiting -= counted
            if counted and not _waiting:
                if gc.get_count()[0] > MANY and not gc.get_freeze_count():
                    gc.freeze()  # and back, which counts them as old without a walk
                    gc.unfreeze()
                gc.enable()
