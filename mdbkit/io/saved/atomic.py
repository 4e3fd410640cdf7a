"""Writes that leave either the whole new file or the old one."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from mdbkit.core.errors import InputError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise InputError now if `atomic_write(path)` could not start. Leaves nothing behind."""
    with _explained(path):
        draft = _draft_of(_target(path))
        draft.touch(exist_ok=False)
        draft.unlink()


def check_paths(outputs: Mapping[str, Any], kept: Iterable[tuple[str, Any]]) -> None:
    """Raise InputError if an output is not writable, or is a `kept` file or another output."""
    taken = [(role, path) for role, path in kept if path is not None]
    for name, path in outputs.items():
        check_writable(path)
        for role, other in taken:
            if _same_file(path, other):
                raise InputError(f"{name} {path} would overwrite {role}. Choose another name.")
        taken.append((f"the file of {name}", path))


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` once it is complete and on the disk."""
    with _explained(path):
        target = _target(path)
        draft = _draft_of(target)
        try:
            with open(draft, "xb") as file:
                with suppress(OSError):
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            with suppress(OSError):
                draft.unlink()
        _sync_folder(target.parent)


@contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None


def _target(path: str | os.PathLike[str]) -> Path:
    """The real file to replace. Links are followed, so that a link stays a link."""
    if "\0" in os.fspath(path):
        raise OSError("the name holds a NUL character")
    target = Path(os.path.realpath(os.path.expanduser(path)))
    if target.is_dir():
        raise OSError("it is a folder")
    if not target.parent.is_dir():
        raise OSError(f"the folder {Path(path).parent} does not exist")
    if target.exists() and not target.is_file():
        raise OSError("it is not a regular file")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    return target


def _same_file(first: Any, second: Any) -> bool:
    first, second = (os.path.realpath(os.path.expanduser(path)) for path in (first, second))
    try:
        return os.path.samefile(first, second)
    except OSError:
        return bool(first == second)


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")


def _sync_folder(folder: Path) -> None:
    """Flush the rename to disk. Some systems cannot open a folder; the file is whole even so."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
