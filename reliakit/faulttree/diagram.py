"""Binary decision diagrams, one to a module, built by oxidd and flattened into one program for the kernels."""

import tempfile
from collections import Counter
from collections.abc import Generator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError

from reliakit.arrays import Array
from reliakit.errors import InputError
from reliakit.faulttree.graph import FALSE, FIRST_EVENT, TRUE, Graph
from reliakit.faulttree.model import post_order
from reliakit.faulttree.orders import Children, candidate_orders

NODE_LIMIT = 24_000_000
GOOD_ENOUGH = 300  # nodes; a diagram this small is not worth trying another order for


class Diagram(NamedTuple):
    """`steps` has a row (test, high, low, out) of slots for each node, and `top` is the slot of the answer."""

    steps: Array
    top: int


def compile_diagram(graph: Graph, events: int, node_limit: int, modular: bool = True) -> Diagram:
    leaves = set(range(FIRST_EVENT + events))
    modules = leaves | (graph.modules() if modular else {graph.top})
    slot = {leaf: leaf for leaf in leaves}
    blocks, used = [np.empty((0, 4), np.uint32)], len(leaves)
    for root in graph.below(graph.top):
        if root in leaves or root not in modules:
            continue
        variables, nodes = _module_nodes(graph, root, modules, node_limit)
        if isinstance(nodes, int):  # the module is a constant
            slot[root] = nodes
            continue
        slots = np.concatenate([[FALSE, TRUE], used + np.arange(len(nodes))])
        tests = np.array([slot[variable] for variable in variables])[nodes[:, 0]]
        blocks.append(np.column_stack([tests, slots[nodes[:, 1]], slots[nodes[:, 2]], slots[2:]]).astype(np.uint32))
        used += len(nodes)
        slot[root] = used - 1
        if used - len(leaves) > node_limit:
            raise _too_large(node_limit)
    return Diagram(np.vstack(blocks), slot[graph.top])


def _module_nodes(graph: Graph, root: int, modules: set[int], node_limit: int) -> tuple[list[int], Any]:
    """The module's variables, and rows (variable, high, low) from the bottom level up; nodes count from 2."""

    def inputs(node: int) -> tuple[int, ...]:
        return graph.nodes[node].children if node == root or node not in modules else ()

    children = {node: inputs(node) for node in post_order([root], inputs) if inputs(node)}
    kind, direct = graph.nodes[root].kind, list(children[root])
    if len(children) == 1 and kind in ("and", "or"):  # most modules are one gate, whose diagram is a chain
        rest = [TRUE if kind == "and" else FALSE, *range(2, len(direct) + 1)]
        return direct, np.array([(i, r, FALSE) if kind == "and" else (i, TRUE, r) for i, r in enumerate(rest)])
    order, function = _race(graph, children, root, node_limit)
    if function.valid() or not function.satisfiable():
        return order, int(function.valid())
    return order, _export(function)


def _race(graph: Graph, children: Children, root: int, node_limit: int) -> tuple[list[int], Any]:
    """Try every order on a small budget of nodes, then those that got furthest on larger ones."""
    orders = list(candidate_orders(children, root))
    for budget, entrants in (30_000, 4), (300_000, 3), (2_500_000, 1), (node_limit, 2):
        finished, progress = [], []
        for order in orders[:entrants]:
            operations, function = _attempt(graph, children, order, min(budget, node_limit))
            progress.append(operations)
            if function is not None:
                finished.append((function.node_count(), order, function))
                if budget > 30_000 or finished[-1][0] < GOOD_ENOUGH:
                    break
        if finished:
            return min(finished, key=lambda entry: entry[0])[1:]
        orders = [orders[i] for i in np.argsort(np.negative(progress), kind="stable")] + orders[entrants:]
    raise _too_large(node_limit)


def _too_large(node_limit: int) -> InputError:
    return InputError(
        f"the decision diagram is over the node limit of {node_limit:,} in every variable order that was tried; "
        "raise node_limit (about 50 bytes a node), or analyse a part of the tree with top="
    )


def _attempt(graph: Graph, children: Children, order: list[int], budget: int) -> tuple[int, Any]:
    """How many operations an order completes within a budget of nodes, and the root's function if that is all."""
    # An operation cannot be interrupted, and takes exponential time once it outgrows the cache, so that is kept large.
    manager = BDDManager(budget + budget // 4, budget // 2, 1)
    steps, operations = _build(graph, children, order, manager), 0
    try:
        while manager.approx_num_inner_nodes() <= budget:
            next(steps)
            operations += 1
    except StopIteration as done:
        return operations, done.value
    except DDMemoryError:
        pass
    return operations, None


def _build(graph: Graph, children: Children, order: list[int], manager: Any) -> Generator[None, None, Any]:
    """Apply the gates from the bottom up, pausing after each operation, and return the root's function."""
    manager.add_vars(len(order))
    built = {variable: manager.var(level) for level, variable in enumerate(order)}
    waiting = Counter(child for inputs in children.values() for child in inputs)
    for gate, inputs in children.items():
        kind, _, minimum = graph.nodes[gate]
        # Deepest first, so that each input goes on top of what is there and does not rebuild it.
        parts = sorted((built[child] for child in inputs), key=lambda part: -(part.node_level() or 0))
        if kind == "atleast":
            enough = [manager.true()] + [manager.false()] * minimum
            for part in parts:
                enough[1:] = [part.ite(fewer, same) for fewer, same in zip(enough, enough[1:])]
                yield
            result = enough[-1]
        else:
            result = ~parts[0] if kind == "not" else parts[0]
            for part in parts[1:]:
                result = result & part if kind == "and" else result | part if kind == "or" else result ^ part
                yield
        built[gate] = result
        for child in inputs:
            waiting[child] -= 1
            if not waiting[child]:
                del built[child]
    return result


def _export(function: Any) -> Array:
    """Walking millions of nodes from Python is slow, so they come through oxidd's own file format."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "diagram.dddmp"
        function.manager.export_dddmp(path, [function], ascii=True)
        header, _, body = path.read_bytes().partition(b".nodes\n")
    support = np.array(header.partition(b".ids")[2].partition(b"\n")[0].split(), dtype=np.int64)
    table = np.fromstring(body.replace(b"F", b"-2").replace(b"T", b"-1")[: -len(b".end\n")], np.int32, sep=" ")
    number, variable, high, low = table.reshape(-1, 4).T
    order = np.argsort(np.where(variable < 0, variable, len(support) - variable), kind="stable")  # F, T, bottom up
    rank = np.empty(len(order) + 1, np.int32)
    rank[number[order]] = np.arange(len(order))
    inner = order[2:]
    return np.column_stack([support[variable[inner]], rank[high[inner]], rank[low[inner]]])
