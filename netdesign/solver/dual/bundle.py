"""The tuned dual ascent: a proximal bundle method with a model for each site and stage.

Each round maximises the model of L that the pool of earlier offers gives, less a penalty for
leaving the best multipliers so far (the centre); prices the sites there; and adds their offers to
the pool. The same step yields a fractional design, which guides rounding and branching.
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Floats, Ints
from netdesign.solver.arrays import Pool
from netdesign.solver.dual.kernels.master import Master, adapt, next_multipliers
from netdesign.solver.dual.kernels.pool import mend_pool
from netdesign.solver.dual.kernels.pricing import cheapest_costs
from netdesign.solver.dual.relaxation import Relaxation

#: The most columns kept for each site and stage.
_COLUMNS = 16
#: The step scale (the proximal parameter): at the root, at a node, and at its limits.
_ROOT_SCALE, _NODE_SCALE, _LEAST_SCALE, _MOST_SCALE = 0.3, 0.1, 0.03, 1e30
#: A step ends after this many sweeps, or when one gains under this share of the predicted ascent.
_SWEEPS, _ACCURACY = 30, 1e-3


class Snapshot(NamedTuple):
    """Where an ascent stood, for another to start from."""

    centre: Floats
    cardinality: float
    sites: Ints
    columns: tuple[Floats | Ints, ...]
    skipped: Floats

    @property
    def size(self) -> int:
        """In bytes."""
        return 2 * self.centre.nbytes + sum(array.nbytes for array in self.columns)


class Bundle:
    """Raises L round by round.

    Attributes
    ----------
    bound
        L at the centre.
    site_values, stage_values
        The sites' values there, in all and by stage.
    predicted_ascent
        How much more the model promised in the last round. It nears 0 as the ascent converges.
    residual
        The most by which the fractional design serves a zone too much or too little.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        sites, stages, words = relaxation.priced.zones.shape
        shape, columns = relaxation.domains.skips.shape, (sites, stages, _COLUMNS)
        self.pool = Pool(
            columns=np.ones((sites, stages), np.int64),
            zones=np.zeros((*columns, words), np.int64),
            cost=np.zeros(columns),
            supplier=np.zeros(columns, np.int64),
            share=np.zeros(columns),
            age=np.zeros(columns, np.int64),
            openness=np.where(relaxation.domains.closing, 0.0, 1.0),
            rest=np.zeros(sites, np.int64),
            skipped=np.zeros(shape),
        )
        self.pool.share[..., 0] = 1
        self.master = Master(
            centre=np.zeros(shape),
            step_size=np.ones(shape),
            multipliers=np.zeros(shape),
            boost=np.ones(shape),
            drift=np.zeros(shape),
            cardinality=np.zeros(4),
            sites=np.empty(sites, np.int64),
            entries=np.empty((math.prod(shape), 2), np.uint32),
            amounts=np.empty(math.prod(shape)),
        )
        self.bound = -math.inf
        self.site_values, self.stage_values = np.zeros(sites), np.zeros((sites, stages))
        self.predicted_ascent = self.residual = math.inf
        self._step_scale, self._unit_steps = _ROOT_SCALE, (np.ones(shape), 1.0)

    def start(self, guess: Floats | None = None) -> None:
        """Centre on the better of `guess` and each zone's cheapest cost plus a common mark-up."""
        stages, domains = self.relaxation.stages, self.relaxation.domains
        cheapest = np.empty_like(self.master.centre)
        markup = cheapest_costs(stages, domains, cheapest)
        size = stages.volume[:, None] * stages.mean[stages.product]
        size = size / (size.sum() or 1) + 0.02 / size.size
        markup = markup or cheapest.sum() / 100 or 1.0
        self._try(np.minimum(cheapest + markup * size, stages.unserved))
        # L is concave in the mark-up, and at least the sum of the cheapest costs without one.
        factor = 2 if self.bound >= cheapest.sum() else 0.25
        for _ in range(30):
            if not self._try(np.minimum(cheapest + factor * markup * size, stages.unserved)):
                break
            markup *= factor
        if guess is not None:
            self._try(guess)
        self._unit_steps = markup * size, markup / 10
        self._set_step_scale(_ROOT_SCALE)
        self.predicted_ascent = markup

    def advance(self) -> None:
        """One round."""
        relaxation, master = self.relaxation, self.master
        # A multiplier may have grown far beyond the first guess that its step size was made for, as
        # where a high unserved_cost has to be paid.
        np.maximum(master.step_size, 1e-3 * np.abs(master.centre), out=master.step_size)
        master.cardinality[1] = max(master.cardinality[1], 1e-3 * abs(master.cardinality[0]))
        forecast, self.residual = next_multipliers(
            relaxation.stages,
            relaxation.domains,
            relaxation.priced,
            self.pool,
            master,
            _SWEEPS,
            _ACCURACY * self.predicted_ascent,
        )
        value = relaxation.value(master.multipliers)
        gain, self.predicted_ascent = value - self.bound, abs(forecast - self.bound)
        # Lengthen the step sizes where the model foretold well, and shorten them where it did not.
        predicted = self.predicted_ascent
        factor = 1.5 if gain > 0.3 * predicted else 0.7 if gain < 0.01 * predicted else 1.0
        factor = min(max(factor, _LEAST_SCALE / self._step_scale), _MOST_SCALE / self._step_scale)
        self._step_scale *= factor
        adapt(master, gain > 0, factor)
        if gain > 0:
            self._keep(value)

    def snapshot(self) -> Snapshot:
        """The centre, and the columns of the sites in use."""
        sites = self.pool.openness.nonzero()[0]
        columns = tuple(array[sites] for array in self.pool[:7])
        centre, cardinality = self.master.centre.copy(), self.master.cardinality[0]
        return Snapshot(centre, cardinality, sites, columns, self.pool.skipped.copy())

    def resume(self, snapshot: Snapshot, predicted_ascent: float) -> None:
        """Start again from a snapshot, under domains that may since have changed."""
        self.pool.openness[:] = 0
        for array, saved in zip(self.pool, snapshot.columns, strict=False):
            array[snapshot.sites] = saved
        self.pool.skipped[:] = snapshot.skipped
        mend_pool(self.relaxation.stages, self.relaxation.domains, self.pool)
        self.master.cardinality[0] = snapshot.cardinality
        self._set_step_scale(_NODE_SCALE)
        self.bound, self.predicted_ascent = -math.inf, predicted_ascent
        self._try(snapshot.centre)

    def _set_step_scale(self, step_scale: float) -> None:
        master, (zones, cardinality) = self.master, self._unit_steps
        master.step_size[:], master.cardinality[1] = step_scale * zones, step_scale * cardinality
        master.boost[:], master.drift[:], self._step_scale = 1, 0, step_scale

    def _try(self, multipliers: Floats) -> bool:
        value = self.relaxation.value(multipliers)
        if value <= self.bound:
            return False
        self.master.centre[:] = multipliers
        self._keep(value)
        return True

    def _keep(self, value: float) -> None:
        self.bound = value
        self.site_values[:] = self.relaxation.priced.value
        self.stage_values[:] = self.relaxation.priced.stage_value
        stages, cardinality = self.relaxation.stages, self.master.cardinality
        if value < math.inf and (stages.min_sites or stages.max_sites < len(stages.fixed)):
            # L keeps to the limits by a sort, so its value is that at the best multiplier.
            low, high, _ = self.relaxation.cardinality_range(self.site_values)
            cardinality[0] = min(max(cardinality[0], low), high)
