"""Turns the objects of other libraries into graphs, without importing those libraries."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from mdbkit.core.config.input_config import MATRIX, PAIRS, InputConfig
from mdbkit.core.errors import ConfigError, InputError
from mdbkit.core.frames import Frame, frame_of, is_instance
from mdbkit.core.graph import Graph
from mdbkit.io.edges.alike import settle_alike
from mdbkit.io.edges.colouring import settle_sides
from mdbkit.io.source.report import ObjectReport, Report


def from_object(data: Any, options: InputConfig) -> Graph:
    """A graph from a matrix, a table, a NetworkX graph or pairs of labels."""
    if isinstance(data, Graph):
        return data
    report = ObjectReport(f"The {type(data).__name__}", options)
    if isinstance(data, np.ndarray) and data.dtype.kind not in "biufc" and data.shape[1:] == (2,):
        data = data.tolist()
    if isinstance(data, np.ndarray) or is_instance(data, "scipy.sparse", "sparray", "spmatrix"):
        kind, graph = MATRIX, _from_matrix(data, report)
    elif frame := frame_of(data):
        kind, graph = "frame", _from_frame(frame, report)
    elif is_instance(data, "networkx", "Graph"):
        from mdbkit.io.readers.networks import NETWORK_OPTIONS, from_networkx

        report.refuse_options(set(NETWORK_OPTIONS), "a network")
        kind, graph = "networkx", from_networkx(data, report)
    elif isinstance(data, Set) or (  # the edges of a NetworkX graph are a set and a mapping
        isinstance(data, Iterable) and not isinstance(data, bytes | Mapping)
    ):
        report.refuse_options({"two_colour"}, "a list of pairs")
        report.assumed["summary"] = "pairs"
        kind, graph = PAIRS, settle_sides(report, Graph.from_edges(data))
    else:
        raise InputError(
            f"Cannot make a graph from a {type(data).__name__}. Give a path, a matrix, an edge "
            "table, a NetworkX graph or a list of pairs."
        )
    graph = settle_alike(report, graph)
    graph.source = report.facts(kind)
    return graph


def _from_frame(frame: Frame, report: Report) -> Graph:
    from mdbkit.io.readers import lists
    from mdbkit.io.readers.tabular import FRAME_OPTIONS, read_table
    from mdbkit.io.tables.frame_table import FrameTable

    report.refuse_options({"format", *FRAME_OPTIONS}, "a data frame")
    table, wanted = FrameTable(frame, report), report.options.format
    if wanted in lists.BUILDERS:
        return lists.BUILDERS[wanted](report, lists.frame_rows(table))
    if wanted not in (None, PAIRS, MATRIX):
        known = ", ".join([PAIRS, MATRIX, *lists.BUILDERS])
        raise ConfigError(f"The format of a data frame is one of: {known}.")
    return read_table(table)


def _from_matrix(matrix: Any, report: Report) -> Graph:
    options = report.options
    report.refuse_options({"min_weight", *["format"] * (options.format == MATRIX)}, "a matrix")
    graph = Graph.from_matrix(matrix, min_weight=options.min_weight)
    values = np.ma.filled(matrix, 0) if is_instance(matrix, "numpy.ma", "MaskedArray") else matrix
    is_dense = isinstance(values, np.ndarray)
    values = np.asarray(values) if is_dense else matrix.tocoo().data
    if options.format is None:
        if values.dtype.kind in "fc" and np.isnan(values).any():
            raise report.error(
                f"it holds NaN. Give {report.flags(format=MATRIX)} if that means no edge."
            )
        if is_dense and ((values != 0) & (values != 1)).any():
            _doubt_array(values, report)
    report.assumed["summary"] = "a matrix with numbered rows"
    return graph


def _doubt_array(array: np.ndarray, report: Report) -> None:
    """Refuse or warn if a thin `array` may list the ends of edges, rather than be a matrix."""
    height, width = array.shape
    as_matrix = f"Give {report.flags(format=MATRIX)} for a matrix"
    if width == 2:
        raise report.error(
            f"it may be a matrix or a list of pairs. {as_matrix}, or pass `array.tolist()`."
        )
    if array.dtype.kind == "c" or not (height == 2 or (width < 5 and height > 7)):
        return
    ends = array.T if height == 2 else array[:, :2]
    if (ends < 0).any() or (ends % 1).any() or (~ends.any(axis=1)).sum() > 1:
        return
    first = ends[:1000]
    if len(np.unique(first, axis=0)) < len(first):
        return
    if height == 2:
        doubt = (
            "it may be a matrix or an edge index, with a row of ends for each side. "
            f"{as_matrix}, or pass `array.T.tolist()`."
        )
        steps = np.diff(array[0].astype(np.float64))
        if (steps >= 0).all() and 0 < np.count_nonzero(steps) < len(steps) > 3:
            raise report.error(doubt)  # Its first row is sorted, as a list of edges is.
        report.warn(f"it was read as a matrix, but {doubt}")
    elif (array[:, 2:] != 0).all():
        report.warn(
            f"it was read as a matrix, but its rows may be edges with weights. {as_matrix}, or "
            "pass `array[:, :2].tolist()`."
        )
