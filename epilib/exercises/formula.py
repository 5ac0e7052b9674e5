"""A question whose answer is a formula, in any equivalent form."""

import numbers
import random
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy

from epilib.algebra.evaluate import evaluate, symbols_in
from epilib.algebra.notation import canonical_name
from epilib.algebra.steps import check_steps, working_lines
from epilib.algebra.typeset import latex
from epilib.algebra.words import NAME
from epilib.common.checks import one_of, real
from epilib.exercises.display import Feedback, Unreadable, brief, code
from epilib.exercises.phrases import claims, one_verdict, stripped
from epilib.exercises.question import Question
from epilib.exercises.rounding import rounding_remark
from epilib.exercises.typed import plain, read_expression, read_number

Columns = dict[str, list[Any]]
_POINTS = 24
_SIGNS_MATTER = re.compile(r"sqrt|abs|\\[lg]eq?\b|(?<!=)>|[√|<≤≥]")


def _key(name: str) -> str:
    r"""One spelling for R0, R_0, ℛ₀ and \mathcal{R}_0."""
    bare = re.sub(r"\\mathcal|(?<=\\)var|[\\{}_ ]", "", canonical_name(name))
    return bare.replace("lamda", "lambda")


def _sample(low: float, high: float, generator: random.Random) -> list[float]:
    """Values that cover the range from end to end, and every order of magnitude in it."""
    half = _POINTS // 2
    shares = [(n + generator.random()) / half for n in range(half)]
    values = [low + (high - low) * share for share in shares]
    shares = [(n + generator.random()) / half for n in range(half - 2)] + [0.999]
    shares.append(0.001)
    values += [low * (high / low) ** s if low > 0 else low + (high - low) * s for s in shares]
    generator.shuffle(values)
    return values


