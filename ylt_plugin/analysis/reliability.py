"""Uncertain strength by chance constraints (Tran, equations 2.4 and 2.5): each point's strength at a chosen level."""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import NormalDist

from ..errors import AnalysisError, DeadLoadError, InputError
from ..model.slab import Zone
from ..placing.plan import Plan
from ..solvers.clock import Clock
from .answer import Answer
from .findings import Reliability, StrengthFactor
from .settings import Settings

Analysis = Callable[[Plan, Settings, Clock], Answer]
LARGEST_INDEX = 8.0
AS_MEANS = "cov is given but no reliability applies, so the mean capacities are used as they are"


def strength_factor(zone: Zone, index: float) -> float:
    """Design strength over mean strength, at `index` standard deviations of the strength or of its logarithm."""
    if zone.distribution != "lognormal":
        return 1 - index * (zone.cov or 0)
    variance = math.log1p((zone.cov or 0) ** 2)
    return math.exp(-variance / 2 - index * math.sqrt(variance))


def _index_for(zone: Zone, factor: float) -> float:
    """The inverse of `strength_factor`."""
    if zone.distribution != "lognormal":
        return (1 - factor) / (zone.cov or 0)
    variance = math.log1p((zone.cov or 0) ** 2)
    return (-variance / 2 - math.log(factor)) / math.sqrt(variance)


def _at(plan: Plan, index: float) -> Plan:
    """The plan with design strengths, which are no longer uncertain."""
    for zone in plan.zones:
        if strength_factor(zone, index) <= 0:
            raise InputError(
                f"with a normal law and cov={zone.cov:g}, the design strength of '{zone.name}' at this reliability "
                "is not positive; use distribution=lognormal"
            )
    plan = plan.strengthened([strength_factor(zone, index) for zone in plan.zones])
    return replace(plan, zones=tuple(replace(zone, cov=None, distribution=None) for zone in plan.zones))


def _just_carried(analysis: Analysis, plan: Plan, settings: Settings, mean: Answer, clock: Clock) -> float:
    """The index at which the lower bound is 1, from below."""
    leading = max(plan.zones, key=lambda zone: zone.cov or 0)
    if mean.lower is None:
        raise InputError("finding the reliability needs a lower bound; use --method auto or bounds")
    most = min(LARGEST_INDEX, *(0.999 / z.cov for z in plan.zones if z.cov and z.distribution != "lognormal"), math.inf)
    guess = max(-LARGEST_INDEX, min(_index_for(leading, 1 / mean.lower), most))
    if not plan.has_dead_load and len({(z.cov, z.distribution) for z in plan.zones}) == 1:
        return guess

    def spare(index: float, share: float) -> float:
        try:
            return (analysis(_at(plan, index), replace(settings, method="bounds"), clock.share(share)).lower or 0) - 1
        except DeadLoadError:
            return -1.0
        except AnalysisError:
            if not clock.ran_out.is_set():
                raise
            return -1.0  # not shown to be carried

    # Secant steps, kept inside the interval that is known to hold the answer.
    safe, unsafe = -LARGEST_INDEX, most
    last = (_index_for(leading, 1.0), mean.lower - 1)
    for count in range(10):
        found = spare(guess, 1 / (10 - count) ** 0.5)
        safe, unsafe = (guess, unsafe) if found >= 0 else (safe, guess)
        if 0 <= found <= settings.gap / 2 or unsafe - safe < 0.01 or clock.out:
            break
        slope = (found - last[1]) / (guess - last[0] or 1e-9)
        last, guess = (guess, found), min(guess - (found - settings.gap / 4) / min(slope, -1e-6), most)
        guess = guess if safe < guess < unsafe or guess == unsafe == most != last[0] else (safe + unsafe) / 2
    return safe


def with_reliability(analysis: Analysis, plan: Plan, settings: Settings, clock: Clock) -> Answer:
    uncertain = [zone for zone in plan.zones if zone.cov]
    if settings.reliability is None:
        answer = analysis(plan, settings, clock)
        return replace(answer, warnings=(*answer.warnings, AS_MEANS)) if uncertain else answer
    if not uncertain:
        raise InputError("a reliability needs the strength's scatter; add cov=0.1 or the like to the slab's name")
    defaults = [f"'{z.name}': distribution=normal" for z in uncertain if z.distribution is None]
    defaults += [f"'{z.name}': cov=0, so its strength is certain" for z in plan.zones if z.cov is None]
    if isinstance(settings.reliability, str):
        answer = analysis(plan, settings, clock.share(0.3))
        index = _just_carried(analysis, plan, settings, answer, clock)
    else:
        index = NormalDist().inv_cdf(settings.reliability)
        answer = analysis(_at(plan, index), settings, clock)
    level = settings.reliability if isinstance(settings.reliability, float) else NormalDist().cdf(index)
    factors = tuple(StrengthFactor(zone.name, strength_factor(zone, index)) for zone in plan.zones)
    found = Reliability(level, index, settings.reliability == "find", factors)
    return replace(answer, reliability=found, defaults=(*answer.defaults, *defaults))
