"""Bolbot, Gkerekos and Theotokatos (2021), doi 10.3850/978-981-18-2016-8_540-cd: the tree, and the printed results."""

from reliakit.faulttree.model import Formula, Gate
from reliakit.faulttree.openpsa import read_fault_tree
from reliakit.faulttree.tree import FaultTree
from reliakit.files.places import data_file

SIZES = (100, 1000, 10_000)
PRINTED = {
    "training time (s)": (77, 261, 3443),
    "RMSE": (0.097, 0.030, 0.017),
    "MAPE (%)": (1448.6, 35.26, 14.55),
    "MSLE": (0.00748, 0.00068, 0.00015),
}
PRINTED_SECONDS = {"tree": 7.0, "network": 0.002, "criticality": 17 * 60.0}
PRINTED_SPEED_UP = 350
PRINTED_DECADES = 6  # between the smallest and the largest frequency


def blackout_tree() -> FaultTree:
    """A synthetic stand-in for the paper's tree, which is not published: the same plant, and 142 failure rates."""
    return read_fault_tree(data_file("blackout_synthetic.xml"))


def with_gate(tree: FaultTree, name: str, formula: Formula) -> FaultTree:
    """A copy of the tree with one gate redefined."""
    return FaultTree(tree.gates | {name: formula}, dict(zip(tree.events, tree.probabilities)), tree.top)


def ring_tree(events: int, span: int) -> FaultTree:
    """A tree that fails when half of any `span` neighbours on a ring have: its diagram grows fast with `span`."""
    names = [f"e{i}" for i in range(events)]
    windows = [Gate("atleast", *(names * 2)[i : i + span], min=span // 2) for i in range(events)]
    return FaultTree({"top": Gate("or", *windows)}, dict.fromkeys(names, 0.01))
