"""Load the kernels from numba's cache. Those that it lacks are compiled once, each in a process of its own.

Such a process outlives the solve if it must, so a line that is settled without its kernels does not wait.
"""

import importlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from pathlib import Path
from random import Random

from search import compiled
from search.board import Board, Engine

ANNEALER, BEAM = "search.local.annealer", "search.stationwise.beam"
PLANT_ANNEALER, CREWS = "search.local.plant", "search.crews.beam"
KITS, MAGAZINES, COVERING = "search.kits.drafts", "search.magazines.fits", "search.covering.pricing"
TITLES = {
    ANNEALER: "the annealer",
    BEAM: "the beam search",
    KITS: "the search for kits of tools",
    MAGAZINES: "the search over magazines",
    COVERING: "the search for full stations",
    PLANT_ANNEALER: "the annealer for a real plant",
    CREWS: "the beam search for unlike workers",
}
FOR_PLANTS = (PLANT_ANNEALER, CREWS)
PLAIN = tuple(module for module in TITLES if module not in FOR_PLANTS)
NOTICE = "Compiling {}. This happens once, outside the time limit."
POLL_SECONDS = 0.01

# Of several processes for one module, the first compiles, and the others then find its result.
PROGRAM = """
import gc, importlib.util, sys
module, sys.path[:] = sys.argv[1], sys.argv[2:]
if importlib.util.find_spec("fcntl"):
    import fcntl
    try:
        fcntl.flock(source := open(importlib.util.find_spec(module).origin), fcntl.LOCK_EX)
    except OSError:
        pass
gc.disable()
importlib.import_module(module).warm_up()
"""

_loaded: set[str] = set()
_compilers: dict[str, subprocess.Popen[bytes]] = {}
_lock = threading.RLock()  # two threads that import numba at once can deadlock


class _NotCachedError(Exception):
    pass


def is_loaded(module: str) -> bool:
    return module in _loaded


def warm_up(*modules: str) -> None:
    """Load the kernels of these modules, and wait for those that must be compiled."""
    for module in (missing := [module for module in modules if not _load(module, may_compile=False)]):
        begin(module)
    for module in missing:
        while _under_way(module):
            time.sleep(POLL_SECONDS)
        _load(module, may_compile=True)


def from_cache(module: str) -> Engine:
    """An engine that ends when the module is loaded, or is known to need compiling."""

    def run(board: Board, rng: Random) -> Iterator[None]:
        if module not in _loaded and not _under_way(module):
            yield from _on_a_thread(lambda: _load(module, may_compile=False))

    return run


def ready(module: str) -> Engine:
    """An engine that ends when the module is loaded. The clock stops for a compile."""

    def run(board: Board, rng: Random) -> Iterator[None]:
        yield from from_cache(module)(board, rng)
        if module not in _loaded:
            begin(module)
            with board.pause(NOTICE.format(TITLES[module])):
                while _under_way(module):
                    time.sleep(POLL_SECONDS)
                    yield
                yield from _on_a_thread(lambda: _load(module, may_compile=True))

    return run


def begin(module: str) -> bool:
    """Start compiling elsewhere, if the result can come back through the cache. Says if that is under way."""
    with _lock:
        python = Path(sys.executable or "").name.lower().startswith("python")  # and no program that embeds it
        if python and compiled.can_cache and module not in _loaded and module not in _compilers:
            from numba import config

            folder = getattr(config, "CACHE_DIR", "")
            with suppress(OSError):
                _compilers[module] = subprocess.Popen(
                    [sys.executable, "-P", "-c", PROGRAM, module, *map(str, sys.path)],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | ({"NUMBA_CACHE_DIR": str(folder)} if folder else {}),
                    start_new_session=True,  # so that Ctrl-C does not waste it
                )
    return _under_way(module)


def _under_way(module: str) -> bool:
    return module in _compilers and _compilers[module].poll() is None


def _load(module: str, *, may_compile: bool) -> bool:
    with _lock:
        from numba.core import event

        class Refusal(event.Listener):
            def on_start(self, event: object) -> None:
                if threading.current_thread() is thread:
                    raise _NotCachedError

            def on_end(self, event: object) -> None:
                pass

        thread = threading.current_thread()
        guard = nullcontext() if may_compile else event.install_listener("numba:compile", Refusal())
        with suppress(_NotCachedError), guard:
            if module not in _loaded:
                importlib.import_module(module).warm_up()
                _loaded.add(module)
    return module in _loaded


def _on_a_thread(call: Callable[[], object]) -> Iterator[None]:
    """It cannot be interrupted, so a solve that ends meanwhile leaves it behind."""
    errors: list[Exception] = []

    def guarded() -> None:
        try:
            call()
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=guarded, name="cpload-compile")
    thread.start()
    while thread.is_alive():
        thread.join(POLL_SECONDS)
        yield
    if errors:
        raise errors[0]
