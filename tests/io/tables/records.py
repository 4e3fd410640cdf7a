"""Random graphs in the awkward tables that people keep: many columns, facts, words and lists.

Each form takes a `Log`, and returns the text of a file and the edges that its owner means.
"""

from itertools import zip_longest
from unittest.mock import ANY

import pandas as pd


def _text(log, frame, header=True):
    return frame.to_csv(index=False, header=header, sep=log.rng.choice(",\t"))


def _extras(log):
    """Columns that a log has besides its two sides, under usual and unusual names."""
    rng, frame = log.rng, log.frame
    count, lefts, rights = len(frame), frame[log.left], frame[log.right]
    days = {u: f"2024-03-{rng.randint(10, 28)}" for u in lefts}
    kinds = {v: rng.choice(["fresh", "dry", "frozen"]) for v in rights}
    columns = {
        ("date", "Datum"): lefts.map(days),
        ("time", "Uhrzeit"): [f"{rng.randint(10, 19)}:{rng.randint(10, 59)}" for _ in lefts],
        ("price", "Preis"): [rng.randint(100, 999) / 100 for _ in lefts],
        ("category", "Art"): rights.map(kinds),
        ("id", "Nr"): range(1, count + 1),
        ("country", "Land"): ["Ruritania"] * count,
        ("channel", "Weg"): [rng.choice(["web", "phone"]) for _ in lefts],
    }
    chosen = rng.sample(sorted(columns), rng.randint(1, 4))
    return {names[log.left == "Kunde"]: list(columns[names]) for names in chosen}


def among_other_columns(log):
    frame = log.frame[[log.left, log.right]].copy()
    for name, cells in _extras(log).items():
        frame.insert(log.rng.randint(0, frame.shape[1]), name, cells)
    return _text(log, frame), log.pairs


def before_other_columns(log):
    """A log in which a pair may come again, with further labels and numbers after it."""
    rng = log.rng
    again = log.frame.sample(frac=rng.choice([0, 0.5, 2]), replace=True, random_state=0)
    log.frame = pd.concat([log.frame, again], ignore_index=True)
    more = {
        "city": lambda: rng.choice(["Avalon", "Brigadoon", "Camelot", "Dunwich", "Eldorado"]),
        "when": lambda: 1_700_000_000 + rng.randrange(10**6),
        "clicks": lambda: rng.randrange(1, 40),
    }
    chosen = rng.sample(sorted(more), rng.randint(0, 2))
    columns = {name: [more[name]() for _ in log.frame.index] for name in chosen}
    frame = log.frame.assign(**columns, **(_extras(log) if rng.random() < 0.5 else {}))
    return _text(log, frame, rng.random() < 0.6), log.pairs


def beside_facts(log):
    rng, wide = log.rng, log.pivot().notna().astype(int).rename_axis(columns=None)
    facts = {
        "Year": lambda: rng.randint(1980, 2020),
        "Views": lambda: rng.choice([0, *range(100, 3000, 170)]),
        "Score": lambda: rng.randint(11, 50) / 10,
        "Gewicht": lambda: rng.randint(2, 90),
    }
    for name in rng.sample(sorted(facts), rng.randint(1, 3)):
        cells = [facts[name]() for _ in range(len(wide))]
        wide.insert(rng.choice([0, wide.shape[1]]), name, cells)
    return _text(log, wide.reset_index()), log.pairs


def marked_by_any_text(log):
    wide = log.pivot().map(lambda x: None if pd.isna(x) else f"tag_{log.rng.randrange(999):03}")
    return _text(log, wide.rename_axis(columns=None).reset_index()), log.pairs


def marked_by_words(log):
    yes, no = log.rng.choice([("P", "A"), ("seen", None), ("member", "none")])
    wide = log.pivot().notna().map(lambda is_edge: yes if is_edge else no)
    return _text(log, wide.rename_axis(columns=None).reset_index()), log.pairs


def _lists(log):
    return log.frame.groupby(log.left, sort=False)[log.right].agg(lambda x: list(map(str, x)))


def _padded(rows):
    return pd.DataFrame(zip(*zip_longest(*rows), strict=True), dtype=object)


def padded_baskets(log):
    lists, has_header = _lists(log), log.rng.random() < 0.5
    pairs = {(str(i), v) for i, items in enumerate(lists, 1 + has_header) for v in items}
    frame = _padded(lists)
    frame = frame.rename(columns=log.rng.choice([str, lambda i: f"item{i + 1}"]))
    return _text(log, frame, has_header), pairs


def ragged_baskets(log):
    lists = _lists(log)
    pairs = {(str(i), v) for i, items in enumerate(lists, 1) for v in items}
    return "\n".join(map(log.rng.choice(", ").join, lists)), pairs


def padded_adjacency(log):
    rows = [[u, *items] for u, items in _lists(log).items()]
    return _text(log, _padded(rows), header=False), log.pairs


# Each form, and the advice that its owner would follow: any that holds one of these options.
RECORDS = {
    among_other_columns: {"format": "edges"},
    before_other_columns: {"format": "edges"},
    beside_facts: {"format": "matrix", "ignore_columns": ANY},
    marked_by_any_text: {"any_text": True},
    marked_by_words: {"present": ANY, "any_text": True},
    padded_baskets: {"format": "baskets"},
    ragged_baskets: {"format": "baskets"},
    padded_adjacency: {"format": "adjacency"},
}
