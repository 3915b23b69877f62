"""Where an instance came from, for the outputs to name."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

#: A dict of more entries than this is not spelled out.
_ENTRIES = 5


@dataclass(frozen=True)
class Provenance:
    """What was read, what was changed since, and the `note` that came with the data.

    Attributes
    ----------
    inputs
        The names of the files or of the example, without their folders.
    changes
        In order, each as `--set` takes it where it can be put so.
    """

    inputs: tuple[str, ...] = ()
    changes: tuple[str, ...] = ()
    note: str | None = None

    def and_then(self, *changes: str) -> "Provenance":
        """With more changes."""
        return replace(self, changes=(*self.changes, *changes))

    def since(self, earlier: "Provenance") -> tuple[str, ...]:
        """The changes that `earlier` lacks."""
        return tuple((Counter(self.changes) - Counter(earlier.changes)).elements())

    def after(self, fields: Mapping[str, Any]) -> "Provenance":
        """With the changes that these keywords of `Instance.replace` make.

        >>> Provenance().after({"max_sites": 3, "status": {"Lyon": "open"}, "z": [1, 2]}).changes
        ('max_sites=3', 'status[Lyon]=open', 'z replaced')
        """
        return self.and_then(*(text for name in fields for text in spelled(name, fields[name])))


def spelled(name: str, value: Any) -> list[str]:
    """A field's value as `--set` takes it: a text for each entry of a small dict."""
    if isinstance(value, Mapping) and len(value) <= _ENTRIES:
        keys = (",".join(map(str, key)) if isinstance(key, tuple) else key for key in value)
        entries = zip(keys, value.values(), strict=True)
        return [text for key, entry in entries for text in spelled(f"{name}[{key}]", entry)]
    if value is None or isinstance(value, bool):
        return [f"{name}={str(value).lower()}"]
    if isinstance(value, Real):
        return [f"{name}={float(value):.12g}"]
    return [f"{name}={value}" if isinstance(value, str) else f"{name} replaced"]
