"""Ways to damage a file. Those that repeat a part show a parser that is slower than linear."""

import gzip
import io
import re
import tarfile
import zipfile

from mdbkit.io import read_graph

LONG = 100_000
"""The bytes that a repeat adds: a linear parser needs under a second, a quadratic one minutes."""
TOKENS = [
    *(bytes([x]) for x in b" \t\r\n,;:|\"'#%*<>&[]{}()\\/=+-._019aAeE\0\x1a\xa0\xff"),
    *(
        b"::",
        b'""',
        b"\r\n",
        b"\xef\xbb\xbf",
        b"\xc2\xa0",
        b"\xe2\x80\xa8",
        b"\xd9\xa3",
        b"\xc2\xb2",
    ),
    *(b"NA", b"nan", b"inf", b"1e999", b"1,234", b"true", b"null", b"Total", b"sep=", b"# a b\n"),
    *(b"graph ", b" {'", b"<!--", b"<![CDATA[", b"<c ", b"&amp;", b"<a>", b"*Edges\n", b"\\ud800"),
]
NUMBERS = [-1, 0, 1, 0.5, 16_384, 2**20, 2**31 - 1, 2**31, 2**32, 2**63, 2**64, 10**400]
FORMATS = """edges matrix baskets adjacency edge-index mtx konect counted m-nu-nv gmt sif hmetis
pajek gml graphml gexf jsonl parquet xlsx npz 10x"""
OPTIONS = {
    "format": FORMATS.split(),
    "min_weight": [0, 1, 2.5],
    "header": [True, False],
    "two_colour": [True, False],
    "left_column": [1, 2, 9, "user"],
    "right_column": [1, 3, "item"],
    "weight_column": [3, "value"],
    "skip_rows": [0, 1, 500],
    "delimiter": ["comma", "space", "::", '"'],
    "comment": ["none", "!"],
    "decimal": [",", "."],
    "blank_labels": ["skip", "fill"],
    "ignore_columns": [[1], [2, 3]],
    "keep_totals": [True],
    "encoding": ["cp1252", "utf-16", "shift_jis"],
}


def mutated(seed, rng):
    """The input after a few changes to its bytes, and at times to its options or its packing."""
    data, options = seed.data, dict(seed.options)
    changes = rng.choices(SMALL_CHANGES, k=rng.randint(0, 3))
    if rng.random() < 0.15:
        changes.insert(rng.randint(0, len(changes)), rng.choice(REPEATS))

    def change(data):
        for step in changes:
            data = step(data, rng)
        return data

    is_zip = data.startswith(b"PK") and rng.random() < 0.8
    data = _with_a_part_changed(data, change, rng) if is_zip else change(data)
    if seed.parse is read_graph:
        for key in rng.sample(list(OPTIONS), rng.choice([0, 0, 0, 1, 1, 2])):
            options[key] = rng.choice(OPTIONS[key])
        if rng.random() < 0.05:
            data = rng.choice([_flip, _cut, lambda x, rng: x])(_packed(data, rng), rng)
    return seed._replace(data=data, options=options)


def _span(data, rng):
    """Mostly a short one, and often at the start, where the format is detected."""
    start = 0 if rng.random() < 0.15 else rng.randint(0, len(data))
    return start, start + rng.choice([0, 1, 1, 2, 4, 8, 30])


def _flip(data, rng):
    start, _ = _span(data, rng)
    return data[:start] + rng.randbytes(1) + data[start + 1 :]


def _cut(data, rng):
    start, stop = _span(data, rng)
    return data[:start] + rng.choice([b"", data[stop:], data[stop:]])


def _put_token(data, rng):
    start, stop = _span(data, rng)
    return data[:start] + rng.choice(TOKENS) + data[rng.choice([start, stop]) :]


def _put_number(data, rng):
    spans = [match.span() for match in re.finditer(rb"\d+", data)]
    start, stop = rng.choice(spans or [(0, 0)])
    return data[:start] + str(rng.choice(NUMBERS)).encode() + data[stop:]


def _replace_all(data, rng):
    start, stop = _span(data[:200], rng)
    old, new = data[start : min(stop, start + 2)] or b",", rng.choice([b"", *TOKENS])
    return data.replace(old, new, 1000)


def _move_line(data, rng):
    lines = data.split(b"\n")
    line = lines.pop(rng.randrange(len(lines)))
    for _ in range(rng.randint(0, 2)):
        lines.insert(rng.randint(0, len(lines)), line)
    return b"\n".join(lines)


def _repeat_text(data, rng):
    start, stop = _span(data, rng)
    text = rng.choice([data[start:stop], b""]) or b"".join(rng.choices(TOKENS, k=rng.randint(1, 2)))
    return data[:start] + text * (LONG // len(text)) + data[start:]


def _repeat_line(data, rng):
    """The copies of a line or a tag are alike, or differ in a number."""
    spans = [match.span() for match in re.finditer(rb"<[^<>]*/>|[^\n<]*\n", data[: LONG // 20])]
    start, stop = rng.choice(spans or [(0, len(data))])
    line, is_varied = data[start:stop] or b"\n", rng.random() < 0.5
    numbers = range(LONG // (len(line) + 4))
    copies = (re.sub(rb"\d+", b"%d" % x, line, count=1) if is_varied else line for x in numbers)
    return data[:stop] + b"".join(copies) + data[stop:]


def _widen(data, rng):
    """Thousands of columns on the first line, or on all."""
    lines, mark = data.split(b"\n"), next((x for x in (b",", b"\t", b";") if x in data), b" ")
    wide = rng.choice([1, len(lines)])
    cell = rng.choice([b"%d", b"c%d", b"%.0a"])
    more = b"".join(mark + cell % x for x in range(LONG // 5 // wide))
    return b"\n".join([x and x + more for x in lines[:wide]] + lines[wide:])


SMALL_CHANGES = [_flip, _cut, _put_token, _put_token, _put_number, _replace_all, _move_line]
REPEATS = [_repeat_text, _repeat_text, _repeat_text, _repeat_line, _widen]


def _with_a_part_changed(data, change, rng):
    """A zip file that is still whole, so that the change reaches the parser of the part."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        names = sorted(old.namelist())
        chosen = rng.choices(names, [10 if "sheet" in name else 1 for name in names])[0]
        for name in names:
            part = old.read(name)
            new.writestr(zipfile.ZipInfo(name), change(part) if name == chosen else part)
    return file.getvalue()


def _packed(data, rng):
    file, kind = io.BytesIO(), rng.choice(["gzip", "tar", "zip"])
    if kind == "gzip":
        return gzip.compress(data, mtime=0)
    if kind == "zip":
        method = rng.choice([zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(zipfile.ZipInfo("data"), data, method)
    else:
        with tarfile.open(fileobj=file, mode="w") as archive:
            item = tarfile.TarInfo("data")
            item.size = len(data)
            archive.addfile(item, io.BytesIO(data))
    return file.getvalue()
