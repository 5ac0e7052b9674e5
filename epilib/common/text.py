"""Pieces of the sentences that results and errors are made of."""

from collections.abc import Sequence

# Markdown turns a coded $ back into one before MathJax looks, so that is dropped.
_MARKUP = {ord(mark): f"&#{ord(mark)};" for mark in "<&`[]|\\"}
_MARKUP |= {ord("_"): r"\_", ord("*"): r"\*", ord("$"): ""}


def listed(names: Sequence[str], last: str = "and") -> str:
    """The names as a sentence has them: a, b and c."""
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def escaped(text: str) -> str:
    """Text, which may quote what was typed, with nothing in it that Markdown reads as markup."""
    return text.translate(_MARKUP)
