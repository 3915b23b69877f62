"""The tuned dual ascent: take a proximal step, price the sites, and move the centre there."""

from math import inf

from netdesign.solver.arrays import CLOSED, FREE, OPEN, Stages
from netdesign.solver.dual.arrays import DONE, NO_ROOM, PAUSED, Dual, Scratch, Sides
from netdesign.solver.dual.kernels import sides
from netdesign.solver.dual.kernels.cover import covered_value, fix_by_cover
from netdesign.solver.dual.kernels.listing import list_lanes
from netdesign.solver.dual.kernels.master import proximal_step
from netdesign.solver.dual.kernels.pricing import dual_value, price_sites
from netdesign.solver.dual.kernels.steps import adapt_step_sizes, set_step_sizes
from netdesign.solver.jit import inline, kernel

#: A poor incumbent, or none, must not make the bound seem to lack more than this share of itself.
_MOST_LACKING = 0.1
#: The ascent has not converged while a row is served this much too often or too seldom.
_LARGEST_RESIDUAL = 0.5
#: Nor has a node while a supplier's idle capacity costs this share of what the bound lacks.
_IDLE_SHARE = 0.1
#: Without stock, a round is cheap and says little. Its predicted ascent then also counts the recent
#: gain and the residuals, with these weights. Each round has this part in the recent gain.
_GAIN_WEIGHT, _RESIDUAL_WEIGHT, _LATEST_PART = 5.0, 10.0, 0.3
#: The root has not converged while its caps hold back this share of the step.
_HELD_BACK = 0.1
#: Lanes are listed again once that share, times the square of the rounds since, passes this
#: (without stock, and with it), and after so many rounds in any case, to shorten the lists.
_RELIST_ADDITIVE, _RELIST_POOLING, _RELIST_ROUNDS = 5.0, 0.5, 40
#: Knapsacks may together cost the bound this share of the gain that the ascent expects or would
#: wait for, and take it that the bound lacks at most the second share of itself.
_SLACK_SHARE, _SLACK_LACKING = 0.1, 0.01
#: The work of a round for each row and site, beside that for its lanes.
_WORK_PER_ROW, _WORK_PER_SITE = 4, 2


@kernel
def ascend(stages: Stages, dual: Dual, scratch: Scratch) -> int:
    """Raise L until one of the limits in `state` ends it. Round 0 just prices the centre."""
    state = dual.state[0]
    while state.round <= state.rounds and state.bound < state.cutoff and not state.converged:
        if state.work > state.pause_at:
            return PAUSED
        if state.stale:
            if not list_lanes(stages, dual):
                return NO_ROOM
            state.stale, state.fresh, state.listed_at = False, False, max(state.round - 1, 0)
            if state.bound == inf:
                break
        if state.round == 0:
            _begin(stages, dual)
        else:
            proximal_step(stages, dual)
        price_sites(stages, dual, scratch)
        state.plain = dual_value(stages, dual)
        before, state.value = state.value, covered_value(dual.sides, stages, dual, state.plain)
        gain = max(state.value - state.bound, 0.0)
        if gain > 0:
            _keep_best(dual)
        if not state.at_root and state.bound < state.cutoff:
            fix_sites(dual)
            fix_by_cover(dual.sides, stages, dual)
        _budget_knapsacks(dual.sides, dual)
        if state.round == 0:
            state.count_centre = min(max(state.count_centre, state.count_low), state.count_high)
            state.count_multiplier, state.window_bound = state.count_centre, state.bound
        else:
            predicted = _move_centre(stages, dual, gain)
            adapt_step_sizes(stages, dual, state.value - before, abs(predicted - before))
        state.round += 1
    return DONE


@inline
def _begin(stages: Stages, dual: Dual) -> None:
    set_step_sizes(stages, dual)
    sides.begin_ascent(dual.sides, dual)
    dual.state[0].dual_motion = dual.state[0].primal_motion = 0.0
    for r in range(len(dual.rows)):
        row = dual.rows[r]
        row.centre = row.anchor = dual.prices[r].multiplier = min(row.centre, row.cap)


