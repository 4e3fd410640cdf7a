import bz2
import gzip
import io
import json
import lzma
import random
import subprocess
import sys
import tarfile
import tracemalloc
import zipfile

import pytest

from mdbkit import InputError
from mdbkit.io.source import limits

TEXT = "".join(f"{i % 17} {i % 23}\n" for i in range(300)).encode()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def tarred(files):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w") as archive:
        for name, content in files.items():
            item = tarfile.TarInfo(name)
            item.size = len(content)
            archive.addfile(item, io.BytesIO(content))
    return data.getvalue()


def gzipped(data):
    return gzip.compress(data, mtime=0)


PACKERS = {
    "gz": gzipped,
    "bz2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zip": lambda data: zipped({"README.md": b"hi", "d/a.txt": data, "__MACOSX/._a.txt": b"\0"}),
    "tar.gz": lambda data: gzipped(tarred({"README": b"hi", "a.txt": data})),
    "konect": lambda data: bz2.compress(tarred({"n/meta.n": b"m", "n/out.n": data, "n/e": b"e"})),
    "bz2 zip": lambda data: zipped({"a": data}, zipfile.ZIP_BZIP2),
    "gz in zip": lambda data: zipped({"a.gz": gzipped(data)}),
    "zip in gz": lambda data: gzipped(zipped({"a": data})),
}


@pytest.mark.parametrize("kind", PACKERS)
def test_packed_files_read_whole_or_not_at_all(read, kind):
    packed, fingerprint = PACKERS[kind](TEXT), read(TEXT).fingerprint
    assert read(packed).fingerprint == fingerprint
    for size in (len(packed) // 2, len(packed) - 3):
        with pytest.raises(InputError, match="truncated"):
            read(packed[:size])
    rng = random.Random(kind)
    for _ in range(40):
        damaged = bytearray(packed)
        damaged[rng.randrange(12, len(packed))] ^= 1 << rng.randrange(8)
        try:
            graph = read(bytes(damaged))
        except InputError:
            continue
        assert graph.fingerprint == fingerprint


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_one_of_several_members_must_be_chosen(read, pack):
    packed = pack({"d/a.csv": b"1,2\n", "d/b.csv": TEXT})
    with pytest.raises(InputError, match=r"--member from: d/a\.csv, d/b\.csv"):
        read(packed)
    assert read(packed, member="b.csv").edge_count == 300
    with pytest.raises(InputError, match="no file 'c'"):
        read(packed, member="c")
    with pytest.raises(InputError, match="several files"):
        read(pack({"out.a": b"1 2\n", "out.b": TEXT}))


@pytest.mark.parametrize("kind", PACKERS)
def test_an_archive_that_expands_too_far_is_refused(read, monkeypatch, kind):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 100_000)
    with pytest.raises(InputError, match="200 times its size"):
        read(PACKERS[kind](b"1 1\n" * 500_000))


def test_the_real_limits_stop_an_endless_archive(read):
    with pytest.raises(InputError, match="more than 100 MB"):
        read(gzipped(b"1 1\n" * 10**6) * 2000)
    with pytest.raises(InputError, match="line is longer than"):
        read(gzipped(b"a" * 10**7) * 4)
    packed = TEXT
    for _ in range(limits.MAX_LAYERS + 1):
        packed = gzipped(packed)
    with pytest.raises(InputError, match="packed more than"):
        read(packed)


def test_a_zip_member_is_unpacked_a_little_at_a_time(read, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 100_000)
    packed = zipped({"a": b"1" * 30_000_000}, zipfile.ZIP_LZMA)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="200 times its size"):
            read(packed)
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()


def test_a_tar_member_that_declares_an_endless_size_is_refused(read):
    item = tarfile.TarInfo("README")
    item.size = 2**60
    with pytest.raises(InputError, match="limit"):
        read(item.tobuf(tarfile.GNU_FORMAT) + TEXT)


def test_standard_input_is_read_without_the_heavy_libraries():
    script = (
        "import sys; from mdbkit.cli.main import main; main(['info', '-', '--json']); "
        "assert not {'pyarrow', 'pandas', 'scipy', 'numba', 'openpyxl'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], input=gzipped(TEXT), capture_output=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["edges"] == 300
