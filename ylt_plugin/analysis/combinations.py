"""Load combinations: each is solved on its own, and the governing one is reported."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from ..assessment.check import worst_of
from ..errors import AnalysisError, InputError, MechanismError, prefix
from ..model.questions import PUNCHING, ROTATION, SHEAR
from ..placing.plan import Plan
from ..solvers.clock import Clock
from ..solvers.jobs import as_they_end
from .answer import Answer
from .design_load import with_envelope
from .findings import CombinationResult
from .loadings import Loading

OF_CHECKS = (PUNCHING, SHEAR, ROTATION)


def _each(analysis: Callable[[Plan, Clock], Answer], loadings: Sequence[Loading], clock: Clock) -> list[Answer]:
    workers, waiting, lock = min(clock.cores, len(loadings)), [one.name for one in loadings], threading.Lock()

    def run(loading: Loading) -> Answer:
        with lock:
            share = 1 / math.ceil(len(waiting) / workers)
            waiting.remove(loading.name)
            plan = loading.plan.copy()
        try:
            own = replace(clock.share(share), cores=clock.cores // workers)
            return analysis(plan, own.speaking_of(loading.name))
        except (InputError, AnalysisError) as error:
            if isinstance(error, MechanismError):
                error.combination = loading.name
            raise prefix(error, f"combination '{loading.name}'") from None

    with ThreadPoolExecutor(workers) as pool:
        futures = [pool.submit(run, loading) for loading in loadings]
        for future in as_they_end(futures):
            if future.exception():
                pool.shutdown(wait=False, cancel_futures=True)
                break
    return [future.result() for future in futures]


def _index(answer: Answer) -> float | None:
    return answer.reliability.index if answer.reliability and answer.reliability.found else None


def row_of(loading: Loading, answer: Answer) -> CombinationResult:
    return CombinationResult(
        loading.name,
        loading.formula,
        loading.factors,
        loading.applied,
        answer.bounds,
        answer.converged,
        answer.a_check_fails,
        unchecked=any(question.kind in OF_CHECKS for question in answer.questions),
        index=_index(answer),
        estimates=(answer.lower, answer.upper) if answer.shakedown else None,
    )


def governing(analysis: Callable[[Plan, Clock], Answer], loadings: Sequence[Loading], clock: Clock) -> Answer:
    """The answer with the least safe factor, or the least reliability where that is sought. It lists the others, and
    has the checks and the questions of them all."""
    if not loadings[0].name:
        return analysis(loadings[0].plan, clock)
    answers = dict(zip((one.name for one in loadings), _each(analysis, loadings, clock)))
    bounded = any(answer.lower is not None for answer in answers.values())

    def severity(name: str) -> float:
        answer, index = answers[name], _index(answers[name])
        if index is not None:
            return index
        return (answer.lower or 0) if bounded else answer.upper

    name = min((one.name for one in loadings if one.may_govern), key=severity)
    own = answers[name]
    others = [f"{n}: {text}" for n, a in answers.items() for text in a.warnings if text not in own.warnings]
    return replace(
        own,
        converged=all(answer.converged for answer in answers.values()),
        checks=worst_of(replace(check, combination=n) for n, answer in answers.items() for check in answer.checks),
        questions=tuple(dict.fromkeys(question for answer in answers.values() for question in answer.questions)),
        arranged=all(answer.arranged for answer in answers.values()),
        at_load=with_envelope(own.at_load, [answer.at_load for answer in answers.values()]),
        governing=name,
        combinations=tuple(row_of(one, answers[one.name]) for one in loadings),
        warnings=(*own.warnings, *others),
    )
