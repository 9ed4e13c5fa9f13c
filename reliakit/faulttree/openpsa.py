"""Fault trees from the Open-PSA Model Exchange Format."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from reliakit.errors import InputError, finite, suggestion
from reliakit.faulttree.diagram import NODE_LIMIT
from reliakit.faulttree.expressions import boolean, common_cause_shares, evaluate
from reliakit.faulttree.model import KINDS, Formula, Gate, check_structure, names_in, post_order
from reliakit.faulttree.tree import FaultTree
from reliakit.faulttree.xml import Element, Loader
from reliakit.files.text import FilePath

NOTES = ("label", "attributes")
REFERENCES = ("event", "gate", "basic-event", "house-event")
# These build on fault trees, and leave a top event's own probability as it is.
BESIDE_THE_TREE = (
    "event-tree",
    "initiating-event",
    "initiating-event-group",
    "consequence",
    "consequence-group",
    "rule",
)
MAX_COMMON_CAUSE_EVENTS = 5000
HOURLY_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")


class Definition(NamedTuple):
    kind: str
    element: Element
    scope: tuple[str, ...]


def read_fault_tree(
    path: FilePath,
    *more_paths: FilePath,
    top: str | None = None,
    mission_time: float = 8760,
    node_limit: int = NODE_LIMIT,
) -> FaultTree:
    """Read a model from one or more Open-PSA files, with its probabilities at `mission_time` hours.

    `top` is needed only if several gates are unused by others. A construct that is not supported is refused by name.
    """
    if finite("mission_time", mission_time) < 0:
        raise InputError(f"mission_time cannot be negative, but is {mission_time}")
    reader, loader = _Reader(mission_time), Loader()
    for root in map(loader.load, (path, *more_paths)):
        if root.tag != "opsa-mef":
            raise root.error(f"this is not an Open-PSA model: its root is <{root.tag}>, not <opsa-mef>")
        reader.collect(root, (), False)
    if not reader.events:
        raise InputError(f"{path}: the model defines no gate or event")
    reader.translate()
    top, used = check_structure(reader.gates, reader.probabilities, top, reader.origins)
    for name in used:
        if name not in reader.gates and reader.probabilities[name] is None:
            raise InputError(f"{reader.origins[name]}: the basic event {name!r} has no probability")
    gates = {name: reader.gates[name] for name in used if name in reader.gates}
    needed = set(used)
    probabilities = {name: q for name, q in reader.probabilities.items() if name in needed and q is not None}
    return FaultTree(gates, probabilities, top, node_limit=node_limit)


def _parts(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in NOTES]


def _only_part(element: Element) -> Element:
    if len(parts := _parts(element)) != 1:
        raise element.error(f"<{element.tag}> must hold one formula or expression, not {len(parts)}")
    return parts[0]


def _walk(element: Element) -> Iterator[Element]:
    yield element
    for child in element.children:
        yield from _walk(child)


class _Reader:
    def __init__(self, mission_time: float) -> None:
        self.mission_time = mission_time
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.groups: dict[str, Definition] = {}
        self.by_path: dict[tuple[bool, str], str] = {}  # (is a parameter, full path) -> name
        self.values: dict[str, float] = {}
        self.gates: dict[str, Formula] = {}
        self.probabilities: dict[str, float | None] = {}
        self.origins: dict[str, str] = {}

    def collect(self, container: Element, scope: tuple[str, ...], private: bool) -> None:
        """Register every definition. A private one is known outside its container by its full path only."""
        for element in _parts(container):
            hidden = element.attributes.get("role", "private" if private else "public") == "private"
            kind = element.tag.removeprefix("define-")
            if element.tag in ("model-data", "opsa-mef"):
                self.collect(element, scope, private)
            elif element.tag in ("define-fault-tree", "define-component"):
                self.collect(element, (*scope, element["name"]), hidden)
            elif element.tag in ("define-gate", "define-basic-event", "define-house-event", "define-parameter"):
                self._define(Definition(kind, element, scope), hidden)
            elif element.tag == "define-CCF-group":
                self._define(Definition(kind, element, scope), hidden)
                for members in element.children:
                    for member in members.children if members.tag == "members" else []:
                        self._define(Definition("member", member, scope), hidden)
            elif kind not in BESIDE_THE_TREE:
                raise element.error(f"<{element.tag}> is not supported, and leaving it out could change the answer")

    def _define(self, definition: Definition, private: bool) -> None:
        table = {"parameter": self.parameters, "CCF-group": self.groups}.get(definition.kind, self.events)
        element = definition.element
        path = ".".join((*definition.scope, element["name"]))
        name = path if private else element["name"]
        if name in table:
            raise element.error(f"{name!r} is defined twice; the first is at {table[name].element.where}")
        table[name] = definition
        if table is not self.groups:
            self.by_path[table is self.parameters, path] = name

    def _resolve(self, reference: Element, scope: tuple[str, ...]) -> str:
        """The definition that a name means here: the nearest in the containers around it, or else a public one."""
        is_parameter, name = reference.tag == "parameter", reference["name"]
        table = self.parameters if is_parameter else self.events
        for depth in range(len(scope), -1, -1):
            if found := self.by_path.get((is_parameter, ".".join((*scope[:depth], name)))):
                return found
        if name not in table:
            raise reference.error(f"{reference.tag} {name!r} is undefined{suggestion(name, table)}")
        return name

    def translate(self) -> None:
        def needs(name: str) -> list[str]:
            _, element, scope = self.parameters[name]
            return [self._resolve(part, scope) for part in _walk(element) if part.tag == "parameter"]

        for name in post_order(self.parameters, needs, lambda name: f"{self.parameters[name].element.where}: "):
            _, element, scope = self.parameters[name]
            self._require_hours(element)
            self.values[name] = self._value(element, scope)
        houses = {name: self._house(one.element) for name, one in self.events.items() if one.kind == "house-event"}
        for name, (kind, element, scope) in self.events.items():
            self.origins[name] = element.where
            if kind == "gate":
                self.gates[name] = self._formula(_only_part(element), scope, houses)
            elif kind == "basic-event":
                self.probabilities[name] = self._probability(name, element, scope) if _parts(element) else None
        used = {name for formula in self.gates.values() for name in names_in(formula)}
        for name, (_, element, scope) in self.groups.items():
            members = self._expand_group(name, element, scope)
            self.gates |= {member: gate for member, gate in members.items() if member in used}

    @staticmethod
    def _require_hours(element: Element) -> None:
        if (unit := element.attributes.get("unit", "hours")) not in HOURLY_UNITS:
            raise element.error(f"the unit {unit!r} is not supported; give times in hours and rates per hour")

    @staticmethod
    def _house(element: Element) -> bool:
        return bool(_parts(element)) and boolean(_only_part(element))

    def _value(self, holder: Element, scope: tuple[str, ...]) -> float:
        def look_up(part: Element) -> float:
            self._require_hours(part)
            return self.values[self._resolve(part, scope)] if part.tag == "parameter" else self.mission_time

        return evaluate(_only_part(holder), look_up)

    def _probability(self, name: str, holder: Element, scope: tuple[str, ...]) -> float:
        if not 0 <= (q := self._value(holder, scope)) <= 1:
            raise holder.error(f"the probability of {name!r} is {q:g}, which is outside [0, 1]")
        return q

    def _formula(self, element: Element, scope: tuple[str, ...], houses: dict[str, bool]) -> Formula:
        if element.tag in REFERENCES:
            name = self._resolve(element, scope)
            kind = self.events[name].kind.replace("member", "basic-event")
            if (asked := element.attributes.get("type", element.tag)) not in ("event", kind):
                raise element.error(f"{name!r} is used as a {asked}, but is defined as a {kind}")
            return houses.get(name, name)
        if element.tag == "constant":
            return boolean(element)
        if element.tag not in KINDS:
            raise element.error(f"the connective <{element.tag}> is not supported")
        inputs = [self._formula(child, scope, houses) for child in element.children]
        try:
            limits = {key: int(text) for key, text in element.attributes.items() if key in ("min", "max")}
            return Gate(element.tag, *inputs, **limits)
        except ValueError as error:
            raise element.error(str(error)) from None

    def _expand_group(self, group: str, element: Element, scope: tuple[str, ...]) -> dict[str, Gate]:
        """Each member becomes the or of the events, named like [A B], that fail it alone or with others."""
        parts = {part.tag: part for part in _parts(element)}
        if set(parts) - {"factor", "factors"} != {"members", "distribution"} or len(_parts(element)) != 3:
            raise element.error("a common-cause group needs <members>, <distribution>, and <factor> or <factors>")
        members = [self._resolve(member, scope) for member in parts["members"].children]
        listed = parts["factors"].children if "factors" in parts else [parts["factor"]]
        values = [self._value(factor, scope) for factor in listed]
        total, model = self._probability(group, parts["distribution"], scope), element["model"]
        try:
            factors, level = {}, 1 if model == "MGL" else 0
            for factor, value in zip(listed, values):
                factors[level := int(factor.attributes.get("level", level + 1))] = value
            if not 2 <= len(members) <= 1000 or not factors or len(factors) < len(values):
                raise ValueError("it needs 2 to 1,000 members, and factors of distinct levels")
            shares = common_cause_shares(model, len(members), factors)
        except ValueError as error:
            raise element.error(f"common-cause group {group!r}: {error}") from None
        shares = {size: share for size, share in shares.items() if share or size == 1}
        if sum(math.comb(len(members), size) for size in shares) > MAX_COMMON_CAUSE_EVENTS:
            raise element.error(f"common-cause group {group!r} is over the limit of {MAX_COMMON_CAUSE_EVENTS:,} events")
        causes: dict[str, list[str]] = {member: [] for member in members}
        for size, share in shares.items():
            for failing in combinations(members, size):
                self.probabilities[name := f"[{' '.join(failing)}]"] = share * total
                for member in failing:
                    causes[member].append(name)
        return {member: Gate("or", *names) for member, names in causes.items()}
