"""Checks a result's tables against its fields: yield lines, rigid regions, reactions and capacities."""

from typing import Any

import numpy as np
import shapely

from ..codes.sections import Section
from ..geometry import Array, components
from ..model.names import parse
from ..model.slab import total_and_magnitude
from ..model.vehicles import Vehicle
from ..placing.plan import Plan
from ..placing.routes import SNAP, Route
from .polynomials import NEAR, Triangles, require
from .theorems import Kinematic, Static

AGREE = 1e-4  # share of the whole within which a table's entries must agree: faint lines are not listed
Rows = list[dict[str, Any]]


def agree(claimed: Any, found: Any, scale: float, complaint: str) -> None:
    require(np.abs(np.asarray(claimed, dtype=float) - found) <= AGREE * abs(scale), complaint)


def _spectrum(segments: Array, densities: Array) -> Array:
    """The Fourier transform of densities along segments, at waves from the slab's size down to a sixteenth of it.
    Two sets of lines agree in it if they lie in the same places, however each is cut into pieces."""
    count = np.arange(200)
    waves = (count / 2)[:, None] * np.column_stack([np.cos(2.4 * count), np.sin(2.4 * count)])
    span = segments[:, 1] - segments[:, 0]
    each = np.exp(1j * waves @ segments.mean(axis=1).T) * np.sinc(waves @ span.T / (2 * np.pi))
    return each @ (densities * np.hypot(*span.T))


def yield_lines(rows: Rows, mesh: Triangles, work: Kinematic) -> None:
    """The lines must have the places, the rotations and the work of the mechanism's hinges."""
    frame = mesh.plan.frame
    ends = frame.inward(np.reshape([(row["start"], row["end"]) for row in rows], (-1, 2, 2)))
    rotation, moment, length, listed = (
        np.array([row[key] for row in rows], dtype=float) for key in ("rotation", "moment", "length", "work")
    )
    total = max(work.dissipation, 1e-9)
    agree(length / frame.length, np.hypot(*(ends[:, 1] - ends[:, 0]).T), 1e-2, "a yield line's length is wrong")
    agree(listed, moment * np.abs(rotation) * length, total * frame.moment / 100, "the table's work is wrong")
    sides, turns = mesh.points[np.column_stack([mesh.start, mesh.end])], rotation * frame.length
    for given, found in ((turns, work.rotation), (moment / frame.moment * np.abs(turns), work.in_hinges)):
        apart = np.abs(_spectrum(ends, given) - _spectrum(sides, found))
        agree(
            apart, 0, max(2 * np.abs(found) @ mesh.length, 1e-5), "the table of yield lines is not that of the pattern"
        )
    agree(
        listed.sum() / frame.moment,
        work.dissipation - work.in_beams - work.in_supports,
        total,
        "the table of yield lines does not add up",
    )


def beam_hinges(rows: Rows, work: Kinematic, plan: Plan) -> None:
    listed = np.array([[row["work"], row["moment"] * abs(row["rotation"])] for row in rows]).reshape(-1, 2)
    agree(listed.sum(axis=0) / plan.frame.moment, work.in_beams, work.dissipation, "the beams' hinges do not add up")


def moving_supports(rows: Rows, work: Kinematic, plan: Plan) -> None:
    listed = np.array([[row["work"], row["force"] * row["movement"]] for row in rows]).reshape(-1, 2)
    agree(listed.sum(axis=0) / plan.frame.moment, work.in_supports, work.dissipation, "the supports' work is wrong")


def reactions_in_all(rows: Rows, plan: Plan, forces: Static, factor: float, slack: float) -> None:
    """Where bolts and ground may share a place, only the sum of the reactions is checked."""
    found = forces.on_sides.sum() + forces.at_nodes.sum() + forces.under_triangles
    for support in (support for support in plan.supports if support.is_footprint):
        found += sum(plan.straight_onto(support.geometry, load) * forces.factors[load.dead] for load in plan.loads)
    listed = np.array([row["force"] for row in rows]) / plan.frame.moment
    scale = max(np.abs(listed).sum(), total_and_magnitude(plan.loads, *forces.factors)[1] * factor)
    agree(listed.sum(), found * factor, scale * (1 + slack / AGREE), "the reactions do not add up to the load")


