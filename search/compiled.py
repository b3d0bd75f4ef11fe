"""How numba is to compile and cache the kernels."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

can_cache = True


def _known(**options: bool) -> dict[str, Any]:
    """Those of these undocumented options that this numba has. Without them, kernels are only slower."""
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
    return {}


def kernel(function: Function, **more: Any) -> Function:
    """Compile a function that Python calls. Kernels allocate nothing, so they count no references.

    Numba's cache misses edits to a callee in another file, so the name covers the kernel's whole folder.
    """
    import numba

    global can_cache
    sources = sorted(Path(function.__code__.co_filename).parent.glob("*.py"))
    function.__qualname__ += f"_{zlib.crc32(b''.join(map(Path.read_bytes, sources))):x}"
    options = {"nogil": True, "error_model": "numpy", **_known(_nrt=False), **more}
    try:
        compiled: Any = numba.njit(cache=True, **options)(function)
    except (RuntimeError, OSError):  # no folder is writable
        can_cache = False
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


def step(function: Function, **more: Any) -> Function:
    """Compile a function that only kernels call, into its caller."""
    import numba

    options = _known(_nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    return cast(Function, numba.njit(error_model="numpy", **options, **more)(function))


def vector_kernel(function: Function) -> Function:
    """A kernel whose floats may be added up in any order. No proof may rest on it."""
    return kernel(function, fastmath=True)


def vector_step(function: Function) -> Function:
    return step(function, fastmath=True)
