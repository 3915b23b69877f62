"""The exception for bad input."""


class InputError(ValueError):
    """Bad input or usage. Each of its `problems` names a place, a value and a cure."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
