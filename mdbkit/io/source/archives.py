"""Unpacks gzip, bzip2, xz, zip and tar as a stream. Nothing is extracted under its own name."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from copy import copy
from importlib import import_module
from pathlib import PurePosixPath
from typing import Any, BinaryIO

from mdbkit.core.errors import InputError
from mdbkit.core.text import visible
from mdbkit.io.source import limits
from mdbkit.io.source.markup import check_markup

_MAGIC = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb"(?s).{257}ustar(\x00|  \x00)",
}
_MODULES = {"gzip": "gzip", "bzip2": "bz2", "xz": "lzma"}
_PLAIN_ZIP_METHODS = (0, 8)
"""Stored and deflated. With any other method, `zipfile` unpacks all that it has read at once."""
_SIP_BYTES = 64
"""The size of each read from a bzip2 or LZMA zip member, too small to unpack beyond the limit."""
_BY_PRODUCTS = re.compile(r"(?i)(^|/)(__MACOSX/|\.[^/]*$|(readme|licen[cs]e)[^/]*$)")


class Unpacker:
    """Opens a file's innermost data, as often as asked. Its errors are InputErrors."""

    def __init__(self, file: BinaryIO, name: str, member: str | None) -> None:
        self._file, self._name, self._wanted = file, name, member
        self.size = file.seek(0, os.SEEK_END)
        self._view = _View(file)
        self._chosen: dict[int, str] = {}
        self.layers: list[str] = []
        self.member: str | None = None
        self.container: str | None = None
        """The format, xlsx or npz, if the data is a zip file that is one document."""

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """A stream of the data from its start. Reading it to the end checks every checksum."""
        while True:
            with ExitStack() as stack:
                stream = self._descend(stack)
                if stream is not None:
                    yield stream
                    return

    def probe(self) -> None:
        """Unpack the start without parsing it, so that endless data is refused at full speed."""
        enough = limits.FREE_EXPANSION_BYTES // limits.MAX_EXPANSION
        with self.open() as stream:
            while self._view.consumed <= enough and stream.read(1 << 20):
                pass

    def check_expansion(self, unpacked: int, packed: int) -> None:
        if unpacked > limits.most_unpacked(packed):
            raise InputError(
                f"{self._name} expands to more than {limits.FREE_EXPANSION_BYTES // 10**6} MB and "
                f"{limits.MAX_EXPANSION} times its size, which is the limit. "
                "If you trust it, unpack it first."
            )

    def _descend(self, stack: ExitStack) -> BinaryIO | None:
        """Open each layer of packing, and return the innermost stream.

        Returns None if a tar file had to be read through to choose its member: call it again.
        """
        view = self._view = _View(self._file)
        stream: BinaryIO = io.BufferedReader(view)
        self.layers = []
        while True:
            with self._explained("file"):
                start = stream.peek(512)[:512]  # type: ignore[attr-defined]
            kind = next((kind for kind, magic in _MAGIC.items() if re.match(magic, start)), None)
            if kind is None:
                return stream
            if len(self.layers) == limits.MAX_LAYERS:
                raise InputError(f"{self._name} is packed more than {limits.MAX_LAYERS} times.")
            finish = None
            with self._explained(kind):
                if kind == "tar":
                    inner, finish = self._open_tar(stream, stack)
                    if inner is None:
                        return None
                elif kind == "zip":
                    stream = stream if stream.seekable() else spooled(stream, stack)
                    inner = self._open_zip(stream, stack)
                    if inner is None:
                        stream.seek(0)
                        return stream
                else:
                    inner = import_module(_MODULES[kind]).open(stream)
            self.layers.append(kind)
            stream = io.BufferedReader(
                self._guarded(stack.enter_context(inner), kind, view, finish)
            )

    def _guarded(
        self, inner: BinaryIO, kind: str, view: _View, finish: Callable[[], None] | None
    ) -> _Pipe:
        total = 0

        def read(size: int) -> bytes:
            nonlocal total
            with self._explained(kind):
                data = inner.read(size)
                if finish and not data:
                    finish()
            total += len(data)
            self.check_expansion(total, view.consumed)
            return data

        return _Pipe(read)

    def _open_zip(self, stream: BinaryIO, stack: ExitStack) -> Any:
        import zipfile

        view = _View(stream)
        archive = stack.enter_context(zipfile.ZipFile(view))
        names = [item.filename for item in archive.infolist() if not item.is_dir()]
        if "xl/workbook.bin" in names:
            raise InputError(f"{self._name} is a binary Excel workbook. Save it as .xlsx or CSV.")
        is_npz = bool(names) and all(name.endswith(".npy") for name in names)
        if is_npz or "[Content_Types].xml" in names:
            if self.container is None:
                self._check_parts(archive, is_npz)
            self.container = "npz" if is_npz else "xlsx"
            return None
        if "META-INF/manifest.xml" in names:
            raise InputError(f"{self._name} is an OpenDocument file. Save it as .xlsx or CSV.")
        self.member = self._choose(names)
        item = archive.getinfo(self.member)
        if item.flag_bits & 1:
            raise InputError(f"{self._name} is protected by a password. Unpack it first.")
        member = archive.open(item)
        if item.compress_type not in _PLAIN_ZIP_METHODS:
            view.longest_read = _SIP_BYTES
        return member

    def _check_parts(self, archive: Any, is_npz: bool) -> None:
        """Check an xlsx or npz file against the size limit, before a library unpacks it."""
        total = sum(item.file_size for item in archive.infolist())
        self.check_expansion(total, self.size)
        for item in archive.infolist():
            if item.compress_type not in _PLAIN_ZIP_METHODS:
                raise ValueError("a part of the document is packed by an unusual method")
            if is_npz:
                continue  # NumPy reads in small blocks
            longer = copy(item)
            longer.file_size += 1  # a part that is longer than it says then fails its checksum
            with archive.open(longer) as part:
                room = limits.most_unpacked(self.size) - total
                total += check_markup(part.read(longer.file_size), self._name, room)

    def _open_tar(self, stream: BinaryIO, stack: ExitStack) -> tuple[Any, Any]:
        import tarfile

        archive = stack.enter_context(tarfile.open(fileobj=stream, mode="r|"))  # noqa: SIM115

        def next_item() -> Any:
            # `tarfile` steps over all the bytes that a header declares, even past the file's end.
            self.check_expansion(archive.offset, self.size)
            return archive.next()

        files = (item for item in iter(next_item, None) if item.isfile())
        chosen = self._chosen.get(len(self.layers))

        def finish() -> None:
            for other in files:
                if not (chosen or self._wanted) and _is_konect(other.name):
                    self._choose([str(self.member), other.name])
            while stream.read(1 << 20):
                pass

        names = []
        for item in files:
            wanted = chosen or self._wanted
            if item.name == wanted if wanted else _is_konect(item.name):
                self.member = item.name
                return archive.extractfile(item), finish
            names.append(item.name)
        if chosen:
            raise EOFError
        self._chosen[len(self.layers)] = self._choose(names)
        return None, None

    def _choose(self, names: list[str]) -> str:
        data = [name for name in names if not _BY_PRODUCTS.search(name)]
        if self._wanted:
            found = [name for name in names if name == self._wanted]
            found = found or [name for name in names if name.endswith(f"/{self._wanted}")]
        else:
            found = [name for name in data if _is_konect(name)] or data
        if len(found) == 1:
            return found[0]
        if not data:
            raise InputError(f"{self._name} is an archive with no data file in it.")
        listed = ", ".join(visible(name) for name in (found or data)[:12])
        cause = "several files" if found else f"no file '{self._wanted}'"
        raise InputError(f"{self._name} holds {cause}. Choose with --member from: {listed}.")

    @contextmanager
    def _explained(self, kind: str) -> Iterator[None]:
        """Turn the many types of error that damaged data causes into one InputError."""
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            detail = f" ({visible(error, 100)})" if str(error) else ""
            raise InputError(
                f"{self._name}: the {kind} data is truncated or damaged{detail}."
            ) from None


def spooled(stream: BinaryIO, stack: ExitStack) -> BinaryIO:
    """The rest of a stream as a file that can seek, kept until the stack closes."""
    import shutil
    import tempfile

    file: Any = stack.enter_context(tempfile.SpooledTemporaryFile(1 << 24))  # noqa: SIM115
    shutil.copyfileobj(stream, file)
    file.seek(0)
    return file


def _is_konect(name: str) -> bool:
    return bool(re.match(r"out\.(?!(csv|tsv|txt|mtx)$)", PurePosixPath(name).name))


class _View(io.RawIOBase):
    """A stream with its own position in a file that several streams share."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._position = file, 0
        self.consumed = 0
        self.longest_read: int | None = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._file.seek(self._position)
        self._position = self._file.seek(offset, whence)
        return self._position

    def readinto(self, buffer: Any) -> int:
        self._file.seek(self._position)
        part = memoryview(buffer)[: self.longest_read]
        size: int = self._file.readinto(part)  # type: ignore[attr-defined]
        self._position += size
        self.consumed += size
        return size


class _Pipe(io.RawIOBase):
    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._read = read

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
