"""Time and peak memory of reading a large CSV file with text labels, as a whole process.

python -m benchmarks.processes.reading            # 10 million generated rows, against the targets
python -m benchmarks.processes.reading FILE...    # your own files
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.command import exit_code, parser_for
from benchmarks.processes import process

ROWS, TARGET_SECONDS, TARGET_MB = 10_000_000, 10, 1500
_BATCH = 100_000


def write_ratings(path: Path, rows: int) -> None:
    """Write `rows` seeded ratings, by up to `rows`/4 users of `rows`/8 products, both skewed."""
    import numpy as np

    rng = np.random.default_rng(5)
    with path.open("w") as file:
        file.write("user,product,rating\n")
        for start in range(0, rows, _BATCH):
            size = min(_BATCH, rows - start)
            users, products = (
                ((rng.random(size) ** 2 * (rows // share)).astype(np.int64) * 2654435761 % 2**32)
                for share in (4, 8)
            )
            table = zip(users.tolist(), products.tolist(), rng.integers(1, 6, size), strict=True)
            file.writelines(f"user-{u:08x},product-{p:08X},{stars}\n" for u, p, stars in table)


def measure(path: Path) -> tuple[float, float]:
    """Print and return the seconds and peak megabytes of `mdbkit info`."""
    finished = process.run([*process.MDBKIT, "info", "--json", path]).checked()
    seconds, megabytes, facts = finished.seconds, finished.peak_mb, json.loads(finished.output)
    print(
        f"{path.name}: {path.stat().st_size / 1e6:,.0f} MB, "
        f"{facts['left']:,} x {facts['right']:,}, "
        f"{facts['edges']:,} edges; read in {seconds:.2f} s "
        f"and {megabytes:,.0f} MB"
    )
    return seconds, megabytes


def main() -> int:
    parser = parser_for("processes.reading", __doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--rows", type=int, default=ROWS, help="rows of the generated file")
    args = parser.parse_args()
    for path in args.files:
        measure(path)
    if args.files:
        return 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ratings.csv")
        write_ratings(path, args.rows)
        seconds, megabytes = measure(path)
    if args.rows != ROWS:
        return 0
    is_met = seconds <= TARGET_SECONDS and megabytes <= TARGET_MB
    print(f"target of {TARGET_SECONDS} s and {TARGET_MB:,} MB: {'met' if is_met else 'MISSED'}")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(exit_code(main))
