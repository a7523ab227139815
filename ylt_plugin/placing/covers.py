"""Openings with glass, a hatch or a grating in them, which hands the load on it evenly to the opening's edges."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..geometry import Geometry, as_lines, near, only, segments_of, tidy
from ..model.slab import UNIFORM, Load
from .accounts import Ledger
from .snapping import ON_EDGE

ON_IT = 0.01  # share of an opening that a load must overlap to stand on it


def rim_of(opening: Geometry, slab: Geometry) -> Geometry:
    """The edges of the slab that bound an opening."""
    edges = segments_of(slab)
    outline = opening.boundary
    on_outline = [near(outline, xy, ON_EDGE) for xy in (edges[:, 0], edges.mean(axis=1), edges[:, 1])]
    return shapely.MultiLineString(list(as_lines(edges[np.all(on_outline, axis=0)])))


def loaded_part(opening: Geometry, rim: Geometry, load: Geometry) -> Geometry:
    """What an area load covers of an opening. One that was drawn round the opening covers all of it."""
    overlap = only(opening.intersection(load), 2)
    if overlap.area > ON_IT * opening.area:
        return overlap
    if not rim.is_empty and load.buffer(2 * ON_EDGE).covers(rim):
        return opening
    return shapely.MultiPolygon()


@dataclass(frozen=True)
class Cover:
    """One covered opening, in the plan's units."""

    name: str
    area: Geometry
    rim: Geometry

    def handed(self, load: Load, ledger: Ledger) -> Load | None:
        """The line load on the rim that stands for an area load, as drawn, on the cover."""
        part = loaded_part(self.area, self.rim, load.geometry)
        if part.is_empty:
            return None
        if self.rim.is_empty:
            raise ledger.refuse(part, f"lies on '{self.name}', which has no edge on the slab to hand it to")
        force = replace(load, geometry=part).total
        ledger.note(f"hands {force * ledger.frame.moment:.4g} from '{self.name}' evenly to its edges")
        q = force / self.rim.length
        low = load.low * part.area / self.rim.length
        return replace(load, geometry=tidy(self.rim), q=q, low=low, along=None, profile=UNIFORM, arrange=None)
