"""Nastran decks, with property numbers as groups. Each card is understood, known to be harmless, or refused."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...geometry import Array
from ..drawing import Drawing, ReadOptions
from ..elements import Block, Elements
from ..files import require_few
from .constraints import Constraints, Hold
from .lines import SECTIONS_UNREAD, Files, Numbering, Place, loads_unread, real, unread, whole
from .nastran_axes import Systems
from .nastran_cards import Card, cards_of, sections

# Corners, nodes, and the field of the material's direction.
_FACES = {"CTRIA3": (3, 3, 5), "CTRIAR": (3, 3, 5), "CTRIA6": (3, 6, 8)}
_FACES |= {"CQUAD4": (4, 4, 6), "CQUADR": (4, 4, 6), "CQUAD8": (4, 8, 14), "CQUAD": (4, 8, 11)}
_BARS = {"CBAR": "BAROR", "CBEAM": "BEAMOR", "CROD": "", "CTUBE": ""}  # each with the card of its defaults
_LOADS = re.compile(
    r"FORCE[12]?|MOMENT[12]?|PLOAD\w*|GRAV|ACCEL1?|RFORCE\d?|[DS]?LOAD|LSEQ|[RT]LOAD[12]|DAREA|DELAY|DPHASE|DEFORM|"
    r"TEMP\w*|CONM[12]|CMASS[1-4]|NSM\w*|RBE3"  # an RBE3 only spreads a load or a mass
)
# Properties, materials, and what steers the analysis or its output.
_HARMLESS = re.compile(
    r"PSHELL|PCOMPG?|PLPLANE|PBARL?|PBEAML?|PROD|PTUBE|PSOLID|PSHEAR|PELAS|PBUSH|PMASS|PDAMP|MAT\w*|CREEP|PARAM|MDLPRM|"
    r"EIG[RBC]L?|NLPARM|NLPCI|NLSTEP|TSTEP\w*|FREQ\d?|TAB\w+|RAND\w+|DTI|SET[13]|[ABCQU]SET1?|OMIT1?|SPOINT|PLOTEL|"
    r"AEROS?|[CP]AERO\d|SPLINE\d|MKAERO\d|FLUTTER|FLFACT|AEFACT|AELIST|"
    r"SNORM|SEQGP|ECHOO(N|FF)|DESVAR|DVPREL[12]|DVMREL[12]|DRESP[12]|DCONSTR|DCONADD|DOPTPRM|DEQATN|DTABLE|DLINK|DSCREEN"
)
Held = tuple[Array | range, tuple[int, ...], float, Place]


def _freedoms(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"[1-6]*|0", text):
        raise InputError(f"'{text}' is no list of freedoms 1 to 6")
    return tuple(int(digit) for digit in text.strip("0"))


@dataclass
class Bulk:
    """`nodes` holds each one's system, its coordinates, the system of its freedoms, and those that are always held."""

    defaults: dict[str, list[str]]
    nodes: dict[int, tuple[int, list[float], int, str, Place]] = field(default_factory=dict)
    cells: dict[int, tuple[int, list[int], int, Place]] = field(default_factory=dict)  # corners, nodes, property
    held: dict[int, list[Held]] = field(default_factory=dict)
    joined: dict[int, list[int]] = field(default_factory=dict)
    loads: dict[str, Place] = field(default_factory=dict)
    directions: dict[str, Place] = field(default_factory=dict)
    faults: list[InputError] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.systems = Systems(self._node)

    def _node(self, number: int) -> tuple[int, Array]:
        if number not in self.nodes:
            raise InputError(f"node {number} is not defined")
        return self.nodes[number][0], np.array(self.nodes[number][1])

    def _grid(self, card: Card) -> None:
        number, system, x, y, z, freedoms, held = card.padded(7)[:7]
        usual = self.defaults.get("GRDSET", [""] * 7)
        held = held or usual[6]
        _freedoms(held)
        node = (
            whole(system or usual[1], 0),
            [real(x), real(y), real(z)],
            whole(freedoms or usual[5], 0),
            held,
            card.place,
        )
        if self.nodes.setdefault(whole(number), node)[:4] != node[:4]:
            raise InputError(f"node {number} is defined twice")

    def _cell(self, card: Card, corners: int, nodes: list[int], number: str) -> None:
        """A blank property has the element's own number."""
        cell = corners, nodes, whole(number or card.fields[0]), card.place
        if self.cells.setdefault(whole(card.fields[0]), cell)[:3] != cell[:3]:
            raise InputError(f"element {card.fields[0]} is defined twice")

    def _face(self, card: Card) -> None:
        corners, count, direction = _FACES[card.name]
        fields = card.padded(direction + 1)
        nodes = [whole(word) for word in fields[2 : 2 + corners]]
        middles = [whole(word, 0) for word in fields[2 + corners : 2 + count]]
        # A side with no middle node is straight, which its first corner stands in for.
        self._cell(card, corners, nodes + [m or n for m, n in zip(middles, nodes)] * any(middles), fields[1])
        if fields[direction] and real(fields[direction]):
            self.directions.setdefault(card.name, card.place)

    def _constraint(self, card: Card) -> None:
        fields = card.padded(8)
        if card.name == "SPCADD":
            self.joined.setdefault(whole(fields[0]), []).extend(whole(word) for word in fields[1:] if word)
            return
        found = self.held.setdefault(whole(fields[0]), [])
        if card.name == "SPC":
            for node, freedoms, value in (fields[i : i + 3] for i in (1, 4) if fields[i]):
                found.append((np.array([whole(node)]), _freedoms(freedoms), real(value), card.place))
            return
        words = " ".join(fields[2:])
        ranges = [range(whole(a), whole(b) + 1) for a, b in re.findall(r"(\S+) +THRU +(\S+)", words)]
        singles = np.array([whole(word) for word in re.sub(r"\S+ +THRU +\S+", "", words).split()], dtype=np.int64)
        if not all(ranges):
            raise InputError("a range must run upward")
        found.append((singles, _freedoms(fields[1]), 0.0, card.place))
        found += [(nodes, _freedoms(fields[1]), 0.0, card.place) for nodes in ranges]

    def read(self, card: Card) -> None:
        name = card.name
        if name == "GRID":
            self._grid(card)
        elif name in _FACES:
            self._face(card)
        elif name in _BARS:
            fields = card.padded(4)
            self._cell(
                card, 2, [whole(fields[2]), whole(fields[3])], fields[1] or self.defaults.get(_BARS[name], ["", ""])[1]
            )
        elif name == "CONROD":
            self._cell(card, 2, [whole(word) for word in card.fields[1:3]], "")
        elif re.fullmatch(r"CORD[12][RCS]", name):
            self.systems.add(card)
        elif name in ("SPC", "SPC1", "SPCADD"):
            self._constraint(card)
        elif name in ("SPCD", "SUPORT", "SUPORT1", "SPCOFF", "SPCOFF1"):
            self.faults.append(card.place.refuse(f"{name} changes what the constraints mean"))
        elif _LOADS.fullmatch(name):
            self.loads.setdefault(name, card.place)
        elif name not in self.defaults and not _HARMLESS.fullmatch(name):
            raise InputError("this card is not read, and could change the slab; take it out of a copy of the deck")

    def by_system(self, column: int) -> dict[int, tuple[Array, Place]]:
        """The nodes that name each system in a column, and the place of the first."""
        nodes = list(self.nodes.values())
        systems = np.array([node[column] for node in nodes])
        return {int(n): (systems == n, nodes[first][4]) for n, first in zip(*np.unique(systems, return_index=True))}

    def points(self) -> Array:
        xyz = np.array([node[1] for node in self.nodes.values()])
        for number, (mine, place) in self.by_system(0).items():
            xyz[mine] = self.systems.get(number, place).points(xyz[mine])
        return xyz

    def blocks(self, numbering: Numbering) -> tuple[list[Block], list[Array]]:
        """The elements, and their properties."""
        kinds: dict[tuple[int, int], list[tuple[int, list[int], int, Place]]] = {}
        for cell in self.cells.values():
            kinds.setdefault((cell[0], len(cell[1])), []).append(cell)
        blocks = [
            (corners, numbering.index(np.array([cell[1] for cell in cells]), [cell[3] for cell in cells]))
            for (corners, _), cells in kinds.items()
        ]
        return blocks, [np.array([cell[2] for cell in cells]) for cells in kinds.values()]

    def cases(self, chosen: dict[int, Place] | None, numbering: Numbering) -> dict[str, list[Hold]]:
        """Each set that the case control chooses; with no case control at all, each that is part of no other."""

        def hold(nodes: Array | range, freedoms: tuple[int, ...], value: float, place: Place) -> Hold:
            if isinstance(nodes, range):
                nodes = numbering.numbers[slice(*np.searchsorted(numbering.numbers, [nodes.start, nodes.stop]))]
            return Hold(numbering.index(nodes, [place]), freedoms, value, place)

        always: dict[str, tuple[list[int], Place]] = {}
        for number, (*_, held, place) in enumerate(self.nodes.values()):
            always.setdefault(held, ([], place))[0].append(number)
        permanent = [
            Hold(np.array(nodes), _freedoms(held), 0.0, place) for held, (nodes, place) in always.items() if held
        ]
        parts = {n for numbers in self.joined.values() for n in numbers}
        found = {}
        every = [*self.joined, *(n for n in self.held if n not in parts and n not in self.joined)]
        if every and chosen == {} and not permanent:
            raise InputError(f"the case control selects none of its SPC sets; add SPC = {every[0]} if that one holds")
        for number in every if chosen is None else chosen:
            missing = [n for n in self.joined.get(number, [number]) if n not in self.held]
            if missing:
                raise InputError(f"SPC set {missing[0]} is asked for, but not defined")
            listed = [one for n in self.joined.get(number, [number]) for one in self.held[n]]
            found[f"SPC set {number}"] = permanent + [hold(*one) for one in listed]
        return found or ({"GRID": permanent} if permanent else {})


