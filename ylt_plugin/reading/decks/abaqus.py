"""Abaqus and CalculiX decks: the instances in their places, their sets as groups, and their boundaries."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...geometry import Array
from ...model.names import role_of
from ..drawing import Drawing, Group, ReadOptions
from ..elements import Block, Elements, chosen, require_few_groups
from .abaqus_cards import EDGE_COMMENT, OWN_COMMENT, ROLE_COMMENT, Card, cards_of
from .abaqus_keywords import Deck, Instance
from .abaqus_parts import Members, reals, shape_of
from .constraints import Constraints, Hold
from .lines import SECTIONS_UNREAD, Files, Numbering, axes_through, loads_unread, unread, whole

_AUTOMATIC = re.compile(r"(line|surface)\d+|[ne]all|_.*", re.I)


class Assembly:
    """All instances as one mesh. Nodes and elements are numbered through, instance after instance."""

    def __init__(self, deck: Deck, scale: float) -> None:
        self.deck, self.blocks, self.owners, self.kinds = deck, list[Block](), list[Array](), list[str]()
        self.numbering: dict[tuple[str, str], tuple[Numbering, int]] = {}
        points, node_count, count = [], 0, 0
        for key, instance in deck.instances.items():
            part, by_kind = instance.part, dict[str, list[int]]()
            nodes = Numbering(list(part.nodes))
            self.numbering["NSET", key] = nodes, node_count
            self.numbering["ELSET", key] = Numbering(list(part.elements)), count
            points.append(instance.move(np.reshape(list(part.nodes.values()), (-1, 3))))
            cells = list(part.elements.values())
            for number, cell in enumerate(cells):
                by_kind.setdefault(cell[0], []).append(number)
            for kind, mine in by_kind.items():
                corners, table = shape_of(kind)[0], np.array([cells[i][1] for i in mine])
                table = nodes.index(
                    table[:, [0, 2, 1]] if table.shape[1] == 3 > corners else table, [cells[i][2] for i in mine]
                )
                self.blocks.append((corners, node_count + table[:, :8]))
                self.owners.append(count + np.array(mine))
                self.kinds.append(kind)
            node_count, count = node_count + len(part.nodes), count + len(cells)
        if not node_count:
            raise InputError("the deck has no nodes: there is no *NODE card, or no part is placed")
        self.elements = Elements(np.vstack(points) * scale, self.blocks)
        self.scale = scale

    def index(self, kind: str, members: list[Members], instance: str = "") -> Array:
        found = [np.empty(0, dtype=np.int64)]
        for one in members:
            key = one.instance or instance
            numbering, first = self.numbering[kind, key]
            numbers = self.deck.instances[key].part.present(kind, one.numbers)
            if kind == "ELSET" and not (known := numbering.has(numbers)).all():
                raise one.place.refuse(f"element {numbers[~known][0]} is not defined; the deck may be cut short")
            found.append(first + numbering.index(numbers, [one.place]))
        return np.unique(np.concatenate(found))

    def sets(self) -> dict[str, tuple[str, bool, dict[str, Array]]]:
        """By name in capitals: the title, whether it is automatic, and the nodes and elements. Sets of several
        instances are one if their name gives a role; otherwise each takes its instance's name before its own."""
        homes: dict[str, list[str]] = {}
        for key, instance in self.deck.instances.items():
            for name in instance.part.titles:
                homes.setdefault(name, []).append(key)
        found: dict[str, tuple[str, bool, dict[str, Array]]] = {}
        for name, key in ((name, key) for name, keys in homes.items() for key in keys):
            instance = self.deck.instances[key]
            title, automatic = (
                instance.part.titles[name],
                name in instance.part.internal or bool(_AUTOMATIC.fullmatch(name)),
            )
            if key and len(homes[name]) > 1 and not automatic and role_of(title) is None:
                title = f"{instance.name}.{title}"
            members = found.setdefault(title.upper(), (title, automatic, {}))[2]
            for kind, sets in instance.part.sets.items():
                if name in sets:
                    members[kind] = np.union1d(members.get(kind, []), self.index(kind, sets[name], key)).astype(int)
            require_few_groups(len(found))
        return found

    def _transformed(self, card: Card, key: str, instance: Instance) -> tuple[Array, Array]:
        """The nodes of a *TRANSFORM, and their axes."""
        card.require_only("NSET", "TYPE")
        rows: list[list[float]] = []
        card.each_row(lambda row, _: rows.append(reals(row, 6)))
        kind, name = card.settings.get("TYPE", "R").upper(), card.needs("NSET").upper()
        if kind not in ("R", "C") or len(rows) != 1 or name not in instance.part.sets["NSET"]:
            raise card.refuse("it must be rectangular or cylindrical, with one line of data and a set that is defined")
        nodes = self.index("NSET", instance.part.sets["NSET"][name], key)
        origin, a, b = instance.move(np.reshape([0, 0, 0, *rows[0]], (3, 3))) * self.scale
        try:
            if kind == "R":
                return nodes, axes_through(a - origin, b - origin)
            return nodes, np.roll(axes_through(b - a, self.elements.xyz[nodes] - a), -1, axis=-2)
        except InputError as error:
            raise card.refuse(error) from None

    def axes(self, nodes: Array) -> Array:
        found = np.tile(np.eye(3), (len(self.elements.xyz), 1, 1))
        for key, instance in self.deck.instances.items():
            for card in instance.part.transforms:
                mine, axes = self._transformed(card, key, instance)
                found[mine] = axes
        return found[nodes]

    def constraints(self) -> Constraints | None:
        deck, cases = self.deck, {}
        try:
            for name, boundaries in (deck.steps | {"the deck's end": deck.boundaries}).items():
                cases[name] = [Hold(self.index("NSET", members), *rest) for members, *rest in boundaries]  # type: ignore[arg-type]
        except InputError as error:
            deck.faults.append(error)
        return (
            Constraints("*BOUNDARY", self.elements, cases, self.axes, deck.faults)
            if any(cases.values()) or deck.faults
            else None
        )


