"""The words round an answer: which of them can be dropped, and what the others mean.

A word is dropped only if it is known to be harmless. Any other stops the answer being marked.
"""

import re
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from epilib.algebra.words import ALL_FUNCTIONS, split_name
from epilib.exercises.display import Feedback, Unreadable, Wrong, code

FILLERS = frozenset(
    """a about additional after altogether an answer approx approximately are around at average be
    by ca circa coverage each equal exactly extra factor for further get got guess i if in infects
    initial is it it's its life more must nearly need needed new number of on or others overall
    population reduce reduction roughly secondary should so take takes that the then there therefore
    they think thus to total value we when will would""".split()
)
# These change the meaning even where the question itself uses them.
_LOADED = frozenset(
    """and between but double doubled doubles every except fewer half least less most or per
    squared than times triple twice""".split()
)
_NEGATION = re.compile(r"\b(not|never|no(?!\.? ?\d)|neither|nor|cannot)\b|n't|!=", re.IGNORECASE)
_REASON = re.compile(r"[,;( -]*\b(because|since)\b.*", re.IGNORECASE)
_RELATIONS = {
    ">=": r"at (?:the )?least|no[t]? (?:less|fewer) than|a minimum of|greater than or equal to",
    "<=": r"at (?:the )?most|no[t]? more than|up to|a maximum of|less than or equal to",
    ">": r"(?:more|greater|larger|bigger|higher) than|above|over|beyond|exceeds?|exceeding",
    "<": r"(?:less|fewer|smaller|lower) than|below|under|before",
}
_AFTERWARDS = {">=": "more|above|higher|greater|over|up", "<=": "less|fewer|below|lower|under"}
_FREE_DIGIT = re.compile(r"(?<![\w'])\d")

_SMALL = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen
    fifteen sixteen seventeen eighteen nineteen""".split()
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split()
_CARDINALS = dict(zip(_SMALL + _TENS, [*range(20), *range(20, 100, 10)], strict=True))
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
ORDINALS = {word: n for n, word in enumerate(_ORDINALS.split(), start=1)}
_PARTS = {"half": 2, "halve": 2, "quarter": 4} | {w: n for w, n in ORDINALS.items() if n > 2}


class Claim(NamedTuple):
    """The answer is `value`, which may still have words round it, or lies on one side of it."""

    value: str
    relation: str = ""

    def check_bound(self, threshold: str) -> None:
        """Refuse an inequality, unless it points the way of the question's `threshold`."""
        read_as = f"That was read as {code(f'{self.relation} {self.value}', 80)}."
        if self.relation and not threshold:
            raise Unreadable(f"{read_as} The question asks for one value, not for a bound.")
        if self.relation and self.relation[0] != threshold:
            raise Wrong(
                f"{read_as} On which side of the threshold does it happen? Check the direction of "
                "the inequality."
            )


def _sub(pattern: str, new: Any, text: str) -> str:
    return re.sub(pattern, new, text, flags=re.IGNORECASE)


def in_figures(text: str) -> str:
    """Numbers in words as figures: "twenty-three" is 23, and "a quarter" is (1/4)."""
    number = rf"\b({'|'.join(_TENS)})[- ]({'|'.join(_SMALL[1:10])})\b|\b({'|'.join(_CARDINALS)})\b"
    text = _sub(number, lambda m: str(sum(_CARDINALS[w.lower()] for w in m.groups() if w)), text)
    text = _sub(r"(?<=\d) point((?: \d\b)+)", lambda m: "." + m[1].replace(" ", ""), text)
    text = _sub(r"\b(\d+) and a half\b", r"\1.5", text)
    text = _sub(r"(?<=\d),(?=\d\d? (hundred|thousand|million))", ".", text)
    for word, size in (("hundred", 100), ("thousand", 1000), ("million", 10**6)):
        text = _sub(
            rf"(?:(?<![\d,])(\d+(?:\.\d+)?) |\ba |(?<=per )){word}\b(?:(?: and)? (\d+)\b)?",
            lambda m, size=size: f"{float(m[1] or 1) * size + int(m[2] or 0):.15g}",
            text,
        )
    text = _sub(
        rf"\b(?:an?|(\d+))[- ]({'|'.join(_PARTS)})s?\b",
        lambda m: f"({m[1] or 1}/{_PARTS[m[2].lower()]})",
        text,
    )
    text = _sub(r"^half$", "(1/2)", text)
    text = _sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    text = _sub(
        r"(?<=\d)(?<![a-z_]\d) (?:in|out of|over) (?=\d[\d.,]*(?![\d.,]| ?[a-z]*(day|week|year)))",
        "/",
        text,
    )
    text = _sub(r"(?<=[\d)]) ?(?:x|times) ?(?=[\d(])", "*", text)
    return _sub(r"\bplus\b", "+", _sub(r"\b(minus|negative)\b", "-", text))


