"""Inside weights as logarithms, by adding up each item's alternatives.

No weight can leave this range. The exterior loop is always filled this way, and the other tables are
when scaled doubles do not suffice. It is also the plain twin that `inside` is tested against.
"""

import math
from dataclasses import replace

from rnagen.jit import kernel
from rnagen.rna.alphabet import MIN_HAIRPIN
from rnagen.sampling.contract import Alternatives, log_sum, offer
from rnagen.turner import loops, rules
from rnagen.turner.tables import LEADING, SEVERAL, SINGLE, SOME, Tables, cell, pair_index, weigh


@kernel
def fill_exterior(tables: Tables, found: Alternatives, first: int, stop: int) -> None:
    """Rows from stop - 1 down to `first`."""
    for i in range(stop - 1, first - 1, -1):
        tables.exterior[i] = log_sum(found.weight, rules.list_exterior(tables, i, found))


@kernel
def fill_columns(tables: Tables, found: Alternatives, first: int, stop: int) -> None:
    """Columns from `first` up to `stop`, of tables that start as minus infinity."""
    for j in range(first, stop):
        for i in range(j - MIN_HAIRPIN - 1, max(-1, j - tables.span), -1):
            if loops.can_pair(tables, i, j):
                index = pair_index(tables, i, j)
                pair, stacked = tables.pairs[index], rules.stacked(tables, i, j)
                pair.loop = log_sum(found.weight, rules.list_loops(tables, i, j, found))
                pair.closed = log_sum(found.weight, offer(found, offer(found, 0, 0, stacked), 0, pair.loop))
                pair.helix = stacked if tables.no_lonely_pairs else pair.closed
                tables.branch[index] = weigh(tables, pair.helix, loops.multi_branch(tables, i, j), 1.0)
            at = cell(tables, i, j)
            tables.spans[LEADING, at] = log_sum(found.weight, rules.list_leading(tables, i, j, found))
            for kind in (SINGLE, SEVERAL, SOME):
                tables.spans[kind, at] = log_sum(found.weight, rules.list_parts(tables, kind, i, j, found))


def emptied(tables: Tables) -> Tables:
    """The same arrays in the logarithmic form, with no structure in any of them."""
    tables.sites["level"] = 0
    tables.pairs[:] = (-math.inf,) * 3
    tables.branch[:] = tables.spans[:] = -math.inf
    return replace(tables, logarithmic=True)
