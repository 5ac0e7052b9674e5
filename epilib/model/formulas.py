"""The formulas of a model's statements: which words are names, and which are products.

Where products are written with `*`, a word is one name, and at most a doubt is raised. Where
they are written as on paper, `βSI` is β·S·I. A word that is given a value is always a name.
"""

import re
from collections.abc import Collection, Sequence

import sympy

from epilib.algebra.notation import GREEK_NAMES
from epilib.algebra.reader import parse_expression
from epilib.algebra.words import ALL_FUNCTIONS, NAME, spellings
from epilib.model.flows import FlowError, factor_names, is_negative, multiplied_out, names_in
from epilib.model.statements import MAX_STATEMENT, Statement, blaming

# Parameters are passed by keyword, beside these.
_ARGUMENTS = {"self", "start", "runs", "seed", "infected", "disease_free", "new_infections"}
_GREEK = sorted([*GREEK_NAMES, *map(str.capitalize, GREEK_NAMES), "eps"], key=len, reverse=True)
_KEYWORDS = {"if", "else", "and", "or", *ALL_FUNCTIONS}
_WORD = re.compile(rf"(?:[0-9.]+[eE][-+]?[0-9])|({NAME.pattern})")  # the e of 1e-3 is no word
_LETTER = re.compile(rf"(?:{'|'.join(_GREEK)}|[A-Za-z])(?:hat|bar|tilde)?(?:_?[0-9]+|_[a-z0-9_]+)?")
_USUAL_COEFFICIENT = re.compile(f"{'|'.join(GREEK_NAMES)}|R0|[a-z]")
_CALL = re.compile(rf"({NAME.pattern}) *(\((?: *{NAME.pattern} *,)* *{NAME.pattern} *\))")
_EXPONENT_OR_E = re.compile(r"[0-9.]+E[-+][0-9.]+(?= *(?!if|else|and|or)[A-Za-z(])")
_SIDE_BY_SIDE = re.compile(r"[\w)] +[\w(]|\)[\w(]")

Factors = dict[str, list[str]]  # of each word


