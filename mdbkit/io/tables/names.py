"""What the name of a column or a row says about its contents."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


WEIGHTS = _set("weight rating score stars value count quantity qty")
"""A column of such a name holds the weights, unless the user names another."""
PRESENCE = _set("present presence abundance freq frequency n occurrence observed interaction label")
_TIMES = _set("date time timestamp datetime ts year month day week hour created updated at")
_MEASURES = (WEIGHTS | PRESENCE) - {"label"} | _set(
    """age altitude amount average avg confidence cost coverage degree depth discount distance
    duration elevation end fdr height lat latitude len length lon long longitude max mean median
    min overall pct percent percentage price probability pvalue rank ratio read revenue richness
    sale sd share size start std strand sum total var width"""
)
_SIDE_FACTS = _set(
    """age altitude cost depth discount distance elevation fdr fee flag gift helpful lat latitude
    lon longitude offset position price promo pvalue rank refund refunded returned shipping tax tip
    verified vote"""
)
_KEYS = _set("id ids uid iid code key sku asin isbn no nr number userid itemid movieid productid")
_DESCRIPTIONS = _set(
    "name symbol alias annotation description title taxonomy type class category label"
)
_ROW_IDS = _set("id index x no nr row rowid row_id")
_WHO = _set(
    """account actor author basket buyer character client customer drug gene invoice member order
    patient person player pollinator reviewer session student transaction uid user userid username
    visitor"""
)
_WHAT = _set(
    """app article artist asin book business comic course disease event film game group hashtag
    iid isbn item itemid keyword movie movieid page paper pathway plant product productid sku song
    stock tag target term title topic track url word"""
)
_OTHER_THINGS = _set(
    """category city class code col column company compound country dest destination doc document
    dst edge from host id index key label left name no node number protein review right row sample
    seller shop site source species src store to type vertex"""
)
_ENTITIES = _WHO | _WHAT | _OTHER_THINGS
_COLUMN_WORDS = _ENTITIES | WEIGHTS | {"date", "time", "timestamp"}
_TOTALS = _set(
    """total totals subtotal sum sums rowsum rowsums colsum colsums margin margins summe gesamt
    gesamtergebnis insgesamt totale totaal totalt somme suma soma razem"""
)
_QUALIFIERS = _set("grand sub row col column general g\u00e9n\u00e9ral of all")
_UNNAMED = re.compile(r"|Unnamed: \d+|\.\.\.\d+|level_\d|__index_level_\d+__|_c0")
_REMARK = re.compile(r"(?i)[*#\u00a9\u2020(\[].*\w\w\w|_{3}|(sources?|notes?)\b|.*\w:( |$)")
_GENERIC = re.compile(r"(?i)(v|x|f|var|field|col|column)[ _.]?\d+|\.\.\.\d+|_c\d+")
_STEM = re.compile(r"((?:[\W_]*+[^\W\d_])*+)[\W_]*+\d.*|(.{2,}?)(?:[A-Z]|[\W_][A-Za-z])")


@lru_cache(1024)
def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _singular(name: str) -> list[str]:
    return [word.removesuffix("s") for word in words_of(name)]


def _all_in(name: str, known: frozenset[str]) -> bool:
    words = words_of(name)
    return bool(words) and all({word, word.removesuffix("s")} & known for word in words)


def _ends_in(name: str, known: frozenset[str]) -> bool:
    return any({word, word.removesuffix("s")} & known for word in words_of(name)[-1:])


def is_column_name(name: str) -> bool:
    """Whether `name` has only words that usually name columns, as `userId` and `Item name` do."""
    return _all_in(name, _COLUMN_WORDS)


def are_column_names(cells: Sequence[str]) -> bool:
    """Whether the first two cells that are filled are both column names."""
    filled = [cell for cell in cells if cell][:2]
    return len(filled) == 2 and all(map(is_column_name, filled))


def is_entity(name: str) -> bool:
    """Whether it names things that can be vertices, as `user` and `kunde_id` do."""
    return _all_in(name, _ENTITIES) or _ends_in(name, _KEYS)


def is_who(name: str) -> bool:
    """Whether `name` is a word for owners or actors, as `userId` and `Invoice No` are."""
    return not _WHO.isdisjoint(_singular(name)[:1]) and is_entity(name)


def is_what(name: str) -> bool:
    """Whether `name` is a word for what is owned or acted on, as `product` is."""
    return not _WHAT.isdisjoint(_singular(name)[:1]) and is_entity(name)


def is_row_id(name: str) -> bool:
    return name.casefold() in _ROW_IDS


def is_description(name: str) -> bool:
    return _ends_in(name, _DESCRIPTIONS)


def is_measure(name: str) -> bool:
    """Whether it names a quantity, as `price` and `numOtus` do."""
    words = words_of(name)
    is_count = len(words) > 1 and words[0] in ("n", "num", "total") and words[1].isalpha()
    return _ends_in(name, _MEASURES) or is_count


def is_side_fact(name: str) -> bool:
    """Whether `name` is a property of an edge, such as `price`, whose zero is still an edge."""
    return any(_ends_in(word, _SIDE_FACTS) for word in words_of(name))


def is_time(name: str) -> bool:
    return _ends_in(name, _TIMES)


def is_field(name: str) -> bool:
    """Whether `name` suits a field of a record (entity, quantity or time) more than a vertex."""
    return is_entity(name) or is_measure(name) or is_time(name)


def is_fact(name: str) -> bool:
    """Whether `name` is a quantity, time or id made only of field words, as `sample id` is."""
    words = words_of(name)
    is_plain = bool(words) and all(map(is_field, words))
    return is_plain and (is_measure(name) or is_time(name) or words[-1] == "id")


def is_total(name: str) -> bool:
    """Whether `name` is like `Grand Total` or `North total`. Only `is_margin` accepts `All`."""
    words = [word for word in words_of(name) if word not in _QUALIFIERS]
    return bool(words) and words[-1] in (_TOTALS if len(words) == 1 else ("total", "subtotal"))


def is_margin(name: str) -> bool:
    return is_total(name) or words_of(name) in (["all"], ["overall"], ["mean"], ["average"])


def is_remark(text: str) -> bool:
    """Whether it reads like a note under a table, as `Source: survey` does."""
    return bool(_REMARK.match(text))


def is_unnamed(name: str) -> bool:
    """Whether `name` is blank, or what a library calls a column whose name was blank."""
    return bool(_UNNAMED.fullmatch(name))


def are_generic(names: Sequence[str]) -> bool:
    """Whether a library made `names` up, as with `V1`, `column_0` or 0, 1, 2."""
    return all(map(_GENERIC.fullmatch, names)) or list(names) == list(map(str, range(len(names))))


def series_of(names: Sequence[str]) -> list[bool]:
    """Which names belong to a series such as siteA, siteB or 2019, 2020; none if most do not."""
    matches = [_STEM.fullmatch(name) for name in names]
    stems = [match and (match[2] if match[1] is None else match[1]) for match in matches]
    stem, count = Counter(stems).most_common(1)[0] if stems else (None, 0)
    numbered = [bool(match and match[1] is not None) for match in matches]
    if sum(numbered) >= max(3, 0.75 * len(names)):
        return numbered
    if stem is not None and count >= max(2, 0.75 * len(names)):
        return [other == stem for other in stems]
    return [False] * len(names)
