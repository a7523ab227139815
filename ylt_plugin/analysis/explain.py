"""Where and how a slab falls that falls before it is loaded."""

import re
import threading
import time
from dataclasses import replace

import numpy as np

from ..errors import AnalysisError, InputError, MechanismError
from ..solvers.clock import Clock
from .answer import Answer
from .collapse import roughly
from .failure import in_words
from .missing_steel import missing_steel

SECONDS = 10.0  # at most, for a picture that goes with an error


def explained(error: MechanismError, clock: Clock) -> Answer | None:
    """Adds the place to the error's message, and gives the mechanism. If none is found, the error says so."""
    if error.plan is None:
        return None
    own = replace(clock.quiet(), deadline=min(clock.deadline, time.monotonic() + SECONDS), ran_out=threading.Event())
    try:
        answer = roughly(error.plan, own)
    except (AnalysisError, InputError) as failure:
        error.args = (f"{error}. Its mechanism cannot be drawn: {failure}",)
        return None
    mechanism = answer._evidence.mechanism
    missing = missing_steel(mechanism) if mechanism else None
    told = re.sub(r"(?<=carries at most )[\d.]+%", f"{np.ceil(1000 * answer.upper) / 1000:.1%}", str(error))
    words = [told, *(in_words(answer.failure) if answer.failure else ()), *([missing] if missing else ())]
    error.args = (". ".join(words),)
    warnings = (*answer.warnings, missing) if missing else answer.warnings
    return replace(answer, dead_load_alone=error.of_dead_load, governing=error.combination, warnings=warnings)
