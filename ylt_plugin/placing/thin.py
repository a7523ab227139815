"""The strips that carry beams over openings, found again by their thinness: a result file holds them as slab."""

from ..geometry import TOUCH, Array, Geometry, near, norm, pairs_within, tidy

STRIP = 3e-5  # a strip's width as a share of the slab's size: three welds at their widest, and the finest mesh edges
THIN = 4e-5  # and a width that no strip reaches


def without_strips(slab: Geometry, beams: Geometry) -> Geometry:
    """The slab itself, if it has none."""
    shrunk = slab.buffer(-THIN / 2, join_style="mitre", mitre_limit=1e3)
    stout = shrunk.buffer(THIN / 2, join_style="mitre", mitre_limit=1e3)
    on_strips = beams.intersection(slab.buffer(4 * TOUCH)).difference(stout.buffer(THIN))
    return tidy(stout) if on_strips.length > THIN else slab


def facing_points(points: Array, edges: Array, beams: Geometry, region: Geometry) -> Array:
    """Across a strip from each corner of it. Without them, two corners that lie a width apart on one side would make
    a triangle with the far end of the other side, which is too flat for the solvers."""
    corners, segments = points[near(beams, points, THIN)], points[edges]
    corner, edge, _, foot = pairs_within(corners, segments, THIN)
    across = abs(norm(corners[corner] - foot) - STRIP) < STRIP / 100
    clear = norm(foot[:, None] - segments[edge]).min(axis=1) > STRIP / 2
    return foot[across & clear & near(region, (corners[corner] + foot) / 2)]
