"""The folder of compiled kernels. It is only a cache: any fault in it means compiling again."""

import contextlib
import hashlib
import os
import pickle
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from llvmlite.binding import parse_assembly
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_CHECKSUM = hashlib.sha256().digest_size


@cache
def folders() -> list[Path]:
    """Where kernels are looked for, in order. They are saved in the first that takes them."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = os.environ.get("MDBKIT_CACHE_DIR")
    numba_folder = os.environ.get("NUMBA_CACHE_DIR")
    found = [Path(chosen) if chosen else Path(numba_folder or home, "mdbkit")]
    with contextlib.suppress(OSError):
        found.append(Path(tempfile.gettempdir(), f"mdbkit-{_user()}"))
    return found


def load(key: str) -> Any:
    for folder in folders():
        with contextlib.suppress(Exception):
            stored = (folder / f"{key}.kernel").read_bytes()
            checksum, payload = stored[:_CHECKSUM], stored[_CHECKSUM:]
            if _is_trusted(folder) and hashlib.sha256(payload).digest() == checksum:
                rtsys.initialize(cpu_target.target_context)
                return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(payload))
    return None


def save(key: str, compiled: Any) -> None:
    if compiled.library.has_dynamic_globals:  # It holds addresses of this process.
        return
    for folder in folders():
        with contextlib.suppress(Exception):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if _is_trusted(folder):
                payload = dumps(_reduced(compiled))
                with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
                    file.write(hashlib.sha256(payload).digest() + payload)
                os.replace(file.name, folder / f"{key}.kernel")
                return


def _reduced(compiled: Any) -> tuple[Any, ...]:
    """Numba stores the IR too, for inlining, and parses it on loading. We keep only its names."""
    (name, kind, (machine_code, _)), *rest = compiled._reduce()
    entries = compiled.fndesc.llvm_func_name, compiled.fndesc.llvm_cpython_wrapper_name
    defined = {function.name for function in compiled.library.get_defined_functions()}
    stubs = (f'define void @"{entry}"() {{ ret void }}' for entry in entries if entry in defined)
    return (name, kind, (machine_code, parse_assembly("\n".join(stubs)).as_bitcode())), *rest


def _user() -> int:
    return os.getuid() if hasattr(os, "getuid") else 0


def _is_trusted(folder: Path) -> bool:
    """A kernel is code, so the fallback in the shared temporary folder must be ours alone."""
    if folder == folders()[0] or not hasattr(os, "getuid"):
        return True
    status = folder.lstat()
    return status.st_uid == _user() and not status.st_mode & 0o022
