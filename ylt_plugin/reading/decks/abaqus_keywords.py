"""Reads an Abaqus or CalculiX deck keyword by keyword. Each is understood, known to be harmless, or refused."""

import re
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import InputError
from ...geometry import Array
from ..files import require_few
from .abaqus_cards import DIRECTIONS, HARMLESS, LOADS, Card
from .abaqus_parts import Members, Part
from .lines import Place, real, whole

MOST_INSTANCES = 10_000
_NAMED = {"ENCASTRE": (1, 2, 3, 4, 5, 6), "PINNED": (1, 2, 3)}
_NAMED |= {"XSYMM": (1, 5, 6), "YSYMM": (2, 4, 6), "ZSYMM": (3, 4, 5)}
_NAMED |= {"XASYMM": (2, 3, 4), "YASYMM": (1, 3, 5), "ZASYMM": (1, 2, 6)}
Boundary = tuple[list[Members], tuple[int, ...], float, Place]


@dataclass
class Instance:
    name: str
    part: Part
    move: Callable[[Array], Array] = np.array


@dataclass
class Deck:
    """The instance with no name holds all that is in no part. `steps` has the boundaries at the end of each step."""

    instances: dict[str, Instance] = field(default_factory=lambda: {"": Instance("", Part())})
    parts: dict[str, Part] = field(default_factory=dict)
    boundaries: list[Boundary] = field(default_factory=list)
    steps: dict[str, list[Boundary]] = field(default_factory=dict)
    loads: dict[str, Place] = field(default_factory=dict)
    directions: dict[str, Place] = field(default_factory=dict)
    faults: list[InputError] = field(default_factory=list)  # that matter only if the boundaries are used

    def __post_init__(self) -> None:
        self.part = self.assembly = self.instances[""].part
        self.renewed = False

    def members(self, kind: str, word: str, instance: str, place: Place) -> list[Members]:
        """What a number or a set's name stands for; either may follow an instance's name and a dot."""
        name = word.strip('"').upper().replace('"."', ".").replace('".', ".").replace('."', ".")
        first, dot, rest = name.partition(".")
        if dot and first and first in self.instances and name not in self.part.sets[kind]:
            instance, name = first, rest
        if re.fullmatch(r"\d+", name):
            return [Members(instance, np.array([whole(name)]), place)]
        part = self.instances[instance].part if instance else self.part
        if name not in part.sets[kind]:
            if instance and name in self.part.sets[kind]:
                return list(self.part.sets[kind][name])
            raise InputError(f"the set '{word}' is not defined")
        return [replace(one, instance=one.instance or instance) for one in part.sets[kind][name]]

    def _set(self, card: Card) -> None:
        kind, found = card.keyword, list[Members]()
        card.require_only(kind, "ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED", "INPUT")
        card.needs(kind)
        instance = card.settings.get("INSTANCE", "").upper()
        if instance not in self.instances:
            raise card.refuse(f"the instance '{card.settings['INSTANCE']}' is not defined")

        def read(row: list[str], place: Place) -> None:
            if "GENERATE" in card.settings:
                first, last, step = whole(row[0]), whole([*row, ""][1]), whole([*row, "", ""][2], 1) or 1
                if step < 0 or last < first:
                    raise InputError("a range must run upward")
                found.append(Members(instance, range(first, last + 1, step), place))
                return
            words = [part for word in row if word for part in (word.split() if word[0].isdigit() else [word])]
            numbers = [whole(word) for word in words if word.isdigit()]
            found.append(Members(instance, np.array(numbers, dtype=np.int64), place))
            found.extend(one for w in words if not w.isdigit() for one in self.members(kind, w, instance, place))
            require_few(len(found))

        card.each_row(read)
        if kind == "NSET" and "ELSET" in card.settings:
            for one in self.members("ELSET", card.needs("ELSET"), instance, card.place):
                part = self.instances[one.instance].part if one.instance else self.part
                cells = [part.elements[n][1] for n in part.present("ELSET", one.numbers).tolist() if n in part.elements]
                found.append(replace(one, numbers=np.array([n for cell in cells for n in cell], dtype=np.int64)))
        self.part.add_to_set(card, kind, found)

    def _instance(self, card: Card) -> None:
        card.require_only("NAME", "PART")
        name = card.needs("NAME")
        part = self.parts.get(card.needs("PART").upper())
        if part is None or name.upper() in self.instances:
            raise card.refuse(f"the part '{card.needs('PART')}' is not defined, or the name '{name}' is taken")
        if len(self.instances) > MOST_INSTANCES:
            raise card.refuse(f"the limit is {MOST_INSTANCES} instances")
        require_few(sum(len(one.elements) + len(one.nodes) // 4 for one in (part, *self.placed)) // 2)
        # An instance may add a mesh and sets of its own.
        sets = {kind: {key: list(members) for key, members in named.items()} for kind, named in part.sets.items()}
        own = {key: copy(getattr(part, key)) for key in ("nodes", "elements", "titles", "internal", "transforms")}
        self.part = Part(sets=sets, **own)
        self.instances[name.upper()] = Instance(name, self.part, part.moved(card))

    @property
    def placed(self) -> list[Part]:
        return [instance.part for instance in self.instances.values()]

    def _boundary(self, card: Card) -> None:
        def read(row: list[str], place: Place) -> None:
            row = [*row, "", "", ""]
            freedoms = _NAMED.get(row[1].upper())
            if freedoms is None:
                first = whole(row[1])
                freedoms = tuple(range(max(first, 1), min(whole(row[2], first) or first, 6) + 1))
            self.boundaries.append((self.members("NSET", row[0], "", place), freedoms, real(row[3]), place))

        if card.settings.get("OP", "").upper() == "NEW" and not self.renewed:
            self.boundaries, self.renewed = [], True
        try:
            card.require_only("OP", "AMPLITUDE", "TYPE", "NAME", "INPUT")
            if self.part is not self.assembly:
                raise card.refuse("it stands inside a part")
            card.each_row(read)
        except InputError as error:
            self.faults.append(error)

    def _understand(self, card: Card) -> None:
        keyword = card.keyword
        if keyword in ("SYSTEM", "NODE", "NGEN", "NFILL", "ELEMENT", "ELGEN"):
            getattr(self.part, keyword.lower())(card)
        elif keyword in ("NSET", "ELSET"):
            self._set(card)
        elif keyword == "PART":
            self.part = self.parts.setdefault(card.needs("NAME").upper(), Part())
        elif keyword == "INSTANCE":
            self._instance(card)
        elif keyword in ("ENDPART", "ENDINSTANCE"):
            self.part = self.assembly
        elif keyword == "TRANSFORM":
            self.part.transforms.append(card)
        elif keyword == "BOUNDARY":
            self._boundary(card)
        elif keyword == "STEP":
            self.renewed = False
        elif keyword == "ENDSTEP":
            self.steps[f"step {len(self.steps) + 1}"] = list(self.boundaries)
        elif keyword in LOADS | DIRECTIONS:
            (self.loads if keyword in LOADS else self.directions).setdefault(f"*{card.written}", card.place)
        elif keyword not in HARMLESS:
            raise card.refuse("this keyword is not read, and could change the slab; take it out of a copy of the deck")

    def read(self, card: Card) -> None:
        try:
            self._understand(card)
        except InputError as error:
            raise error if str(error).startswith("line ") else card.refuse(error) from None
