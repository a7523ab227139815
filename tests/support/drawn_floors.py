"""Seeded floors, each as an exact slab and as a person would draw it in a .geo or a DXF."""

import json
from dataclasses import dataclass, field, replace

import ezdxf
import numpy as np
import shapely
from shapely import LineString, Point, box

from ylt_plugin import AddedBars, Johansen, Load, Section, Slab, Support, Zone

CONCRETE = 25.0  # kN/m³


@dataclass(frozen=True)
class Disc:
    x: float
    y: float
    radius: float


def exact(shape):
    return Point(shape.x, shape.y).buffer(shape.radius, 16) if isinstance(shape, Disc) else shape


@dataclass
class Floor:
    """`groups` gives each layer's roles and shapes, with `{angle}` to be filled in. `twin` is the same floor, built
    exactly and square. `sizes` and `forces` are what must be analysed, by role."""

    groups: dict = field(default_factory=dict)
    sizes: dict = field(default_factory=dict)
    forces: dict = field(default_factory=dict)
    twin: Slab = None

    @property
    def area(self):
        return self.sizes["bending"].area


def _supports(rng, xs, ys):
    """Lines by kind, and the places of the columns. Each grid node is held by one or the other."""
    corners = [(xs[0], ys[0]), (xs[-1], ys[0]), (xs[-1], ys[-1]), (xs[0], ys[-1])]
    edges = [LineString([a, b]) for a, b in zip(corners, corners[1:] + corners[:1])]
    kinds = rng.choice(["supported", "clamped", "beam", "free"], 4, p=[0.3, 0.15, 0.2, 0.35])
    lines = {
        kind: [edge for edge, own in zip(edges, kinds) if own == kind] for kind in ("supported", "clamped", "beam")
    }
    if len(xs) > 2 and rng.random() < 0.5:
        kind = rng.choice(["supported", "beam"])
        lines[kind].append(LineString([(xs[1], ys[0]), (xs[1], ys[-1] if kind == "beam" else ys[0] + 2.5)]))
    walls = shapely.union_all(lines["supported"] + lines["clamped"])
    return lines, [(x, y) for x in xs for y in ys if not walls.dwithin(Point(x, y), 1.0)]


def _columns(rng, places, deck, with_beams):
    """As points, or footprints that are centred on the grid or flush with the edge."""
    style, half = rng.choice(["point", "centred", "flush", "round"]), rng.choice([0.15, 0.2, 0.25])
    x0, y0, x1, y1 = deck.bounds
    if style == "point":
        return [Point(place) for place in places]
    if style == "flush" and not with_beams:
        places = [(np.clip(x, x0 + half, x1 - half), np.clip(y, y0 + half, y1 - half)) for x, y in places]
    return [Disc(x, y, half) if style == "round" else box(x - half, y - half, x + half, y + half) for x, y in places]


