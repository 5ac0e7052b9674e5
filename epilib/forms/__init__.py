"""Widgets that do a whole job: explore or type a model, fit a file, download a data set."""

from epilib.common.lazy import lazy

_HOMES = {
    "explore_model": "forms.model_sliders",
    "type_your_model": "forms.workbench",
    "fit_your_file": "forms.upload",
    "on_request": "forms.download",
}
__all__ = [*_HOMES]
__getattr__, __dir__ = lazy(__name__, _HOMES)
