"""The parts of an answer that only some analyses give. Places are in the user's coordinates."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..assessment.check import Check
from ..bounds.reactions import MemberForce
from ..geometry import Geometry
from ..model.questions import Place, Question
from ..model.slab import Slab
from ..model.vehicles import Wheel
from ..model.verdict import Bounds


@dataclass(frozen=True)
class NearSupport:
    name: str
    column: bool
    position: Place
    mark: str


@dataclass(frozen=True)
class Failure:
    """Where the deflection is greatest, the box round what moves, and the supports around it."""

    position: Place
    bounds: tuple[float, float, float, float]
    supports: tuple[NearSupport, ...]


@dataclass(frozen=True)
class Residuals:
    """How well the safe field meets equilibrium and yield, and what the solver's field was multiplied by."""

    equilibrium_residual: float
    yield_residual: float
    scale: float


@dataclass(frozen=True)
class AtLoad:
    """The reactions under `factor` times the live load. They are `unique` if they are the elastic-plastic ones."""

    factor: float
    reactions: tuple[MemberForce, ...]
    unique: bool


@dataclass(frozen=True)
class Arrangement:
    """How many arrangements of the live load were `tried`, and the area that is `loaded` in the worst. That may be the
    `whole`. `whole_load` is the whole live load's force."""

    tried: int
    loaded: Geometry
    whole: bool
    whole_load: float


@dataclass(frozen=True)
class DiagramPiece:
    start: Place
    end: Place
    moments: tuple[float, ...]


@dataclass(frozen=True)
class BeamResult:
    """`work` is for a largest deflection of 1, and `diagram` for the design load."""

    name: str
    m: float
    m_top: float
    work: float
    diagram: tuple[DiagramPiece, ...]


@dataclass(frozen=True)
class Beams:
    """`share` is their part of the mechanism's work."""

    each: tuple[BeamResult, ...]
    share: float
    yield_too: bool


@dataclass(frozen=True)
class TriedPlace:
    """On a path it has a `distance` along one of the path's runs."""

    position: Place
    angle: float
    lower: float
    distance: float | None = None
    run: int | None = None


@dataclass(frozen=True)
class PlacedVehicle:
    """A vehicle at its worst place. `factor` multiplies its wheels."""

    name: str
    type: str
    position: Place
    angle: float
    positions_tried: int
    factor: float
    wheels: tuple[Wheel, ...]
    tried: tuple[TriedPlace, ...]


@dataclass(frozen=True)
class CombinationResult:
    """`bounds` are on the load factor, in a design too. `factors` are by case, and `applied` by each load's name.
    `unchecked` says that a question about its shear, punching or rotation was left. A shakedown has `estimates`."""

    name: str
    loads: str
    factors: Mapping[str, float]
    applied: Mapping[str, float]
    bounds: Bounds
    converged: bool
    a_check_fails: bool
    unchecked: bool
    index: float | None = None
    estimates: tuple[float | None, float] | None = None


@dataclass(frozen=True)
class StrengthFactor:
    zone: str
    factor: float


@dataclass(frozen=True)
class Reliability:
    level: float
    index: float
    found: bool
    strength_factors: tuple[StrengthFactor, ...]


@dataclass(frozen=True)
class SizedZone:
    """`group` is the name to type, and `sizes` are its capacities or the keys of its section."""

    zone: str
    area: float
    sizes: Mapping[str, float | str]
    group: str


@dataclass(frozen=True)
class Fixity:
    support: str
    m_top: float


@dataclass(frozen=True)
class SizedBeam:
    beam: str
    m: float
    m_top: float


@dataclass(frozen=True)
class SizedSupport:
    """The `push`, `pull`, `m` or `m_top` that a support of limited strength or a joint needs."""

    support: str
    limits: Mapping[str, float]


@dataclass(frozen=True)
class Bars:
    """The sections that a design offers, analysed again. `lower` and `upper` bound the factor that they still need."""

    zones: tuple[SizedZone, ...]
    lower: float | None
    upper: float
    verdict: str | None
    checks: tuple[Check, ...]
    questions: tuple[Question, ...]
    tonnes_of_bars: float
    tonnes_of_links: float


@dataclass(frozen=True)
class Design:
    """What to provide. `has_sections` says that `bars` were sought, and `slab` is the model with it all."""

    capacities: tuple[SizedZone, ...]
    fixities: tuple[Fixity, ...] = ()
    beams: tuple[SizedBeam, ...] = ()
    least_steel: bool = False
    has_sections: bool = False
    bars: Bars | None = None
    supports: tuple[SizedSupport, ...] = ()
    slab: Slab | None = None


@dataclass(frozen=True)
class Shakedown:
    elastic_limit: float
    melan: float
    koiter: float
    limit_load: Bounds
    mode: str
    alternating_plasticity: float | None
    load_cases: int
    singular_points: tuple[Place, ...]


@dataclass(frozen=True)
class WorkShare:
    """The part of the mechanism's work that the plate does, or a support of this kind."""

    name: str
    kind: str
    share: float


@dataclass(frozen=True)
class GroundPressure:
    """Ground with no limit bears on lines and points, and has no greatest `pressure`."""

    name: str
    force: float
    pressure: float | None


@dataclass(frozen=True)
class Connection:
    """The forces are at the lower bound, upward positive. Nothing `gives_way` if the slab only tips or lifts."""

    gives_way: tuple[WorkShare, ...]
    bolts: tuple[MemberForce, ...] = ()
    prying: float | None = None
    ground: tuple[GroundPressure, ...] = ()
