"""Whether stock has to fit in a `storage_capacity`, and what that cannot go with."""

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance

#: Where orders cost something, less than this share of the storage is no room for one.
LEAST_ROOM = 1e-6


def has_storage(instance: Instance) -> bool:
    """Whether any site has a `storage_capacity`."""
    return bool(np.isfinite(instance.storage_capacity).any())


def check_storage(instance: Instance) -> None:
    """Refuse what no method solves."""
    if instance.split_demand and has_storage(instance):
        raise InputError(
            "storage_capacity: no method takes it together with split_demand; turn split_demand "
            "off, or limit what the sites ship with site_capacity instead"
        )
