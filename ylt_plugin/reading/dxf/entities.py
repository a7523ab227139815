"""DXF entities as strokes in space. Curves stay exact until the slab's size says how fine their chords must be."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...geometry import Array
from ..chords import Curve

Span = Array | Curve  # straight pieces through points, or a curve
ANNOTATIONS = {"TEXT", "MTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER"}
ANNOTATIONS |= {"MULTILEADER", "MLEADER", "TOLERANCE", "ACAD_TABLE", "VIEWPORT", "WIPEOUT", "IMAGE", "OLE2FRAME"}
ANNOTATIONS |= {"PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY", "RTEXT", "ARCALIGNEDTEXT", "LIGHT", "SEQEND"}
_TEXT_BOX, _SPLINE_FRAME, _IGNORES_ISLANDS = 8, 16, 2  # flags of a hatch's path and of a vertex, and a hatch's style


@dataclass(frozen=True)
class Figure:
    """One entity: a list of spans for each of its strokes. A `filled` figure's strokes bound it.
    `width` is a polyline's."""

    strokes: list[list[Span]]
    closed: bool = False
    filled: bool = False
    islands: bool = True
    width: float = 0.0
    dashed: bool = False


def _axes(entity: Any) -> Array:
    """Flat entities have axes of their own, which are mirrored if they were drawn from below."""
    ocs = entity.ocs()
    return np.array([ocs.to_wcs(axis) for axis in np.eye(3)])


def _conic(centre: Array, first: Array, second: Array, start: float, sweep: float) -> Curve:
    def curve(share: Array) -> Array:
        angle = (start + sweep * share)[:, None]
        return centre + np.cos(angle) * first + np.sin(angle) * second

    return curve


def _sweep(start: float, end: float) -> float:
    """Anticlockwise; equal ends make a whole turn."""
    sweep = (end - start) % (2 * np.pi)
    return sweep if sweep > 1e-12 else 2 * np.pi


def _arc(centre: Iterable[float], radius: float, start: float, end: float, axes: Array) -> Curve:
    start, end = np.radians([start, end])
    return _conic(
        np.array(list(centre)) @ axes, abs(radius) * axes[0], abs(radius) * axes[1], start, _sweep(start, end)
    )


def _ellipse(shape: Any, axes: Array, height: float = 0.0) -> Curve:
    centre, major, minor = np.array([shape.center + (0, 0, height), shape.major_axis, shape.minor_axis]) @ axes
    return _conic(centre, major, minor, shape.start_param, _sweep(shape.start_param, shape.end_param))


def _spline(shape: Any, axes: Array, height: float = 0.0) -> list[Span]:
    """One span between each two knots, so that kinks stay sharp."""
    from scipy.interpolate import BSpline

    points, knots = (np.array(shape.control_points) + [0, 0, height]) @ axes, np.array(shape.knots())
    weights = np.array(shape.weights() or np.ones(len(points)))[:, None]
    spline = BSpline(knots, np.hstack([points * weights, weights]), shape.degree)

    def span(low: float, high: float) -> Span:
        def curve(share: Array) -> Array:
            found = spline(low + (high - low) * share)
            return found[:, :3] / found[:, 3:]

        return curve if shape.degree > 1 else curve(np.array([0, 1.0]))

    cuts = np.unique(knots[shape.degree : len(points) + 1])
    return [span(low, high) for low, high in zip(cuts, cuts[1:])]


def _bulged(vertices: Iterable[Iterable[float]], closed: bool, height: float, axes: Array) -> list[Span]:
    """From x, y and bulge, which is the tangent of a quarter of the angle that the next piece sweeps."""
    table = np.array([tuple(vertex) for vertex in vertices], dtype=float).reshape(-1, 3)
    table = np.vstack([table, table[:1]]) if closed else table
    xyz, spans, start = np.column_stack([table[:, :2], np.full(len(table), height)]) @ axes, list[Span](), 0
    for i in np.flatnonzero((np.abs(table[:-1, 2]) > 1e-9) & np.diff(xyz, axis=0).any(axis=1)):
        bulge, chord = table[i, 2], xyz[i + 1] - xyz[i]
        centre = xyz[i] + chord / 2 + np.cross(axes[2], chord) * (1 - bulge**2) / (4 * bulge)
        spans += [xyz[start : i + 1]]
        spans += [_conic(centre, xyz[i] - centre, np.cross(axes[2], xyz[i] - centre), 0, 4 * np.arctan(bulge))]
        start = int(i) + 1
    return [*spans, xyz[start:]] if len(xyz) else []