class Formulas:
    """`expressions` has one for each statement. `open` words would be names if given a value."""

    def __init__(
        self, statements: Sequence[Statement], compartments: Sequence[str], given: Collection[str]
    ) -> None:
        self.arguments = {str(s.name): s.arguments for s in statements if s.kind == "definition"}
        self.states = {*compartments, *self.arguments, "N"}
        self.names = {*self.states, *given, "t", "e"}
        self.doubts: list[str] = []
        self.rivals: Factors = {}  # the ways to read each word as a product
        self.words = {word for s in statements for word in _WORD.findall(s.formula)} - {""}
        texts = [self.without_arguments(statement) for statement in statements]
        products = self.products(statements, texts)
        spaced = {word: f" {' '.join(factors)} " for word, factors in products.items()}
        texts = [_WORD.sub(lambda word: spaced.get(word[0], word[0]), text) for text in texts]

        whole = " , ".join(texts)
        self.order = list(dict.fromkeys(_WORD.findall(whole)))
        self.open = {*products, "pi"}
        powers = len(re.findall(r"(?<![A-Za-z_])e *\^(?! *[0-9])", whole))
        if powers and "e" not in (*self.states, *given):
            if powers == _WORD.findall(whole).count("e"):
                self.names.remove("e")
                self.open.add("e")
            else:
                self.doubts.append(
                    "e is taken as a parameter throughout, in e^(...) too. "
                    "Write exp(...) for the exponential."
                )
        self.expressions = [self.parse(*pair) for pair in zip(statements, texts, strict=True)]

    def parse(self, statement: Statement, text: str) -> sympy.Expr:
        with blaming(statement.line, statement.text):
            names = self.names.intersection(_WORD.findall(text))
            found = parse_expression(
                text, names=names, unknown=lambda word: [word], longest=3 * MAX_STATEMENT
            )
            for name in sorted(_ARGUMENTS & names_in(found)):
                raise ValueError(f"The name {name!r} is reserved: choose another.")
        # Within a sine or a cosine, pi is the number even where it is also a rate.
        waves = found.atoms(sympy.sin, sympy.cos)
        return found.xreplace({x: x.xreplace({sympy.Symbol("pi"): sympy.pi}) for x in waves})

    def without_arguments(self, statement: Statement) -> str:
        """The formula with S for S(t), and f for f(I) if it is defined so."""

        def bare(call: re.Match[str]) -> str:
            word, arguments = call[1], call[2].replace(" ", "")
            if word in _KEYWORDS:
                return call[0]
            last = word if word in self.states else (self.reading(word) or [word])[-1]
            if arguments == self.arguments.get(last) or arguments == "(t)" and last in self.states:
                return f"{word} "
            raise ValueError(
                f"{word}{arguments} is not defined: add a line '{word}{arguments} = ...', "
                "or write * to multiply."
            )

        with blaming(statement.line, statement.text):
            if "E" in self.states and (number := _EXPONENT_OR_E.search(statement.formula)):
                raise ValueError(f"{number[0]} is ambiguous: write * beside the compartment E.")
            text = _CALL.sub(bare, statement.formula)
            for name in re.findall(rf"({NAME.pattern})\(", statement.formula):
                if self.arguments.get(name) and re.search(rf"\b{name}\(", text):
                    raise ValueError(f"{name} can be used only as {name}{self.arguments[name]}.")
        return re.sub(r"(?<=\w)e(?=\^\(-)", " e", text) if "*" not in text else text

    def reading(self, word: str) -> list[str] | None:
        """The word as up to three coefficients and then compartments, if it has that shape."""
        if word in self.names or word in _KEYWORDS or word in _GREEK or len(word) > 40:
            return None
        for cut in range(len(word)):
            head, tails = word[:cut], spellings(word[cut:], self.states)
            if not tails:
                continue
            whole = head in self.names or head in self.words
            coefficients = [head] if whole else _LETTER.findall(head)
            if "".join(coefficients) == head and len(coefficients) < 4 and head[-1:] != "_":
                self.rivals[word] = ["*".join(coefficients + tail) for tail in tails]
                return coefficients + tails[0]
        return None

    def products(self, statements: Sequence[Statement], texts: Sequence[str]) -> Factors:
        """The words that are products, with their factors. Other suspects become doubts."""
        readings = {w: r for text in texts for w in _WORD.findall(text) if (r := self.reading(w))}
        products: Factors = {}
        suspects: Factors = {}
        on_paper: Factors = {}
        paper_style = any(s.kind == "equation" for s in statements) and "*" not in "".join(texts)
        for statement, text in zip(statements, texts, strict=True):
            words, starless = set(_WORD.findall(text)) - _KEYWORDS - {""}, "*" not in text
            spoken = re.search(r"\b(if|and|or)\b", text)
            paper_style |= starless and bool(_SIDE_BY_SIDE.search(text)) and not spoken
            for word in sorted(words - self.names - set(readings)):
                if letters := self.letters(word, statement):
                    (on_paper if starless else suspects)[word] = letters
            if candidates := sorted(words & set(readings)):
                spaced = _WORD.sub(lambda word: word[0] + " " * (word[0] in readings), text)
                whole_words = self.parse(statement, spaced)
            for word in candidates:
                factors = readings[word]
                verdict = self.judge(word, factors, statement, whole_words)
                if verdict == "product":
                    products[word], paper_style = factors, paper_style or starless
                elif verdict == "suspect":
                    suspects[word] = factors
                if starless and verdict != "name":
                    on_paper[word] = factors
        products |= on_paper if paper_style else {}
        for statement, text in zip(statements, texts, strict=True):
            for word in _WORD.findall(text):
                if word in products and (ways := self.rivals.get(word, []))[1:]:
                    problem = f"{word} has two readings: write {' or '.join(ways)}."
                    raise FlowError(statement.line, statement.text, problem)
        self.doubts += [
            f"{word} is taken as one parameter. Write {'*'.join(factors)} for a product, or "
            f"{factors[0]}_{''.join(factors[1:])} for a name."
            for word, factors in suspects.items()
            if word not in products
        ]
        return products

    def judge(
        self, word: str, factors: list[str], statement: Statement, formula: sympy.Expr
    ) -> str:
        """Whether the terms that hold a word make it a product, a suspect, a name, or unclear."""
        coefficients = [factor for factor in factors if factor not in self.states]
        usual = not coefficients[1:] and all(map(_USUAL_COEFFICIENT.fullmatch, coefficients))
        terms = [term for term in multiplied_out(formula) if word in names_in(term)]
        # What leaves a compartment must depend on it.
        leaving = [formula] if statement.kind == "flow" else filter(is_negative, terms)
        if usual and statement.name in factors:
            if any(statement.name not in names_in(term) for term in leaving):
                return "product"
        beside = [names_in(term) & self.states - {"N"} for term in terms]
        if coefficients and all(factor_names(term) & self.states & {*factors} for term in terms):
            return "name"  # as in gammaI*I
        infection = factors == ["beta", statement.target]
        return "suspect" if infection or (not coefficients[1:] and not all(beside)) else "unclear"

    def letters(self, word: str, statement: Statement) -> list[str] | None:
        """A word without compartments as its letters, if its setting says that they multiply."""
        letters = _LETTER.findall(word)
        if "".join(letters) != word or not letters[1:]:
            return None
        known = all(letter in self.words for letter in letters)
        timed = letters[1:] == ["t"] and re.search(
            rf"(exp|sin|cos|\^) *\([^()]*{word}", statement.formula
        )
        # In LaTeX each letter is a name, unless a word is set as text.
        latex = "\\" in statement.text and "*" not in statement.formula
        as_text = re.search(rf"\\(text|math)\w*\{{ *{word}", statement.text)
        return letters if known or timed or (latex and not as_text) else None
