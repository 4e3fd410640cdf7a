"""The sizes beyond which an input is refused. Each lies well above real use."""

MAX_DECLARED_VERTICES = 250_000_000
"""The most vertices that a header may declare for one side."""
MAX_DECLARED_ENTRIES = 4_000_000_000
MAX_LINE_BYTES = 32_000_000
MAX_LAYERS = 4
"""Archives and compressions inside each other."""
FREE_EXPANSION_BYTES = 100_000_000
MAX_EXPANSION = 200
"""Data larger than `FREE_EXPANSION_BYTES` may be at most this many times its packed size."""
MAX_SHEET_ROWS = 1_048_576
MAX_SHEET_CELLS = 200_000_000
MAX_TAG_BYTES = 4_000_000
"""The longest XML tag or comment. Older parsers scan a tag again for each block of it they read."""
MAX_NAMESPACE_BYTES = 1000
"""The longest address of an XML namespace. It is copied into the name of every tag that uses it."""


def most_unpacked(packed: int) -> int:
    """The bytes that a file of this size may expand to."""
    return max(FREE_EXPANSION_BYTES, MAX_EXPANSION * packed)
