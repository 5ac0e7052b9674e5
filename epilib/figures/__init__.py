"""Figures. A cell says what to draw, as marks on panels; this package does the drawing."""

from epilib.common.lazy import lazy

_HOMES = {
    **dict.fromkeys(["Line", "Points", "HLine", "VLine", "Band", "Span", "Bars"], "figures.marks"),
    **dict.fromkeys(["Arrows", "Field", "Contours", "Raster", "Label"], "figures.marks"),
    **dict.fromkeys(["Panel", "TimeSeries", "PhasePlane", "Cobweb"], "figures.panels"),
    **dict.fromkeys(["explore", "Explorer"], "figures.explorer"),
    **dict.fromkeys(["explore_model", "fit_your_file", "on_request", "type_your_model"], "forms"),
    "Axis": "figures.axis",
    "Picture": "figures.picture",
    "flow_diagram": "figures.diagram",
    "number": "common.numbers",
}
__all__ = [*_HOMES]
__getattr__, __dir__ = lazy(__name__, _HOMES)