def random_floor(seed, designed=False):
    """One that is `designed` has a section, added bars, and all that its checks need."""
    rng, floor = np.random.default_rng([seed, 1]), Floor()
    xs, ys = (np.cumsum([0, *rng.integers(70, 140, rng.integers(1, 3)) / 20]) for _ in range(2))
    deck, (lines, places) = box(0, 0, xs[-1], ys[-1]), _supports(rng, xs, ys)
    panels = [box(a, 0, b, ys[-1]) for a, b in zip(xs, xs[1:])] if rng.random() < 0.5 else [deck]
    if rng.random() < 0.4:  # a landing beyond a joint, on a wall of its own
        joint, far = rng.choice([0.005, 0.01, 0.02, 0.05]), ys[-1] + 1.5
        panels.append(box(1, ys[-1] + joint, 3, far))
        lines["clamped"].append(LineString([(1, far), (3, far)]))
    if rng.random() < 0.3 and not any(line.distance(Point(2, 0)) == 0 for line in lines["clamped"]):
        panels.append(box(1.2, -0.9, 2.6, 0))  # a balcony
    holes = [[], [box(1.6, 1.7, 2.4, 2.3)], [Disc(2, 2, 0.35)], [box(1.5, 2, 2.6, 2.03)]][rng.integers(4)]
    columns = _columns(rng, places, deck, bool(lines["beam"]))
    solid = shapely.union_all(panels).difference(shapely.union_all([exact(hole) for hole in holes]))
    footprints = shapely.union_all([exact(column) for column in columns if not isinstance(column, Point)])
    heads = [box(x - 0.9, y - 0.9, x + 0.9, y + 0.9) for x, y in places if rng.random() < 0.6]
    head = shapely.union_all(heads).intersection(solid)

    if rng.random() < 0.35 or designed:
        h = int(rng.choice([220, 260, 300]))
        keys, extra = f"h={h} cover=25 fck=30 bottom=12@150 top=12@200", "top=16@150"
        strengths = [Section(h, 25, 30, "12@150", top) for top in ("12@200", "16@150")]
        weight = ("dead q=self", CONCRETE * h / 1000)
    else:
        mx, my, top = (int(value) for value in rng.integers(55, 110, 3))
        keys, extra = f"mx={mx} my={my} m_top={top}", "m_top=140"
        strengths = [Johansen(mx, my, top, top), Johansen(mx, my, 140, 140)]
        weight = ("dead q=5", 5.0)
    local = {
        "load partition q=6": (LineString([(0.6, 3.1), (xs[-1] - 0.7, 3.1)]), 6),
        "load facade q=4": (LineString([(xs[-1], 0), (xs[-1], ys[-1])]), 4),
        "load plant q=30": (box(xs[-1] - 1, 1.2, xs[-1], 1.9), 30),
        "load tank q=20": (Disc(xs[-1] - 1.2, ys[-1] - 1.5, 0.3) if ys[-1] > 4.5 else box(2.7, 1, 3.1, 1.6), 20),
        "load hoist q=15": (Point(2.9, 2.6), 15),
    }
    local = {name: load for name, load in local.items() if rng.random() < 0.35}
    roles = {"supported": "supported", "clamped": "clamped", "beam": "beam m=150 m_top=180"}

    floor.groups = {"EDGE": ([f"slab {keys} angle={{angle}}", weight[0], "load q=3"], panels)}
    floor.groups |= {"HEADS": ([f"slab heads {extra}"], heads), "VOIDS": (["opening"], holes)}
    floor.groups |= {"POSTS": (["column"], columns)} | {f"S-{k.upper()}": ([roles[k]], lines[k]) for k in lines}
    floor.groups |= {f"Q-{number}": ([name], [shape]) for number, (name, (shape, _)) in enumerate(local.items())}
    floor.groups = {layer: group for layer, group in floor.groups.items() if group[1]}

    floor.sizes = {"bending": solid.difference(footprints)} | {
        roles[k]: shapely.union_all(v) for k, v in lines.items() if v
    }
    floor.sizes |= {f"slab heads {extra}": head.difference(footprints)} if heads else {}
    floor.sizes |= {"column": shapely.union_all([exact(column) for column in columns])} if columns else {}
    floor.forces = {weight[0]: weight[1] * solid.area, "load q=3": 3 * solid.area}
    for name, (shape, q) in local.items():
        floor.forces[name] = q * (
            np.pi * shape.radius**2 if isinstance(shape, Disc) else shape.area or shape.length or 1
        )
    beam = {"m": 150, "m_top": 180}
    floor.twin = Slab(
        [Zone(solid, strengths[0]), *([Zone(head, strengths[1], name="slab heads")] if heads else [])],
        [Support(shapely.union_all(v), k, **(beam if k == "beam" else {})) for k, v in lines.items() if v]
        + ([Support(floor.sizes["column"], "column")] if columns else []),
        [Load(solid, weight[1], dead=True), Load(solid, 3)]
        + [Load(exact(shape), q, name=name) for name, (shape, q) in local.items()],
    )
    return _designed(floor, heads, columns) if designed else floor


def _designed(floor, heads, columns):
    on_points = any(isinstance(column, Point) for column in columns)
    keys = {"links": "auto"} | ({"diameter": 450} if on_points else {"height": 3.5, "above": 0})
    roles = {"HEADS": "bars top=12@200", "POSTS": " ".join(["column", *(f"{k}={v}" for k, v in keys.items())])}
    for layer, (names, shapes) in floor.groups.items():
        names = [roles.get(layer, name).replace("hoist", "hoist diameter=200") for name in names]
        floor.groups[layer] = names, shapes
    floor.twin = replace(
        floor.twin,
        zones=floor.twin.zones[:1],
        supports=[replace(one, **keys) if one.kind == "column" else one for one in floor.twin.supports],
        loads=[replace(load, diameter=200) if "hoist" in load.name else load for load in floor.twin.loads],
        bars=[AddedBars(shapely.union_all(heads), top="12@200")] if heads else [],
    )
    return floor


@dataclass
class Pen:
    """Turns, shifts and rounds to the millimetre. `unit` is the number of the drawing's units in a metre."""

    angle: float
    shift: np.ndarray
    unit: float

    def __call__(self, shape):
        xy = np.array([[shape.x, shape.y]]) if isinstance(shape, Disc) else shapely.get_coordinates(shape)
        c, s = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        return np.round(np.round(xy @ [[c, s], [-s, c]] + self.shift, 3) * self.unit, 3).tolist()


