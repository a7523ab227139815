"""EN 1992-1-1:2004, for slabs with no links and no axial force. The defaults are its recommended values."""

import math
from dataclasses import dataclass

from .code import CORNER, EDGE, INSIDE, Bending, Code, Finding, Punch, choice

STEEL_MODULUS = 200_000  # MPa, 3.2.7(4)


@dataclass(frozen=True)
class EN1992(Code):
    name = "EN 1992-1-1:2004"
    bending_formula = "x = As fyd / (λ η fcd b), m = As fyd (d − λ x / 2), by 3.1.7 and 6.1"
    conditions = "that the bars are of class B or C and fully anchored, and that the frame is braced"
    reaches = (2.0, 3.0, 6.0)  # 6.4.2(1), 6.4.4(1), 6.4.2(3)
    most_span_ratio = 1.25  # 6.4.3(6)
    moment_ratios = (0.5, 2.0)  # 5.6.2(2)

    gamma_c: float = choice(1.5, 1, 2)
    gamma_s: float = choice(1.15, 1, 1.5)
    gamma_m0: float = choice(1.0, 1, 1.5)  # for steel plates, from EN 1993-1-1
    alpha_cc: float = choice(1.0, 0.7, 1)
    c_rd: float = choice(0.18, 0.1, 0.25)  # CRd,c times gamma_c
    v_min: float = choice(0.035, 0, 0.06)
    v_max: float = choice(0.4, 0.2, 0.5)  # as amended in 2014; 0.5 at first
    beta_inside: float = choice(1.15, 1, 2)
    beta_edge: float = choice(1.4, 1, 2)
    beta_corner: float = choice(1.5, 1, 2)
    least_steel: float = choice(0.26, 0, 0.5)
    least_ratio: float = choice(0.0013, 0, 0.01)

    def _fcd(self, fck: float) -> float:
        return self.alpha_cc * fck / self.gamma_c

    def modulus(self, fck: float) -> float:
        """Table 3.1."""
        return 22 * ((fck + 8) / 10) ** 0.3

    def bending(self, area: float, d: float, fck: float, fyk: float) -> Bending:
        """The rectangular block of 3.1.7(3), with the ultimate strain of Table 3.1."""
        above, fyd = max(fck - 50, 0), fyk / self.gamma_s
        depth, strength = 0.8 - above / 400, 1 - above / 200
        strain = (2.6 + 35 * ((90 - fck) / 100) ** 4 if above else 3.5) / 1000
        x = area * fyd / (depth * strength * self._fcd(fck) * 1000)
        return Bending(x, area * fyd * (d - depth * x / 2) / 1e6, strain * (d - x) >= x * fyd / STEEL_MODULUS)

    def plate_moment(self, t: float, fy: float) -> float:
        return fy / self.gamma_m0 * t * t / 4000

    def widest_spacing(self, h: float) -> float:
        """9.3.1.1(3), for main bars where the moment is greatest."""
        return min(2 * h, 250)

    def ductility(self, x: float, d: float, fck: float) -> Finding:
        limit = 0.25 if fck <= 50 else 0.15
        return Finding("5.6.2(2)", f"x / d ≤ {limit}", {"x": x, "d": d}, x / d, limit)

    def minimum_steel(self, area: float, d: float, fck: float, fyk: float) -> Finding:
        fctm = 0.3 * fck ** (2 / 3) if fck <= 50 else 2.12 * math.log(1 + (fck + 8) / 10)
        least = max(self.least_steel * fctm / fyk, self.least_ratio) * 1000 * d
        formula = f"max({self.least_steel:g} fctm / fyk, {self.least_ratio:g}) b d ≤ As"
        return Finding("9.2.1.1(1)", formula, {"fctm": fctm, "fyk": fyk, "d": d}, least, area, "mm²/m")

    def _stress(self, d: float, ratio: float, fck: float) -> tuple[float, str, dict[str, float]]:
        """vRd,c of expressions 6.2 and 6.47, with its formula and its values."""
        k, ratio, factor = min(2, 1 + math.sqrt(200 / d)), min(ratio, 0.02), self.c_rd / self.gamma_c
        stress = max(factor * k * (100 * ratio * fck) ** (1 / 3), self.v_min * k**1.5 * fck**0.5)
        formula = f"max({factor:.4g} k (100 ρ fck)^(1/3), {self.v_min:g} k^1.5 fck^0.5)"
        return stress, formula, {"d": d, "k": k, "rho": ratio, "fck": fck}

    def shear(self, force: float, d: float, ratio: float, fck: float) -> Finding:
        stress, formula, values = self._stress(d, ratio, fck)
        return Finding("6.2.2(1)", f"VEd ≤ {formula} d", values, force, stress * d, "kN/m")

    def punching(self, punch: Punch, d: float, ratio: float, fck: float) -> Finding:
        """The worse of the control perimeter and the face. A patch of load in the open slab brings no moment."""
        beta = {INSIDE: self.beta_inside if punch.column else 1.0, EDGE: self.beta_edge, CORNER: self.beta_corner}
        front = {INSIDE: math.inf, EDGE: punch.along, CORNER: 0}[punch.place]
        face = min(punch.contact, front + punch.part * 3 * d / 1000)
        stress, formula, values = self._stress(d, ratio, fck)
        crushing, spread = self.v_max * 0.6 * (1 - fck / 250) * self._fcd(fck), beta[punch.place] * punch.force / d
        values = {"V": punch.force, "beta": beta[punch.place], "u1": punch.outer, "u0": face} | values
        values |= {"vRd,c": stress, "vRd,max": crushing}
        return max(
            Finding("6.4.4(1)", f"β V / (u1 d) ≤ {formula}", values, spread / punch.outer, stress, "MPa"),
            Finding("6.4.5(3)", f"β V / (u0 d) ≤ {self.v_max:g} ν fcd", values, spread / face, crushing, "MPa"),
            key=lambda finding: finding.utilisation,
        )
