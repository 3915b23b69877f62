"""The exceptions that a caller may want to catch."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from netdesign.problem.result import Result


class InputError(ValueError):
    """Bad input or usage. Each of its `problems` names a place, a value and a cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best design and bound so far."""

    def __init__(self, result: "Result") -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "the solve was interrupted; its best design so far is in this exception's `result`"
