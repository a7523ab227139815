"""The slab's own shape: which zone has each part of it, and what the openings cut out."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..errors import InputError
from ..geometry import Array, Geometry, parts, union
from ..model.slab import Zone
from ..strength.criteria import Johansen
from .accounts import Ledger
from .arrangement import Arrangement, any_of
from .outline import Outline
from .snapping import ON_EDGE, snapped

LEAST_ON_SLAB = 0.2  # a zone centred on a corner has a quarter on the slab; with less it may be meant as a balcony
NOISE = 1e-7  # a gap narrower than this share of the slab comes from arithmetic, not from the drawing


@dataclass(frozen=True)
class Shape:
    """Zones that do not overlap, each with its ledger. `gross` is the slab before the openings are cut."""

    zones: list[tuple[Zone, Ledger]]
    solid: Geometry
    gross: Geometry


def _arranged(ledgers: list[Ledger]) -> Arrangement:
    """Larger zones stay put, and openings come last."""
    order = sorted(range(len(ledgers)), key=lambda i: (ledgers[i].role != "slab", -ledgers[i].drawn.area))
    tolerance, outlines, lines = ledgers[0].tolerance, [], np.empty((0, 2, 2))
    for ledger in (ledgers[i] for i in order):
        found = snapped(Outline.of(ledger.drawn), lines, tolerance)
        ledger.moved(found)
        outlines.append(found.outline)
        lines = np.concatenate([lines, found.outline.segments])
    arrangement = Arrangement.of(outlines, tolerance.weld)
    return replace(arrangement, outlines=[arrangement.outlines[i] for i in np.argsort(order)])


def _material(zone: Zone) -> tuple:
    return zone.criterion, zone.section, zone.nu, zone.stiffness, zone.cov, zone.distribution


def _claims(
    zones: list[Zone], ledgers: list[Ledger], arrangement: Arrangement, patches: Array, owner: Array
) -> tuple[Array, Array]:
    """[patch, face]: what each patch adds to the slab. One that lies over a larger one adds nothing in that one's
    holes, nor the sliver by which it overhangs. One that only adds bars adds no slab at all.
    Also the patches in the order in which they override one another. Refuses zones that partly overlap and disagree."""
    areas = patches @ arrangement.areas
    gross = arrangement.surface(any_of(patches))
    thin = min(ON_EDGE, 20 * ON_EDGE * gross.area / gross.length)
    wide = 2 * arrangement.areas > thin * shapely.length(arrangement.faces)
    filled = np.vstack([arrangement.inside(o.polygons(filled=True)) for o in arrangement.outlines[: len(zones)]])
    rank = areas.copy()
    claims, solid = patches.copy(), (patches & wide).astype(np.float32)
    for pair in zip(*np.nonzero(np.triu(solid @ solid.T, 1))):
        small, large = sorted(pair, key=lambda i: areas[i])
        if zones[owner[large]].added > zones[owner[small]].added and (patches[small] & ~filled[large] & wide).any():
            small, large = large, small
            rank[small] = min(rank[small], 0.999 * rank[large])
        beyond = patches[small] & ~filled[large]
        inner, outer = zones[owner[small]], zones[owner[large]]
        if inner.added and outer.criterion:  # such as top steel over an edge column, or across several panels
            under = any_of(patches[[i for i, o in enumerate(owner) if _material(zones[o]) == _material(outer)]])
            others = any_of(patches[[i for i, o in enumerate(owner) if not zones[o].added]])
            mostly_on = (patches[small] & under) @ arrangement.areas > LEAST_ON_SLAB * areas[small]
            if mostly_on and not outer.added and not (patches[small] & others & ~under & wide).any():
                claims[small] &= under
                continue
        claims[small] &= patches[large] | beyond & (beyond & wide).any()
        if inner.criterion and outer.criterion and _material(inner) != _material(outer):
            same = not (patches[large] & ~patches[small] & wide).any()
            if same or (beyond & wide).any():
                place = ledgers[0].frame.place(arrangement.surface(patches[small] & patches[large]))
                raise InputError(
                    f"the zones '{inner.name}' and '{outer.name}' overlap at {place} and disagree; "
                    "draw one wholly inside the other, or side by side"
                )
    return claims, np.argsort(-rank, kind="stable")


def _require_gaps_meant(solid: Geometry, ledgers: list[Ledger]) -> None:
    """A closed gap makes a slab stronger, so each is reported; and refused, if it looks like a joint or a slot."""
    tolerance, frame = ledgers[0].tolerance, ledgers[0].frame
    surfaces = [patch for ledger in ledgers if ledger.role == "slab" for patch in ledger.patches]
    drawn = union(surfaces).difference(union(ledger.drawn for ledger in ledgers if ledger.role != "slab"))
    closed = []
    for gap in parts(solid.difference(drawn), 2):
        width, spot = 2 * gap.area / gap.length, gap.representative_point()
        if width < NOISE or solid.boundary.dwithin(spot, 2 * tolerance.widest):
            continue
        if tolerance.curves.beside(shapely.get_coordinates(spot)).any():
            continue
        even = gap.area > 0.9 * gap.oriented_envelope.area
        slot = width <= tolerance.weld and even and shapely.dwithin(surfaces, spot, tolerance.weld).sum() == 1
        # Rounding at both sides of a gap seldom adds up to a whole step, and never does so along all of it.
        if slot or width > max(0.9 * tolerance.step, tolerance.weld):
            least = 3 * max(tolerance.weld, tolerance.step) * frame.length
            raise InputError(
                f"the gap at {frame.place(spot)} is {width * frame.length:.2g} wide, too narrow to tell from rounding. "
                f"If it is a joint or an opening, draw it wider than {least:.2g}; if not, close it"
            )
        closed.append((width, spot))
    if closed:
        width, spot = max(closed, key=lambda gap: gap[0])
        ledgers[0].warnings.append(
            f"gaps between the slab's surfaces were taken for rounding and closed ({len(closed)} in all); "
            f"the widest is {width * frame.length:.2g}, at {frame.place(spot)}"
        )


def shape_of(zones: list[Zone], ledgers: list[Ledger], defaults: list[str]) -> Shape:
    """`ledgers` holds the zones' and then the openings'. An inner zone wins; one with no criterion never does."""
    arrangement = _arranged(ledgers)
    areas, owned = arrangement.areas, [arrangement.owned(number) for number in range(len(ledgers))]
    for ledger, faces in zip(ledgers, owned):
        ledger.placed(faces @ areas)
    patches = np.vstack(owned[: len(zones)])
    owner = np.repeat(np.arange(len(zones)), [len(faces) for faces in owned[: len(zones)]])
    claims, order = _claims(zones, ledgers, arrangement, patches, owner)
    gross = any_of(claims)
    cut = any_of(np.vstack([np.zeros_like(gross), *owned[len(zones) :]]))
    solid = gross & ~cut
    if not solid.any():
        raise InputError("the openings leave nothing of the slab")

    plain = next((number for number, zone in enumerate(zones) if not zone.criterion), 0)
    winner = np.full(len(areas), plain)
    for patch in order:
        if zones[owner[patch]].criterion:
            winner[patches[patch]] = owner[patch]
    for number, (zone, ledger) in enumerate(zip(zones, ledgers)):
        mine, kept = any_of(owned[number]), solid & (winner == number)
        lost = mine & ~gross
        if lost.any():
            place = ledger.frame.place(arrangement.surface(lost))
            ledger.explain(-areas @ lost, f"reaches over a hole or an edge at {place}, and adds no slab there", True)
        ledger.explain(-areas @ (mine & gross & cut), "is cut by openings")
        ledger.explain(-areas @ (mine & solid & ~kept), "gives way to other zones")
        ledger.explain(areas @ (kept & ~mine), "takes in the other surfaces that have no capacities")
        if zone.criterion and not kept.any():
            ledger.note("governs no part of the slab", warn=not mine[solid].any())
    whole = Shape([], arrangement.surface(solid), arrangement.surface(gross))
    within = any_of(arrangement.inside(shapely.polygons(shapely.get_exterior_ring(parts(whole.gross, 2)))))
    for ledger, faces in zip(ledgers[len(zones) :], owned[len(zones) :]):
        for patch in (patch for patch, mine in zip(ledger.patches, faces) if not mine[within].any()):
            ledger.note(f"at {ledger.frame.place(patch)} lies outside the slab and cuts nothing", warn=True)
        ledger.explain(-areas @ (any_of(faces) & ~gross), "lies partly where there is no slab")
        ledger.found = arrangement.surface(any_of(faces) & gross)
    _require_gaps_meant(whole.solid, ledgers)

    for number in sorted(np.unique(winner[solid]), key=lambda i: (not zones[i].criterion, -ledgers[i].drawn.area)):
        zone = replace(zones[number], geometry=arrangement.surface(solid & (winner == number)))
        if not zone.criterion:
            defaults.append(f"'{zone.name}' has no capacities: m=1, m_top=1, criterion=johansen")
        whole.zones.append((replace(zone, criterion=zone.criterion or Johansen()), ledgers[number]))
    return whole
