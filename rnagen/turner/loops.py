"""The energy of each kind of loop, in 0.01 kcal/mol, as ViennaRNA's `eval_structure` gives it.

The loop is closed by the pair (i, j). In an interior loop, (k, m) is the inner pair.
"""

from rnagen.jit import inline, ix
from rnagen.rna.alphabet import MIN_HAIRPIN, PAIRS
from rnagen.rna.parameters import FORBIDDEN, TABULATED
from rnagen.turner.tables import ORDINARY, Tables

_GU, _UG = PAIRS.index("GU") + 1, PAIRS.index("UG") + 1


@inline
def pair_type(tables: Tables, first: int, second: int) -> int:
    return int(tables.types[tables.sites[ix(first)].base, tables.sites[ix(second)].base])


@inline
def can_pair(tables: Tables, i: int, j: int) -> bool:
    fits = tables.sites[ix(i)].opens == tables.sites[ix(j)].closes
    return bool(fits & (pair_type(tables, i, j) != 0) & (MIN_HAIRPIN < j - i < tables.span))


@inline
def can_close(tables: Tables, kind: int) -> bool:
    """Whether a pair of this type may close a hairpin or a multiloop, or border an interior loop."""
    return not (tables.no_closing_gu & ((kind == _GU) | (kind == _UG)))


@inline
def hairpin(tables: Tables, i: int, j: int) -> int:
    loops, opener, size = tables.loops[0], tables.sites[ix(i)], j - i - 1
    if size <= 6 and size != 5 and opener.special[(size - 2) // 2] != ORDINARY:
        return int(opener.special[(size - 2) // 2])
    kind = ix(pair_type(tables, i, j))
    if size == MIN_HAIRPIN:
        return int(tables.hairpin_size[size] + loops.terminal[kind])
    return int(
        tables.hairpin_size[ix(size)] + loops.hairpin_mismatch[kind, opener.after, tables.sites[ix(j)].before]
    )


@inline
def stack(tables: Tables, i: int, j: int) -> int:
    """Of (i, j) on (i + 1, j - 1), with the SHAPE term of all four bases."""
    sites = tables.sites
    probing = (
        sites[ix(i)].probing + sites[ix(i + 1)].probing + sites[ix(j - 1)].probing + sites[ix(j)].probing
    )
    return int(
        tables.loops[0].stack[ix(pair_type(tables, i, j)), ix(pair_type(tables, j - 1, i + 1))] + probing
    )


@inline
def outer_mismatch(tables: Tables, family: int, i: int, j: int) -> int:
    after, before = tables.sites[ix(i)].after, tables.sites[ix(j)].before
    return int(tables.loops[0].mismatch[ix(family), ix(pair_type(tables, i, j)), after, before])


@inline
def small_interior(tables: Tables, i: int, j: int, k: int, m: int) -> int:
    """A bulge of one base, or a loop with one or two bases on each side."""
    loops, sites = tables.loops[0], tables.sites
    left, right = k - i - 1, j - m - 1
    outer, inner = ix(pair_type(tables, i, j)), ix(pair_type(tables, m, k))
    after_i, before_j = sites[ix(i)].after, sites[ix(j)].before
    before_k, after_m = sites[ix(k)].before, sites[ix(m)].after
    if left == 0 or right == 0:
        return int(loops.bulge1[outer, inner])
    if left == 1 and right == 1:
        return int(loops.int11[outer, inner, after_i, before_j])
    if left == 1:
        return int(loops.int12[outer, inner, after_i, before_j, after_m])
    if right == 1:  # the same loop, seen from the inner pair
        return int(loops.int12[inner, outer, after_m, before_k, after_i])
    return int(loops.int22[outer, inner, after_i, before_j, before_k, after_m])


@inline
def interior(tables: Tables, i: int, j: int, k: int, m: int) -> int:
    """A bulge or an interior loop."""
    if not can_close(tables, pair_type(tables, m, k)):
        return FORBIDDEN
    loops, left, right = tables.loops[0], ix(k - i - 1), ix(j - m - 1)
    family = int(loops.family[left, right])
    if family == TABULATED:
        return small_interior(tables, i, j, k, m)
    return (
        int(loops.size[left, right])
        + outer_mismatch(tables, family, i, j)
        + outer_mismatch(tables, family, m, k)
    )


@inline
def multi_closing(tables: Tables, i: int, j: int) -> int:
    return int(tables.loops[0].multi_closing) + multi_branch(tables, j, i)


@inline
def multi_branch(tables: Tables, i: int, j: int) -> int:
    before, after = tables.sites[ix(i)].before, tables.sites[ix(j)].after
    return int(tables.loops[0].multi_stem[ix(pair_type(tables, i, j)), before, after])


@inline
def exterior_branch(tables: Tables, i: int, j: int) -> int:
    before, after = tables.sites[ix(i)].before, tables.sites[ix(j)].after
    return int(tables.loops[0].exterior_stem[ix(pair_type(tables, i, j)), before, after])
