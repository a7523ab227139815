"""One floor, drawn as different drafters would: each choice of style leaves its areas, lengths and counts the same."""

from dataclasses import dataclass

import ezdxf
import numpy as np
import shapely
from shapely import LineString, Point, box

UNITS = {"metres": (1.0, 6), "millimetres": (0.001, 4), "centimetres": (0.01, 5), "inches": (0.0254, 1)}
WALL_STYLES = ("line", "outline", "loose", "open", "cavity", "piers", "hatch", "wide")
COLUMN_STYLES = ("ring", "loose", "block", "marked", "drop", "hatch")


@dataclass(frozen=True)
class Floor:
    """A slab with a stair opening, a wall along its west edge, an L-shaped wall, a wall with a door, and columns."""

    slab: shapely.Geometry
    opening: shapely.Geometry
    walls: list
    thickness: float
    columns: list
    round_column: tuple

    @property
    def wall_length(self):
        return sum(wall.length for wall in self.walls)

    @property
    def column_area(self):
        return sum(column.area for column in self.columns) + np.pi * self.round_column[2] ** 2


def floor_of(rng):
    a, b, t, c = rng.uniform([18, 11, 0.18, 0.3], [26, 15, 0.3, 0.6])
    walls = [[(0.5, 1), (0.5, b - 1)], [(4, 3), (8, 3), (8, 7)], [(11, 1), (11, 4)], [(11, 5), (11, 9)]]
    columns = [box(x, y, x + c, y + 0.4) for x in (14, a - 2) for y in (2, b - 3)]
    opening = box(3, b - 4, 5.5, b - 1.5)
    return Floor(box(0, 0, a, b), opening, [LineString(wall) for wall in walls], t, columns, (14, b / 2, 0.25))


