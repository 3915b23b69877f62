"""The site subproblem by the thesis's sweep over order quantities: Algorithms 2.2, 2.3 and 3.3.

This is for reading beside the thesis, and for testing: the solver uses a faster, compiled search.
Order quantities are exact fractions, so that ties between zones fall as Property 2.5 says.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple


class Zone(NamedTuple):
    """A zone's terms at one site: b = D − λ (2.22), k = (K + ε)·χ·μ, α = L·(z·h·σ)², and μ."""

    b: float
    k: float
    alpha: float
    mean: float = 0.0

    def cost_at(self, quantity: Fraction) -> Fraction:
        """B(Q) = b + k / Q."""
        return Fraction(self.b) + Fraction(self.k) / quantity


class Answer(NamedTuple):
    """L_j, the positions of the zones that the site serves (none if it is closed), and D_j."""

    value: float
    served: tuple[int, ...]
    demand: float = 0.0


def algorithm_2_2(zones: Sequence[Zone], quantity: Fraction) -> tuple[list[int], list[int]]:
    """Ω(Q): the zones I⁰ that are always served, and those of I⁻ in their order of joining."""
    paying = [i for i, zone in enumerate(zones) if zone.cost_at(quantity) <= 0]

    def rank(i: int) -> tuple[Fraction, Fraction]:
        alpha = Fraction(zones[i].alpha)
        return zones[i].cost_at(quantity) / alpha, -Fraction(zones[i].k) / alpha

    riskless = [i for i in paying if zones[i].alpha == 0]
    return riskless, sorted((i for i in paying if zones[i].alpha > 0), key=rank)


def algorithm_2_3(zones: Sequence[Zone], fixed_cost: float, holding_cost: float) -> Answer:
    """L_j(λ) = min(0, f + min over sets of Σb + sqrt(2·h·Σk) + sqrt(Σα)), for a constant lead time.

    Examples
    --------
    >>> algorithm_2_3([Zone(b=-30, k=8, alpha=9), Zone(b=-1, k=10, alpha=16)], 5, 1)
    Answer(value=-18.0, served=(0,), demand=0.0)
    """
    best = Answer(0.0, ())
    for served in _candidate_sets(zones, holding_cost):
        b, k, alpha = (math.fsum(zones[i][term] for i in served) for term in range(3))
        value = fixed_cost + b + math.sqrt(2 * holding_cost * k) + math.sqrt(alpha)
        if value < best.value:
            best = Answer(value, tuple(sorted(served)))
    return best


def algorithm_3_3(
    zones: Sequence[Zone], fixed_cost: float, holding_cost: float, e: float, beta: float
) -> Answer:
    """L_j(λ, β) for a random lead time, with e = (z·h·Λ)² and 0 ≤ β < sqrt(e).

    With D at its best (3.36), a set costs T (3.38), which is the cost of Algorithm 2.3 with β·μ
    added to each b and each α scaled by 1 − β² / e.
    """
    scale = 1 - beta**2 / e
    priced = [
        zone._replace(b=zone.b + beta * zone.mean, alpha=scale * zone.alpha) for zone in zones
    ]
    value, served, _ = algorithm_2_3(priced, fixed_cost, holding_cost)
    alpha = math.fsum(zones[i].alpha for i in served)
    return Answer(value, served, beta * math.sqrt(alpha / (e * (e - beta**2))))


def _candidate_sets(zones: Sequence[Zone], holding_cost: float) -> Iterator[list[int]]:
    """Ω (Algorithm 3.2): the sets of each Ω(Q), from before any order pays up to Q_sup."""
    entries = [-Fraction(zone.k) / Fraction(zone.b) for zone in zones if zone.b < 0 < zone.k]
    quantity: Fraction | None = min(entries, default=Fraction(1)) / 2
    orders = 2 * math.fsum(zone.k for zone in zones)
    largest = math.sqrt(orders / holding_cost) if holding_cost else math.inf
    while quantity is not None:
        always, ranked = algorithm_2_2(zones, quantity)
        for count in range(len(ranked) + 1):
            yield always + ranked[:count]
        changes = [
            *entries,
            *map(_crossing, (zones[i] for i in ranked), (zones[i] for i in ranked[1:])),
        ]
        quantity = min((q for q in changes if quantity < q <= largest), default=None)  # H(Q)


def _crossing(first: Zone, second: Zone) -> Fraction:
    """The Q at which two zones change places in the order, or 0 if they never do."""
    (b1, k1, alpha1), (b2, k2, alpha2) = (map(Fraction, zone[:3]) for zone in (first, second))
    denominator = b1 * alpha2 - b2 * alpha1
    return (k2 * alpha1 - k1 * alpha2) / denominator if denominator else Fraction(0)
