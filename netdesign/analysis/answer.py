"""What the answers to a planner's questions have in common."""

import os
from typing import Any


class Presentable:
    """It prints as a summary, and can be saved or made a report."""

    def summary(self) -> str:
        """The text that its command prints."""
        from netdesign.conveniences import as_text, presentation

        return as_text(presentation(self).sections(self))

    def as_data(self) -> dict[str, Any]:
        """What its command prints with `--json`."""
        from netdesign.conveniences import presentation

        return dict(presentation(self).data(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it in the format that the name asks for, as `--out` does."""
        from netdesign.conveniences import presentation

        presentation(self).save(self, path)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the HTML report: one file that works offline, with each design on its map."""
        from netdesign.conveniences import presentation

        presentation(self).report(self, path)

    def _repr_html_(self) -> str:
        from netdesign.conveniences import as_html, presentation

        return as_html(presentation(self).sections(self))

    def __str__(self) -> str:
        return self.summary()
