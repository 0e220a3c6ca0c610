"""The grammar of the Turner model: its items and their weighted alternatives.

    Exterior(i)  ->  .  Exterior(i+1)   |  Helix(i,m) Exterior(m+1)   |  nothing, at the end
    Helix(i,j)   ->  ( Closed(i+1,j-1) )      under --noLP; otherwise a Helix is a Closed
    Closed(i,j)  ->  ( Closed(i+1,j-1) )      |  ( Loop(i,j) )
    Loop(i,j)    ->  hairpin   |  ... Helix(k,m) ...   |  Several(i+1,j-1)
    Several(i,j) ->  .  Several(i+1,j)  |  Leading(i,j)
    Some(i,j)    ->  .  Some(i+1,j)     |  Leading(i,j)   |  Single(i,j)
    Leading(i,j) ->  Helix(i,m) Some(m+1,j)
    Single(i,j)  ->  Single(i,j-1)  .   |  Helix(i,j)

Every structure has exactly one derivation. Only Exterior, Loop and Leading have many alternatives.
"""

import math

from rnagen.jit import inline, ix, kernel, routine
from rnagen.rna.alphabet import MAX_INTERIOR, MIN_HAIRPIN
from rnagen.sampling.base import Bytes, Records
from rnagen.sampling.contract import NO_ITEM, NO_LABEL, Alternatives, offer
from rnagen.turner import loops
from rnagen.turner.tables import (
    LEADING,
    PANEL,
    SEVERAL,
    SINGLE,
    SOME,
    Tables,
    can_be_unpaired,
    cell,
    nothing,
    pair_index,
    partner_ranks,
    scale,
    weigh,
)

EXTERIOR, HELIX, CLOSED, LOOP = range(4, 8)
"""The kinds of item besides SOME, SEVERAL, LEADING and SINGLE."""

# Keys. A branch that ends at m has the key m, which is above these.
UNPAIRED, BRANCHES, LAST_BRANCH = range(3)
STACK, NO_STACK = range(2)
HAIRPIN, MULTILOOP = 0, 1 << 10
"""An interior loop has the key `interior_key(left, right)`, which lies between these."""
END = 1

OPEN, CLOSE, DOT = b"()."
_FIELD = (1 << 24) - 1


@inline
def pack(kind: int, i: int, j: int) -> int:
    return kind << 48 | i << 24 | j


@inline
def unpack(item: int) -> tuple[int, int, int]:
    return item >> 48, item >> 24 & _FIELD, item & _FIELD


@inline
def interior_key(left: int, right: int) -> int:
    return left << 5 | right


@inline
def stacked(tables: Tables, i: int, j: int) -> float:
    """The weight of (i, j) stacked on (i + 1, j - 1)."""
    if not loops.can_pair(tables, i + 1, j - 1):
        return nothing(tables)
    inside = tables.pairs[pair_index(tables, i + 1, j - 1)].closed
    return weigh(tables, inside, loops.stack(tables, i, j), scale(tables, i, i + 1) * scale(tables, j, j + 1))


@inline
def hairpin(tables: Tables, i: int, j: int) -> float:
    if not can_be_unpaired(tables, i + 1, j - 1):
        return nothing(tables)
    one = 0.0 if tables.logarithmic else 1.0
    return weigh(tables, one, loops.hairpin(tables, i, j), scale(tables, i, j + 1))


@inline
def multiloop(tables: Tables, i: int, j: int) -> float:
    inside = tables.spans[SEVERAL, cell(tables, i + 1, j - 1)]
    return weigh(
        tables, inside, loops.multi_closing(tables, i, j), scale(tables, i, i + 1) * scale(tables, j, j + 1)
    )


@routine
def list_loops(tables: Tables, i: int, j: int, found: Alternatives) -> int:
    if not loops.can_close(tables, loops.pair_type(tables, i, j)):
        return 0
    count = offer(found, 0, HAIRPIN, hairpin(tables, i, j))
    count = offer(found, count, MULTILOOP, multiloop(tables, i, j))
    nearest = j - 1
    while nearest > max(i, j - 1 - MAX_INTERIOR) and can_be_unpaired(tables, nearest, nearest):
        nearest -= 1
    for k in range(
        i + 1, min(i + 1 + MAX_INTERIOR, j - MIN_HAIRPIN - 2, tables.sites[i + 1].next_paired) + 1
    ):
        left, site = k - i - 1, tables.sites[ix(k)]
        first, stop = partner_ranks(tables, k, max(nearest, j - 1 - MAX_INTERIOR + left), j - 1 - (left == 0))
        for rank in range(first, stop):
            m = int(tables.partners[site.seeks, ix(rank)])
            inside = tables.pairs[ix(site.row + rank)].helix
            factor = tables.shrink[ix(i), ix(k - i)] * tables.shrink[ix(m + 1), ix(j - m)]
            weight = weigh(tables, inside, loops.interior(tables, i, j, k, m), factor)
            count = offer(found, count, interior_key(left, j - m - 1), weight)
    return count


@routine
def list_leading(tables: Tables, i: int, j: int, found: Alternatives) -> int:
    site, column, logarithmic = tables.sites[i], tables.sites[j].column, tables.logarithmic
    first, stop = partner_ranks(tables, i, i, j - MIN_HAIRPIN - 2)
    for rank in range(first, stop):
        m = int(tables.partners[site.seeks, ix(rank)])
        branch, rest = tables.branch[ix(site.row + rank)], tables.spans[SOME, ix(column + PANEL * (m + 1))]
        offer(found, rank - first, m, branch + rest if logarithmic else branch * rest)
    return stop - first