def _constraints(bulk: Bulk, control: list[tuple[Place, str]], elements: Elements, xyz: Array) -> Constraints | None:
    def axes(nodes: Array) -> Array:
        found = np.empty((len(nodes), 3, 3))
        for number, (mine, place) in bulk.by_system(2).items():
            if mine[nodes].any():
                found[mine[nodes]] = bulk.systems.get(number, place).axes_at(xyz[nodes[mine[nodes]]])
        return found

    chosen = {
        int(m[1]): place for place, line in control if (m := re.match(r"\s*SPC\s*(?:\(\w*\))?\s*=\s*(\d{1,15})", line))
    }
    try:
        cases = bulk.cases(chosen if control else None, Numbering(list(bulk.nodes)))
    except InputError as error:
        return Constraints("SPC", elements, {}, axes, [error])
    return Constraints("SPC", elements, cases, axes, bulk.faults) if cases else None


def read_bdf(path: Path, options: ReadOptions) -> Drawing:
    files = Files(path)
    control, lines, ended = sections(files)
    require_few(len(lines) // 8)
    cards = cards_of(lines)
    bulk = Bulk({card.name: card.padded(8) for card in cards if card.name in ("GRDSET", "BAROR", "BEAMOR")})
    for card in cards:
        try:
            bulk.read(card)
        except InputError as error:
            raise card.place.refuse(f"{card.name[:40]}: {error}") from None
    if not bulk.nodes or not any(cell[0] > 2 for cell in bulk.cells.values()):
        raise InputError("the deck has no GRID cards or no plate elements, such as CQUAD4 and CTRIA3")
    xyz, (blocks, properties) = bulk.points(), bulk.blocks(Numbering(list(bulk.nodes)))
    elements = Elements(xyz * options.scale, blocks)
    warnings = loads_unread(bulk.loads) + unread(
        bulk.directions, "directions", "Bars run along x unless angle= is given"
    )
    if not ended:
        warnings.append("the deck has no ENDDATA, so it may be cut short; check the area")
    constraints = _constraints(bulk, control, elements, xyz)
    if bulk.held and not control:
        warnings.append("the deck has no case control to select its SPC sets, so each is taken to hold")
    return elements.drawing(
        elements.numbered(blocks, properties),
        warnings=(*warnings, *elements.seams()),
        defaults=(SECTIONS_UNREAD,),
        sources=tuple(files.sources),
        solid=True,
        constraints=constraints and constraints.supports,
    )
