"""Public names that load on first use, so that no part of epilib pays for another's imports."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def lazy(package: str, homes: dict[str, str]) -> tuple[Callable[[str], Any], Callable[[], Any]]:
    """`__getattr__` and `__dir__` for `package`. `homes` maps a name to its module in `epilib`."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"{package} has no {name!r}.")
        module = import_module(f"epilib.{homes[name]}")
        return module if module.__name__ == f"{package}.{name}" else getattr(module, name)

    return find, homes.keys
