"""The next multipliers: maximise the pool's model of the dual, less a penalty for moving far.

The dual of that step is a fractional design x over the pool that minimises

    cost(x) + Σ centre·r + Σ step_size·r² / 2,    with r = 1 − (how often x serves the zone),

and the multipliers are centre + step_size·r. Coordinate descent finds x: it shifts shares between
two columns of a site, and opens or closes a site by degrees. Nothing here has to be accurate for a
bound to be valid, since bounds come from pricing alone.
"""

from typing import NamedTuple

from netdesign.problem.fields import Floats, Ints
from netdesign.solver import bits
from netdesign.solver.arrays import Domains, Pool, PricingSolution, Stages
from netdesign.solver.dual.kernels.pool import add_columns
from netdesign.solver.jit import inline, inner, kernel


class Master(NamedTuple):
    """The proximal step's arrays."""

    centre: Floats  # [s, i]
    step_size: Floats  # [s, i] the change in a multiplier per unit of r
    multipliers: Floats  # [s, i]
    boost: Floats  # [s, i] how far a step size has been raised above the others
    drift: Floats  # [s, i] r when the centre last moved
    cardinality: Floats  # (centre, step size, multiplier, count) for the number of sites
    sites: Ints  # room for the sites that take part
    entries: Ints  # room for each (s, i) that one site serves
    amounts: Floats  # and for how much it serves them


@kernel
def next_multipliers(
    stages: Stages,
    domains: Domains,
    priced: PricingSolution,
    pool: Pool,
    master: Master,
    sweeps: int,
    accuracy: float,
) -> tuple[float, float]:
    """Add the latest offers and take the step.

    Return the Lagrangian of x at the new multipliers, which is what the model expects of them,
    and the largest |r|.
    """
    count = 0
    for j in range(len(stages.fixed)):
        wanted = pool.openness[j] > 0 or priced.value[j] + master.cardinality[2] < 0
        if domains.opening[j] and (wanted or pool.rest[j] < 4):
            pool.rest[j] = 0 if wanted else pool.rest[j] + 1
            add_columns(stages, domains, priced, j, pool)
            master.sites[count] = j
            count += 1
    sites = master.sites[:count]
    _start(pool, master, sites)
    for sweep in range(sweeps):
        gain = _balance_skips(stages, domains, pool, master)
        for j in sites:
            if pool.openness[j] == 0 and sweep % 4:
                continue
            for s in range(len(stages.product)):
                if pool.columns[j, s] > 1:
                    gain += _shift_shares(pool, master, j, s)
            if domains.closing[j]:
                gain += _shift_openness(stages, pool, master, j)
        if gain <= accuracy:
            break
    return _forecast(stages, pool, master, sites)


@inline
def _start(pool: Pool, master: Master, sites: Ints) -> None:
    """Work out the multipliers that the present x implies."""
    centre, step_size, multipliers = master.centre, master.step_size, master.multipliers
    for s in range(centre.shape[0]):
        for i in range(centre.shape[1]):
            multipliers[s, i] = centre[s, i] + step_size[s, i] * (1 - pool.skipped[s, i])
    master.cardinality[3] = 0.0
    for j in sites:
        master.cardinality[3] += pool.openness[j]
        if pool.openness[j] > 0:
            for e in range(_list_service(pool, master, j)):
                s, i = master.entries[e, 0], master.entries[e, 1]
                multipliers[s, i] -= step_size[s, i] * pool.openness[j] * master.amounts[e]


@inline
def _balance_skips(stages: Stages, domains: Domains, pool: Pool, master: Master) -> float:
    """Leave zones unserved as far as their multipliers exceed the price of that."""
    gain = 0.0
    for s in range(len(stages.product)):
        for i in range(domains.skips.shape[1]):
            if domains.skips[s, i]:
                slope = stages.unserved[s, i] - master.multipliers[s, i]
                step_size = master.step_size[s, i]
                step = min(max(-slope / step_size, -pool.skipped[s, i]), 1 - pool.skipped[s, i])
                pool.skipped[s, i] += step
                master.multipliers[s, i] -= step_size * step
                gain -= step * (slope + step_size * step / 2)
    return gain


@inline
def _shift_shares(pool: Pool, master: Master, j: int, s: int) -> float:
    """Trade share between each column and the one with the most. Return what that gains."""
    zones, share, openness = pool.zones[j, s], pool.share[j, s], pool.openness[j]
    multipliers, step_size = master.multipliers[s], master.step_size[s]
    main, gain = 0, 0.0
    for c in range(1, pool.columns[j, s]):
        main = c if share[c] > share[main] else main
    for c in range(pool.columns[j, s]):
        if c == main:
            continue
        slope, curvature, count = pool.cost[j, s, c] - pool.cost[j, s, main], 0.0, 0
        for word in range(zones.shape[1]):
            left = zones[c, word] ^ zones[main, word]
            while left:
                bit = bits.lowest_bit(left)
                i, sign = 64 * word + bit, 2.0 * ((zones[c, word] >> bit) & 1) - 1.0
                slope, curvature = slope - sign * multipliers[i], curvature + step_size[i]
                master.entries[count, 1], master.amounts[count] = i, sign * step_size[i]
                count += 1
                left &= left - 1
        if slope > 0 and share[c] == 0:
            continue
        step = min(max(-slope / (openness * curvature + 1e-300), -share[c]), share[main])
        share[c], share[main] = share[c] + step, share[main] - step
        step *= openness
        for e in range(count):
            multipliers[master.entries[e, 1]] -= step * master.amounts[e]
        gain -= step * (slope + curvature * step / 2)
        if share[c] > share[main]:
            main = c
    return gain


