"""Load the numba kernels, or compile them once, in the background and off the solve's clock."""

import importlib
import pickle
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import Any, TypeVar, cast

from search.board import Board, Engine

ANNEALER, BEAM = "search.local.annealer", "search.stationwise.beam"
PLANT_ANNEALER, CREWS = "search.local.plant", "search.crews.beam"
PLAIN, FOR_PLANTS = (ANNEALER, BEAM), (PLANT_ANNEALER, CREWS)
TITLES = {
    ANNEALER: "the annealer",
    BEAM: "the beam search",
    PLANT_ANNEALER: "the annealer for a real plant",
    CREWS: "the beam search for unlike workers",
}
NOTICE = "Compiling {}. This happens once, outside the time limit."

Function = TypeVar("Function", bound=Callable[..., Any])

_loaded: set[str] = set()
_compiling = threading.Event()
_lock = threading.Lock()


def _known(**options: bool) -> dict[str, Any]:
    """Those of these undocumented options that this numba has. Without them, kernels are only slower."""
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
    return {}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Kernels allocate nothing, so they count no references.

    Numba's cache misses edits to a callee in another file, so the name covers the kernel's whole folder.
    """
    import numba

    sources = sorted(Path(function.__code__.co_filename).parent.glob("*.py"))
    function.__qualname__ += f"_{zlib.crc32(b''.join(map(Path.read_bytes, sources))):x}"
    options = {"nogil": True, "error_model": "numpy", **_known(_nrt=False)}
    try:
        compiled: Any = numba.njit(cache=True, **options)(function)
    except (RuntimeError, OSError):  # no folder is writable
        return cast(Function, numba.njit(**options)(function))
    # Before it loads cached code, numba imports its whole compiler and SciPy, which takes longer than most
    # solves. Code that counts no references calls none of it, so skip that where this numba allows.
    if "_nrt" in options:
        with suppress(AttributeError):
            compiled._cache.load_overload = compiled._cache._load_overload
    with suppress(AttributeError):
        _forgive(compiled._cache)
    with suppress(AttributeError, ImportError):
        _seal(compiled._cache._impl)
    return compiled


def _forgive(cache: Any) -> None:
    """A cache that cannot be read or written costs a compile, and nothing more."""
    load, save, clear = cache.load_overload, cache.save_overload, cache.flush

    def load_overload(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # a damaged pickle can raise anything
            with suppress(Exception):
                clear()  # or the damaged index would fail the next save too
            return None

    def save_overload(*arguments: Any) -> None:
        with suppress(Exception):
            save(*arguments)

    cache.load_overload, cache.save_overload = load_overload, save_overload


def _seal(packer: Any) -> None:
    """Store machine code with a checksum. Damage within it would otherwise be run."""
    from numba.core.serialize import dumps

    reduce, rebuild = packer.reduce, packer.rebuild

    def sealed(result: Any) -> tuple[int, bytes]:
        data = dumps(reduce(result))
        return zlib.crc32(data), data

    def opened(context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, data = stored
        return rebuild(context, pickle.loads(data)) if zlib.crc32(data) == checksum else None

    packer.reduce, packer.rebuild = sealed, opened


def step(function: Function) -> Function:
    """Compile a function that only kernels call, into its caller."""
    import numba

    options = _known(_nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def warm_up(*modules: str) -> None:
    """Load the kernels of these modules, and compile those that the cache lacks."""
    with _lock:  # two threads that import numba at once can deadlock
        from numba.core import event

    class Watch(event.Listener):
        def on_start(self, event: object) -> None:
            if threading.current_thread() is thread:
                _compiling.set()

        def on_end(self, event: object) -> None:
            pass

    thread = threading.current_thread()
    with _lock, event.install_listener("numba:compile", Watch()):
        try:
            for module in modules:
                if module not in _loaded:
                    importlib.import_module(module).warm_up()
                    _loaded.add(module)
        finally:
            _compiling.clear()


def loading(module: str) -> Engine:
    """An engine that ends when the module's kernels are ready."""

    def run(board: Board, rng: Random) -> Iterator[None]:
        if module in _loaded:
            return
        errors: list[Exception] = []

        def load() -> None:
            try:
                warm_up(module)
            except Exception as error:
                errors.append(error)

        thread = threading.Thread(target=load, name="cpload-compile")
        thread.start()
        while thread.is_alive():
            if _compiling.is_set():
                with board.pause(NOTICE.format(TITLES[module])):
                    while thread.is_alive():
                        thread.join(0.02)
                        yield
            thread.join(0.01)
            yield
        if errors:
            raise errors[0]

    return run
