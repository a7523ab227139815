"""A mesh that follows the way a slab bends is still a mesh of that slab."""

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree
from shapely import Point, box

import ylt_plugin as ylt
from ylt_plugin.geometry import along
from ylt_plugin.meshing.generate import first_mesh
from ylt_plugin.meshing.grain import Grain, along_grain, size_of_bending
from ylt_plugin.meshing.refine import cut_longest
from ylt_plugin.placing.resolve import resolve

FLOOR = box(0, 0, 7, 5).difference(box(1, 1, 2.2, 1.7))
SUPPORTS = [ylt.Support(FLOOR.exterior), ylt.Support(Point(4.3, 2.9), "column")]
PLAN = resolve(ylt.Slab([ylt.Zone(FLOOR, ylt.Johansen(1))], SUPPORTS, [ylt.Load(box(3, 0.5, 5, 2), 1)]))


def turned(curvatures_of, rounds):
    mesh = first_mesh(PLAN, 40, 8)
    for _ in range(rounds):
        grain = Grain.of(mesh, size_of_bending(curvatures_of(mesh)), 0.03)
        mesh = cut_longest(mesh, np.ones(len(mesh.areas), dtype=bool), grain.sides)
        fixed = along(shapely.multilinestrings(PLAN.features), mesh.segments)
        mesh = along_grain(mesh, grain, fixed, KDTree(PLAN.hubs).query(mesh.points)[0] < 1e-9)
    return mesh


def test_sagging_and_hogging_are_alike():
    assert size_of_bending(np.array([-2.0, 3, 0])) == pytest.approx(np.diag([2, 3]))
    assert size_of_bending(np.array([0.0, 0, 2])) == pytest.approx(np.eye(2))


@pytest.mark.parametrize("seed", range(3))
def test_it_keeps_the_slab_and_its_features_whatever_the_grain(seed):
    random = np.random.default_rng(seed)
    mesh = turned(lambda mesh: random.normal(size=(len(mesh.areas), 3)) ** 3, 3)
    assert mesh.areas.min() > 0 and mesh.areas.sum() == pytest.approx(PLAN.region.area, rel=1e-9)
    features = shapely.multilinestrings(PLAN.features)
    assert shapely.multilinestrings(mesh.segments[along(features, mesh.segments)]).length == pytest.approx(
        features.length
    )
    assert KDTree(mesh.points).query(PLAN.hubs)[0].max() < 1e-12


def test_triangles_grow_long_along_the_lines_that_stay_straight():
    mesh = turned(lambda mesh: np.tile([1.0, 0, 0], (len(mesh.areas), 1)), 4)
    across, along_lines = np.ptp(mesh.corners, axis=1).mean(axis=0)
    assert along_lines > 3 * across
