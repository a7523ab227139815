"""The time limit and the stop button."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from ..model.numbers import down, up
from .machine import usable_cores

SO_FAR = "the verdict so far is"
GRACE = 2.0  # seconds past the time limit that the first bracket may take
SEARCHING = 0.97  # of the time limit; checking and writing the finest mesh that this reaches takes about the rest


@dataclass(frozen=True)
class Clock:
    """`ran_out` is set once any stage has been cut short. Until then a result owes nothing to the machine's speed."""

    deadline: float = float("inf")
    stop: threading.Event = field(default_factory=threading.Event)
    say: Callable[[str], None] = lambda _: None
    ran_out: threading.Event = field(default_factory=threading.Event)
    dropped: threading.Event = field(default_factory=threading.Event)  # set when a job's result is no longer wanted
    outer: tuple[threading.Event, ...] = ()  # the same for the jobs that this one is part of
    cores: int = 2
    graced: bool = False
    designing: bool = False  # the answer is then a factor on the capacities, the inverse of that on the loads

    def say_bounds(self, lower: float, upper: float) -> None:
        if lower > 0:
            what, least, most = ("capacity", 1 / upper, 1 / lower) if self.designing else ("load", lower, upper)
            self.say(f"{what} factor between {down(least)} and {up(most)} (gap {max(1 - lower / upper, 0):.2%})")

    def say_verdict(self, verdict: str) -> None:
        self.say(f"{SO_FAR} {verdict.upper()}; what is running now tightens the bracket")

    @property
    def left(self) -> float:
        return 0.0 if self.stop.is_set() else max(self.deadline - time.monotonic(), 0.0)

    @property
    def out(self) -> bool:
        if any(event.is_set() for event in (self.dropped, *self.outer)):
            return True
        if self.left > 0:
            return False
        self.ran_out.set()
        return True

    @property
    def ending(self) -> str:
        return "the run was stopped" if self.stop.is_set() else "the time limit was reached"

    def quiet(self) -> "Clock":
        """The same clock for side work, whose progress would confuse."""
        return replace(self, say=lambda _: None)

    def speaking_of(self, subject: str) -> "Clock":
        """The same clock for one of several loads, whose bounds are not those of the whole."""
        return replace(self, say=lambda text: self.say(f"{subject}: {text}"))

    def share(self, fraction: float) -> "Clock":
        """A clock with a part of the time that is left, for one of several analyses that must all give a result."""
        return replace(self, deadline=min(time.monotonic() + fraction * self.left, self.deadline))

    def with_grace(self) -> "Clock":
        """A clock for work without which there is no result at all. Only the stop button cuts it shorter."""
        return self if self.graced else replace(self, deadline=self.deadline + GRACE, graced=True)

    def for_job(self) -> "Clock":
        return replace(self, dropped=threading.Event(), outer=(self.dropped, *self.outer))

    def overtime(self, seconds: float) -> float:
        """How long it is until so many seconds after the end."""
        return seconds if self.stop.is_set() else min(max(self.deadline + seconds - time.monotonic(), 0.0), seconds)


@contextmanager
def started(
    seconds: float, say: Callable[[str], None] | None, stop: threading.Event | None, cores: int | None = None
) -> Iterator[Clock]:
    """A running clock that Ctrl-C stops. A second Ctrl-C interrupts as usual."""
    clock = Clock(time.monotonic() + SEARCHING * seconds, stop or threading.Event(), say or (lambda _: None))
    clock = replace(clock, cores=cores or usable_cores())
    if threading.current_thread() is not threading.main_thread():
        yield clock
        return

    def interrupt(*_: object) -> None:
        clock.stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield clock
    finally:
        signal.signal(signal.SIGINT, previous or signal.SIG_DFL)
