"""A model as a short .geo, to be carried on in gmsh."""

import json
import os
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..errors import InputError, printable
from ..geometry import Array, Geometry, cross, dot, left_of, norm, only, parts, tidy, union, unit
from ..model.names import LONGEST, spell, yes_or_no
from ..model.questions import left_open
from ..model.slab import AddedBars, Load, Opening, Slab, Support, Zone
from ..model.vehicles import Vehicle
from ..placing.plan import Frame
from ..placing.zones import LEAST_ON_SLAB
from ..reading.geo import CONVERTED
from ..strength.sampled import Tabulated
from .files import require_writable, write_text

Thing = Zone | AddedBars | Opening | Support | Load | Vehicle
WIDTH = 120
DIGITS = 10  # significant ones, of the slab's size
SAME = 1e-7  # share of the slab's size within which a chord or a centre is the same


def _listed(numbers: list[int]) -> str:
    """Runs are written as ranges."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return ", ".join(f"{run[0]}:{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


class _Script:
    """Points, curves and surfaces are written once, when a group first needs them."""

    def __init__(self, slab: Slab) -> None:
        low, high = shapely.total_bounds([zone.geometry for zone in slab.zones]).reshape(2, 2)
        self.slab, self.frame = slab, Frame((low + high) / 2, float((high - low).max()), 1.0)
        self.decimals = DIGITS - int(np.log10(self.frame.length)) - 1
        self.known: dict[str, dict[str, int]] = {}
        self.pending: list[str] = []
        arcs = self.frame.inward(np.empty((0, 3, 2)) if slab.arcs is None else slab.arcs)
        start, to_middle, to_end = arcs[:, 0], arcs[:, 1] - arcs[:, 0], arcs[:, 2] - arcs[:, 0]
        turn = 2 * cross(to_middle, to_end)
        lever = dot(to_end, to_end)[:, None] * to_middle - dot(to_middle, to_middle)[:, None] * to_end
        self.centres = start + left_of(lever) / np.where(turn == 0, np.nan, turn)[:, None]
        self.chords = KDTree(arcs[:, ::2].mean(axis=1))

    def entity(self, kind: str, content: str, fresh: bool = False) -> int:
        known = self.known.setdefault("Line" if kind == "Circle" else kind, {})
        key = f"{content} {len(known)}" if fresh else content
        if key not in known:
            known[key] = len(known) + 1
            self.pending.append(f"{kind}({known[key]}) = {{{content}}};")
        return known[key]

    def point(self, xy: Array, fresh: bool = False) -> int:
        xyz = np.round(self.slab.plane.placed(self.frame.outward(xy)), self.decimals) + 0.0
        return self.entity("Point", ", ".join(f"{value:.15g}" for value in xyz), fresh)

    def _pieces(self, xy: Array) -> Iterator[tuple[Array, ...]]:
        """The ends of each straight piece; or, for chords that follow a circle, an arc's ends about its centre."""
        distance, chord = self.chords.query((xy[1:] + xy[:-1]) / 2, distance_upper_bound=SAME)
        centres, first = np.vstack([self.centres, [np.nan] * 2])[chord], 0
        while first < len(distance):
            count = int(np.append(norm(centres[first:] - centres[first]) < 10 * SAME, False).argmin())
            if count < 2:
                yield xy[first], xy[first + 1]
                first += 1
                continue
            centre, run = centres[first : first + count].mean(axis=0), xy[first : first + count + 1]
            swept = np.arccos(np.clip(dot(unit(run[1:] - centre), unit(run[:-1] - centre)), -1, 1)).sum()
            cuts = np.unique(np.linspace(0, count, int(np.ceil(swept / (np.pi / 2) - 1e-6)) + 1).round().astype(int))
            yield from ((run[a], centre, run[b]) for a, b in zip(cuts, cuts[1:]))
            first += count

    def curves(self, line: Geometry) -> list[int]:
        """A curve is negative where it runs against the way that it was first written."""
        found = []
        for tags in [[self.point(xy) for xy in piece] for piece in self._pieces(np.array(line.coords))]:
            back = self.known.get("Line", {}).get(", ".join(map(str, tags[::-1])))
            if tags[0] != tags[-1]:
                found.append(
                    -back if back else self.entity(("Line", "Circle")[len(tags) - 2], ", ".join(map(str, tags)))
                )
        return found

    def group(self, name: str, geometry: Geometry) -> str:
        dimension, shape = int(shapely.get_dimensions(geometry)), shapely.transform(geometry, self.frame.inward)
        if dimension == 0:
            tags: list[int] = []
            for xy in shapely.get_coordinates(shape):
                tags.append(self.point(xy, fresh=self.point(xy) in tags))
        elif dimension == 1:
            tags = [abs(tag) for line in parts(tidy(shape), 1) for tag in self.curves(line)]
        else:
            rings = (shapely.get_rings(piece) for piece in parts(shapely.orient_polygons(tidy(shape)), 2))
            loops = ([self.entity("Curve Loop", _listed(self.curves(ring))) for ring in some] for some in rings)
            tags = [self.entity("Plane Surface", _listed(numbers)) for numbers in loops]
        # The spaces within a statement are hidden from the wrapping, unless it is too long for a line.
        text = " ".join(one.replace(" ", "\0") if len(one) < WIDTH else one for one in self.pending)
        lines, self.pending = textwrap.wrap(text, WIDTH, break_long_words=False, break_on_hyphens=False), []
        physical = f'Physical {("Point", "Curve", "Surface")[dimension]}("{name}") = {{{_listed(sorted(set(tags)))}}};'
        return "\n".join([*([""] if lines else []), *lines, physical]).replace("\0", " ")


