"""A live figure for any model, with a slider for each of its parameters."""

import math
import warnings
from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import cycle
from typing import Any

import ipywidgets as widgets
import numpy as np
import sympy

from epilib.algebra.notation import GREEK
from epilib.common.checks import real
from epilib.common.numbers import number
from epilib.figures import style
from epilib.figures.axis import Axis
from epilib.figures.diagram import compartment_color
from epilib.figures.explorer import Explorer, explore
from epilib.figures.marks import Line
from epilib.figures.panels import Panel
from epilib.model import Model, ModelWarning, Run, inputs
from epilib.model.analysis.reproduction import Invasion
from epilib.model.analysis.results import NextGeneration
from epilib.model.analysis.roles import Roles, Values, named_s
from epilib.model.flows import names_in

MOST_CURVES = 8
_USUAL = {"beta": 0.5, "R0": 2.5, "R_0": 2.5, "mu": 0.01, "Lambda": 0.01}
_LETTERS = {word: letter for letter, word in GREEK.items()} | {"R0": "ℛ₀", "Lambda": "Λ"}


class Scenario:
    """A model with a start, which gives its totals. Doubts are returned, never warned of."""

    def __init__(self, model: Model, start: Any = None, infected: Any = None) -> None:
        self.model, self.roles, self._infected = model, Roles(model), infected
        self.cases = self.roles.guess[0]
        start = self._first_start() if start is None else start
        amounts = inputs.check_start(start, model.compartments)
        self.start = dict(zip(model.compartments, amounts, strict=True))
        # Each population's compartments and size, by the name of its total.
        self.constant = {g.total.name: g.compartments for g in self.roles.constant}
        groups = {g.total.name: g.compartments for g in self.roles.populations} | self.constant
        self.totals = {name: sum(self.start[n] for n in group) for name, group in groups.items()}
        self._fractions = _fractions(model)
        usual = dict.fromkeys(self._fractions, 0.5) | _USUAL | self.totals
        self.guesses = {n: usual.get(n, 0.5 if "beta" in n else 0.1) for n in model.parameters}

    def _first_start(self) -> dict[str, float]:
        """Each population is 1 and susceptible, less one part in 1,000 that is infected."""
        start: dict[str, float] = {}
        for group in self.roles.populations:
            healthy = [n for n in group.compartments if n in {*self.roles.active} - {*self.cases}]
            cases = [name for name in group.compartments if name in self.cases][:1]
            at_risk = named_s(self.roles.susceptible(self.cases, group)) or healthy[:1]
            start |= dict.fromkeys(cases, 0.001)
            start |= {name: (0.999 if cases else 1.0) / len(at_risk) for name in at_risk}
        return start

    @cached_property
    def invasion(self) -> Invasion:
        return Invasion(self.roles, self._infected)

    @cached_property
    def _sizes(self) -> dict[str, float]:
        """The totals, where groups within a population have the shares of their susceptibles."""
        sizes, shared = dict(self.totals), self.roles.group_sizes(self.invasion.infected)
        for group in self.roles.populations:
            classes = [name for name in group.compartments if name in shared]
            if at_risk := sum(self.start[name] for name in classes):
                total = self.totals[group.total.name]
                sizes |= {shared[name]: total * self.start[name] / at_risk for name in classes}
        return {name: size for name, size in sizes.items() if size}

    def reproduction(self, values: Values, formulas: bool = True) -> NextGeneration:
        return self.invasion.at({**self._sizes, **values}, formulas)

    def figure(
        self, t: Any, parameters: Mapping[str, Any]
    ) -> tuple[Callable[..., Any], dict[str, Any], tuple[str, ...]]:
        """The function that draws the solution, a control for each argument, and doubts of ℛ₀."""
        model, state = self.model, self.start
        times = inputs.check_times(np.linspace(0, 100, 501) if t is None else t)
        if times[-1] == times[0]:
            raise ValueError("t must cover some time, such as np.linspace(0, 100, 501).")
        given = self.guesses | inputs.by_name(parameters, model.parameters, "parameter")
        fixed = {name: value for name, value in given.items() if isinstance(value, inputs.Steps)}
        controls = {n: self._control(n, value) for n, value in given.items() if n not in fixed}
        has_R0 = (self.cases or self._infected) and not (fixed or model._uses_time)
        first = {name: control.value for name, control in controls.items()}
        doubts = self._note(first)[1] if has_R0 else ()

        # A panel for each population if there are two or three; else all, then the infected alone.
        views = [group.compartments for group in self.roles.populations]
        if len(views) not in (2, 3):
            views = [model.compartments]
            views += [self.cases] if len(model.compartments) > 2 and self.cases else []
        x = Axis("time", times[0], times[-1])

        # A parameter such as N_h is its population's size, so the start has to follow its slider.
        sized = {total: names for total, names in self.constant.items() if total in controls}

        def solution(**values: float) -> list[Panel]:
            scaled = dict(state)
            for size, names in sized.items():
                if total := self.totals[size]:
                    scaled |= {name: state[name] * values[size] / total for name in names}
            run = model.solve(times, scaled, **values, **fixed)
            panels: list[Panel] = []
            for names in views:
                top = sum(scaled[name] for name in names) if names in self.constant.values() else 0
                y = Axis("size of compartment", 0, top or None)
                notes = [self._note(values)[0]] if has_R0 and not panels else []
                panels.append(Panel(_curves(run, names), x=x, y=y, notes=notes))
            return panels

        begins = ", ".join(f"{name} = {number(size, 6)}" for name, size in state.items() if size)
        scaling = f", scaled to the size {' and '.join(sized)}" if sized else ""
        solution.__doc__ = (
            f"The model's compartments over time, starting from {begins or 'zero'}{scaling}."
        )
        return solution, controls, doubts

    def _note(self, values: Values) -> tuple[str, tuple[str, ...]]:
        """The note that gives ℛ₀, and any doubts about it."""
        try:
            found = self.reproduction(values, formulas=False)
        except ValueError:
            return "ℛ₀ has no finite value here", ()
        return "" if found.value is None else f"ℛ₀ = {number(found.value)}", found.doubts

    def _control(self, name: str, given: Any) -> Any:
        if isinstance(given, widgets.ValueWidget):
            control: Any = given
        elif isinstance(given, tuple | list) and len(given) == 2:
            low = real(f"The low end of {name}", given[0], at_least=0)
            high = real(f"The high end of {name}", given[1], above=low)
            step = (high - low) / 100
            control = widgets.FloatSlider(low + 50 * step, min=low, max=high, step=step)
            control.readout_format = ".3g"
        elif (value := real(name, given, at_least=0)) <= (1 if name in self._fractions else 0):
            control = widgets.FloatSlider(value, min=0, max=1, step=0.01)
        else:
            middle = math.log10(value)
            control = widgets.FloatLogSlider(value, min=middle - 1, max=middle + 1, step=0.02)
        if not control.description:
            head, line, tail = name.partition("_")
            flows = [flow for flow in self.model.flows if flow.rate.has(sympy.Symbol(name))]
            arrows = [*dict.fromkeys(flow.route.replace("->", "→") for flow in flows)]
            where = ", ".join(arrows[:2]) + (", …" if arrows[2:] else "")
            control.description = f"{_LETTERS.get(head, head)}{line}{tail}, in {where}"
        return control


