"""What the tests of sections share with the validation."""

import numpy as np
from shapely import box

import ylt_plugin as ylt
from ylt_plugin.assessment.check import Checks
from ylt_plugin.assessment.punching import Punching, Source
from ylt_plugin.assessment.surroundings import Surroundings
from ylt_plugin.output.details import check_row
from ylt_plugin.placing.resolve import resolve

# Its top bars lie at 260 and 240 mm, with 0.85% and 0.48%.
FLAT = ylt.Section(300, 30, 30, "12@200", top_x="20@142.1", top_y="20@272.7")
COLUMN = box(-0.2, -0.2, 0.2, 0.2)


def checks(result, kind):
    return [check for check in result.details["code_checks"] if check["kind"] == kind]


def at(result, x, y, kind="punching"):
    """The worst check of this kind near a point."""
    near = [check for check in checks(result, kind) if np.hypot(*np.subtract(check["position"], (x, y))) < 0.35]
    return max(near, key=lambda check: check["utilisation"])


def open_kinds(result):
    return [item["kind"] for item in result.details["not_checked"] if item["open"]]


def punched(outline, column=COLUMN, supports=(), force=100.0, moment=(0, 0), section=FLAT):
    """The check of one column under a given force and moment, with no analysis."""
    plan = resolve(ylt.Slab([ylt.Zone(outline, section)], [ylt.Support(column, "column"), *supports]))
    states = np.array([[force, *np.divide(moment, plan.frame.length)]]) / plan.frame.moment
    found = Checks(plan)
    Punching(found, Surroundings(plan)).check(Source("C1", plan.supports[0].geometry.convex_hull, states, True))
    (check,) = found.made
    return check_row(check)