def _criterion_file(criterion: Tabulated, slab: Slab, path: Path) -> str:
    """The way to the criterion's file from the script. One that a result file held is written beside the script."""
    for source in (Path(source) for source in slab.sources if Path(source).name == criterion.name):
        if source.drive == path.resolve().drive:
            way = Path(os.path.relpath(source, path.resolve().parent)).as_posix()
            if re.fullmatch(r"[\w./-]{1,60}", way):
                return way
    name = re.sub(r"[^\w.-]", "_", f"{path.stem[:30]}_{Path(criterion.name).stem.lstrip('@')[:20]}.json")
    require_writable(path.with_name(name), slab.sources)
    write_text(path.with_name(name), json.dumps(criterion.content) + "\n")
    return name


def _name(thing: Thing, slab: Slab, path: Path) -> str:
    if isinstance(thing, AddedBars):
        label = thing.name if re.fullmatch(r"n\d+", thing.name) else ""
        return " ".join(filter(None, ["bars", label, *(f"{key}={value}" for key, value in thing.keys().items())]))
    if isinstance(thing, Opening):
        key = "" if thing.covered is None else f"covered={yes_or_no(thing.covered)}"
        return " ".join(filter(None, ["opening", thing.name, key]))
    thing = replace(thing, name=thing.name.partition(" (")[0])  # without the role that --group gave it
    if isinstance(thing, Zone) and isinstance(thing.criterion, Tabulated):
        return spell(thing, 12, LONGEST, False, criterion=_criterion_file(thing.criterion, slab, path))
    name = spell(thing, as_drawn=True)
    return re.sub(r" \S+=\S+", "", name) if isinstance(thing, Zone) and thing.criterion is None else name


def _clipped(zones: Sequence[Zone]) -> list[Zone]:
    """A zone that only added bars is written with all its capacities, so it must no longer overhang."""
    slab = union(zone.geometry for zone in zones if not zone.added)

    def clipped(piece: Geometry) -> Geometry:
        on = piece.intersection(slab)
        return on if LEAST_ON_SLAB * piece.area < on.area < 0.999 * piece.area else piece

    return [replace(z, geometry=only(union(map(clipped, z.pieces)), 2)) if z.added else z for z in zones]


def write_geo(slab: Slab, path: Path, comments: Sequence[str] = ()) -> None:
    script, used = _Script(slab), set[str]()
    origin = re.sub(r"[^\w .-]", "_", printable(slab.name))
    lines = [f"{CONVERTED}, converted from {origin}. Each group's name is its role."]
    if any(zone.section for zone in slab.zones):
        lines.append("// The sections take their national choices from the TOML file's [code], or else the defaults.")
    lines += [f"// {printable(text)}".replace("\n", " ") for text in comments]
    things: list[Thing] = [
        *_clipped(slab.zones),
        *slab.bars,
        *(replace(opening, name="") for opening in slab.named_openings),
        *slab.supports,
        *slab.loads,
        *slab.vehicles,
    ]
    for number, thing in enumerate(things, 1):
        name = _name(thing, slab, path)
        if name in used:
            name = _name(replace(thing, name=f"n{number}"), slab, path)
        if len(name.encode()) > LONGEST:
            raise InputError(f"'{name}' has too many keys for a name in gmsh, which holds {LONGEST} characters")
        used.add(name)
        lines.append(script.group(name, thing.geometry))
    marker = left_open(question.kind for question in slab.questions)
    if marker:
        lines += ["", *(f"// Open: {printable(question.what)}".replace("\n", " ") for question in slab.questions)]
        lines.append(script.group(marker, shapely.Point(shapely.get_coordinates(slab.zones[0].geometry)[0])))
    write_text(path, "\n".join(lines) + "\n")