@dataclass(eq=False, repr=False, kw_only=True)
class Formula(Question):
    """Right is any expression equal to `answer` wherever the `variables` lie in their ranges.

    `variables` maps each name that a student may use to its `(low, high)`. The answer and the
    keys of `mistakes` are text or sympy expressions. Formulas are compared by value, at fixed
    points spread through the ranges. `aliases` maps a name that is accepted but not shown to its
    meaning in the `variables`. A `unit` may follow the formula, and where the answer is a
    `threshold`, ">" or "<", an inequality that points that way is accepted.
    """

    _kind = "formula"

    variables: Mapping[str, tuple[float, float]]
    aliases: Mapping[str, str] = field(default_factory=dict)
    threshold: str = ""
    unit: str = ""

    def _prepare(self) -> None:
        if not isinstance(self.variables, Mapping) or not self.variables:
            raise ValueError('variables must give each name a range, as in {"beta": (0.1, 2)}.')
        one_of("threshold", self.threshold, (">", "<", ""))
        generator = random.Random(0)
        today: Columns = {}
        for name, (low, high) in self.variables.items():
            if not NAME.fullmatch(canonical_name(name)):
                raise ValueError(f"{name!r} cannot be the name of a variable.")
            low = real(f"The low end of {name}", low)
            high = real(f"The high end of {name}", high, above=low)
            today[_key(name)] = _sample(low, high, generator)
        self._known = [*self.variables, *self.aliases]
        self._names = ", ".join(f"`{name}`" for name in self.variables)
        self._how = (
            f"Give `check` a formula in {self._names}: in quotes, with `*`, `/`, `^`, `ln`, `exp` "
            "and `sqrt` as needed, or as a sympy expression."
        )
        old = {_key(name): self._values(self._read(x), today) for name, x in self.aliases.items()}
        # An old letter that now means something else makes a second way to read an answer.
        self._reused = [name for name in self.aliases if _key(name) in today]
        self._samples, self._as_released = old | today, today | old
        self._expected = self._values(self._read(self.answer), self._samples)
        if not all(map(_is_real, self._expected)):
            raise ValueError("The answer must have a real value throughout the variables' ranges.")

    @cached_property
    def _mistaken(self) -> list[tuple[list[Any], str]]:
        mistakes = self.mistakes.items()
        return [(self._values(self._read(wrong), self._samples), why) for wrong, why in mistakes]

    def _mathematics(self, text: str) -> Iterator[str]:
        """Each formula that `text` offers, without its left side or the words round it."""
        for claim in claims(plain(text), self._known):
            claim.check_bound(self.threshold)
            yield stripped(claim.value, self.unit, self._known)

    def _read(self, answer: Any) -> sympy.Basic:
        if isinstance(answer, str):
            return read_expression(next(self._mathematics(answer)), self.variables, self.aliases)
        if isinstance(answer, list | tuple) and len(answer) == 1:  # as sympy.solve returns it
            answer = answer[0]
        if isinstance(answer, sympy.Eq) and isinstance(answer.lhs, sympy.Symbol | sympy.Derivative):
            answer = answer.rhs
        if isinstance(answer, sympy.Expr) and not answer.is_Matrix:
            return answer
        if isinstance(answer, numbers.Number):
            return sympy.Float(read_number(answer))
        raise Unreadable(f"{code(brief(answer))} is not a formula. {self._how}")

    def _values(self, formula: sympy.Basic, samples: Columns) -> list[Any]:
        columns = {}
        for symbol in sorted(symbols_in(formula), key=str):
            if _key(symbol.name) not in samples:
                raise Unreadable(f"The formula has {code(symbol.name)}: use only {self._names}.")
            columns[symbol] = samples[_key(symbol.name)]
        if formula.has(sympy.I) and "I" in self.variables:
            raise Unreadable('sympy\'s `I` is $\\sqrt{-1}$. Make your own: `I = Symbol("I")`.')
        return [
            evaluate(formula, {symbol: column[point] for symbol, column in columns.items()})
            for point in range(_POINTS)
        ]

    def _judge(self, answer: Any) -> Feedback:
        if not isinstance(answer, str):
            return self._mark(self._read(answer))
        lines = working_lines(answer) if len(answer) < 20_000 else []
        if len(lines) < 2:
            return one_verdict(answer, map(self._mark_text, self._mathematics(answer)))
        verdict = self.check(lines[-1])
        if not verdict and "=" not in "".join(lines[1:]) and (whole := self.check(" ".join(lines))):
            return whole  # One long formula, wrapped.
        return Feedback(verdict.status, f"{verdict.message}\n\n{self._trace(answer, verdict)}")

    def _trace(self, text: str, verdict: Feedback) -> str:
        """What the lines before the answer show."""
        # A step such as sqrt((1 - p)^2) = 1 - p needs to know which side of 1 a variable is on.
        # Conditions make the check several times slower, so other working goes without them.
        given = [
            f"{name} < 1" if high < 1 else f"{name} > 1"
            for name, (low, high) in self.variables.items()
            if (0 < high < 1 or low > 1) and _SIGNS_MATTER.search(text)
        ]
        try:
            working = check_steps(text, given, names=self._known)
        except ValueError as reason:
            return f"Only the last line was marked. {code(str(reason), 300)}"
        if working.statuses[-1] == "not checked":
            return f"Line {working.line} of your working could not be checked. {working.reason}"
        if not working:
            return f"**Line {working.line}** of your working does not follow. {working.reason}"
        if verdict.status == "not yet":
            return "Each line follows from the one before, so look at the first, or go further."
        return "Each line of your working follows from the one before."

    def _mark_text(self, text: str) -> Feedback:
        formula = read_expression(text, self.variables, self.aliases)
        verdict = self._mark(formula, text)
        # Typed text is shown back, since a missing bracket is easier to see when typeset.
        read_as = f"Your answer was read as $\\displaystyle {latex(formula)}$."
        return Feedback(verdict.status, f"{verdict.message}\n\n{read_as}".strip())

    def _mark(self, formula: sympy.Basic, text: str = "") -> Feedback:
        values = self._values(formula, self._samples)
        text = text or sympy.sstr(formula, full_prec=False)
        for samples in [self._samples] + [self._as_released] * bool(self._reused):
            found = values if samples is self._samples else self._values(formula, samples)
            exact = _agree(found, self._expected)
            near = not exact and _agree(found, self._expected, tolerance=0.25)
            remark = self._rounding(text, samples) if near else ""
            if exact or remark:
                caveat = "" if samples is self._samples else self._old_letters()
                return Feedback("right", f"{caveat}\n\n{remark}".strip())
        return Feedback("not yet", self._advice(values).strip())

    def _old_letters(self) -> str:
        """A slip in today's letters can be right in the old ones, so the student must be told."""
        meanings = " and ".join(
            f"${latex(self._read(old))}$ stood for what is now ${latex(self._read(new))}$"
            for old, new in self.aliases.items()
            if old in self._reused
        )
        return (
            f"**But only in an earlier edition's letters**, where {meanings}. In today's letters "
            f"the answer is $\\displaystyle {latex(self._read(self.answer))}$. If you were using "
            "today's, look for the slip."
        )

    def _rounding(self, text: str, samples: Columns) -> str:
        """A remark, if the answer is exact once its decimals have been given more figures."""

        def errors(text: str) -> list[float]:
            found = self._values(read_expression(text, self._known), samples)
            pairs = zip(found, self._expected, strict=True)
            return [float(((got - wanted) / (abs(wanted) or 1)).real) for got, wanted in pairs]

        return rounding_remark(text, errors, self._read(self.answer))

    def _advice(self, values: list[Any]) -> str:
        for wrong, message in self._mistaken:
            if _agree(values, wrong):
                return message
        if not all(map(_is_real, values)):
            return (
                "The formula has no real value for some of the values in question. Check the "
                "sign inside each logarithm and root, and each denominator."
            )
        if _agree([-value for value in values], self._expected):
            return "Check the sign."
        if _agree(values, self._expected, tolerance=0.005):
            return (
                "That is close but not exact. Leave constants exact (`ln(3)`, not `1.1`), and "
                "keep small terms."
            )
        return f"That is a different function from the answer. {self._try_a_hint()}"


def _is_real(value: Any) -> bool:
    return bool(abs(value.imag) <= 1e-40 * abs(value.real))


def _agree(values: list[Any], expected: list[Any], tolerance: float = 1e-9) -> bool:
    for value, wanted in zip(values, expected, strict=True):
        undefined = value != value and wanted != wanted
        if not (undefined or abs(value - wanted) <= (tolerance * abs(wanted) or 1e-40)):
            return False
    return True
