"""A box in which to type a model, and see everything that follows from it."""

import base64
import html
import re
from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as widgets
import numpy as np

from epilib.algebra.notation import canonical_name
from epilib.algebra.reader import parse_expression
from epilib.algebra.typeset import latex, latex_name
from epilib.common.checks import real
from epilib.figures.controls import control_grid
from epilib.figures.diagram import flow_diagram
from epilib.figures.explorer import Explorer
from epilib.figures.style import DPI
from epilib.forms.model_sliders import Scenario
from epilib.forms.shell import Form, as_text
from epilib.model import Model
from epilib.model.analysis.equilibria import find, judge
from epilib.model.analysis.roles import Values
from epilib.model.flows import TOTAL, FlowError, names_in, sum_of

EXAMPLE = """\
# A line is a flow (from -> to: rate), an equation (dS/dt = ...) or a definition (N = ...)
S -> I: beta*S*I/N
I -> R: gamma*I
R -> S: omega*R"""

# What was typed, for each box's first contents, so that rerunning its cell loses nothing.
_typed: dict[tuple[str, ...], tuple[str, ...]] = {}


def _number(text: str, what: str) -> float:
    try:
        value = float(parse_expression(text, names=()))
    except ValueError:
        raise ValueError(
            f"{what} must be a number, such as 0.25 or 1/7, not {text!r:.40}."
        ) from None
    return real(what, value, at_least=0)


def _pairs(box: widgets.Text) -> dict[str, float]:
    """`beta = 0.5, gamma = 1/7` as a dict."""
    found = {}
    for pair in filter(str.strip, re.split("[,;]", box.value)):
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not (name and equals) or name in found:
            raise ValueError(
                f"{box.description}: cannot read {pair.strip()!r:.40}. Give each name once, as in "
                "a = 0.5, b = 1000, with a decimal point and no thousands mark."
            )
        found[name] = _number(value, name[:40])
    return found


