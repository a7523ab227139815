"""What the beams do: their work in the mechanism, and their moments under the design load."""

import numpy as np

from ..bounds.lower import SafeField
from ..elements.deflection import Mechanism
from ..elements.quadrature import line_basis
from .findings import BeamResult, Beams, DiagramPiece

THROUGH = 0.01  # share of the work from which a mechanism goes through the beams
SAMPLES = 4  # along each piece of a moment diagram


def _diagram(moments: SafeField, number: int) -> tuple[DiagramPiece, ...]:
    slab_mesh = moments.space.slab_mesh
    frame, mine, share = slab_mesh.plan.frame, slab_mesh.beams.support == number, np.linspace(0, 1, SAMPLES)
    segments, values = (array[mine] for array in moments.space.beam_moments(moments.unknowns))
    values = values @ line_basis(values.shape[1] - 1, share).T * frame.moment * frame.length
    ends = np.round(frame.outward(segments), 9).tolist()
    return tuple(DiagramPiece(tuple(a), tuple(b), tuple(row)) for (a, b), row in zip(ends, values.tolist()))


def beams_in(mechanism: Mechanism, moments: SafeField | None) -> Beams | None:
    mechanism = mechanism.normalised()
    slab_mesh, work = mechanism.space.slab_mesh, mechanism.beam_dissipation
    plan, beams = slab_mesh.plan, slab_mesh.beams
    if not plan.beams:
        return None
    owner = np.append(beams.support[beams.first_end // 2], beams.support.repeat(mechanism.space.degree - 1))
    share = float(work.sum() / (work.sum() + mechanism.dissipation.sum()))
    each = []
    for number, _ in plan.beams:
        beam, own = plan.slab.supports[number], float(work[owner == number].sum() * plan.frame.moment)
        diagram = _diagram(moments, number) if moments else ()
        each.append(BeamResult(beam.name, beam.m or 0.0, beam.m_top or 0.0, own, diagram))
    return Beams(tuple(each), share, share > THROUGH)
