"""Carries beams over openings. The methods know a beam only along the slab, so a hair of slab is kept beside it:

    slab |                       | slab
    =====|=======================|===== beam
         +-----------------------+      the strip, which takes no area load
         |        opening        |

It lies to one side, so that it also serves along the slab's edge and along a mirror line.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..geometry import (
    TOUCH,
    Array,
    Geometry,
    along,
    as_lines,
    components,
    left_of,
    merge_points,
    near,
    parts,
    segments_of,
    tidy,
    union,
    unit,
)
from ..model.slab import Support
from ..strength.criteria import Criterion
from .accounts import Ledger
from .thin import STRIP

REACH = 10  # widths by which a strip runs on to meet an edge, which serves one that lies at down to 6 degrees to it
SLENDER = 20  # a narrow gap this many times as long as it is wide is a joint; a duct's slot is stubbier
NEGLIGIBLE = 5e-4  # share of a beam's moment that its strip may add: a twentieth of the usual gap between the bounds


@dataclass(frozen=True)
class Ground:
    """What a beam can span between. `floor` is the slab with its columns, and `gross` the same with no opening cut.
    `narrow` is the floor with its narrow gaps filled. `held` is the walls, the point columns and the mirror lines."""

    floor: Geometry
    gross: Geometry
    narrow: Geometry
    held: Geometry

    def in_joint(self, segments: Array) -> Array:
        gaps = parts(self.narrow.difference(self.floor.buffer(2e-6, join_style="mitre")), 2)
        joints = union(gap for gap in gaps if gap.length**2 > 4 * SLENDER * gap.area)
        return along(joints.buffer(1e-5), segments)  # the buffers pass the margin with which `narrow` is made

    def anchors(self, xy: Array) -> Array:
        """A support beyond the slab's extent is none: a beam that runs out to it suggests a missing slab."""
        return near(self.floor, xy) | (near(self.held, xy) & near(self.gross.convex_hull, xy))


def spans_of(beams: Array, ground: Ground) -> Array:
    """The beams' segments that span an opening or a notch, from the slab or a support or another such beam.
    Those over a joint or between separate slabs are left out, as are loose ends."""
    off = beams[~near(ground.floor, beams.mean(axis=1))]
    off = off[~ground.in_joint(off)] if len(off) else off
    if not len(off):
        return off
    points, index = merge_points(off.reshape(-1, 2), TOUCH)
    edges, anchored = np.unique(np.sort(index.reshape(-1, 2), axis=1), axis=0), ground.anchors(points)
    while True:
        loose = (np.bincount(edges.ravel(), minlength=len(points)) == 1) & ~anchored
        if not loose.any():
            break
        edges = edges[~loose[edges].any(axis=1)]
    run, slabs = components(len(points), edges), parts(ground.gross, 2)
    joined = np.zeros(len(points), dtype=int)  # for each run, the number of slabs that it meets
    for slab in slabs:
        joined[np.unique(run[near(slab, points)])] += 1
    return points[edges[joined[run[edges[:, 0]]] == 1]]


def _side(span: Array, floor: Geometry) -> Array:
    """The way across the strip: to the side on which the slab goes on, or else towards the plan's centre."""
    way = unit(span[1] - span[0])
    beyond = span + np.outer([-1, 1], way) * REACH * STRIP

    def merit(side: Array) -> tuple[float, ...]:
        return (near(floor, beyond + side * STRIP, 0).sum(), *np.round([-side @ span[0], *side], 7))

    return max(left_of(way), -left_of(way), key=merit)


def strips_along(spans: Array, ground: Ground) -> Geometry:
    found = []
    limits = [ground.floor.boundary, *parts(ground.held, 1), *as_lines(spans)]
    for span in segments_of(tidy(shapely.multilinestrings(spans))):
        across = STRIP * _side(span, ground.floor)
        start, end = span + np.outer([-1, 1], unit(span[1] - span[0])) * REACH * STRIP
        band = shapely.Polygon([start, end, end + across, start + across])
        # Its ends are cut off at whatever it meets. The cuts are as thin as arithmetic allows, and the weld shuts them.
        cuts = shapely.buffer(shapely.intersection(limits, band.buffer(STRIP)), TOUCH / 1000, quad_segs=1)
        middle = shapely.LineString(span + across / 100 + np.outer([1, -1], end - start) * STRIP / 10)
        for piece in parts(band.difference(union(cuts)), 2):
            if piece.intersects(middle) and not ground.floor.contains(piece.representative_point()):
                found.append(piece)
    return shapely.MultiPolygon(found)


def less_its_strips(beam: Support, strips: list[tuple[Criterion, Geometry]], ledger: Ledger) -> Support:
    """Notes where a beam is carried over, and takes from it what a strip adds, unless that is negligible.
    The beam and the strips' criteria are in the plan's units."""
    frame = ledger.frame
    added, segments = np.zeros(2), segments_of(beam.geometry)
    for criterion, strip in strips:
        over = beam.geometry.intersection(strip.buffer(4 * TOUCH))
        if over.length > 2 * REACH * STRIP:
            mine = segments[shapely.dwithin(as_lines(segments), strip, 4 * TOUCH)]
            added = np.maximum(added, STRIP * np.max(criterion.capacity(unit(mine[:, 1] - mine[:, 0])), axis=1))
            ledger.note(f"is carried whole over an opening at {frame.place(over.interpolate(0.5, normalized=True))}")
    moments, size = np.array([beam.m, beam.m_top], dtype=float), frame.moment * frame.length
    if not added.any():
        return beam
    if added.max() <= NEGLIGIBLE * moments.max():
        ledger.note(f"gains up to {added.max() * size:.2g} in moment from the strip of slab beside it there")
        return beam
    m, m_top = np.maximum(moments - added, 0).tolist()
    if not m + m_top:
        raise ledger.refuse(beam.geometry, "is too weak to carry over an opening; check its m, or end it at the edges")
    ledger.note(f"has m={m * size:.6g} and m_top={m_top * size:.6g}, as the strip of slab beside it there has the rest")
    return replace(beam, m=m, m_top=m_top)