class Drafter:
    def __init__(self, rng):
        self.rng, self.document = rng, ezdxf.new("R2010", setup=["linetypes"])
        self.unit, code = UNITS[rng.choice(list(UNITS))]
        self.document.units = rng.choice([code, 0, 4])
        self.space = self.document.blocks.new("PLAN")
        self.styles = {"walls": rng.choice(WALL_STYLES), "columns": rng.choice(COLUMN_STYLES)}
        self.styles["slab"] = rng.choice(["ring", "loose", "bays", "grid"])

    def ring(self, layer, shape, space=None, **more):
        for ring in shapely.get_rings(shapely.get_parts(shape)):
            target = self.space if space is None else space
            target.add_lwpolyline(ring.coords[:-1], close=True, dxfattribs={"layer": layer, **more})

    def lines(self, layer, shape, **more):
        for line in shapely.get_parts(shape.boundary if shape.area else shape):
            for ends in zip(line.coords, line.coords[1:]):
                self.space.add_line(*ends[:: self.rng.choice([1, -1])], dxfattribs={"layer": layer, **more})

    def hatch(self, layer, shape):
        self.space.add_hatch(dxfattribs={"layer": layer}).paths.add_polyline_path(shape.exterior.coords[:-1])

    def slab(self, floor):
        x0, y0, x1, y1 = floor.slab.bounds
        (self.lines if self.styles["slab"] == "loose" else self.ring)("S-SLAB", floor.slab)
        if self.styles["slab"] == "bays":
            for bay in (box(x0, y0, 9, y1), box(9, y0, x1, 6), box(9, 6, x1, y1)):
                self.ring("S-SLAB", bay)
        if self.styles["slab"] == "grid":
            lines = [[(x, y0), (x, y1)] for x in (7, 13)] + [[(x0, y), (x1, y)] for y in (2.5, 6)]
            self.lines("S-SLAB", shapely.MultiLineString(lines))
        self.ring("OPENINGS", floor.opening)
        corners = floor.opening.exterior.coords
        self.lines("OPENINGS", shapely.MultiLineString([corners[0:3:2], corners[1:4:2]]))

    def wall(self, line, t):
        style, body = self.styles["walls"], line.buffer(t / 2, cap_style="flat", join_style="mitre")
        if style == "line":
            self.lines("WALLS", line)
        elif style == "wide":
            self.space.add_lwpolyline(line.coords, dxfattribs={"layer": "WALLS", "const_width": t})
        elif style in ("open", "cavity"):
            for offset in (t / 2, -t / 2, 0.025, -0.025)[: 2 if style == "open" else 4]:
                self.lines("WALLS", line.offset_curve(offset, join_style="mitre"))
        elif style == "piers":
            x, y = line.interpolate(1.2).coords[0]
            self.ring("WALLS", body.union(box(x - t / 2, y - t / 2, x + 0.35, y + 0.35)))
        else:
            {"outline": self.ring, "loose": self.lines, "hatch": self.hatch}[style]("WALLS", body)

    def column(self, shape):
        style, (x, y) = self.styles["columns"], shape.centroid.coords[0]
        if style == "block":
            block = self.document.blocks.new(f"C{len(self.document.blocks)}")
            self.ring("0", shapely.affinity.translate(shape, -x, -y), block)
            self.space.add_blockref(block.name, (x, y), {"layer": "COLUMNS"})
            return
        {"loose": self.lines, "hatch": self.hatch}.get(style, self.ring)("COLUMNS", shape)
        if style in ("marked", "loose"):
            self.lines("COLUMNS", shapely.MultiLineString([[(x - 0.6, y), (x + 0.6, y)], [(x, y - 0.6), (x, y + 0.6)]]))
        if style == "drop":
            self.ring("COLUMNS", Point(x, y).buffer(1, cap_style="square"))

    def round_column(self, x, y, radius):
        if self.rng.integers(2):
            self.space.add_circle((x, y), radius, {"layer": "COLUMNS"})
        else:
            ends = [(x - radius / 2, y, 1), (x + radius / 2, y, 1)]
            self.space.add_lwpolyline(ends, "xyb", close=True, dxfattribs={"layer": "COLUMNS", "const_width": radius})

    def clutter(self, floor):
        """None of it may support the slab or cut it."""
        for layer in ("WALL-DEMO", "WALL NON-BEARING", "Column Grid", "FURNITURE"):
            self.lines(layer, LineString(self.rng.uniform(1, 10, (2, 2))))
        self.ring("COLUMN-TAG", box(6, 9, 6.4, 9.4))
        self.ring("A-OPENING", box(10.8, 4, 11.2, 5))
        self.space.add_text("LEVEL 2", dxfattribs={"layer": "WALLS"})
        old = self.document.blocks.new("OLD")
        old.add_line((2, 1), (2, 9), {"layer": "WALLS"})
        self.space.add_blockref("OLD", (0, 0), {"layer": "SUPERSEDED"})
        if self.rng.integers(2):
            self.document.layers.add("SUPERSEDED").freeze()
        if self.styles["walls"] in ("outline", "loose", "piers", "hatch"):
            edge = 11 - floor.thickness / 2
            self.lines("WALLS", LineString([(edge, 4), (edge, 5)]), linetype="DASHED")
            self.lines("WALLS", LineString([(13, 6), (13, 9)]))


def drafted(seed, path):
    """Writes the sheet, with the floor twice on it. Returns the floor, the styles, and the options that read one."""
    rng = np.random.default_rng(seed)
    floor, drafter = floor_of(rng), Drafter(rng)
    drafter.slab(floor)
    for wall in floor.walls:
        drafter.wall(wall, floor.thickness)
    for column in floor.columns:
        drafter.column(column)
    drafter.round_column(*floor.round_column)
    drafter.clutter(floor)
    size = 1 / drafter.unit
    placing = {"rotation": rng.choice([0, rng.uniform(0, 360)]), "xscale": rng.choice([1, -1]) * size, "yscale": size}
    for x in (0, 100):
        drafter.document.modelspace().add_blockref("PLAN", (x * size, 0), placing)
    drafter.document.saveas(path)
    groups = {"S-SLAB": ["slab m=30", "load q=2"], "A-OPENING": "ignore", "*": "ignore"}
    return (
        floor,
        drafter.styles,
        {"groups": groups, "scale": drafter.unit, "within": (size * np.array([-40, -40, 40, 40])).tolist()},
    )
