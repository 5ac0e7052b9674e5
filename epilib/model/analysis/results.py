"""What the analysis returns, and how each result is shown as text and as Markdown."""

from dataclasses import dataclass
from typing import Any

import sympy

from epilib.algebra.typeset import aligned, latex, latex_name
from epilib.common.numbers import latex_number
from epilib.common.text import escaped

LARGEST_SHOWN = 12


class Equilibrium(dict[str, Any]):
    """A value for each compartment. In a line or plane of equilibria, `free` ones may vary.

    A class such as the dead, which fills while the rest stay put, is `growing`, and infinite.
    `Model.stability` fills in `eigenvalues`, `verdict` and `stable`, which is None where
    linearisation cannot tell.
    """

    free: tuple[str, ...] = ()
    growing: tuple[str, ...] = ()
    _kind = "An"
    _varying: tuple[str, ...] = ()  # the free classes that affect the rest
    eigenvalues: Any = None
    verdict: str = ""
    stable: bool | None = None

    def _heading(self) -> str:
        grows = f", with {' and '.join(self.growing)} growing" if self.growing else ""
        if not self._varying:
            any_size = f", with any {' and '.join(self.free)}" if self.free else ""
            return f"{self._kind} equilibrium{any_size}{grows}"
        shape = {1: "line", 2: "plane"}.get(len(self.free), "family")
        return f"A {shape} of equilibria, with {' and '.join(self.free)} free{grows}"

    def _fixed(self) -> dict[str, Any]:
        """What to show: all but the likes of S = S, unless there is nothing else."""
        hidden = {*self.growing, *(name for name in self if self[name] == sympy.Symbol(name))}
        return {name: value for name, value in self.items() if name not in hidden} or self

    def __repr__(self) -> str:
        pairs = ", ".join(
            f"{name} = {value:.6g}" if isinstance(value, float) else f"{name} = {value}"
            for name, value in self._fixed().items()
        )
        return f"{self._heading()}: {pairs}. {self.verdict}".strip()

    def _repr_markdown_(self) -> str:
        order = ["N", *self]
        sides = [
            (latex_name(name), latex_number(x) if isinstance(x, float) else latex(x, order))
            for name, x in self._fixed().items()
        ]
        heading = "**" + escaped(self._heading()) + ":**"
        if sum(len(value) for _, value in sides) > 40 * len(sides):
            text = f"{heading}\n\n" + aligned([f"{a} &= {b}" for a, b in sides])
        else:
            text = f"{heading} " + ", ".join(rf"$\displaystyle {a} = {b}$" for a, b in sides) + "."
        if self.eigenvalues is not None and len(self.eigenvalues):
            shown = (f"${latex_number(z)}$" for z in self.eigenvalues if z.imag >= 0)
            text += f" Eigenvalue{'s' * (len(self.eigenvalues) > 1)}: {', '.join(shown)}."
        return text + " " + escaped(self.verdict)


class Equilibria(list[Equilibrium]):
    """A list of equilibria, with `notes` on how they were found, and the `doubts` warned of."""

    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return "\n".join([*self.notes, *(map(repr, self) if self else ["No equilibria."])])

    def _repr_markdown_(self) -> str:
        found = [equilibrium._repr_markdown_() for equilibrium in self] or ["No equilibria."]
        notes = escaped(" ".join(self.notes))
        return "\n\n".join(filter(None, [notes, *found]))


@dataclass(frozen=True, repr=False)
class NextGeneration:
    """New infections `F` and transitions `V` at the `disease_free` state, and what follows.

    `R0` is the formula, or None if none was found. `value` is its number at the parameter
    values given, or None if they do not fix it. `assumption` says how the disease-free state
    was chosen if it is not unique. `doubts` are the sentences that `Model.R0` warns with.
    """

    infected: tuple[str, ...]
    disease_free: dict[str, sympy.Expr]
    F: sympy.Matrix
    V: sympy.Matrix
    R0: sympy.Expr | None
    value: float | None
    assumption: str
    doubts: tuple[str, ...]
    _order: tuple[str, ...]
    _quoted: sympy.Expr | None = None  # the formula that a doubt gives, as "it is ...;"

    def _remarks(self) -> list[str]:
        remarks = [doubt for doubt in self.doubts if doubt != self.assumption]
        if self.R0 is not None:
            return remarks
        advice = "give parameter values for a number" if self.value is None else "this is numerical"
        return [f"There is no short formula: {advice}.", *remarks]

    def __repr__(self) -> str:
        results = [self.R0, None if self.value is None else f"{self.value:.6g}"]
        matrices = f"F = {self.F.tolist()}\nV = {self.V.tolist()}" if self._is_small else ""
        lines = [
            f"Infected: {', '.join(self.infected)}. Disease-free state: {self.disease_free}.",
            self.assumption,
            matrices,
            " = ".join(["R0", *(str(result) for result in results if result is not None)]),
            *self._remarks(),
        ]
        return "\n".join(filter(None, lines))

    def _repr_markdown_(self) -> str:
        def show(expression: Any) -> str:
            return latex(expression, self._order)

        infected = ", ".join(f"${latex_name(name)}$" for name in self.infected)
        state = (f"${latex_name(n)} = {show(v)}$" for n, v in self.disease_free.items())
        result = r"\mathcal{R}_0 = \lambda_{\max}(\mathbf{F}\mathbf{V}^{-1})"
        result += "" if self.R0 is None else f" = {show(self.R0)}"
        result += "" if self.value is None else f" = {latex_number(self.value)}"
        remarks = [escaped(remark) for remark in self._remarks()]
        if self._quoted:
            plain = escaped(f"it is {self._quoted};")
            remarks = [each.replace(plain, f"it is ${show(self._quoted)}$;") for each in remarks]
        paragraphs = [
            f"Infected: {infected}. Disease-free state: {', '.join(state)}. "
            + escaped(self.assumption),
            rf"$$\mathbf F = {show(self.F)}, \qquad \mathbf V = {show(self.V)}$$"
            if self._is_small
            else "",
            f"$${result}$$",
            *remarks,
        ]
        return "\n\n".join(filter(None, paragraphs))

    @property
    def _is_small(self) -> bool:
        return len(self.infected) <= LARGEST_SHOWN