@inline
def _shift_openness(stages: Stages, pool: Pool, master: Master, j: int) -> float:
    """Open or close a site by degrees, with its shares as they are. Return what that gains."""
    multipliers, step_size, cardinality = master.multipliers, master.step_size, master.cardinality
    # The multiplier on a site is 0 while the count is well within its limits.
    pushed = cardinality[3] + cardinality[0] / cardinality[1]
    excess = pushed - min(max(pushed, stages.min_sites), stages.max_sites)
    cardinality[2] = cardinality[1] * excess
    limited = stages.min_sites > 0 or stages.max_sites < len(stages.fixed)
    slope, curvature = _site_cost(stages, pool, j) + cardinality[2], cardinality[1] * limited
    count = _list_service(pool, master, j)
    for e in range(count):
        s, i, amount = master.entries[e, 0], master.entries[e, 1], master.amounts[e]
        slope -= amount * multipliers[s, i]
        curvature += amount**2 * step_size[s, i]
    step = min(max(-slope / (curvature + 1e-300), -pool.openness[j]), 1 - pool.openness[j])
    if step != 0:
        pool.openness[j] += step
        cardinality[3] += step
        for e in range(count):
            s, i = master.entries[e, 0], master.entries[e, 1]
            multipliers[s, i] -= step * master.amounts[e] * step_size[s, i]
    return float(-step * (slope + curvature * step / 2))


@inner
def _list_service(pool: Pool, master: Master, j: int) -> int:
    """List how much site j would serve each zone in each stage, if it were wholly open."""
    count = 0
    for s in range(pool.columns.shape[1]):
        zones, share, columns = pool.zones[j, s], pool.share[j, s], pool.columns[j, s]
        for word in range(zones.shape[1]):
            some, every = 0, -1
            for c in range(columns):
                if share[c] > 0:
                    some, every = some | zones[c, word], every & zones[c, word]
            while some:
                bit, amount = bits.lowest_bit(some), 1.0
                if not (every >> bit) & 1:
                    amount = 0.0
                    for c in range(1, columns):
                        amount += share[c] * ((zones[c, word] >> bit) & 1)
                master.entries[count, 0], master.entries[count, 1] = s, 64 * word + bit
                master.amounts[count] = amount
                count += 1
                some &= some - 1
    return count


@inline
def _site_cost(stages: Stages, pool: Pool, j: int) -> float:
    cost = stages.fixed[j]
    for s in range(len(stages.product)):
        for c in range(1, pool.columns[j, s]):
            cost += pool.share[j, s, c] * pool.cost[j, s, c]
    return float(cost)


@inline
def _forecast(stages: Stages, pool: Pool, master: Master, sites: Ints) -> tuple[float, float]:
    value = worst = 0.0
    for j in sites:
        if pool.openness[j] > 0:
            value += pool.openness[j] * _site_cost(stages, pool, j)
    for s in range(len(stages.product)):
        for i in range(pool.skipped.shape[1]):
            if pool.skipped[s, i] > 0:
                value += pool.skipped[s, i] * stages.unserved[s, i]
            residual = (master.multipliers[s, i] - master.centre[s, i]) / master.step_size[s, i]
            value += master.multipliers[s, i] * residual
            worst = max(worst, abs(residual))
    cardinality = master.cardinality
    residual = (cardinality[2] - cardinality[0]) / cardinality[1]
    return value + cardinality[2] * residual, max(worst, abs(residual))


@kernel
def adapt(master: Master, move: bool, factor: float) -> None:
    """Scale the step sizes, and perhaps move the centre to the new multipliers.

    A zone that stays short of service, or over-served, from move to move is far from its price:
    a small remote zone may have to pay for a whole site. Its own step size then doubles.
    """
    for s in range(master.centre.shape[0]):
        for i in range(master.centre.shape[1]):
            own = 1.0
            if move:
                residual = (master.multipliers[s, i] - master.centre[s, i]) / master.step_size[s, i]
                if residual * master.drift[s, i] > 0.3:
                    own = 2.0
                elif master.boost[s, i] > 1 and residual * master.drift[s, i] <= 0:
                    own = 0.5
                master.centre[s, i], master.drift[s, i] = master.multipliers[s, i], residual
            master.boost[s, i] *= own
            master.step_size[s, i] *= own * factor
    if move:
        master.cardinality[0] = master.cardinality[2]
    master.cardinality[1] *= factor
