"""The expressions of EN 1992-1-1:2004 with A1 for shear, punching and links, one function for each.

Lengths are in mm, forces in N and stresses in MPa, as in the standard.
"""

import math

import numpy as np


def size_factor(d: float) -> float:
    """k of 6.2.2(1) and 6.4.4(1)."""
    return min(1 + math.sqrt(200 / d), 2.0)


def v_min(d: float, fck: float, factor: float) -> float:
    """6.3N, whose `factor` is 0.035."""
    return float(factor * size_factor(d) ** 1.5 * math.sqrt(fck))


def v_rd_c(d: float, rho: float, fck: float, c_rd_c: float, least: float) -> float:
    """6.2 and 6.47, with no axial stress. `least` is vmin."""
    return float(max(c_rd_c * size_factor(d) * (100 * min(rho, 0.02) * fck) ** (1 / 3), least))


def nu(fck: float) -> float:
    """6.6N: the strength reduction of concrete that is cracked in shear."""
    return 0.6 * (1 - fck / 250)


def v_rd_max(fck: float, fcd: float, factor: float) -> float:
    """6.4.5(3), whose `factor` is 0.4."""
    return factor * nu(fck) * fcd


def v_ed(beta: float, force: float, u: float, d: float) -> float:
    """6.38, and 6.53 at the face."""
    return beta * force / (u * d)


def u0_edge(c2: float, d: float, contact: float) -> float:
    """6.4.5(3): c2 + 3 d, and at most the faces that meet the slab. At a corner c2 is 0."""
    return min(c2 + 3 * d, contact)


def v_rd_footing(plain: float, d: float, a: float) -> float:
    """6.50: vRd,c on a perimeter at a distance a, within 2 d."""
    return plain * 2 * d / a


def moment_share(c1: float, c2: float) -> float:
    """k of Table 6.1, where c1 lies along the eccentricity."""
    return float(np.interp(c1 / max(c2, 1e-9), [0.5, 1, 2, 3], [0.45, 0.6, 0.7, 0.8]))


def moment_term(k: float, e: float, u1: float, w1: float) -> float:
    """What 6.39 adds to 1 for an eccentricity e, and 6.44 for one along the edge."""
    return k * abs(e) * u1 / w1


def beta_round(e: float, diameter: float, d: float) -> float:
    """6.42."""
    return 1 + 0.6 * math.pi * e / (diameter + 4 * d)


def beta_both_ways(ey: float, ez: float, by: float, bz: float) -> float:
    """6.43, where by and bz are the control perimeter's sizes along ey and ez."""
    return 1 + 1.8 * math.hypot(ey / bz, ez / by)


def leg_left_out(c: float, d: float) -> float:
    """Figure 6.20: what u1* leaves out of each leg that runs to an edge, beside a column's side c."""
    return c - min(c / 2, 1.5 * d)


def fywd_ef(d: float, fywd: float) -> float:
    """6.4.5(1): the links' effective strength."""
    return min(250 + d / 4, fywd)


def v_rd_cs(plain: float, area: float, sr: float, strength: float, u1: float, d: float) -> float:
    """6.52 for upright links, with `area` in each ring and `strength` from `fywd_ef`."""
    return 0.75 * plain + 1.5 * (d / sr) * area * strength / (u1 * d)


def links_needed(stress: float, plain: float, strength: float, u1: float) -> float:
    """Asw / sr, in mm, from 6.52."""
    return (stress - 0.75 * plain) * u1 / (1.5 * strength)


def u_out(beta: float, force: float, plain: float, d: float) -> float:
    """6.54: the perimeter that needs no links."""
    return beta * force / (plain * d)


def widest_pitch(d: float) -> float:
    """9.4.3(1), from ring to ring."""
    return 0.75 * d


def widest_leg_spacing(distance: float, d: float) -> float:
    """9.4.3(1), round a ring at a distance from the face."""
    return 1.5 * d if distance <= 2 * d else 2 * d


def least_leg(sr: float, st: float, fck: float, fyk: float) -> float:
    """9.11: the least area of one upright leg."""
    return 0.08 * math.sqrt(fck) / fyk * sr * st / 1.5
