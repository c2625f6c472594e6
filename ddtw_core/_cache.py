"""Keeping machine code between runs, so that a stale or broken cache only costs a compilation.

numba's own cache notices changes to a kernel's file, but not to the steps and constants that the
kernel imports. It also trusts an index that a failed write can leave wrong. Here each compiled
version of a kernel is one file, which begins with a digest of its sources and of its own content.
"""

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, config, serialize

_DIGEST_BYTES = hashlib.sha256().digest_size

# An import from one of our packages at the top of a module. Parsing would slow start-up.
_IMPORT = re.compile(rb"\n(?:from|import) (ddtw_[\w.]+)(?: import (\([^)]*|.*))?")


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """Stands in for a numba dispatcher's cache, in the folder that numba would choose."""

    def __init__(self, function: Callable[..., object]) -> None:
        # Taken as the module is imported: by the first call, an upgrade may have replaced it.
        self._stamp = _stamp(function.__module__)
        self._folder = Path(caching.CompileResultCacheImpl(function).locator.get_cache_path())
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"

    @property
    def is_filled(self) -> bool:
        """Whether some version of the kernel has been compiled from today's sources."""
        with suppress(OSError):
            return any(map(self._sound_code, self._folder.glob(f"{self._name}-*.kernel")))
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        """This doesn't wait for numba to import all that it can compile, which doubles start-up."""
        with suppress(Exception):
            if code := self._sound_code(self._file(signature, context)):
                return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(code))
        context.refresh()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses, which hold in this process alone
            return
        file = self._file(signature, result.target_context)
        draft = file.with_suffix(f".{os.getpid()}.tmp")
        code = serialize.dumps(result._reduce())
        try:
            with suppress(OSError):
                self._folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._digest(file, code) + code)
                draft.replace(file)
        finally:
            with suppress(OSError):
                draft.unlink()

    def _file(self, signature: Any, context: Any) -> Path:
        """One name for each set of types, processor and compiler. New sources take it over."""
        compiler = sys.version, numba.__version__, llvmlite.__version__, config.BOUNDSCHECK
        version = repr((signature, context.codegen().magic_tuple(), compiler)).encode()
        return self._folder / f"{self._name}-{hashlib.sha256(version).hexdigest()[:16]}.kernel"

    def _sound_code(self, file: Path) -> bytes | None:
        content = file.read_bytes()
        digest, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
        return code if digest == self._digest(file, code) else None

    def _digest(self, file: Path, code: bytes) -> bytes:
        return hashlib.sha256(self._stamp + file.name.encode() + code).digest()


@cache
def _stamp(module: str) -> bytes:
    return b"".join(_read(name)[0] for name in sorted(sources(module)))


def sources(module: str) -> set[str]:
    """A module, and all of ours that it imports, directly or not."""
    found, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += _read(name)[1]
    return found


@cache
def _read(module: str) -> tuple[bytes, list[str]]:
    """The digest of a module's source, and the modules of ours that it imports."""
    file = getattr(sys.modules.get(module), "__file__", None)
    if not file:
        raise FileNotFoundError(f"{module} has no source")
    source, imports = Path(file).read_bytes(), []
    for parent, names in _IMPORT.findall(b"\n" + source):
        members = (f"{parent.decode()}.{name.decode()}" for name in re.findall(rb"\w+", names))
        imports += [parent.decode(), *(name for name in members if name in sys.modules)]
    return hashlib.sha256(source).digest(), imports