@inline
def _keep_best(dual: Dual) -> None:
    dual.state[0].bound = dual.state[0].value
    for r in range(len(dual.rows)):
        dual.rows[r].best = dual.prices[r].multiplier
    sides.keep_best(dual.sides)


@inline
def _budget_knapsacks(limited: Sides | None, dual: Dual) -> None:
    """Count the knapsacks' work, and say how exact the next ones must be."""
    if limited is None:
        return
    state, count = dual.state[0], 0
    state.work, limited.effort[0].work = state.work + limited.effort[0].work, 0
    for offer in limited.offers:
        count += offer.best
    lacking = min(state.cutoff - state.bound, _SLACK_LACKING * abs(state.bound))
    if 0 < lacking < inf and not state.held:
        awaited = max(state.patience * lacking, min(state.promise, lacking) * (state.round > 0))
        state.slack = _SLACK_SHARE * awaited / max(count * dual.cells.shape[1], 1)


@inline
def fix_sites(dual: Dual) -> None:
    """Reduced-cost fixing: decide each site whose other choice would lift L to the cutoff.

    At a limit on the number of sites, deciding one the other way takes a second to make up for it.
    """
    state = dual.state[0]
    for site in dual.sites:
        if site.status == FREE:
            if_open = state.plain + site.value + state.count_high
            if_closed = state.plain - site.value - state.count_low
            if max(if_open, if_closed) >= state.cutoff:
                site.status = CLOSED if if_open > if_closed else OPEN
                state.pruned = min(state.pruned, max(if_open, if_closed))


@inline
def _move_centre(stages: Stages, dual: Dual, gain: float) -> float:
    """Centre on the latest multipliers, and judge whether more rounds would pay.

    Return the Lagrangian of the fractional design there, which is what the step predicted of L.
    """
    state, prices = dual.state[0], dual.prices
    residual = (state.count_multiplier - state.count_centre) / state.count_step
    predicted, largest, motion, held_back = state.count_multiplier * residual, 0.0, 0.0, 0.0
    for r in range(len(prices)):
        price, row = prices[r], dual.rows[r]
        row.residual = (price.multiplier - row.centre) * price.inverse_step
        row.centre = price.multiplier
        predicted += price.multiplier * (row.residual + row.skipped)
        largest = max(largest, abs(row.residual))
        motion += price.step * row.residual * row.residual
        held_back += row.open_ended * price.step * row.skipped * row.skipped
    predicted += sides.move_centre(dual.sides)
    for site in dual.sites:
        predicted += site.openness * site.cost
    state.count_centre, state.iterations = state.count_multiplier, state.iterations + 1
    state.dual_motion += motion
    state.work += _WORK_PER_ROW * len(prices) + _WORK_PER_SITE * len(dual.sites)

    ascent, since = abs(predicted - state.bound), state.round - state.listed_at
    state.promise = ascent
    if stages.additive:
        earlier = gain if state.round == 1 else state.recent_gain
        state.recent_gain = earlier + _LATEST_PART * (gain - earlier)
        ascent += _GAIN_WEIGHT * state.recent_gain + _RESIDUAL_WEIGHT * motion
    lacking = min(state.cutoff - state.bound, _MOST_LACKING * abs(state.bound))
    idle = not state.at_root and sides.hasten_idle(dual.sides, _IDLE_SHARE * lacking)
    state.converged = (
        ascent < state.patience * lacking
        and largest < _LARGEST_RESIDUAL
        and state.round > 1
        and not idle
        and not (state.at_root and held_back > _HELD_BACK * motion)
    )
    limit = _RELIST_ADDITIVE if stages.additive else _RELIST_POOLING
    state.stale = held_back * since * since > limit * motion or since >= _RELIST_ROUNDS
    return float(predicted)
