"""A model at given values: its slopes, its eigenvalues, and a search for its equilibria."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import scipy
import sympy

from epilib.common.checks import Floats
from epilib.common.slopes import exact_jacobian
from epilib.model.calculus import Solution
from epilib.model.declaration import Declaration
from epilib.model.numerics.compiled import compiled
from epilib.model.structure import Population

MOST_SEARCHES = 60
# Rounding moves a repeated eigenvalue by about the square root of the precision.
NEGLIGIBLE = 1e-7


class Numerical:
    """The equations of `classes`, with every other compartment at 0 and `totals` held fixed."""

    def __init__(
        self,
        model: Declaration,
        values: Mapping[str, float],
        classes: Collection[str],
        totals: Sequence[Population],
    ) -> None:
        self._inside = np.isin(model.compartments, list(classes))
        self.names = np.array(model.compartments, dtype=object)[self._inside]
        self._parameters = np.array([values[name] for name in model.parameters])
        self._compiled = compiled(model)
        self._changes = self._compiled.moves[self._inside]
        members = [np.isin(self.names, group.compartments) for group in totals]
        self._members = np.array(members, dtype=bool).reshape(-1, len(self.names))
        self._totals = np.array([values.get(group.total.name, 1.0) for group in totals])

    def rates(self, y: Any, function: Any = None) -> Any:
        """Each flow's rate at the state `y`, or at each of its columns."""
        state = np.zeros((len(self._inside), *y.shape[1:]), dtype=y.dtype)
        state[self._inside] = y
        with np.errstate(all="ignore"):
            rates = (function or self._compiled.rates)(0.0, state, self._parameters)
        return np.array(np.broadcast_arrays(y[0], *rates)[1:] if y.ndim > 1 else rates)

    def eigenvalues(self, y: Floats) -> Any:
        """The Jacobian's, largest real part first, or None where a rate has no derivative."""
        slopes = exact_jacobian(self.rates, y)
        if not (abs(slopes) <= 2 * abs(exact_jacobian(self.rates, y, 1e-50))).all():
            return None
        # A constant total gives a zero eigenvalue that says nothing about the disease, so the last
        # class of each is written as the total less the others.
        lift, kept = np.eye(len(y)), np.full(len(y), True)
        for inside in self._members:
            last = np.flatnonzero(inside)[-1]
            lift[last], kept[last] = -1.0 * inside, False
        roots = np.linalg.eigvals((self._changes @ slopes @ lift)[np.ix_(kept, kept)])
        fastest = max([*np.diag(abs(self._changes) @ abs(slopes)), *abs(roots)])
        parts = [np.where(abs(x) > NEGLIGIBLE * fastest, x, 0) for x in (roots.real, roots.imag)]
        return np.sort(parts[0] + 1j * parts[1])[::-1]

    def search(self, infected: Sequence[str] = ()) -> Iterator[tuple[Solution, tuple[str, ...]]]:
        """Each equilibrium found from seeded guesses, and its free classes if it has any."""
        random, size = np.random.default_rng(0), len(self.names)
        points: list[Floats] = []
        for attempt in range(min(MOST_SEARCHES, 8 + 10_000 // size**2)):
            guess = random.random(size) ** (1 + attempt // 4 % 4)
            guess *= 10 ** random.uniform(-1, 3.5 * (attempt % 3))
            if attempt % 4 == 0:
                guess[np.isin(self.names, infected)] = 0
            elif attempt % 4 == 2:
                guess[random.random(size) < 0.5] = 0
            with np.errstate(all="ignore"):
                for inside, total in zip(self._members, self._totals, strict=True):
                    guess[inside] *= total / guess[inside].sum()
                y = self._settle(guess, in_logs=attempt % 2 == 1) if guess.any() else guess
                if self._balances(y) and not any(np.allclose(y, p, 1e-5, 0) for p in points):
                    points.append(y)

        # Many singular solutions with the same zeros are samples of a line or plane: keep one.
        families: list[Any] = []
        for y in sorted(points, key=np.count_nonzero, reverse=True):
            jacobian = np.vstack([self._changes @ exact_jacobian(self.rates, y), self._members])
            sizes = np.linalg.svd(np.nan_to_num(jacobian), compute_uv=False)
            dimension = int((sizes <= 1e-10 * sizes[0]).sum())
            if dimension and any(not y[zeros].any() for zeros in families):
                continue
            free: tuple[str, ...] = ()
            if dimension and sum(((other == 0) == (y == 0)).all() for other in points) > 2:
                families.append(y == 0)
                free = tuple(self.names[y > 0][:dimension])
            yield (
                {sympy.Symbol(n): sympy.S(x or 0) for n, x in zip(self.names, y, strict=True)},
                free,
            )

    def _balances(self, y: Floats) -> bool:
        rates, sizes = self.rates(y), self.rates(y, self._compiled.sizes)
        allowed = abs(self._changes) @ (1e-9 * abs(rates) + 1e-13 * sizes)
        in_range = np.isfinite([*y, *allowed]).all() and (y >= 0).all()
        adds_up = np.allclose(self._members @ y, self._totals, 1e-9, 0)
        return bool(in_range and adds_up and (abs(self._changes @ rates) <= allowed).all())

    def _settle(self, guess: Floats, in_logs: bool) -> Floats:
        """The root near `guess` with the same zeros. In logarithms, it cannot gain new ones."""
        place, shares = np.eye(len(guess))[:, guess > 0], self._members / self._totals[:, None]

        def imbalance(x: Any) -> Any:
            y = np.exp(x) if in_logs else place @ x
            net = self._changes @ self.rates(y) / (y if in_logs else 1)
            return np.concatenate([net, shares @ y - 1])

        x = scipy.optimize.root(
            lambda x: np.nan_to_num(imbalance(x), nan=1e9),
            np.log(guess) if in_logs else guess @ place,
            jac=lambda x: np.nan_to_num(exact_jacobian(imbalance, x)),
            method="lm",
            options={"maxiter": 150, "xtol": 1e-14, "ftol": 1e-14},
        ).x
        y = np.exp(x) if in_logs else place @ x
        return np.where(abs(y) < 1e-11 * min(guess.sum(), abs(y).sum() + 1e-3), 0, y)