def _comments(comments: list[str], start: str) -> Iterator[tuple[str, str]]:
    for line in (line for line in comments if line.startswith(start)):
        name, _, text = line.removeprefix(start).partition(":")
        yield name.strip().upper(), text.strip()


def _groups(assembly: Assembly, comments: list[str], warnings: list[str]) -> list[Group]:
    titles, edges = dict(_comments(comments, ROLE_COMMENT)), dict[str, list[int]]()
    for name, text in _comments(comments, EDGE_COMMENT):
        edges.setdefault(name, []).extend(map(whole, re.findall(r"\d+", text)))
    elements, groups, named = assembly.elements, [], [np.empty(0, dtype=int)]
    for name, (title, automatic, members) in assembly.sets().items():
        blocks, nodes = chosen(assembly.blocks, assembly.owners, members.get("ELSET", [])), members.get("NSET")
        ends, numbering = np.array(edges.get(name, []), dtype=np.int64), assembly.numbering["NSET", ""][0]
        if len(ends) and len(ends) % 2 == 0 and nodes is not None and numbering.has(ends).all():
            sides = numbering.index(ends, []).reshape(-1, 2)
            if np.array_equal(np.unique(sides), nodes):
                blocks.append((2, sides))
        groups += elements.named(titles.get(name, title), blocks, nodes, automatic)
        named += [members["ELSET"]] if "ELSET" in members and not automatic else []
    for kind, owners in zip(assembly.kinds, assembly.owners):
        if kind.startswith(("B", "R", "SPRING")) and not np.isin(owners, np.concatenate(named)).all():
            warnings.append(f"elements of type {kind} are in no named set, and are left out")
    return groups


def read_inp(path: Path, options: ReadOptions) -> Drawing:
    files, comments, deck = Files(path), list[str](), Deck()
    for card in cards_of(files, comments):
        deck.read(card)
    warnings = loads_unread(deck.loads) + unread(
        deck.directions, "directions", "Bars run along x unless angle= is given"
    )
    if len(deck.instances) == 1 and len(deck.parts) == 1 and not deck.assembly.elements:
        deck.instances["PART"] = Instance(*next(iter(deck.parts.items())))  # a part that was exported alone
    assembly = Assembly(deck, options.scale)
    groups, constraints = _groups(assembly, comments, warnings), assembly.constraints()
    own = any(line.startswith(OWN_COMMENT) for line in comments[:1])
    return assembly.elements.drawing(
        groups,
        warnings=(*warnings, *assembly.elements.seams()),
        defaults=((SECTIONS_UNREAD,) if not own else ()),
        sources=tuple(files.sources),
        own=own,
        solid=True,
        constraints=constraints and constraints.supports,
    )
