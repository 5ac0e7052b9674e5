"""What a run of letters means: a function, one name, or a product of several."""

import re
from collections.abc import Callable, Collection

import sympy

from epilib.algebra.notation import GREEK_NAMES, canonical_name

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
FUNCTIONS: dict[str, Callable[..., sympy.Expr]] = {
    "exp": sympy.exp,
    "ln": sympy.log,
    "log": sympy.log,
    "log2": lambda x: sympy.log(x, 2),
    "log10": lambda x: sympy.log(x, 10),
    "sqrt": sympy.sqrt,
    "sin": sympy.sin,
    "cos": sympy.cos,
    "tan": sympy.tan,
    "sinh": sympy.sinh,
    "cosh": sympy.cosh,
    "tanh": sympy.tanh,
    "atan": sympy.atan,
    "arctan": sympy.atan,
    "abs": sympy.Abs,
    "Abs": sympy.Abs,
    "min": sympy.Min,
    "Min": sympy.Min,
    "max": sympy.Max,
    "Max": sympy.Max,
}
# A model may use these words as parameters, so there they are functions only before a bracket.
UNRESERVED_FUNCTIONS = {"ceil": sympy.ceiling, "ceiling": sympy.ceiling, "floor": sympy.floor}
ALL_FUNCTIONS = FUNCTIONS | UNRESERVED_FUNCTIONS

_SPELLINGS = (
    ("epsilon", "eps", "varepsilon"),
    ("lambda", "lam", "lamda", "lambd"),
    ("gamma", "gam"),
    ("sigma", "sig"),
    ("R0", "Ro", "Rnought", "Rnaught"),
    ("Sinf", "Sinfty", "Sinfinity", "Soo"),
)
_LONG_NAMES = [*ALL_FUNCTIONS, *GREEK_NAMES, *map(str.capitalize, GREEK_NAMES), "eps"]
_FACTOR = re.compile(
    f"({'|'.join(sorted(_LONG_NAMES, key=len, reverse=True))}|[A-Za-z])(hat|bar|tilde)?"
    r"((?:_?(?:[0-9]+|max|min|inf|star)|_[a-z]+|_[A-Z])*)('*)"
)


def spellings(word: str, names: Collection[str]) -> list[list[str]]:
    """Up to two ways to spell a word as a run of `names`, those with the fewest first."""
    ways: list[list[list[str]]] = [[[]]]
    for end in range(1, len(word) + 1):
        starts = [start for start in range(end) if ways[start] and word[start:end] in names]
        found = [[*way, word[start:end]] for start in starts for way in ways[start]]
        ways.append(sorted(found, key=len)[:2])
    return ways[-1]


def split_name(word: str, names: Collection[str]) -> list[str] | None:
    """A run of letters as the fewest `names`, if it can be: betaSI is beta, S, I.

    Underscores do not count, and a name may have another usual spelling, such as eps.
    """
    spelt = {canonical_name(name).replace("_", ""): name for name in names}
    for group in _SPELLINGS:
        for name in [spelt[spelling] for spelling in group if spelling in spelt]:
            spelt = dict.fromkeys(group, name) | spelt
    ways = spellings(word.replace("_", ""), spelt)
    return [spelt[piece] for piece in ways[0]] if ways else None


def letters(word: str) -> list[str]:
    """A word as on paper, where each letter is a name: betaS_0I is beta, S0, I."""
    if _FACTOR.sub("", word):
        raise ValueError(f"The name {word[:40]!r} cannot be read: put * between its factors.")
    names: list[str] = []
    for stem, accent, below, primes in _FACTOR.findall(word):
        if stem in ALL_FUNCTIONS and not (accent or primes or "_" in below):
            names += filter(None, (stem, below))
        else:
            below = re.sub("^(?=[a-z])", "_", re.sub("^_(?=[0-9])", "", below))
            names.append(("epsilon" if stem == "eps" else stem) + accent + below + primes)
    return names


def only_known(word: str, names: Collection[str]) -> list[str]:
    """A word as a product of `names`, constants and functions, or a ValueError that lists them."""
    if found := split_name(word, ["pi", "e", *ALL_FUNCTIONS, *names]):
        return found
    if word.lower() in ALL_FUNCTIONS:
        return [word.lower()]
    if call := re.fullmatch(r"(ln|sqrt)([0-9]+)", word):
        return list(call.groups())
    allowed = f"use only {', '.join(sorted(names))}" if names else "use only numbers"
    raise ValueError(f"The name {word[:40]!r} is not known here: {allowed}.")
