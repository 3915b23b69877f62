"""A text as a stream of numbers that remember their lines."""

import math
import re
from contextlib import suppress
from functools import cached_property

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import LARGEST, Floats, Ints
from netdesign.problem.messages import quoted

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


class Words:
    """The words of some lines, of which the first has the number `first_line` in its file.

    Methods take positions in the stream as an array of any shape, and answer in that shape.
    """

    def __init__(self, lines: list[str], place: str, first_line: int = 1) -> None:
        self.place, self._first_line = place, first_line
        self._words: list[str] = []
        starts = []
        for line in lines:
            starts.append(len(self._words))
            self._words += line.split()
        self._line_starts = np.array(starts, np.int64)

    def __len__(self) -> int:
        return len(self._words)

    def where(self, at: int) -> str:
        """The file and line of a word."""
        lines = int(np.searchsorted(self._line_starts, at, side="right"))
        return f"{self.place}, line {self._first_line + lines - 1}"

    def begin_lines(self, at: Ints) -> bool:
        """Whether each of these words is the first of its line."""
        return bool(np.isin(at, self._line_starts).all())

    def are(self, at: Ints, word: str) -> list[bool]:
        """Which of these are that word, in any case."""
        return [self._words[n].lower() == word for n in at]

    def expect(self, total: int, content: str) -> None:
        """Refuse any other number of words than `content` takes."""
        if len(self) != total:
            raise InputError(
                f"{self.place}: with {content} it should hold {total:,} numbers, and it holds "
                f"{len(self):,}; fetch the file again"
            )

    def numbers(self, at: Ints, meaning: str, low: float = 0) -> Floats:
        """The numbers at these positions."""
        values = self._values[at]
        good = (values >= low) & (values <= LARGEST)
        if not good.all():
            raise self._fault(
                int(at[~good].min()), meaning, f"a number from {low:g} to {LARGEST:g}"
            )
        return values

    def whole_numbers(self, at: Ints, meaning: str, low: int, high: int) -> Ints:
        """The same, of numbers that count or name something."""
        values = self._values[at]
        good = (values >= low) & (values <= high) & (values == np.floor(values))
        if not good.all():
            wanted = f"a whole number from {low:,} to {high:,}" if low < high else str(low)
            raise self._fault(int(at[~good].min()), meaning, wanted)
        return values.astype(np.int64)

    def count(self, at: int, meaning: str, low: int = 1, high: int = 10**9) -> int:
        """One whole number."""
        if at >= len(self):
            raise InputError(f"{self.place}: it ends before {meaning}; fetch the file again")
        return int(self.whole_numbers(np.array([at]), meaning, low, high)[0])

    def check_numbering(self, at: Ints, noun: str) -> None:
        """Refuse records that are not numbered 1, 2, ..."""
        wrong = np.flatnonzero(self._values[at] != np.arange(1, len(at) + 1))
        if len(wrong):
            word = int(at[wrong[0]])
            raise InputError(
                f"{self.where(word)}: {quoted(self._words[word])} stands where {noun} "
                f"{wrong[0] + 1} should start; fetch the file again"
            )

    @cached_property
    def _values(self) -> Floats:
        """NaN for a word that is no number."""
        text = "".join(self._words)
        if text.isascii() and "_" not in text:  # Python would read 1_0 and other scripts' digits.
            with suppress(ValueError):
                return np.array(self._words, np.float64)
        return np.array([float(w) if _NUMBER.fullmatch(w) else math.nan for w in self._words])

    def _fault(self, at: int, meaning: str, wanted: str) -> InputError:
        word = self._words[at]
        plain = "" if _NUMBER.fullmatch(word) else ", written as in 1234.5"
        return InputError(
            f"{self.where(at)}, {meaning}: {quoted(word)} is not allowed; give {wanted}{plain}"
        )
