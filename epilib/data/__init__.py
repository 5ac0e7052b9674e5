"""Case counts: the course's data sets, reading your own, and fitting a model to them."""

from epilib.common.lazy import lazy

_HOMES = {
    "load": "data.datasets",
    "read_cases": "data.reading.cases",
    "fit_sir": "data.fitting.sir_fit",
    "fit_model": "data.fitting.model_fit",
    "Fit": "data.fitting.fit",
    "FitWarning": "data.fitting.fit",
}
__all__ = [*_HOMES]
__getattr__, __dir__ = lazy(__name__, _HOMES)
