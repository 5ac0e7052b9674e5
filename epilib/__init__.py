"""The mathematics, figures and exercises behind the epilib course."""

from epilib.common.lazy import lazy

_HOMES = {
    **{name: name for name in ("data", "figures", "maps", "si", "sir", "vaccination", "vital")},
    "Model": "model",
    "ModelWarning": "model",
    "steps": "model",
    "verify": "proof",
    "verify_sign": "proof",
    "refute": "proof",
    "check_steps": "algebra.steps",
    "explore": "figures",
    "Explorer": "figures",
    "exercise": "exercises",
    "read_cases": "data",
    "fit_sir": "data",
    "fit_model": "data",
}
__all__ = [*_HOMES]
__getattr__, __dir__ = lazy(__name__, _HOMES)
