"""Step rules for the thesis's subgradient ascent (Polyak, 1969; Fisher, 1981)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, fields
from numbers import Real
from typing import Protocol

from netdesign.problem.errors import InputError

#: At a kink of L no step may pass Armijo's test, so it gives up after a cut by this factor.
_MOST_CUT = 1000


class Ascent(Protocol):
    """What a step rule may read of the ascent. It is up to date whenever the rule resumes."""

    #: L at the present multipliers.
    value: float
    #: The cost of the best design so far, which stands in for the unknown L*.
    target: float
    #: ‖∇L‖², leaving out the components that a limit on a multiplier blocks.
    squared_norm: float
    #: Iterations since the best bound last rose.
    stalled: int

    def value_at(self, step: float) -> float:
        """L after a step of this length, without taking it."""


@dataclass(frozen=True, kw_only=True)
class StepRule(ABC):
    """A dual method: Algorithm 2.1 with its own step lengths. Pass one to `solve` as `method`.

    Attributes
    ----------
    tolerance
        ε₀. The ascent ends when the multipliers move by less.
    max_iterations
        It also ends after this many iterations.
    beta_cap
        β is kept to this fraction of sqrt(e), at which D (3.36) would be infinite.
    scale_beta
        Whether β's constraint (3.17) counts demand in average zones, not in units a day.
        The dual is the same either way, but in units a day its ascent stalls.
    """

    tolerance: float = 1e-4
    max_iterations: int = 5000
    beta_cap: float = 0.999
    scale_beta: bool = True

    def __post_init__(self) -> None:
        for field in fields(self):
            low, high = _RANGES.get(field.name, (None, None))
            value = getattr(self, field.name)
            if low is None or high is None or (value is None and field.default is None):
                continue
            if not (isinstance(value, Real) and low < float(value) < high):
                below = f" and below {high}" if high < math.inf else ""
                raise InputError(
                    f"{field.name}: {value!r} is not allowed; give a number above {low}{below}"
                )

    @property
    def name(self) -> str:
        """The name that results carry."""
        return type(self).__name__.lower()

    @abstractmethod
    def steps(self, ascent: Ascent) -> Iterator[float]:
        """Yield each iteration's θ, by which the multipliers move along the subgradient."""


@dataclass(frozen=True, kw_only=True)
class Subgradient(StepRule):
    """Polyak's step, θ·(L* − L) / ‖∇L‖² (2.19).

    Attributes
    ----------
    theta
        θ at the start.
    patience, shrink
        θ is multiplied by `shrink` after each `patience` iterations without a better bound.
    """

    theta: float = 2.0
    patience: int = 20
    shrink: float = 0.5

    def steps(self, ascent: Ascent) -> Iterator[float]:
        return self._polyak(ascent, self.theta)

    def _polyak(self, ascent: Ascent, theta: float) -> Iterator[float]:
        while True:
            yield theta * (ascent.target - ascent.value) / ascent.squared_norm
            if ascent.stalled and ascent.stalled % self.patience == 0:
                theta *= self.shrink


@dataclass(frozen=True, kw_only=True)
class Asgm(Subgradient):
    """Armijo steps while they gain much, then subgradient steps (1.3.3, 1.3.4, 3.2.3.2).

    Attributes
    ----------
    gamma
        γ, the factor by which a step that fails Armijo's test is cut.
    sufficient
        τ. A step θ passes if it gains at least τ·θ·‖∇L‖².
    first_step
        The step that each search tries first. The default is Polyak's; 1.30 has 1.
    switch
        The second phase begins when a step closes less than this fraction of the gap. Its θ makes
        Polyak's step as long as the last Armijo step.
    """

    gamma: float = 0.4
    sufficient: float = 0.1
    first_step: float | None = None
    switch: float = 0.05

    def steps(self, ascent: Ascent) -> Iterator[float]:
        theta = self.theta
        while (step := self._armijo(ascent)) is not None:
            value, gap = ascent.value, ascent.target - ascent.value
            theta = step * ascent.squared_norm / gap
            yield step
            if ascent.value - value < self.switch * gap:
                break
        yield from self._polyak(ascent, theta)

    def _armijo(self, ascent: Ascent) -> float | None:
        """Algorithm 1.1 (Armijo, 1966)."""
        first = self.first_step or self.theta * (ascent.target - ascent.value) / ascent.squared_norm
        step = first
        while step > first / _MOST_CUT:
            if ascent.value_at(step) - ascent.value >= self.sufficient * step * ascent.squared_norm:
                return step
            step *= self.gamma
        return None


_RANGES = dict.fromkeys(("beta_cap", "shrink", "gamma", "sufficient", "switch"), (0, 1.0))
_RANGES |= dict.fromkeys(
    ("tolerance", "max_iterations", "theta", "patience", "first_step"), (0, math.inf)
)
