"""Da Fonseca and Munro: the four forms of the program agree."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.random_slabs import random_slab
from tests.support.slabs import JOHANSEN_CASES, case
from ylt_plugin.meshing.generate import first_mesh
from ylt_plugin.meshing.slab_mesh import SlabMesh
from ylt_plugin.placing.resolve import resolve
from ylt_plugin.solvers.clock import Clock
from ylt_plugin.yield_lines.network import Network
from ylt_plugin.yield_lines.nodal import solve_nodal


def assert_forms_agree(slab):
    plan = resolve(slab)
    slab_mesh = SlabMesh(plan, first_mesh(plan, 25, 8))
    nodal, network = solve_nodal(slab_mesh, Clock()), Network.on_mesh(slab_mesh)
    motion, duals = network.solve(Clock())
    factors = [nodal.static_factor, motion.load_factor, duals[-2] / plan.live_size, motion.mechanism().load_factor]
    assert factors == pytest.approx([nodal.load_factor] * 4, rel=1e-5, abs=1e-7)
    # The duals are edge moments: within capacity, and in equilibrium with the load.
    space, (sagging, hogging) = nodal.mechanism.space, slab_mesh.capacity
    assert (nodal.moments <= sagging + 1e-4).all() and (nodal.moments >= -hogging - 1e-4).all()
    load = nodal.load_factor * space.work(slab_mesh.live) + space.work(slab_mesh.dead)
    carried = space.rotation.T @ (nodal.moments * slab_mesh.hinge_lengths)
    assert (carried - load)[space.statics.free] == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("name", JOHANSEN_CASES)
def test_nodal_and_mesh_forms_agree(name):
    assert_forms_agree(case(name))


@settings(max_examples=40)
@given(st.integers(0, 500))
def test_nodal_and_mesh_forms_agree_on_random_slabs(seed):
    assert_forms_agree(random_slab(seed))
