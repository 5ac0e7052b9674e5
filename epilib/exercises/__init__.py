"""Exercises that check themselves: `exercise("2.3")`, and the kinds of question to set."""

from epilib.common.lazy import lazy
from epilib.common.paths import NOTEBOOKS

# The course's questions are kept with its text, and imported as `epilib.exercises.chapter_N`.
__path__.append(str(NOTEBOOKS / "questions"))

# Lazy, so that the worker process starts without sympy.
_HOMES = {
    "exercise": "exercises.catalogue",
    "exercises": "exercises.catalogue",
    "Discussion": "exercises.reasoning",
    "Feedback": "exercises.display",
    "Flaw": "exercises.reasoning",
    "Formula": "exercises.formula",
    "Function": "exercises.function",
    "Number": "exercises.number",
    "Plot": "exercises.plot",
    "Question": "exercises.question",
    "Task": "exercises.task",
}
_CHAPTERS = {path.stem: f"exercises.{path.stem}" for path in NOTEBOOKS.glob("questions/*.py")}
__all__ = [*_HOMES]
__getattr__, __dir__ = lazy(__name__, _HOMES | _CHAPTERS)
