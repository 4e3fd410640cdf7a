"""Advice leads to the graph that was meant, and never ends in a silent misread."""

import json

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.io.advice import attempt, follow, suggestions
from tests.io.tables.records import RECORDS, marked_by_words
from tests.io.tables.writers import Log


def is_like(pairs):
    """Columns that name the same things give the same graph, so the degrees are compared."""
    meant = [sorted(pd.Series(side).value_counts()) for side in zip(*pairs, strict=True)]

    def is_right(graph):
        found = [sorted(x for x in graph.degrees(side) if x) for side in (0, 1)]
        return sorted(found) == sorted(meant)

    return is_right


def silent_ends(path, wanted, options, steps=3):
    """The graphs that come with no message, when the advice that fits is followed."""
    graph, messages = attempt(path, **options)
    if not messages:
        yield graph
    offers = (offer for message in messages for offer in suggestions(message))
    fitting = (x for x in offers if any(x.get(key, 0) == wanted[key] for key in wanted.keys() & x))
    if steps and (offer := next(fitting, None)):
        yield from silent_ends(path, wanted, options | offer, steps - 1)


@pytest.mark.slow
@pytest.mark.parametrize("form", RECORDS, ids=lambda form: form.__name__)
@settings(max_examples=25, derandomize=True, suppress_health_check=list(HealthCheck), deadline=None)
@given(seed=st.integers(0, 10**6))
def test_advice_leads_to_the_graph(tmp_path, form, seed):
    (text, pairs), path = form(Log.drawn(seed)), tmp_path / "table"
    path.write_text(text, "utf-8")
    graph, _ = attempt(path)
    is_right = is_like(pairs)
    assert (graph and is_right(graph)) or follow(path, is_right, {}), text[:300]
    if form is not marked_by_words:  # Only its owner knows which of the words is the mark.
        assert all(map(is_right, silent_ends(path, RECORDS[form], {}))), text[:300]


def test_info_says_why(cli, tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("bird,wood,marsh,moor\nwren,3,7,0\njay,0,6,5\nowl,2,0,1\n")
    lines = cli("info", path, "--why")[1].splitlines()
    scores = {line[4:]: int(line[:3]) for line in lines if line[:3].strip().lstrip("+-").isdigit()}
    assert scores["a matrix with a row for each bird"] > scores["pairs of bird and wood"]
    assert any(line.endswith("each row has a label of its own") for line in lines)
    why = json.loads(cli("info", path, "--why", "--json")[1])["why"]["readings"]
    assert {name: sum(x[0] for x in signs) for name, signs in why.items()}.items() <= scores.items()


def test_info_says_why_it_refuses(cli, tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("milk,jam,tea\njam,milk,\ntea,oil,jam\noil,milk,tea\n")
    code, out, error = cli("info", path, "--why")
    assert (code, "--format baskets" in error, "one basket a row" in out) == (2, True, True)


@pytest.mark.parametrize("header", ["0,1,2,3", "item1,item2,item3,item4", "Items"])
def test_a_header_over_baskets_is_doubted(read, header):
    text = f"{header}\ntea,jam,rice,\njam,tea,rice,milk\nmilk,tea,,\n"
    assert "--header" in read(text, format="baskets").source["warnings"][0]
    graph = read(text, format="baskets", header=True)
    assert (graph.shape, graph.source["warnings"]) == ((3, 4), [])


def test_a_first_item_that_equals_the_length_is_doubted(read):
    graph = read("2 5 7\n2 5 9\n2 7 9\n", format="baskets")
    assert graph.edge_count == 9
    assert "--ignore-column 1" in graph.source["warnings"][0]


@pytest.mark.parametrize(
    ("index", "keyword"),
    [(pd.Index(list("ppqqppqq"), name="shop"), "left_column='shop'"), (list("ABCDEFGH"), "matrix")],
)
def test_an_index_of_labels_is_not_passed_over_in_silence(index, keyword):
    frame = pd.DataFrame({"a": [1, 1, 2, 2, 3, 3, 4, 4], "b": [7, 8, 7, 8, 7, 9, 8, 9]}, index)
    graph, (warning,) = attempt(frame)
    assert (graph.shape, graph.edge_count, keyword in warning) == ((4, 3), 8, True)