def _fractions(model: Model) -> set[str]:
    """The parameters that must stay below 1, as p in 1 - p and a in 1 + a*cos(t)."""
    found = set()
    for total in (total for flow in model.flows for total in flow.rate.atoms(sympy.Add)):
        one, rest = total.as_coeff_Add()
        if one == 1 and (rest.could_extract_minus_sign() or rest.has(sympy.cos, sympy.sin)):
            if names_in(rest) <= {*model.parameters, "t"}:
                found |= {x.name for x in sympy.Mul.make_args(rest) if x.is_Symbol}
    return found


def _curves(run: Run, names: tuple[str, ...]) -> list[Line]:
    dashes, lines = cycle(style.LINE_STYLES), []
    colors = [compartment_color(name) for name in names]
    for name, color in zip(names, colors, strict=True):
        label = name if len(names) <= MOST_CURVES else None
        dash = next(dashes) if colors.count(color) > 1 else None
        lines.append(Line(run.t, run[name], label, color=color, style=dash))
    return lines


def explore_model(
    model: Model, t: Any = None, start: Any = None, infected: Any = None, **parameters: Any
) -> Explorer:
    """A live figure of the model's solution, with a slider for every parameter.

    Give a parameter as a number (the slider then runs from a tenth of it to ten times it), as
    `(low, high)`, or as a control of your own. Whatever is left out gets a first guess.
    """
    if not isinstance(model, Model):
        raise ValueError(f"explore_model needs a Model, not {model!r:.60}.")
    scenario = Scenario(model._reading(parameters), start, infected)
    if infected is not None:  # a wrong list is an error, not a figure without ℛ₀
        invasion = scenario.invasion
        if not model._uses_time:
            invasion.linearise({})
    solution, controls, doubts = scenario.figure(t, parameters)
    for doubt in doubts:
        warnings.warn(doubt, ModelWarning, stacklevel=2)
    return explore(**controls)(solution)
