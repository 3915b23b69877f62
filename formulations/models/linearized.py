"""The outer approximation of the conic model."""

from typing import Any

from formulations.models.assignment import AssignmentModel, Places
from formulations.models.cuts import first_cuts, state


class Linearized(AssignmentModel):
    """The conic model with linear cuts in the place of its cones.

    This is outer approximation (Duran and Grossmann, Mathematical Programming 36, 1986).

    The root of a sum of non-negative weights w is submodular. So for any order of the zones, with
    W_n the sum of the first n weights, there is an extended polymatroid cut (Atamtürk, Berenguer
    and Shen, Operations Research 60(2), 2012), and for any angle θ there is a tangent:

        unit·root[s] ≥ Σ_n (sqrt(W_n) − sqrt(W_n−1))·assign[s,n]                  cuts
        safety[s]    ≥ cos θ·spread[s] + sin θ·lead[s]                            cuts

    With a `storage_capacity` C, let r and x be such linear functions below the reorder point and
    below sqrt(2·K·χ·m). For any rent π ≥ 0 on a unit of storage:

        r ≤ C·supply[s]                                                           cuts
        unit·surcharge[s] ≥ (sqrt(h + 2π) − sqrt(h))·x + π·(r − C·supply[s])      cuts

    A cut is exact at each set of zones that its order begins with, so all the cuts together give
    the true cost of every design. The model starts with a few, and is a relaxation until solving
    it has added those that the optimum needs.
    """

    method = "linearized"

    def _hold_up(self, block: Places, key: tuple[Any, ...], lanes: list[Any]) -> None:
        for cut in first_cuts(block):
            state(self, cut)