def _geo(floor, pen, rng):
    """Every shape has points of its own, and nothing is embedded."""
    lines, tag = ['SetFactory("OpenCASCADE");'], 0
    for roles, shapes in floor.groups.values():
        tags = []
        for shape in shapes:
            xy, tag = pen(shape), tag + 100
            kind = "Surface" if exact(shape).area else "Curve" if shape.length else "Point"
            tags.append(tag)
            if isinstance(shape, Disc):
                lines.append(f"Disk({tag}) = {{{xy[0][0]}, {xy[0][1]}, 0, {shape.radius * pen.unit}}};")
                continue
            xy = xy[:-1][:: rng.choice([1, -1])] if kind == "Surface" else xy
            lines += [f"Point({tag + i}) = {{{x}, {y}, 0}};" for i, (x, y) in enumerate(xy)]
            sides = range(len(xy) - (kind != "Surface"))
            lines += [f"Line({tag + i}) = {{{tag + i}, {tag + (i + 1) % len(xy)}}};" for i in sides]
            if kind == "Surface":
                lines.append(f"Curve Loop({tag}) = {{{tag}:{tag + len(xy) - 1}}}; Plane Surface({tag}) = {{{tag}}};")
        lines += [f'Physical {kind}("{role.format(angle=pen.angle)}") = {{{str(tags)[1:-1]}}};' for role in roles]
    return "\n".join(lines) + "\n"


def _dxf(floor, pen, rng):
    """Outlines are polylines, loose lines or hatches, and square columns may be blocks."""
    document = ezdxf.new(str(rng.choice(["R2000", "R2018"])), units=4 if pen.unit == 1000 else 6)
    space = document.modelspace()
    for layer, (_, shapes) in floor.groups.items():
        on, style = {"layer": layer}, rng.choice(["polyline", "lines", "hatch", "block"], p=[0.5, 0.2, 0.15, 0.15])
        for shape in shapes:
            xy = pen(shape)
            if isinstance(shape, Disc):
                space.add_circle(xy[0], shape.radius * pen.unit, on)
            elif len(xy) == 1:
                space.add_point(xy[0], on)
            elif len(xy) == 2 or (style == "lines" and len(shapes) == 1):
                for start, end in zip(xy, xy[1:]):
                    space.add_line(start, end, on)
            elif style == "hatch":
                space.add_hatch(dxfattribs=on).paths.add_polyline_path(xy[:-1])
            elif style == "block" and layer == "POSTS":
                corners = (shapely.get_coordinates(shape)[:-1] - shape.centroid.coords[0]) * pen.unit
                (block := document.blocks.new_anonymous_block()).add_lwpolyline(corners.tolist(), close=True)
                space.add_blockref(block.name, pen(shape.centroid)[0], on | {"rotation": pen.angle})
            else:
                space.add_lwpolyline(xy[:-1], close=True, dxfattribs=on)
    space.add_text("LEVEL 3", dxfattribs={"layer": "NOTES"}).set_placement(pen(Point(1, 1))[0])
    return document


def drawn(floor, seed, folder):
    """Writes the floor, and gives the arguments that read it."""
    rng = np.random.default_rng([seed, 2])
    angle = float(rng.choice([0, 90, round(rng.uniform(0, 360), 2)], p=[0.15, 0.05, 0.8]))
    shift = np.array([[0, 0], [1234.567, 987.654], [431_250.317, 5_412_880.942]])[rng.integers(3)]
    pen = Pen(angle, shift, float(rng.choice([1, 1000])))
    config = ["format = 1", *[f"scale = {1 / pen.unit}"] * (pen.unit != 1)]
    if seed % 2:
        _dxf(floor, pen, rng).saveas(model := folder / "floor.dxf")
        config += ["[group]"]
        for layer, (roles, _) in floor.groups.items():
            config += [f"{layer} = {json.dumps([role.format(angle=angle) for role in roles])}"]
    else:
        (model := folder / "floor.geo").write_text(_geo(floor, pen, rng))
    (folder / "floor.toml").write_text("\n".join(config))
    return [str(model), "--config", str(folder / "floor.toml")]


def misplaced(floor, found):
    """How the JSON of `ylt check` differs from the floor by more than a millimetre, or a circle's chords, explain."""
    accounts = {row["name"].rpartition(" (")[2].removesuffix(")"): row["analysed"] for row in found["accounts"]}
    faults = []
    for name, shape in floor.sizes.items():
        size = found["area"] if name == "bending" else accounts[name]["size"]
        wanted = shape.area or shape.length or shapely.get_num_geometries(shape)
        circles = 0.03 * floor.sizes.get("column", Point()).area + 0.004
        slack = (
            0.001 * shape.length + circles
            if shape.area
            else 0.003 * shapely.get_num_geometries(shape) * bool(shape.length)
        )
        faults += [f"'{name}' has the size {size:.6g}, not {wanted:.6g}"] * bool(abs(size - wanted) > slack)
    for name, wanted in floor.forces.items():
        force, slack = accounts[name]["force"], 0.005 if name.split()[1] in ("plant", "tank") else 0.001
        faults += [f"'{name}' has the force {force:.6g}, not {wanted:.6g}"] * bool(abs(force / wanted - 1) > slack)
    return faults