def regions(rows: Rows, mesh: Triangles, deflections: Array) -> None:
    """The regions must cover the slab, and each one's plane must be the mechanism's there."""
    frame, spots = mesh.plan.frame, mesh.corners.mean(axis=1)
    outlines = shapely.transform([shapely.geometry.shape(row["outline"]) for row in rows], frame.inward)
    agree(shapely.area(outlines).sum(), mesh.area.sum(), 0.1, "the rigid regions do not cover the slab")
    region = shapely.STRtree(outlines).nearest(shapely.points(spots))
    centres = shapely.get_coordinates(shapely.centroid(outlines))
    planes = np.array([(row["deflection"], *row["slope"]) for row in rows], dtype=float)[region]
    found = planes[:, 0] + ((spots - centres[region]) * planes[:, 1:]).sum(axis=1) * frame.length
    agree(found, deflections.mean(axis=1), 10, "a rigid region does not move as the pattern does")


def reactions(rows: Rows, mesh: Triangles, forces: Static, factor: float, slack: float) -> None:
    """Each reaction must be the field's at its support. A corner force goes to a column there, or is shared equally
    by the supported edges that meet. `factor` takes the field's forces to the table's, to within `slack`."""
    plan, frame = mesh.plan, mesh.plan.frame
    held = np.flatnonzero(mesh.walled)
    ends, weight = np.column_stack([mesh.start, mesh.end])[held], 1 / (1 + mesh.inner[held])
    meeting = np.bincount(ends.ravel(), weight.repeat(2), len(mesh.points))
    columns = np.unique([n for s in plan.supports if s.is_point for n in mesh.nodes_at(s.geometry)]).astype(int)
    shares = forces.at_nodes / np.maximum(meeting, 1)
    shares[columns] = 0
    places = shapely.points(np.vstack([mesh.points[columns], mesh.points[ends].mean(axis=1)]))
    amounts = np.append(forces.at_nodes[columns], forces.on_sides[held] + weight * shares[ends].sum(axis=1))
    pieces = np.array([p for s in plan.supports if s.holds for p in s.pieces])
    given = frame.inward(np.reshape([row["position"] for row in rows], (-1, 2)))
    # Supports that touch may be one piece here and several in the table, or the other way; they are summed.
    marks = np.array([p if p.area == 0 else p.convex_hull for p in pieces])
    distance, piece = shapely.STRtree(marks).query_nearest(shapely.points(given), return_distance=True)[::-1]
    require(distance < 100 * NEAR, "a reaction is not at a support")
    place, owner = shapely.STRtree(pieces).query(places, "dwithin", 10 * NEAR)
    links = np.vstack([_alike(piece), _alike(np.array([place, owner])[:, np.argsort(place, kind="stable")])])
    label = components(len(pieces), links)
    found = np.bincount(label[owner[np.unique(place, return_index=True)[1]]], amounts, label.max() + 1)
    for number in np.flatnonzero(shapely.area(pieces) > 0):
        for load in plan.loads:
            found[label[number]] += plan.straight_onto(pieces[number], load) * forces.factors[load.dead]
    first = piece[1][np.unique(piece[0], return_index=True)[1]]
    listed = np.bincount(label[first], [row["force"] for row in rows], label.max() + 1) / frame.moment
    applied = total_and_magnitude(plan.loads, *forces.factors)[1]
    scale = max(np.abs(found).sum(), applied / 10) * factor  # loads that balance each other need no reactions
    agree(listed, found * factor, scale * (1 + slack / AGREE), "a reaction is not that of the moment field")


def _alike(pairs: Array) -> Array:
    """From [thing or piece, pair] in the order of the things, the pairs of pieces that share a thing."""
    same = pairs[0, 1:] == pairs[0, :-1]
    return np.column_stack([pairs[1, :-1][same], pairs[1, 1:][same]])


