"""Refuses XML that would cost its parser far more memory or time than its size suggests."""

from __future__ import annotations

import re

from mdbkit.core.errors import InputError
from mdbkit.io.source import limits

_BLOCK = 1 << 18
_ATTRIBUTE_BYTES = 100
"""About what a parsed attribute takes in memory, even an empty one."""
_NOT_PLAIN_TEXT = re.compile(r"<|&(?!#|(amp|lt|gt|quot|apos);)")
"""In the text of an entity: a tag, or a use of another entity."""


def check_markup(document: bytes, name: str, room: int) -> int:
    """The most bytes that the document's declarations can add to it. Raises beyond `room`.

    An entity counts once for every `&`, and a declared attribute once for every `<`, before
    anything is expanded. The check uses the parser that will read the document, so no encoding
    hides a declaration from it. Data that is not XML passes, and is left to its reader to refuse.
    """
    from xml.parsers import expat

    references, tags, growth = document.count(b"&"), document.count(b"<"), 0

    def grow(size: int) -> None:
        nonlocal growth
        growth += size
        if growth > room:
            raise InputError(
                f"{name} declares XML entities or defaults that could expand beyond the limit on "
                "unpacked size. If you trust it, expand them first, as `xmllint --noent` does."
            )

    def on_entity(entity: str, is_parameter: bool, text: str | None, *_: object) -> None:
        is_unbounded = _NOT_PLAIN_TEXT.search(text or "")
        grow(room + 1 if is_unbounded else len((text or "").encode()) * references)

    def on_attribute(tag: str, key: str, kind: str, default: str | None, is_fixed: bool) -> None:
        grow((len(f"{key}{default}".encode()) + _ATTRIBUTE_BYTES) * tags)

    def check_length(length: int, limit: int, what: str) -> None:
        if length > limit:
            raise InputError(f"{name} has an XML {what} longer than the limit of {limit:,} bytes.")

    parser = expat.ParserCreate(namespace_separator="}")
    parser.EntityDeclHandler = on_entity
    parser.AttlistDeclHandler = on_attribute
    parser.StartNamespaceDeclHandler = lambda prefix, address: check_length(
        len(address or ""), limits.MAX_NAMESPACE_BYTES, "namespace"
    )
    parsed = 0
    try:
        for start in range(0, len(document), _BLOCK):
            parser.Parse(document[start : start + _BLOCK])
            parsed = max(parsed, parser.CurrentByteIndex)
            check_length(start - parsed, limits.MAX_TAG_BYTES, "tag or comment")
        parser.Parse(b"", True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError):  # the last two are about its encoding
        pass
    return growth
