"""Read assignments off the pool's fractional design."""

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver import bits
from netdesign.solver.arrays import Pool
from netdesign.solver.jit import kernel


@kernel
def main_sites(pool: Pool, among: Bools, site_of: Ints, amount: Floats, work: Floats) -> None:
    """For each stage and zone, the site `among` those that serves it most, and how much it does.

    The site is -1 where none serves the zone as much as it goes unserved.
    """
    for s in range(site_of.shape[0]):
        for i in range(site_of.shape[1]):
            site_of[s, i], amount[s, i], work[i] = -1, pool.skipped[s, i], 0.0
        for j in range(len(among)):
            # The first pass sums the columns' shares, and the second reads and clears the sums.
            for reading in range(2 * among[j]):
                for c in range(1, pool.columns[j, s]):
                    for word in range(pool.zones.shape[3] * (pool.share[j, s, c] > 0)):
                        left = pool.zones[j, s, c, word]
                        while left:
                            i = 64 * word + bits.lowest_bit(left)
                            left &= left - 1
                            if not reading:
                                work[i] += pool.openness[j] * pool.share[j, s, c]
                                continue
                            if work[i] > amount[s, i]:
                                site_of[s, i], amount[s, i] = j, work[i]
                            work[i] = 0.0
