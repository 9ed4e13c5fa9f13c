"""Variable orders for a decision diagram. None is best on all trees, so the builder tries several."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator

from reliakit.faulttree.model import post_order

Children = dict[int, tuple[int, ...]]  # the gates of one module, children first; anything else is a variable


def candidate_orders(children: Children, root: int) -> Iterator[list[int]]:
    """Depth-first orders, which keep the inputs of a gate together, and differ in which child is visited first."""
    support: dict[int, int] = {}
    for gate, inputs in children.items():
        support[gate] = 0
        for child in inputs:
            support[gate] |= support.setdefault(child, 1 << len(support))
    size = {node: bits.bit_count() for node, bits in support.items()}
    users = Counter(child for inputs in children.values() for child in inputs)
    rules: list[Callable[[tuple[int, ...]], Iterable[int]]] = [
        lambda inputs: sorted(inputs, key=lambda node: (-users[node], size[node])),
        lambda inputs: sorted(inputs, key=lambda node: -size[node]),
        reversed,
        iter,
    ]
    for rule in rules:
        arranged = {gate: tuple(rule(inputs)) for gate, inputs in children.items()}
        yield [node for node in post_order([root], defaultdict(tuple, arranged).__getitem__) if node not in children]