def capacities(result: dict[str, Any], plan: Plan) -> None:
    """A design's capacities must be at least those analysed times the safe factor, in its figures and in its names."""
    factor = 1.0 if result.get("least_steel") else result["upper"]
    require(result["upper"] <= factor, "the least-steel design is not shown to be safe")
    rows, fixities = list(result["capacities"]), [row["m_top"] for row in result.get("fixities", ())]
    require(len(rows) == len(plan.zones), "the capacities are not those of the slab's zones")
    for zone in plan.slab.zones:
        needed = {k: float(v) * factor for k, v in zone.strength.keys().items() if k.startswith("m")}  # noqa: SIM118
        for row in (row for row in rows if abs(row["area"] - zone.geometry.area) < AGREE * zone.geometry.area):
            given = [row, parse(row["group"], own=True).numbers]
            if all(_least(keys, key) >= value * (1 - 1e-8) for keys in given for key, value in needed.items()):
                rows.remove(row)
                break
        else:
            require(False, f"the capacities given for '{zone.name}' are less than the design needs")
    needed_fixities = sorted(s.fixity * factor for s in plan.slab.supports if s.fixity and "fixities" in result)
    enough = len(fixities) == len(needed_fixities) and np.all(
        np.sort(fixities) >= np.multiply(needed_fixities, 1 - 1e-8)
    )
    require(enough, "the fixities given are less than the design needs")
    beams = np.reshape(
        [(s.m, s.m_top) for s in plan.slab.supports if s.bends and not result.get("least_steel")], (-1, 2)
    )
    offered = np.reshape([(row["m"], row["m_top"]) for row in result.get("beam_capacities", ())], (-1, 2))
    enough = len(offered) == len(beams) and (np.sort(offered, 0) >= np.sort(beams, 0) * factor * (1 - 1e-8)).all()
    require(enough, "the beams' moments given are less than the design needs")


def _least(keys: dict[str, Any], key: str) -> float:
    """The least capacity that the keys give for `m`, `mx` or `my`, on the key's face."""
    face = "_top" if key.endswith("_top") else ""
    directions = ("mx", "my") if key == f"m{face}" else (key[:2],)
    return min(keys.get(f"{d}{face}", keys.get(f"m{face}", 0)) for d in directions)


def at_load(stored: dict[str, Any], lower: float, plan: Plan, whole_load: float | None) -> None:
    """Where the live load is arranged, the reactions are those of the `whole_load`, at the least bound of all."""
    total, magnitude = total_and_magnitude(plan.slab.loads, stored["factor"])
    if whole_load is None:
        agree(stored["factor"], min(lower, 1), 1e-2, "the factor of the design load is wrong")
    else:
        total = total_and_magnitude(plan.slab.loads, 0)[0] + stored["factor"] * whole_load
    carried = sum(row["force"] for row in stored["reactions"])
    agree(carried, total, 30 * magnitude, "the reactions at the design load do not add up to it")


def code_checks(result: dict[str, Any], plan: Plan) -> None:
    """Each layer of bars must have its two checks, and a check that fails must fail the slab."""
    rows = result["code_checks"]
    for row in rows:
        agree(row["utilisation"], row["demand"] / row["resistance"], 1e-2, "a check's utilisation is wrong")
        require(row["passes"] == (row["utilisation"] <= 1), "a check's outcome is not that of its figures")
    for section in (zone.section for zone in plan.zones if isinstance(zone.section, Section)):
        for layer in section.working():
            ductility = section.code.ductility(layer["x"], layer["d"], section.fck)
            least = section.code.minimum_steel(layer["area"], layer["d"], section.fck, section.fyk)
            for kind, finding in (("ductility", ductility), ("minimum steel", least)):
                listed = (row["utilisation"] for row in rows if row["kind"] == kind)
                allowed = [finding.utilisation]
                if kind == "minimum steel":
                    main = layer["layer"][:-1] + ("y" if layer["layer"].endswith("x") else "x")
                    allowed.append(section.code.distribution_steel(layer["area"], section.area(main)).utilisation)
                right = any(abs(u - one) < 1e-9 for u in listed for one in allowed)
                require(right, f"a check of {kind} is wrong or missing")
    verdicts = [row["code_verdict"] for row in result.get("combinations") or [result]]
    require(("fails" in verdicts) != all(row["passes"] for row in rows), "the checks' verdict is not theirs")


def vehicle(stored: dict[str, Any], lower: float | None, plan: Plan) -> None:
    """Its wheels, put at the stated place, must be among the loads."""
    wheels = Vehicle(plan.region, stored["wheels"], q=stored["factor"])
    place = np.append(plan.frame.inward(np.array(stored["position"])), np.radians(stored["angle"]))
    for wheel in Route(wheels, 0, plan).loads(place):
        there = [q.total for q in plan.loads if shapely.hausdorff_distance(q.geometry, wheel.geometry) < 3 * SNAP]
        require(
            any(abs(total - wheel.total) < 2e-3 * abs(wheel.total) for total in there), "a wheel is not at its place"
        )
    require(all(row["lower"] >= (lower or 0) * (1 - 1e-9) for row in stored["tried"]), "a place has a lesser bound")
