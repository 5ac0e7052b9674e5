"""A question whose answer is one number."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from epilib.common.checks import one_of, real, whole
from epilib.exercises.display import Feedback, Unreadable, Wrong
from epilib.exercises.phrases import Claim, claims, in_figures, one_verdict, stripped
from epilib.exercises.question import Question
from epilib.exercises.typed import plain, read_expression, read_number
from epilib.exercises.units import conversion, without_unit


def _is_rounding(given: float, value: float, digits: int) -> bool:
    """Whether `given` is `value` to so many figures or more. A tie may go either way."""
    ways = (value * (1 - 1e-13), value * (1 + 1e-13))
    roundings = (float(f"{way:.{places}e}") for places in range(digits - 1, 12) for way in ways)
    return any(abs(given - r) <= 1e-11 * abs(r) for r in roundings)


@dataclass(eq=False, repr=False, kw_only=True)
class Number(Question):
    """Right is `answer` correctly rounded to `digits` significant figures or more, or anything
    within the relative `tolerance`, by default 0.5% for two digits and 0.05% for three.

    A proportion is given as one (0.25), and students may type "25%". `mistakes` maps a wrong value
    to its message. `other_units` may also follow the number, and are not shown. Where the answer is
    a `threshold`, ">" or "<", an inequality that points that way is accepted.
    """

    _kind = "number"

    unit: str = ""
    digits: int = 2
    tolerance: float | None = None
    other_units: Sequence[str] = ()
    threshold: str = ""

    def _prepare(self) -> None:
        self._value = real("answer", self.answer)
        self._wrong = {real("A mistake", value): why for value, why in self.mistakes.items()}
        if any(_is_rounding(value, self._value, 10) for value in self._wrong):
            raise ValueError(f"{self._value:g} cannot be both the answer and a mistake.")
        others = [self.other_units] if isinstance(self.other_units, str) else self.other_units
        self._units = [each for each in (self.unit, *others) if each]
        one_of("threshold", self.threshold, (">", "<", ""))
        self.digits = whole("digits", self.digits, at_least=1, at_most=10)
        tolerance = 0.5 * 10.0**-self.digits if self.tolerance is None else self.tolerance
        self._tolerance = real("tolerance", tolerance, at_least=0, below=1)
        self._how = (
            f"Give `check` a number{self.unit and f' (unit: {self.unit})'}, or arithmetic in "
            f'quotes such as `"ln(3)/7"`. Keep at least {self.digits} significant '
            f"figure{'s' * (self.digits > 1)}."
        )

    def _fits(self, given: float, value: float) -> bool:
        if value == 0:
            # Rounding error only: it must be far smaller than anything else in the question.
            scale = min([1.0, *(abs(v) for v in (self._value, *self._wrong) if v)])
            return abs(given) <= 1e-12 * scale
        close = abs(given - value) <= self._tolerance * abs(value)
        return close or _is_rounding(given, value, self.digits)

    def _judge(self, answer: Any) -> Feedback:
        if not isinstance(answer, str):
            return self._mark(read_number(answer))
        text = in_figures(plain(answer))
        # In "0.02 (2%)" the bracket says the same again, and is no factor.
        if again := re.fullmatch(r"(.*[\w%]) \((.*\d.*)\)", text):
            with suppress(Unreadable, Wrong):
                if all(feedback := [self._mark_text(part) for part in again.groups()]):
                    return feedback[0]
        return self._mark_text(text)

    def _mark_text(self, text: str) -> Feedback:
        return one_verdict(text, (self._mark(self._read(claim)) for claim in claims(text)))

    def _read(self, claim: Claim) -> float:
        """The number claimed, in the question's unit."""
        text = claim.value
        # In "160 after 12 days" the second number is the question's.
        if when := re.fullmatch(r"(.*\d.*) (?:(?:after|in) (\d+) days|on day (\d+))", text):
            text = when[1] if re.search(rf"\b{when[2] or when[3]}\sdays", self.prompt) else text
        for unit in self._units:
            stem = re.escape(plain(unit).removesuffix("s"))
            text = re.sub(rf"(?i)(?<=[\d)]) ?{stem}s?$", "", text)
        text, given_unit = without_unit(text)
        value = read_number(read_expression(stripped(text, self.prompt), ()))
        value *= conversion(given_unit, self._units, claim.value)
        claim.check_bound(self.threshold)
        if isinstance(self.answer, int) and value % 1 == 0:  # More than 7 cases is at least 8.
            value += {">": 1, "<": -1}.get(claim.relation, 0)
        return value

    def _mark(self, given: float) -> Feedback:
        read_as = f"Your answer was read as {given:.10g}{self.unit and ' '}{self.unit}."
        fitting = [value for value in (self._value, *self._wrong) if self._fits(given, value)]
        if not fitting:
            return Feedback("not yet", f"{read_as} {self._advice(given)}")
        rounds_to_it = [value for value in fitting if _is_rounding(given, value, self.digits)]
        if self._value in rounds_to_it and len(rounds_to_it) > 1:
            if not _is_rounding(given, self._value, 10):
                return Feedback(
                    "not marked",
                    f"{read_as} That is too few digits to tell the answer from a common mistake: "
                    "give more.",
                )
        nearest = min(rounds_to_it or fitting, key=lambda value: abs(given - value))
        if nearest == self._value:
            return Feedback("right", read_as)
        return Feedback("not yet", self._wrong[nearest])

    def _advice(self, given: float) -> str:
        value = self._value
        if 0 < abs(value) <= 1 and self._fits(given / 100, value):
            return f'If you mean a percentage, say so: `"{given:.10g}%"`.'
        if value and self._fits(-given, value):
            return "Check the sign."
        if value and _is_rounding(given, value, 1):
            return f"Give at least {self.digits} significant figures."
        if abs(given - value) <= 0.03 * abs(value):
            return "That is close. Check each term, and round only at the last step."
        return self._try_a_hint()