def _polyline(entity: Any) -> list[Figure]:
    if entity.is_poly_face_mesh or entity.is_polygon_mesh:
        return [figure for face in entity.virtual_entities() for figure in figures_of(face)]
    vertices = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _SPLINE_FRAME]
    if entity.is_3d_polyline:
        xyz = np.array([vertex.location for vertex in (vertices + vertices[:1] if entity.is_closed else vertices)])
        return [Figure([([xyz] if vertices else [])], entity.is_closed)]
    height = entity.dxf.elevation.z or next((vertex.location.z for vertex in vertices), 0)
    table = [(*vertex.location.vec2, vertex.bulge) for vertex in vertices]
    usual = entity.dxf.default_start_width
    width = min((vertex.get("start_width") or usual for vertex in vertices[:-1]), default=0.0)
    return [Figure([_bulged(table, entity.is_closed, height, _axes(entity))], entity.is_closed, width=width)]


def _hatch_edge(edge: Any, axes: Array, height: float) -> list[Span]:
    kind = type(edge).__name__
    if kind == "LineEdge":
        return [np.array([(*edge.start, height), (*edge.end, height)]) @ axes]
    if kind == "ArcEdge":
        return [_arc((*edge.center, height), edge.radius, edge.start_angle, edge.end_angle, axes)]
    if kind == "EllipseEdge":
        return [_ellipse(edge.construction_tool(), axes, height)]
    return _spline(edge.construction_tool(), axes, height)


def _hatch(entity: Any) -> list[Figure]:
    axes, height = _axes(entity), entity.dxf.elevation.z
    strokes = [
        _bulged(path.vertices, True, height, axes)
        if hasattr(path, "vertices")
        else [span for edge in path.edges for span in _hatch_edge(edge, axes, height)]
        for path in entity.paths
        if not path.path_type_flags & _TEXT_BOX
    ]
    return [Figure(strokes, True, True, entity.dxftype() != "HATCH" or entity.dxf.hatch_style != _IGNORES_ISLANDS)]


def _circle(entity: Any) -> list[Figure]:
    start, end = (entity.dxf.start_angle, entity.dxf.end_angle) if entity.dxftype() == "ARC" else (0, 0)
    return [Figure([[_arc(entity.dxf.center, entity.dxf.radius, start, end, _axes(entity))]])]


def _light_polyline(entity: Any) -> list[Figure]:
    spans = _bulged(entity.get_points("xyb"), entity.closed, entity.dxf.elevation, _axes(entity))
    width = entity.dxf.const_width or min((min(pair) for pair in entity.get_points("se")[:-1]), default=0.0)
    return [Figure([spans], entity.closed, width=float(width))]


def _whole_spline(entity: Any) -> list[Figure]:
    """A closed one that has only its fit points is the periodic cubic through them, by the lengths of their chords."""
    from scipy.interpolate import CubicSpline

    if not entity.closed or len(entity.control_points):
        return [Figure([_spline(entity.construction_tool(), np.eye(3))])]
    points = np.array(entity.fit_points, dtype=float)
    points = points[np.linalg.norm(points - np.roll(points, -1, axis=0), axis=1) > 1e-9 * np.ptp(points, axis=0).max()]
    points = np.vstack([points, points[:1]])
    knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    spline = CubicSpline(knots, points, bc_type="periodic")

    def span(low: float, high: float) -> Span:
        return lambda share: spline(low + (high - low) * share)

    return [Figure([[span(low, high) for low, high in zip(knots, knots[1:])]], closed=True)]


READERS: dict[str, Callable[[Any], list[Figure]]] = {
    "POINT": lambda entity: [Figure([[np.array([entity.dxf.location])]])],
    "LINE": lambda entity: [Figure([[np.array([entity.dxf.start, entity.dxf.end])]])],
    "ELLIPSE": lambda entity: [Figure([[_ellipse(entity.construction_tool(), np.eye(3))]])],
    "SPLINE": _whole_spline,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    **dict.fromkeys(("ARC", "CIRCLE"), _circle),
    **dict.fromkeys(("HATCH", "MPOLYGON"), _hatch),
    **dict.fromkeys(
        ("SOLID", "TRACE", "3DFACE"), lambda entity: [Figure([[np.array(entity.wcs_vertices(close=True))]], True, True)]
    ),
}


def figures_of(entity: Any) -> list[Figure]:
    try:
        return READERS[entity.dxftype()](entity)
    except Exception as error:  # ezdxf raises many kinds on an entity that makes no sense
        raise InputError(f"the {entity.dxftype()} with handle {entity.dxf.handle} has no shape ({error})") from None
