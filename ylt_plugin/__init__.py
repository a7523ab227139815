"""Collapse loads and yield lines of slabs and plates. The names in `__all__` are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analysis.settings import Combination
    from .api import design, read, shakedown, solve, verify
    from .codes.sections import Plate, Section
    from .errors import AnalysisError, InputError
    from .model.slab import AddedBars, Load, Opening, Slab, Support, Zone
    from .model.vehicles import Vehicle, Wheel
    from .output.result import Result
    from .strength.criteria import Johansen, Mises
    from .sweeps.run import sweep

__all__ = [
    "AddedBars",
    "AnalysisError",
    "Combination",
    "InputError",
    "Johansen",
    "Load",
    "Mises",
    "Opening",
    "Plate",
    "Result",
    "Section",
    "Slab",
    "Support",
    "Vehicle",
    "Wheel",
    "Zone",
    "design",
    "read",
    "shakedown",
    "solve",
    "sweep",
    "verify",
]


def __getattr__(name: str) -> Any:
    """Loads the numerical libraries on first use, so that `ylt --help` and gmsh's handshake need not wait for them."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    homes = (
        "errors",
        "analysis.settings",
        "strength.criteria",
        "model.vehicles",
        "model.slab",
        "api",
        "sweeps.run",
    )
    modules = (import_module(f"{__name__}.{home}") for home in homes)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return list(__all__)
