"""The paper's prefix tree of parse walks, with its unary paths compressed."""

from array import array
from collections.abc import Iterator, Sequence
from itertools import count

from gmpy2 import mpz


class PrefixTree:
    """A run of steps that some walks share, their total weight, and how they go on.

    There are fewer nodes than twice the walks, so few big numbers are stored.
    """

    __slots__ = ("branches", "keys", "weight")

    def __init__(self, keys: Sequence[int] = (), weight: mpz = 0) -> None:
        self.keys, self.weight = array("i", keys), mpz(weight)
        self.branches: dict[int, PrefixTree] = {}
        """By the first of their keys."""

    def add(self, keys: Sequence[int], weight: mpz) -> bool:
        """Follow a walk down to where it leaves the tree, and add its weight above. False if it is there."""
        path, step = [self], 0
        while step < len(keys) and (node := path[-1].branches.get(keys[step])):
            differences = (at for at, key in zip(count(), node.keys) if key != keys[step + at])
            shared = next(differences, len(node.keys))
            if shared < len(node.keys):
                lower = PrefixTree(node.keys[shared:], node.weight)
                lower.branches, node.branches = node.branches, {lower.keys[0]: lower}
                node.keys = node.keys[:shared]
            path.append(node)
            step += shared
        if step == len(keys):
            return False
        path[-1].branches[keys[step]] = PrefixTree(keys[step:], weight)
        for node in path:
            node.weight += weight
        return True

    def contributions(self, walk: Sequence[tuple[object, int]]) -> Iterator[dict[int, mpz]]:
        """At each step of a walk that grows meanwhile: the forbidden weight behind each key.

        Ends when the walk leaves the tree.
        """
        node: PrefixTree | None = self
        while node:
            for key in node.keys[1:]:
                yield {key: node.weight}
                if walk[-1][1] != key:
                    return
            yield {key: branch.weight for key, branch in node.branches.items()}
            node = node.branches.get(walk[-1][1])