def _listed(values: dict[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in values.items())


def _pointed_at(text: str, line: int) -> str:
    """The lines around a mistake, numbered, with its own marked."""
    rows = [
        f"<mark>▶ {n:3}  {html.escape(row[:200])}</mark>"
        if n == line
        else f"  {n:3}  {html.escape(row[:200])}"
        for n, row in enumerate(text.splitlines(), start=1)
        if abs(n - line) <= 3
    ]
    return '<pre class="tex2jax_ignore" style="line-height:1.4">' + "\n".join(rows) + "</pre>"


class Workbench(Form):
    """The form. `analyse` reads it and fills in `status`, `report` and `explorer`."""

    def __init__(self, flows: str, values: str, start: str, until: str) -> None:
        self.flows = widgets.Textarea(flows, rows=7, placeholder=EXAMPLE)
        self.flows.layout.width = "calc(100% - 4px)"
        self.flows.add_class("epilib-flows")
        self.values = widgets.Text(
            values, description="Parameter values", placeholder="beta = 0.5, gamma = 1/7"
        )
        self.start = widgets.Text(start, description="Start", placeholder="S = 999, I = 1")
        self.until = widgets.Text(until, description="Solve until time")
        self.infected = widgets.Text(
            description="Infected compartments", placeholder="read from the flows"
        )
        self.values.add_class("epilib-range")  # a row to itself
        self._fields = [self.flows, self.values, self.start, self.until, self.infected]
        self._key = tuple(field.value for field in self._fields)
        for field, text in zip(self._fields, _typed.get(self._key, self._key), strict=True):
            field.value = text
        for field in self._fields:
            field.observe(self._remember, "value")
        self.button = widgets.Button(description="Analyse", button_style="primary")
        self.button.on_click(lambda _: self.analyse())
        self.report = widgets.Output()
        self.model: Model | None = None
        self.explorer: Explorer | None = None
        self._figure = widgets.VBox()
        sheet = widgets.HTML(
            "<style>.epilib-flows textarea{font-family:monospace!important}</style>"
        ).add_class("epilib-hidden")
        super().__init__(
            [sheet, self.flows, control_grid(self._fields[1:]), self.button],
            [self._figure, self.report],
        )
        self.analyse()

    def _remember(self, _change: Any) -> None:
        _typed[self._key] = tuple(field.value for field in self._fields)

    def analyse(self) -> None:
        """Show what follows from the form, or what is wrong with it. The form is never changed."""
        self._clear()
        with self.working():
            given = {canonical_name(name): value for name, value in _pairs(self.values).items()}
            self.model = Model._quietly([self.flows.value], given)
            self.status.value = self._report_on(self.model, given)

    def explain(self, error: Exception) -> str:
        lines = _pointed_at(self.flows.value, error.line) if isinstance(error, FlowError) else ""
        return super().explain(error) + lines

    def _report_on(self, model: Model, given: dict[str, float]) -> str:
        """Fill in the report and the figure, and return remarks on what was assumed."""
        remarks = [as_text(words, problem=True) for words in model.assumptions]
        start, infected = _pairs(self.start) or None, self.infected.value.strip() or None
        try:
            scenario = Scenario(model, start, infected)
        except ValueError as error:  # the start may be left over from another model
            scenario = Scenario(model, None, infected)
            used = _listed({name: size for name, size in scenario.start.items() if size})
            remarks.append(as_text(f"{error} So the start is {used}.", problem=True))
        values = {name: given.get(name, guess) for name, guess in scenario.guesses.items()}
        totals = {name: scenario.totals[name] for name in scenario.constant}
        times = np.linspace(0, _number(self.until.value, "The time to solve until"), 501)

        diagram, code = flow_diagram(model), _model_code(self.flows.value)
        png = base64.b64encode(diagram._sharp()).decode()
        self._add("image/png", png, width=round(diagram._size[0] * DPI))
        self._section("Equations", model._repr_latex_)
        self._section("Reproduction number", lambda: scenario.reproduction(values))
        self._section("Equilibria", lambda: find(scenario.roles, None))
        self._section("Jacobian", lambda: _jacobian(model))
        self._section("Stability at your values", lambda: judge(scenario.roles, totals | values))
        self._add_code("In code", code)
        if fitting := _fit_code(scenario, values):
            self._add_code("Fit it to your own file", f"{code}\n{fitting}")

        remarks += map(as_text, _on_values(values, given, totals))
        try:
            solution, controls, doubts = scenario.figure(times, values)
            remarks += [as_text(words, problem=True) for words in doubts]
            self.explorer = Explorer(solution, **controls)
            self._figure.children = [self.explorer._box]
        except ValueError as error:
            remarks.append(as_text(f"There is no solution to draw. {error}", problem=True))
        return "".join(remarks)

    def _add(self, kind: str, content: str, **more: Any) -> None:
        # Unlike display(), this works from any thread.
        shown = {"output_type": "display_data", "data": {kind: content}, "metadata": {kind: more}}
        self.report.outputs = (*self.report.outputs, shown)

    def _add_code(self, title: str, code: str) -> None:
        block = f'<pre class="tex2jax_ignore" style="user-select:all">{html.escape(code)}</pre>'
        self._add("text/html", f"<h4>{title}</h4>{block}")

    def _section(self, title: str, work: Callable[[], Any]) -> None:
        try:
            result = work()
        except ValueError as error:
            self._add("text/html", f"<h4>{title}</h4>{as_text(str(error))}")
        else:
            text = result if isinstance(result, str) else result._repr_markdown_()
            self._add("text/markdown", f"#### {title}\n\n{text}")

    def _clear(self) -> None:
        self.model, self.report.outputs, self._figure.children = None, (), ()
        if self.explorer is not None:
            self.explorer.close()
            self.explorer = None

    def close(self) -> None:
        self._clear()
        super().close()


def _on_values(values: Values, given: Values, totals: Values) -> Iterator[str]:
    """Remarks on the values that were guessed, that the start disagrees with, or that go unused."""
    if guessed := {name: value for name, value in values.items() if name not in given}:
        yield f"No value was given, so these are guesses: {_listed(guessed)}."
    for name, total in totals.items():
        if name in values and not np.isclose(values[name], total, atol=0):
            mismatch = f"{name} is {values[name]:.6g}, but its compartments start with {total:.6g}"
            yield f"{mismatch}, so they are scaled."
    if unused := [name for name in given if name not in values]:
        yield f"Not in the model, so not used: {', '.join(unused)}."


def _model_code(text: str) -> str:
    lines = "".join(f"    {line.strip()!r},\n" for line in text.splitlines() if line.strip())
    return f"from epilib import Model\n\nmodel = Model(\n{lines})\n"


def _fit_code(scenario: Scenario, values: dict[str, float]) -> str:
    """Code that fits one rate of the model to a file of counts, or "" if there is none to fit."""
    # Reported cases most likely count the first flow of infection.
    entering = (f for f in scenario.model.flows if f.target in scenario.cases and f.source)
    flow = next((f for f in entering if f.source not in scenario.cases), None)
    key = flow.route if flow else scenario.model.compartments[-1]
    in_flow = names_in(flow.rate) if flow else set()
    rates = [name for name, value in values.items() if value and name not in scenario.totals]
    if not rates:
        return ""
    fitted = min(rates, key=lambda name: name not in in_flow)

    def written(numbers: dict[str, float]) -> str:
        return "{" + ", ".join(f"{name!r}: {x:.10g}" for name, x in numbers.items()) + "}"

    return f"""\
from epilib.data import fit_model, read_cases

# Your file. For a list of patients, add tally=True.
cases = read_cases('my_cases.csv')
fit = fit_model(
    model,
    # What it counts: a flow since the row before, or a compartment.
    {{{key!r}: cases}},
    # In people, not shares.
    start={written({n: x for n, x in scenario.start.items() if x})},
    # In the file's unit of time. To fit more, move them from given to guess.
    guess={written({fitted: values[fitted]})},
    given={written({n: x for n, x in values.items() if n != fitted})},
    errors='negative_binomial',
)
fit.plot()
"""


def _jacobian(model: Model) -> str:
    too_large = ValueError("It is too large to show here. In code, jacobian() returns it.")
    if len(model.compartments) > 12:
        raise too_large
    total = sum_of(model.compartments)
    matrix = model.jacobian().xreplace({total: TOTAL} if total.is_Add else {})
    shown = latex(matrix, model._order)
    if len(shown) > 6000:
        raise too_large
    order = ", ".join(f"${latex_name(name)}$" for name in model.compartments)
    return f"Rows and columns are in the order {order}.\n\n$${shown}$$"


def type_your_model(
    flows: str = EXAMPLE, values: str = "", start: str = "", until: float = 100
) -> None:
    """Show a box for typing a model, with its diagram, equations, analysis, sliders and code."""
    bench = Workbench(str(flows), str(values), str(start), str(until))
    bench.show("A box for flows", f"A box in which to type a model, such as:\n\n{flows}")
