"""An answer, and a model, as plain data for JSON."""

from dataclasses import asdict
from typing import Any

import numpy as np
import shapely

from ..analysis.answer import Answer
from ..elements.bernstein import Field
from ..geometry import parts
from ..model.plane import with_places
from ..model.slab import Slab, Zone, total_and_magnitude
from ..model.supports import OF_TURNING
from ..placing.plan import Frame, Plan
from ..reading.msh import RESULT_FORMAT
from ..yield_lines.pattern import Pattern
from .details import details_of


def _pattern(pattern: Pattern, upper: float) -> dict[str, Any]:
    return {
        "load_factor": pattern.load_factor,
        "live_work": pattern.live_work,
        "dead_work": pattern.dead_work,
        "method": pattern.method,
        "above_upper": pattern.load_factor / upper - 1,
        "why_above": pattern.why_above,
        "yield_lines": [{**asdict(line), "length": line.length, "work": line.work} for line in pattern.yield_lines],
        "beam_hinges": [{**asdict(hinge), "work": hinge.work} for hinge in pattern.beam_hinges],
        "supports": [{**asdict(support), "work": support.work} for support in pattern.supports],
        "regions": [
            {"outline": shapely.geometry.mapping(r.outline), "deflection": r.deflection, "slope": r.slope}
            for r in pattern.regions
        ],
    }


def total_load(slab: Slab, dead: bool) -> float:
    total, magnitude = total_and_magnitude(slab.loads, not dead, dead)
    return total if abs(total) > 1e-8 * magnitude else 0.0


def answer_data(answer: Answer) -> dict[str, Any]:
    data = {
        "format": RESULT_FORMAT,
        "verdict": answer.verdict,
        "upper": answer.upper,
        "lower": answer.lower,
        "gap": answer.gap,
        "converged": bool(answer.converged),
        "warnings": list(answer.warnings),
        "pattern": _pattern(answer.pattern, answer.bounds.upper) if answer.pattern else None,
        "kind": answer.kind,
        "method": answer.method,
        "estimate": answer.estimate,
        "defaults": list(answer.defaults),
        "units": dict(answer.units),
        "live_load": total_load(answer.slab, False),
        "dead_load": total_load(answer.slab, True),
        "accounts": [asdict(account) for account in answer._evidence.plan.accounts],
        "predictions": [asdict(prediction) for prediction in answer.predictions],
        "reactions": [asdict(reaction) for reaction in answer.reactions],
        "history": [
            {**asdict(step), "upper": step.upper if np.isfinite(step.upper) else None} for step in answer.history
        ],
        **details_of(answer),
    }
    plane = answer._evidence.plan.source.plane
    return data if plane.bearing is None else with_places(data, plane.placed)


def _field(field: Field, frame: Frame, size: float = 1.0) -> dict[str, Any]:
    """Points are measured from `origin`, so that survey coordinates cost no digits."""
    return {
        "origin": frame.centre.tolist(),
        "points": (field.mesh.points * frame.length).tolist(),
        "triangles": field.mesh.triangles.tolist(),
        "degree": field.degree,
        "values": (field.values * size).tolist(),
    }


def evidence_data(answer: Answer) -> dict[str, Any]:
    """The fields that `ylt verify` checks."""
    evidence, found = answer._evidence, {}
    frame = evidence.plan.frame
    for key, safe in (("moments", evidence.safe), ("dead_moments", evidence.safe and evidence.dead_safe)):
        if safe:
            found[key] = {**_field(safe.field, frame, frame.moment), "load_factor": safe.load_factor}
            if evidence.plan.beams:
                slab_mesh, values = safe.space.slab_mesh, safe.space.beam_moments(safe.unknowns)[1]
                ends = slab_mesh.mesh.edge_nodes[slab_mesh.beams.segment]
                found[key]["beams"] = {"ends": ends.tolist(), "values": (values * frame.moment * frame.length).tolist()}
    if evidence.mechanism:
        found["mechanism"] = {**_field(evidence.mechanism.field, frame), "pieces": evidence.mechanism.pieces}
    if answer.pattern:
        found["pattern"] = _field(answer.pattern._mechanism.field, frame)
    return found


def _section(zone: Zone) -> dict[str, Any]:
    section = zone.section
    if not section:
        return {}
    return {"section": {"keys": section.keys(), "weight": section.weight, "layers": section.working()}}


def model_data(plan: Plan) -> dict[str, Any]:
    slab = plan.slab
    return {
        "format": RESULT_FORMAT,
        "area": plan.region.area * plan.frame.length**2,
        "bounds": list(plan.frame.restore(plan.region).bounds),
        "openings": sum(len(piece.interiors) for piece in parts(plan.with_footprints, 2)),
        "zones": [{"name": z.name, "area": z.geometry.area, **z.strength.keys()} | _section(z) for z in slab.zones],
        "supports": [
            {"name": s.name, "kind": s.kind, "on": s.shape.name, "liftoff": s.liftoff, "m_top": s.m_top}
            | {key: getattr(s, key) for key in ("m", "push", "pull", *OF_TURNING) if getattr(s, key) is not None}
            | ({"length": s.geometry.length} if s.dimension == 1 else {"count": len(s.pieces)})
            for s in slab.supports
        ],
        "loads": [
            {"name": q.name, "dead": q.dead, "on": q.shape.name, "q": q.q, "case": q.case, "total": q.total}
            | ({"moment": q.moment, "angle": q.angle} if q.is_couple else {})
            | ({"q_end": q.q_end, "along": q.along} if q.varies else {})
            for q in slab.loads
            if q.vehicle is None
        ],
        "vehicles": [
            {
                "name": v.name,
                "on": v.shape.name,
                "wheels": len(v.wheels),
                "total": v.q * sum(w.force for w in v.wheels),
            }
            for v in plan.source.vehicles
        ],
        "live_load": total_load(slab, False),
        "dead_load": total_load(slab, True),
        "accounts": [asdict(account) for account in plan.accounts],
        "defaults": list(plan.defaults),
        "warnings": list(plan.warnings),
    }