def claims(text: str, names: Collection[str] = ()) -> list[Claim]:
    """What plain `text` says, in terms of `names`: one claim, or several joined by "or"."""
    text = _REASON.sub("", text).rstrip(".! ").replace("~", "≈").removesuffix(" or so")
    text = re.sub(r"^0 ?<=? ?(?=\w+ ?<)", "", text)  # That a quantity is positive goes unsaid.
    if re.search(r"\b(cut|down|reduced?|falls?) to\b", text, re.IGNORECASE):
        raise Unreadable(f"{code(text, 80)} could mean the change or what is left. Give a number.")
    if re.search(r"(?<![\w.])[\d.]+(:| : )\d", text):
        raise Unreadable(f"{code(text, 80)} could mean a ratio or odds. Give a fraction, with `/`.")
    for relation, words in _AFTERWARDS.items():
        text = _sub(rf"^(.*[=≈])?(.*?) (?:or|and) (?:{words})\b", rf"{relation} \2", text)
    for relation, words in _RELATIONS.items():
        text = _sub(rf"\b(?:{words})\b", f" {relation} ", text)
    if denial := _NEGATION.search(text):
        is_first = not _FREE_DIGIT.search(text[: denial.start()])
        raise (Wrong if is_first else Unreadable)(
            f"{code(text, 80)} says what the answer is not. Give only what it is."
        )
    return [_claim(part, names) for part in re.split(r",? (?:or|i\.e\.,?) ", text)]


def one_verdict(text: str, verdicts: Iterable[Feedback]) -> Feedback:
    """The verdict on `text` from those on its claims: several must all be right."""
    first, *others = verdicts
    if others and not (first and all(others)):
        raise Wrong(f"{code(text, 80)} offers more than one answer. Give one.")
    return first


def _claim(text: str, names: Collection[str]) -> Claim:
    if (verb := re.search(r"\b(is|are|equals)\b", text)) and _is_name(text[: verb.start()], names):
        text = text[verb.end() :]
    pieces = [piece.strip() for piece in re.split(r"([<>]=?|[=≈:]+)", text)]
    sides, relations = pieces[::2], pieces[1::2]
    bounds = [n for n, relation in enumerate(relations) if relation[0] in "<>"]
    if len(bounds) > 1:
        raise Unreadable(f"{code(text, 80)} is a range. Give one value, or one inequality.")
    relation = relations[bounds[0]] if bounds else ""
    if sides[1:] and _is_name(sides[-1], names) and not _is_name(sides[-2], names):
        is_turned = bounds == [len(relations) - 1]
        return Claim(
            sides[-2], relation.translate(str.maketrans("<>", "><")) if is_turned else relation
        )
    if bounds and sides[bounds[0]] and not re.search("[A-Za-z]", sides[bounds[0]]):
        raise Unreadable(f"{code(text, 80)} compares two values. Give only the answer.")
    return Claim(sides[-1], relation)


def _is_name(text: str, names: Collection[str]) -> bool:
    """Whether `text` names the thing asked for, rather than giving its value."""
    words = text.split()
    is_words = all(re.fullmatch(r"[A-Za-z][\w']*,?", word) for word in words)
    return is_words and not all(_is_mathematics(word, names) for word in words)


def _is_mathematics(word: str, names: Collection[str]) -> bool:
    return bool(split_name(word, ["pi", "e", *ALL_FUNCTIONS, *names]))


def stripped(text: str, prompt: str, names: Collection[str] = ()) -> str:
    """`text` without the harmless words at its ends, among which are those that the `prompt`
    asks with. Its other words may name something else: "100 recovered" is no incidence."""
    sentences = re.split(r"(?<=[.?])\s", prompt)
    asking = " ".join([each for each in sentences if each.endswith("?")] or sentences[-1:])
    own = {word.removesuffix("s") for word in re.findall("[a-z]{3,}", asking.lower())}

    def is_harmless(word: str) -> bool:
        bare = word.lower().strip(".,()")
        known = bare in FILLERS or bare.removesuffix("s") in own
        if names:
            return known and word.isalpha() and not _is_mathematics(word, names)
        whole = word.count("(") == word.count(")")
        return known and whole and bare not in _LOADED and bare not in ("pi", *ALL_FUNCTIONS)

    words = text.split()
    for end in (0, -1):
        while words[1:] and is_harmless(words[end]):
            words.pop(end)
    return " ".join(words).rstrip(",")