@routine
def list_exterior(tables: Tables, i: int, found: Alternatives) -> int:
    """Always as logarithms."""
    site = tables.sites[i]
    if i == tables.length:
        return offer(found, 0, END, 0.0)
    count = offer(found, 0, UNPAIRED, tables.exterior[i + 1] if can_be_unpaired(tables, i, i) else -math.inf)
    first, stop = partner_ranks(tables, i, i, tables.length - 1)
    for rank in range(first, stop):
        m = int(tables.partners[site.seeks, ix(rank)])
        helix = tables.pairs[ix(site.row + rank)].helix
        if not tables.logarithmic:
            helix = math.log(helix) + (tables.sites[ix(m + 1)].level - site.level)
        count = offer(
            found, count, m, helix - loops.exterior_branch(tables, i, m) / tables.rt + tables.exterior[m + 1]
        )
    return count


@inline
def _beside_unpaired(tables: Tables, position: int, kind: int, i: int, j: int) -> float:
    """The weight of a part of a multiloop with one more unpaired base."""
    if not can_be_unpaired(tables, position, position) or j - i <= MIN_HAIRPIN:
        return nothing(tables)
    inside = tables.spans[kind, cell(tables, i, j)]
    return weigh(tables, inside, tables.loops[0].multi_unpaired, scale(tables, position, position + 1))


@routine
def list_parts(tables: Tables, kind: int, i: int, j: int, found: Alternatives) -> int:
    """Some, Several and Single."""
    if kind == SINGLE:
        count = offer(found, 0, UNPAIRED, _beside_unpaired(tables, j, kind, i, j - 1))
        if loops.can_pair(tables, i, j):
            count = offer(found, count, LAST_BRANCH, tables.branch[pair_index(tables, i, j)])
        return count
    count = offer(found, 0, UNPAIRED, _beside_unpaired(tables, i, kind, i + 1, j))
    count = offer(found, count, BRANCHES, tables.spans[LEADING, cell(tables, i, j)])
    if kind == SOME:
        count = offer(found, count, LAST_BRANCH, tables.spans[SINGLE, cell(tables, i, j)])
    return count


@kernel
def list_alternatives(tables: Tables, item: int, found: Alternatives) -> tuple[int, bool]:
    kind, i, j = unpack(item)
    if kind == EXTERIOR:
        return list_exterior(tables, i, found), True
    if kind == LOOP:
        count = list_loops(tables, i, j, found)
    elif kind == LEADING:
        count = list_leading(tables, i, j, found)
    elif kind < EXTERIOR:
        count = list_parts(tables, kind, i, j, found)
    else:
        count = offer(found, 0, STACK, stacked(tables, i, j))
        if kind == CLOSED:
            count = offer(found, count, NO_STACK, tables.pairs[pair_index(tables, i, j)].loop)
    return count, tables.logarithmic


@inline
def children(helix: int, item: int, key: int) -> tuple[int, int]:
    """The items that an alternative leaves to derive. `helix` is the kind of item that starts a helix."""
    kind, i, j = unpack(item)
    if kind in (HELIX, CLOSED):
        return (pack(CLOSED, i + 1, j - 1) if key == STACK else pack(LOOP, i, j)), NO_ITEM
    if kind == LOOP:
        if key == HAIRPIN:
            return NO_ITEM, NO_ITEM
        if key == MULTILOOP:
            return pack(SEVERAL, i + 1, j - 1), NO_ITEM
        return pack(helix, i + 1 + (key >> 5), j - 1 - (key & 31)), NO_ITEM
    if kind == SINGLE:
        return (pack(SINGLE, i, j - 1) if key == UNPAIRED else pack(helix, i, j)), NO_ITEM
    if key == UNPAIRED:
        return pack(kind, i + 1, j), NO_ITEM
    if kind == LEADING:
        return pack(helix, i, key), pack(SOME, key + 1, j)
    if kind == EXTERIOR:
        return (NO_ITEM, NO_ITEM) if key == END else (pack(helix, i, key), pack(EXTERIOR, key + 1, j))
    return pack(LEADING if key == BRANCHES else SINGLE, i, j), NO_ITEM


@inline
def helix_kind(tables: Tables) -> int:
    return HELIX if tables.no_lonely_pairs else CLOSED


@kernel
def apply_alternative(tables: Tables, item: int, key: int) -> tuple[int, int, int]:
    """The label is the pair that the step makes, counted back from the end of the word."""
    kind, i, j = unpack(item)
    first, second = children(helix_kind(tables), item, int(key))
    length = tables.length
    return first, second, (length - i) << 32 | (length - j) if kind in (HELIX, CLOSED) else NO_LABEL


@kernel
def spell(
    tables: Tables, trail: Records, steps: int, log_probability: float, text: Bytes
) -> tuple[int, float]:
    """Steps that make no pair write just past the word, which spares a test."""
    length = tables.length
    for position in range(length):
        text[position] = DOT
    for step in range(steps):
        label = trail[step].label
        text[ix(length - (label >> 32))] = OPEN
        text[ix(length - (label & 0xFFFFFFFF))] = CLOSE
    energy = -tables.rt * (log_probability + tables.exterior[0])
    return length, math.floor(energy + 0.5) / 100
