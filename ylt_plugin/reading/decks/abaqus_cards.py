"""The keywords of an Abaqus or CalculiX deck, each with its settings and its rows of data."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...errors import InputError
from .lines import Files, Place

ROLE_COMMENT = "** ylt group"  # followed by "SET: name", for names that a set's name cannot hold
EDGE_COMMENT = "** ylt edges"  # followed by "SET: node, node, ...", for a node set that is a curve
OWN_COMMENT = "** ylt mesh"


def _keywords(text: str) -> frozenset[str]:
    """Spaces in a keyword do not count."""
    return frozenset(text.replace(" ", "").replace("\n", "").split(","))


LOADS = _keywords("""CLOAD, DLOAD, DSLOAD, TEMPERATURE, CFLUX, DFLUX, DSFLUX, FILM, SFILM, CFILM, RADIATE, SRADIATE,
    FIELD, MASS, ROTARY INERTIA, NONSTRUCTURAL MASS, BASE MOTION, INERTIA RELIEF, INITIAL CONDITIONS""")
# These describe materials, sections, the analysis or its output, and cannot change the slab's shape or its supports.
HARMLESS = _keywords("""HEADING, PREPRINT, ASSEMBLY, END ASSEMBLY, AMPLITUDE, TIME POINTS, PHYSICAL CONSTANTS, NORMAL,
    SURFACE, SECTION CONTROLS, HOURGLASS STIFFNESS, TRANSVERSE SHEAR STIFFNESS, NODAL THICKNESS, DISTRIBUTION,
    DISTRIBUTION TABLE, SHELL SECTION, SHELL GENERAL SECTION, SOLID SECTION, MEMBRANE SECTION, BEAM SECTION,
    BEAM GENERAL SECTION, SECTION POINTS, CENTROID, SHEAR CENTER, SPRING, MATERIAL, ELASTIC, PLASTIC, DENSITY,
    DAMPING, CONDUCTIVITY, SPECIFIC HEAT, CREEP, HYPERELASTIC, VISCOELASTIC, DEFORMATION PLASTICITY, CYCLIC HARDENING,
    RATE DEPENDENT, POTENTIAL, DEPVAR, USER MATERIAL, USER OUTPUT VARIABLES, USER DEFINED FIELD, CONCRETE,
    TENSION STIFFENING, SHEAR RETENTION, FAILURE RATIOS, CONCRETE DAMAGED PLASTICITY, CONCRETE COMPRESSION HARDENING,
    CONCRETE TENSION STIFFENING, CONCRETE COMPRESSION DAMAGE, CONCRETE TENSION DAMAGE, BRITTLE CRACKING, BRITTLE SHEAR,
    BRITTLE FAILURE, DRUCKER PRAGER, DRUCKER PRAGER HARDENING, MOHR COULOMB, MOHR COULOMB HARDENING, DAMAGE INITIATION,
    DAMAGE EVOLUTION, DAMAGE STABILIZATION, FAIL STRESS, FAIL STRAIN, SURFACE INTERACTION, SURFACE BEHAVIOR, FRICTION,
    STATIC, DYNAMIC, FREQUENCY, BUCKLE, VISCO, MODAL DYNAMIC, STEADY STATE DYNAMICS, MODAL DAMPING, SELECT EIGENMODES,
    HEAT TRANSFER, COUPLED TEMPERATURE-DISPLACEMENT, NO ANALYSIS, CONTROLS, SOLVER CONTROLS, BULK VISCOSITY,
    FIXED MASS SCALING, VARIABLE MASS SCALING, RESTART, MONITOR, PRINT, OUTPUT, NODE OUTPUT, ELEMENT OUTPUT,
    ENERGY OUTPUT, CONTACT OUTPUT, MODAL OUTPUT, INTEGRATED OUTPUT, INTEGRATED OUTPUT SECTION, NODE PRINT, EL PRINT,
    SECTION PRINT, ENERGY PRINT, CONTACT PRINT, MODAL PRINT, NODE FILE, EL FILE, SECTION FILE, ENERGY FILE,
    CONTACT FILE, MODAL FILE, FILE FORMAT, FILE OUTPUT, FILTER, EXPANSION, DISTRIBUTING, DISTRIBUTING COUPLING""")
# A coupling is harmless if *DISTRIBUTING follows, which only spreads a load; *KINEMATIC is refused.
HARMLESS |= {"COUPLING", "TIE"}
DIRECTIONS = _keywords("ORIENTATION, REBAR LAYER, REBAR")


@dataclass
class Card:
    """`written` is the keyword as in the deck, and `keyword` the same in capitals and without spaces."""

    written: str
    keyword: str
    settings: dict[str, str]
    place: Place
    lines: list[tuple[Place, str]] = field(default_factory=list)

    def refuse(self, complaint: object, place: Place | None = None) -> InputError:
        return (place or self.place).refuse(f"*{self.written}: {complaint}")

    def require_only(self, *known: str) -> None:
        for setting in self.settings:
            if setting not in known:
                raise self.refuse(f"the parameter {setting} is not understood")

    def needs(self, setting: str) -> str:
        if not self.settings.get(setting):
            raise self.refuse(f"{setting}= is missing")
        return self.settings[setting]

    def each_row(self, read: Callable[[list[str], Place], None]) -> None:
        """A row's fields keep their columns, blank or not; blank ones at its end are dropped."""
        for place, line in self.lines:
            try:
                read([word.strip() for word in line.rstrip(", \t").split(",")], place)
            except InputError as error:
                raise self.refuse(error, place) from None


def _card(head: str, place: Place) -> Card:
    written, *settings = re.findall(r'(?:"[^"]*"|[^,])+', head) or [""]
    pairs = (setting.partition("=") for setting in settings if setting.strip())
    named = {"".join(key.upper().split()): value.strip().strip('"') for key, _, value in pairs}
    return Card(written.strip().upper()[:40], "".join(written.upper().split()), named, place)


def _lines(files: Files, path: Path, comments: list[str], asked: Place | None = None) -> Iterator[tuple[Place, str]]:
    with files.lines(path, asked) as lines:
        for place, line in lines:
            line = line.strip()
            if line.startswith("**"):
                if line.startswith("** ylt "):
                    comments.append(line)
            elif line.startswith("*") and "INPUT" in (card := _card(line[1:], place)).settings:
                if card.keyword != "INCLUDE":
                    yield place, line
                if card.keyword not in HARMLESS | LOADS:
                    yield from _lines(files, files.find(card.settings["INPUT"], place), comments, place)
            elif line:
                yield place, line


def cards_of(files: Files, comments: list[str]) -> Iterator[Card]:
    """`comments` receives those that ylt wrote."""
    card, head = None, ""
    for place, line in _lines(files, files.main, comments):
        if line[0] == "*":
            yield from [card] if card else []
            card, head = _card(line[1:], place), line
        elif card is None:
            raise place.refuse("this comes before any keyword, so the file is no Abaqus or CalculiX deck")
        elif head.endswith(",") and not card.lines and re.match(r"[A-Za-z ]+=|(generate|internal)\b", line, re.I):
            head += line
            card = _card(head[1:], card.place)
            if "INPUT" in card.settings and card.keyword not in HARMLESS | LOADS:
                raise card.refuse("INPUT= is on a continuation line; move it to the keyword's own line")
        else:
            card.lines.append((place, line))
    yield from [card] if card else []
