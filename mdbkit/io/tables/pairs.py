"""Reads a table as a list of pairs, and warns of rows that may not be edges."""

from __future__ import annotations

from collections.abc import Sequence

from mdbkit.core.graph import LEFT, SIDE_NAMES, Graph
from mdbkit.core.text import counted, visible
from mdbkit.io.edges.colouring import settle_sides
from mdbkit.io.edges.splitting import settle_lists
from mdbkit.io.tables import layout, names
from mdbkit.io.tables.candidates import default_order
from mdbkit.io.tables.readings import Counts, Pairs
from mdbkit.io.tables.row_filter import RowFilter, note_left_out
from mdbkit.io.tables.sample import FEWEST_ROWS, Column, Sample
from mdbkit.io.tables.table import Table, Watch
from mdbkit.io.tables.weights import Tally


def read_pairs(table: Table) -> Graph:
    """Read the best pair of columns. If the whole table's counts favour another pair, read that."""
    sample, report = table.sample, table.sample.report
    measured: dict[tuple[Column, Column], Counts] = {}
    best = layout.best_pairs(sample, measured)
    while (best.left, best.right) not in measured:
        plan, rows = best, RowFilter(report)
        free = [x for x in default_order(sample) if x not in (plan.left, plan.right)]
        weight = _weight_column(plan, free)
        watch = None if weight else _watch(sample, free)
        graph = table.pairs(plan, weight, rows, watch)
        kept = graph.edge_count + graph.merged
        measured[plan.left, plan.right] = Counts(kept, graph.edge_count, graph.shape)
        best = plan if weight else layout.best_pairs(sample, measured)
    table.check(graph, rows.read)
    for role, column in (("left", plan.left), ("right", plan.right), ("weight", weight)):
        if column:
            name = f" ({column.name})" if column.name else ""
            report.assumed[f"{role}_column"] = f"{column.place + 1}{name}"
    note_left_out(report, rows.left_out())
    if not rows.read and not sample.is_frame:
        report.warn("it has a header and no rows.")
    layout.explain(plan, measured)
    _doubt_totals(sample, graph)
    if watch:
        _doubt_absent_rows(sample, free, watch, rows.read)
    return settle_sides(report, settle_lists(report, graph))


def _weight_column(plan: Pairs, free: Sequence[Column]) -> Column | None:
    """The column that `min_weight` or `present` looks at."""
    report, options = plan.sample.report, plan.sample.report.options
    weight = plan.sample.find(options.weight_column)
    if weight is None and (options.min_weight is not None or options.present):
        if not free:
            raise report.error("--min-weight needs a column of weights, and there is none.")
        marked = [x for x in free if x.is_bits] if options.present else []
        weight = _weight_among(plan.sample, marked or free)
        if weight is None:
            listed = ", ".join(map(str, free[:12]))
            raise report.error(
                f"several columns may hold the weights. Give --weight-column: {listed}."
            )
    if len({plan.left, plan.right, weight}) < 3:
        raise report.error("the left, right and weight columns must be different columns.")
    return weight


def _weight_among(sample: Sample, free: Sequence[Column]) -> Column | None:
    """The one column that is fit to hold the weights, if there is one."""
    values = [x for x in free if not x.is_text and not x.is_time and not x.is_label]
    for fitting in (
        [x for x in free if x.name.casefold() in names.WEIGHTS],
        free if sample.has_header else values[:1] or free[:1],
        [x for x in free if x.name.casefold() in names.PRESENCE and not x.is_text],
        values,
    ):
        if len(fitting) == 1:
            return fitting[0]
    return None


def _watch(sample: Sample, free: Sequence[Column]) -> Watch | None:
    """The column that `min_weight` would most likely use, with a tally for its zeros and blanks."""
    values = [x for x in free if not x.is_text and not x.is_label and not x.is_time]
    values = [x for x in values if not names.is_side_fact(x.name)]
    column = _weight_among(sample, values) or next((x for x in values[:1] if x.is_bits), None)
    if column is None or (sample.length > 2 and column.counts_rows):
        return None
    threshold = sample.threshold([column])
    return column, Tally(threshold, is_signed=set(column.numbers) == {-1, 1})


def _doubt_absent_rows(sample: Sample, free: Sequence[Column], watch: Watch, rows: int) -> None:
    (column, tally), flags = watch, sample.report.flags
    if tally.blanks == rows or not (tally.zeros or tally.blanks):
        return
    settings: dict[str, object] = {"min_weight": tally.least}
    if _weight_among(sample, free) is not column:
        settings["weight_column"] = sample.handle(column)
    said = [f"{'-1' if tally.is_signed else '0'} or 'no'"] * bool(tally.zeros)
    said += ["nothing"] * bool(tally.blanks)
    keep = flags(**settings | {"min_weight": -int(tally.is_signed)})
    sample.report.warn(
        f"{column} says {' or '.join(said)} in {counted(tally.zeros + tally.blanks, 'row')} of "
        f"{rows:,}, and every row was read as an edge. Give {flags(**settings)} to leave those out"
        + ("." if tally.blanks else f", or {keep} to keep them.")
    )


def _doubt_totals(sample: Sample, graph: Graph) -> None:
    """Warn of a vertex that may be a total: a melted matrix's margin, or a last row of sums."""
    if sample.report.options.keep_totals or graph.edge_count < FEWEST_ROWS:
        return
    found: dict[str, str] = {}
    for side, name in enumerate(SIDE_NAMES):
        for vertex in {0, graph.shape[side] - 1}:
            label, degree = str(graph.labels[side][vertex]), len(graph.neighbours(side, vertex))
            is_last_row = vertex and degree == 1 and side == LEFT and names.is_total(label)
            if is_last_row or (names.is_margin(label) and degree >= graph.shape[1 - side] - 1):
                found.setdefault(label, name)
    if found:
        flags, label = sample.report.flags, next(iter(found))
        sample.report.warn(
            f"'{visible(label)}' was read as a {found[label]} vertex, but may hold totals. Give "
            f"{flags(ignore_rows=list(found))} to leave it out, or {flags(keep_totals=True)}."
        )
