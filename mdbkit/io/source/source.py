"""What a reader is given: the unpacked bytes, the decoded lines, and the user's options."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from mdbkit.core.config.input_config import InputConfig
from mdbkit.core.errors import InputError
from mdbkit.core.text import visible
from mdbkit.io.source import limits
from mdbkit.io.source.archives import Unpacker, spooled
from mdbkit.io.source.encoding import first_beyond_ascii, from_windows, marked_encoding
from mdbkit.io.source.foreign import foreign_binary
from mdbkit.io.source.markup import check_markup
from mdbkit.io.source.report import Report

PADDING = " \t\xa0\ufeff"
"""What is trimmed from both ends of a cell."""
FIRST_BLOCK, BLOCK = 1 << 15, 1 << 21
_HEAD_LINES, _HEAD_CHARACTERS = 200, 1 << 20

Line = tuple[int, str]
"""A line's number, counted from 1, and its text."""
Chunk = tuple[int, bytes]
"""The number of a first line, and whole lines of UTF-8 that each end in a line feed."""


class Source(Report):
    """One input. Every method starts again from the top, so a reader may make several passes."""

    def __init__(self, file: BinaryIO, name: str, options: InputConfig) -> None:
        super().__init__(name, options)
        self.cache: dict[str, Any] = {}
        """What detection worked out, kept for reading."""
        self.folder: Path | None = None
        """The input folder, if the user gave one. This source is then the matrix file in it."""
        self._is_windows: bool | None = None
        self._unpacker = Unpacker(file, name, options.member)
        with self.open() as stream:
            self.start = stream.read(4096)
            """The first bytes, unpacked."""
        self.is_workbook = self._unpacker.container == "xlsx"
        self.is_npz = self._unpacker.container == "npz"
        if self._unpacker.layers:
            self._unpacker.probe()
            self.assumed["packing"] = ", ".join(self._unpacker.layers)
        if self._unpacker.member:
            self.assumed["member"] = self._unpacker.member
        elif options.member:
            raise self.error("it is not an archive, so --member does not apply.")
        if not self.start:
            raise InputError(f"{name} is empty.")

    @property
    def file_name(self) -> str:
        """The name of the data itself: that of the member, without .gz and the like."""
        return re.sub(r"(?i)\.(gz|bz2|xz)$", "", Path(self._unpacker.member or self.name).name)

    @property
    def most_bytes(self) -> int:
        """The limit on this file's unpacked size, for a reader whose format expands data itself."""
        return limits.most_unpacked(self._unpacker.size)

    def open(self) -> AbstractContextManager[BinaryIO]:
        """The unpacked bytes as a stream."""
        return self._unpacker.open()

    @contextmanager
    def open_seekable(self) -> Iterator[BinaryIO]:
        with self.open() as stream, ExitStack() as stack:
            yield stream if stream.seekable() else spooled(stream, stack)

    def xml(self) -> bytes:
        """All the unpacked bytes, refused if their XML entities could expand beyond the limit."""
        with self.open() as stream:
            document = stream.read()
        check_markup(document, self.name, self.most_bytes - len(document))
        return document

    def lines(self, start: int = 1) -> Iterator[Line]:
        """The numbered lines that are not blank, decoded and trimmed."""
        for chunk in self.chunks(start):
            for number, line in lines_of(chunk):
                if text := line.strip(PADDING):
                    yield number, text

    @cached_property
    def head(self) -> list[Line]:
        """The first items of `lines()`, for detection. Empty if the file is not text."""
        head, rows, size = [], 0, 0
        with suppress(InputError):
            for number, line in self.lines():
                head.append((number, line))
                rows += line[0] not in "#%"
                size += len(line)
                if rows == _HEAD_LINES or (size > _HEAD_CHARACTERS and len(head) > 5):
                    break
        return head

    def chunks(self, start: int = 1) -> Iterator[Chunk]:
        """The text from line `start` on, as checked UTF-8 with plain line ends."""
        start = max(start, (self.options.skip_rows or 0) + 1)
        number, rest = 1, b""
        for block, is_last in self._blocks():
            data = rest + block
            if b"\r" in data:
                body = data if is_last else data.rstrip(b"\r")  # its line feed may come next
                plain = body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
                data = plain.replace(b"\r", b"\n") + data[len(body) :]
            if is_last and (data := data.removesuffix(b"\x1a")) and not data.endswith(b"\n"):
                data += b"\n"
            cut = data.rfind(b"\n") + 1
            chunk, rest = data[:cut], data[cut:]
            if number == 1:
                chunk = chunk.removeprefix(codecs.BOM_UTF8)
            chunk = self._as_utf8(number, chunk, rest)
            count = int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
            if chunk and number + count > start:
                skipped = max(0, start - number)
                yield number + skipped, chunk.split(b"\n", skipped)[-1]
            number += count

    def check_declared(self, left: int, right: int, entries: int, line: int | None) -> None:
        """Refuse the sizes in a header before any memory is set aside for them."""
        for count, limit, what in (
            (max(left, right), limits.MAX_DECLARED_VERTICES, "vertices on one side"),
            (entries, limits.MAX_DECLARED_ENTRIES, "entries"),
        ):
            if count > limit:
                raise self.error(f"it declares {count:,} {what}; the limit is {limit:,}.", line)

    def converted(self, text: bytes, **options: Any) -> Source:
        """A source that reads `text`, and shares this one's name, assumptions and warnings."""
        changes = {"member": None, "encoding": None, **options}
        other = Source(io.BytesIO(text), self.name, self.options.model_copy(update=changes))
        other.assumed, other.warnings = self.assumed, self.warnings
        return other

    def refuse_other_files(self) -> None:
        """Raise InputError if the file is in a known binary format."""
        if what := foreign_binary(self.start):
            raise InputError(f"{self.name} is {what}.")

    def _blocks(self) -> Iterator[tuple[bytes, bool]]:
        self.refuse_other_files()
        encoding = codecs.lookup(self.options.encoding or marked_encoding(self.start) or "utf-8")
        self.assumed.setdefault("encoding", encoding.name)
        decoder = None if encoding.name == "utf-8" else encoding.incrementaldecoder()
        size, line = FIRST_BLOCK, 1
        with self.open() as stream:
            while True:
                block = stream.read(size)
                is_last, size = not block, BLOCK
                if decoder:
                    try:
                        block = decoder.decode(block, is_last).encode()
                    except UnicodeError as error:
                        good = block[: getattr(error, "start", 0)].decode(encoding.name, "replace")
                        raise self._not_text(encoding.name, line + good.count("\n")) from None
                    line += block.count(b"\n")
                yield block, is_last
                if is_last:
                    return

    def _as_utf8(self, number: int, chunk: bytes, rest: bytes) -> bytes:
        if b"\0" in chunk or b"\0" in rest:
            line = number + chunk.partition(b"\0")[0].count(b"\n")
            raise self.error("this is binary data, not text in a known format.", line)
        if len(rest) > limits.MAX_LINE_BYTES:
            limit = limits.MAX_LINE_BYTES // 10**6
            raise self.error(f"the line is longer than the limit of {limit} MB.", number)
        if chunk.isascii():
            return chunk
        try:
            chunk.decode()
        except UnicodeDecodeError as error:
            return self._from_windows(chunk, number + chunk.count(b"\n", 0, error.start))
        if self._is_windows:  # with mixed encodings, one label could be read as two
            raise self._not_text("cp1252", number)
        self._is_windows = False
        return chunk

    def _from_windows(self, chunk: bytes, line: int) -> bytes:
        is_known = self.options.encoding or marked_encoding(self.start) or self._is_binary()
        text = None if is_known or self._is_windows is False else from_windows(chunk)
        if text is None:
            raise self._not_text("utf-8", line)
        if not self._is_windows:
            self._is_windows, self.assumed["encoding"] = True, "cp1252"
            self.warn(
                f"it is not Unicode, and was read as Windows-1252. If "
                f"'{visible(first_beyond_ascii(text))}' is spelt right, --encoding cp1252 says "
                "so; if not, name its code page with --encoding."
            )
        return text.encode()

    def _is_binary(self) -> bool:
        return len(re.findall(rb"[\x01-\x08\x0e-\x19]", self.start)) > len(self.start) / 50

    def _not_text(self, encoding: str, line: int) -> InputError:
        if encoding == "utf-8" and self._is_binary():
            return self.error("this is binary data, not text in a known format.")
        return self.error(
            f"the text is not valid {encoding.upper()}. Give its encoding, such as --encoding "
            "cp1252 for Western European Windows, or save it as UTF-8.",
            line,
        )


