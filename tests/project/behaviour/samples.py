"""One small graph in several forms. Every call makes a new copy."""

import networkx as nx
import pandas as pd

USERS = ["ann", "ann", "bob", "bob", "cy", "cy", "cy", "di", "di", "ed"]
ITEMS = ["tea", "jam", "tea", "jam", "tea", "jam", "rye", "jam", "oat", "oat"]
LEFTS = [1, 1, 2, 2, 3, 3, 3, 4, 4, 5]
RIGHTS = [11, 12, 11, 12, 11, 12, 13, 12, 14, 14]
RATINGS = [5, 3, 4, 1, 2, 5, 4, 3, 5, 2]
SHOPS = ["north", "south"] * 5
DAYS = [f"2020-01-{day}" for day in range(10, 20)]


def log(*columns):
    """A row for each edge, with these columns; `user` and `item` by default."""
    every = {"user": USERS, "item": ITEMS, "u": LEFTS, "v": RIGHTS, "rating": RATINGS}
    every |= {"shop": SHOPS, "date": DAYS, "id": range(1, 11), "price": [x + 0.5 for x in RATINGS]}
    return pd.DataFrame(every)[list(columns or ("user", "item"))]


def counts():
    """A row for each user and a column for each item, holding the rating or 0."""
    rows = log("user", "item", "rating").set_index(["user", "item"])["rating"]
    return rows.unstack(fill_value=0)


def marks():
    return counts().clip(upper=1)


def network(kind=nx.Graph, key="bipartite", sides=(0, 1), weight="weight"):
    graph = kind()
    for nodes, side in zip((USERS, ITEMS), sides, strict=True):
        graph.add_nodes_from(nodes, **({key: side} if key else {}))
    for user, item, rating in zip(USERS, ITEMS, RATINGS, strict=True):
        graph.add_edge(user, item, **({weight: rating} if weight else {}))
    return graph
