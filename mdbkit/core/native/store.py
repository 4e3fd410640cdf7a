"""The folder of compiled kernels. It is only a cache: any fault in it means compiling again.

A stored kernel is code, so a file is loaded only if nobody but a trusted user can have written it:
this user, root, or the owner of the folder that MDBKIT_CACHE_DIR names.
"""

import contextlib
import hashlib
import logging
import os
import pickle
import re
import stat
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

from llvmlite.binding import parse_assembly
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

LIMIT_MB = 256

_CHECKSUM = hashlib.sha256().digest_size
_SUFFIX = ".kernel-2"
"""Ends in the format's version. A file of version 1 may hold other code than its key says."""
_READING = sum(getattr(os, f"O_{x}", 0) for x in ("RDONLY", "BINARY", "NOFOLLOW", "NONBLOCK"))
"""Flags for `os.open`. A link or a pipe under a kernel's name is neither followed nor waited on."""
_OURS = re.compile(r"[0-9a-f]{32}\.kernel(-\d+)?(\.\w+\.part)?")


@cache
def folders() -> list[Path]:
    """Where kernels are looked for, in order. They are saved in the first that takes them."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    numba_folder = os.environ.get("NUMBA_CACHE_DIR")
    found = [_chosen() or Path(numba_folder or home, "mdbkit")]
    with contextlib.suppress(OSError):
        found.append(Path(tempfile.gettempdir(), f"mdbkit-{_user()}"))
    return found


@contextlib.contextmanager
def first_folder_only() -> Iterator[Path]:
    """Leave the temporary folder out during the block, so that kernels go to the first folder."""
    first, *others = folders()
    del folders()[1:]
    try:
        yield first
    finally:
        folders().extend(others)


def holds(key: str) -> bool:
    """Whether a cache folder has a file for `key`. The file may still fail to load."""
    return any(os.path.exists(folder / f"{key}{_SUFFIX}") for folder in folders())


def load(key: str) -> Any:
    for folder in folders():
        with contextlib.suppress(Exception):
            path = folder / f"{key}{_SUFFIX}"
            with open(os.open(path, _READING), "rb") as file:
                if not _is_trusted(os.fstat(file.fileno()), folder):
                    _warn_of(folder)
                    continue
                checksum, payload = file.read(_CHECKSUM), file.read()
            if _checksum(key, payload) == checksum:
                with contextlib.suppress(OSError):
                    os.utime(path)
                rtsys.initialize(cpu_target.target_context)
                return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(payload))
    return None


def save(key: str, compiled: Any) -> None:
    for folder in folders():
        with contextlib.suppress(Exception), _new_file(folder, key) as (file, part):
            payload = dumps(_reduced(compiled))
            file.write(_checksum(key, payload) + payload)
            file.close()
            os.replace(part, folder / f"{key}{_SUFFIX}")
            _trim(folder)
            return


def writable_folder() -> Path | None:
    """The folder that kernels are saved in, if any takes them."""
    for folder in folders():
        with contextlib.suppress(OSError), _new_file(folder, "0" * 32):
            return folder
    return None


@contextlib.contextmanager
def _new_file(folder: Path, key: str) -> Iterator[tuple[BinaryIO, Path]]:
    """Open a file under a temporary name. Others may read it if the folder and the umask allow."""
    folder.mkdir(mode=0o755 if folder == _chosen() else 0o700, parents=True, exist_ok=True)
    part = folder / f"{key}{_SUFFIX}.{os.urandom(8).hex()}.part"
    try:
        with open(part, "xb", opener=lambda name, flags: os.open(name, flags, 0o644)) as file:
            if not _is_trusted(os.fstat(file.fileno()), folder):
                raise PermissionError(f"a kernel in {folder} would not be trusted")
            yield file, part
    finally:
        part.unlink(missing_ok=True)


def _checksum(key: str, payload: bytes) -> bytes:
    return hashlib.sha256(key.encode() + payload).digest()


def _trim(folder: Path) -> None:
    """Delete the least recently used kernels beyond the size limit. Leave other files alone."""
    files = []
    for path in folder.iterdir():
        with contextlib.suppress(OSError):
            if _OURS.fullmatch(path.name):
                status = path.stat()
                files.append((status.st_mtime, status.st_size, path))
    room = _limit()
    for _, size, path in sorted(files, reverse=True):
        room -= size
        if room < 0:
            with contextlib.suppress(OSError):
                path.unlink()


@cache
def _limit() -> float:
    text = os.environ.get("MDBKIT_CACHE_MB") or str(LIMIT_MB)
    with contextlib.suppress(ValueError):
        if float(text) >= 0:
            return float(text) * 2**20
    logging.getLogger("mdbkit").warning(
        "MDBKIT_CACHE_MB must be a number, 0 or more, and is %r; %d is used.", text, LIMIT_MB
    )
    return LIMIT_MB * 2**20


def _reduced(compiled: Any) -> tuple[Any, ...]:
    """The data to store for a kernel. Its IR is cut down to stubs of the entry points.

    Numba would store all the IR, for inlining, and parse it on every load.
    """
    (name, kind, (machine_code, _)), *rest = compiled._reduce()
    entries = compiled.fndesc.llvm_func_name, compiled.fndesc.llvm_cpython_wrapper_name
    defined = {function.name for function in compiled.library.get_defined_functions()}
    stubs = (f'define void @"{entry}"() {{ ret void }}' for entry in entries if entry in defined)
    return (name, kind, (machine_code, parse_assembly("\n".join(stubs)).as_bitcode())), *rest


def _user() -> int:
    return os.getuid() if hasattr(os, "getuid") else 0


def _chosen() -> Path | None:
    name = os.environ.get("MDBKIT_CACHE_DIR")
    return Path(name) if name else None


def _is_trusted(file: os.stat_result, folder: Path) -> bool:
    """Whether only a trusted user can have written this file of the folder."""
    if not hasattr(os, "getuid"):
        return True
    if folder in folders()[1:] and folder.lstat().st_uid != _user():
        return False  # Anyone may make a folder, or a link, of that name in the temporary folder.
    owners = {_user(), 0, *([folder.stat().st_uid] if folder == _chosen() else [])}
    return stat.S_ISREG(file.st_mode) and file.st_uid in owners and not file.st_mode & 0o022


@cache
def _warn_of(folder: Path) -> None:
    logging.getLogger("mdbkit").warning(
        "Some kernels in %s are ignored, since another user owns them or may write to them.", folder
    )
