"""The step sizes. Each rule compares like with like, so none depends on the scale of the costs."""

from math import sqrt

from netdesign.solver.arrays import Record, Stages
from netdesign.solver.dual.arrays import Dual
from netdesign.solver.dual.kernels import sides
from netdesign.solver.jit import inline, inner

#: Rounds between the adaptations that look back over several: without stock, and with it.
_WINDOW_ADDITIVE, _WINDOW_POOLING = 10, 4
#: The limits of the step scale.
_LEAST_ADDITIVE, _LEAST_POOLING, _MOST_SCALE = 1e-4, 0.02, 4.0
#: Without stock, the most by which a window changes the step scale, and what it is multiplied by
#: after one without a better bound.
_MOST_CHANGE, _STALLED = 2.0, 0.7
#: With stock, the step scale grows by this factor after a round that gains more than the first
#: share of its predicted ascent, and shrinks by it after one that gains less than the second.
_CHANGE, _WELL_PREDICTED, _BADLY_PREDICTED = 1.4, 0.75, 0.25
#: A row's boost is multiplied after a window in which its mean residual was this large, and
#: otherwise decays.
_DRIFT, _BOOST, _BOOST_DECAY = 0.3, 4.0, 0.5
#: A row's scale is at least these shares of its mark-up, and of its whole multiplier.
_OF_MARKUP, _OF_MULTIPLIER = 1e-2, 1e-7


@inline
def adapt_step_sizes(stages: Stages, dual: Dual, gained: float, predicted: float) -> None:
    """Adapt the step sizes to a round that has `gained` this much of its predicted ascent.

    A row that stays short of service, or over-served, is far from its price: a small remote zone
    may have to pay for a whole site. Its own step is boosted until it gets there.
    """
    state = dual.state[0]
    window = _WINDOW_ADDITIVE if stages.additive else _WINDOW_POOLING
    if not stages.additive:  # The usual rule of bundle methods.
        well, badly = gained > _WELL_PREDICTED * predicted, gained < _BADLY_PREDICTED * predicted
        _rescale(state, _CHANGE if well else 1 / _CHANGE if badly else 1.0, _LEAST_POOLING)
    if state.round % window == 0:
        if stages.additive:
            _balance(state)
        for r in range(len(dual.rows)):
            row = dual.rows[r]
            drifts = abs(row.centre - row.anchor) > _DRIFT * window * dual.prices[r].step
            row.boost = row.boost * _BOOST if drifts else max(1.0, row.boost * _BOOST_DECAY)
            row.anchor = row.centre
        sides.adapt_boosts(dual.sides, window)
    if state.round % window == 0 or not stages.additive:
        set_step_sizes(stages, dual)


@inline
def _balance(state: Record) -> None:
    """Residual balancing (He, Yang and Wang, Journal of Optimization Theory and Applications
    106(2), 2000): the multipliers and the fractional design should move about as much."""
    ratio = (
        sqrt(sqrt(state.dual_motion / state.primal_motion)) if state.primal_motion else _MOST_CHANGE
    )
    factor = min(max(ratio, 1 / _MOST_CHANGE), _MOST_CHANGE)
    _rescale(state, factor * (1 if state.bound > state.window_bound else _STALLED), _LEAST_ADDITIVE)
    state.dual_motion, state.primal_motion, state.window_bound = 0.0, 0.0, state.bound


@inline
def _rescale(state: Record, factor: float, least: float) -> None:
    state.step_scale = min(max(state.step_scale * factor, least), _MOST_SCALE)


@inner
def set_step_sizes(stages: Stages, dual: Dual) -> None:
    """Work out each row's step size, and that of the limits on the number of sites."""
    state, total, count = dual.state[0], 0.0, 0.0
    for r in range(len(dual.rows)):
        row, price = dual.rows[r], dual.prices[r]
        least = max(_OF_MARKUP * abs(row.centre - row.cheapest), _OF_MULTIPLIER * abs(row.centre))
        price.step = state.step_scale * row.boost * max(row.scale, least)
        price.inverse_step = 1 / price.step
        total += price.step
    for site in dual.sites:
        count += site.openness
    # One site more, spread over all that are open, would serve each row 1 / count too often.
    count = min(max(count, stages.min_sites, 1.0), max(stages.max_sites, 1))
    state.count_step = total / (count * count)
    sides.set_steps(dual.sides, total, count)
