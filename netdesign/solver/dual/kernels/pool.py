"""Keep the pool of columns: add offers, retire what is idle, and mend what a branch forbids."""

from netdesign.solver import bits
from netdesign.solver.arrays import Domains, Pool, PricingSolution, Stages
from netdesign.solver.costs import best_source
from netdesign.solver.jit import inline, inner, kernel

#: A column without a share is kept for this many rounds.
_PATIENCE = 6


@inner
def add_columns(
    stages: Stages, domains: Domains, priced: PricingSolution, j: int, pool: Pool
) -> None:
    """Give site j its latest offer as a column in each stage."""
    for s in range(len(stages.product)):
        known = False
        for c in range(pool.columns[j, s] - 1, -1, -1):
            pool.age[j, s, c] = 0 if pool.share[j, s, c] > 0 else pool.age[j, s, c] + 1
            if bits.equal(pool.zones[j, s, c], priced.zones[j, s]):
                known, pool.age[j, s, c] = True, 0
            elif c > 0 and pool.age[j, s, c] > _PATIENCE:
                _remove(pool, j, s, c)
        if known:
            continue
        c = pool.columns[j, s]
        if c < pool.share.shape[2]:
            pool.columns[j, s], pool.share[j, s, c] = c + 1, 0.0
        else:
            c = _least_used(pool, j, s)  # The offer takes over its place and its share.
        bits.copy(priced.zones[j, s], pool.zones[j, s, c])
        pool.age[j, s, c] = 0
        _cost_column(stages, domains, pool, j, s, c)


@kernel
def mend_pool(stages: Stages, domains: Domains, pool: Pool) -> None:
    """Bring the fractional design within the domains."""
    for j in range(len(stages.fixed)):
        if not domains.opening[j]:
            pool.openness[j] = 0.0
        if not domains.closing[j]:
            pool.openness[j] = 1.0
        for s in range(len(stages.product)):
            if pool.openness[j] == 0:  # Its columns may be those of another branch.
                pool.columns[j, s], pool.share[j, s, 0] = 1, 1.0
            for c in range(1, pool.columns[j, s]):
                _cost_column(stages, domains, pool, j, s, c)
    for s in range(len(stages.product)):
        for i in range(domains.skips.shape[1]):
            pool.skipped[s, i] *= domains.skips[s, i]


@inner
def _cost_column(stages: Stages, domains: Domains, pool: Pool, j: int, s: int, c: int) -> None:
    """Take the forbidden zones out of a column, and cost the rest with their best supplier."""
    p, zones = stages.product[s], pool.zones[j, s, c]
    delivery = mean = variance = 0.0
    for word in range(len(zones)):
        left = zones[word]
        while left:
            i = 64 * word + bits.lowest_bit(left)
            if domains.lanes[j, s, i]:
                delivery += stages.delivery[p, j, i]
                mean, variance = mean + stages.mean[p, i], variance + stages.variance[p, i]
            else:
                zones[word] ^= left & -left
            left &= left - 1
    cost, pool.supplier[j, s, c] = best_source(stages, domains, s, j, mean, variance)
    pool.cost[j, s, c] = cost + stages.volume[s] * delivery


@inline
def _remove(pool: Pool, j: int, s: int, c: int) -> None:
    last = pool.columns[j, s] = pool.columns[j, s] - 1
    bits.copy(pool.zones[j, s, last], pool.zones[j, s, c])
    pool.cost[j, s, c], pool.supplier[j, s, c] = pool.cost[j, s, last], pool.supplier[j, s, last]
    pool.share[j, s, c], pool.age[j, s, c] = pool.share[j, s, last], pool.age[j, s, last]
    pool.share[j, s, last] = 0.0


@inline
def _least_used(pool: Pool, j: int, s: int) -> int:
    least = 1
    for c in range(2, pool.columns[j, s]):
        if (pool.share[j, s, c], -pool.age[j, s, c]) < (
            pool.share[j, s, least],
            -pool.age[j, s, least],
        ):
            least = c
    return least