def lines_of(chunk: Chunk) -> Iterator[Line]:
    return enumerate(chunk[1].decode().split("\n")[:-1], chunk[0])


@contextmanager
def open_source(options: InputConfig) -> Iterator[Source]:
    """Open `options.path`. Standard input and pipes are copied, so that they can be read twice."""
    is_standard = str(options.path) == "-"
    name = "standard input" if is_standard else visible(options.path, 400)
    folder = None
    try:
        with ExitStack() as stack:
            if is_standard:
                if sys.stdin is None or sys.stdin.isatty():
                    raise InputError("Nothing is piped to standard input.")
                file = spooled(sys.stdin.buffer, stack)
            elif "\0" in str(options.path):
                raise InputError(f"Cannot read {name}: the name holds a NUL character.")
            else:
                path = Path(os.path.expanduser(str(options.path)))
                if path.is_dir():
                    folder, path = path, _matrix_in(path, name)
                file = stack.enter_context(path.open("rb"))
                file = file if file.seekable() else spooled(file, stack)
            source = Source(file, name, options)
            source.folder = folder
            yield source
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror or error}.") from None


def _matrix_in(folder: Path, name: str) -> Path:
    found = sorted(folder.glob("[!.]*.mtx.gz")) or sorted(folder.glob("[!.]*.mtx"))
    found = [path for path in found if "matrix.mtx" in path.name]
    if len(found) != 1:
        raise InputError(
            f"Cannot read {name}: it is a directory, and not a 10x Genomics one with one "
            "matrix.mtx in it."
        )
    return found[0]
