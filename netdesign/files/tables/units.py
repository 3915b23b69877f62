"""The one parser of units, for headers, titles, corners, cells and number formats."""

import re
import unicodedata
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import Any

from netdesign.files.tables.unit_words import (
    CURRENCIES,
    EVENTS,
    KINDS,
    LENGTHS,
    LINKS,
    MEASURES,
    ROWS,
    SCALES,
    SHORT,
    SPELLED_OUT,
    TIMES,
)


@dataclass(frozen=True)
class Unit:
    """What a text says of some numbers. A part that it does not state is empty, or 0.

    "k€ per 100 t and month" has a `scale` of 1000, a `currency`, a `per` of "t" with a `per_count`
    of 100, and a `period`. `letter` is a lone M, which may be metres, millions or thousands.
    `clash` is set where two parts disagree, `unknown` has words that may be a unit and are not
    understood, and `text` is what to quote.
    """

    scale: float = 0
    currency: str = ""
    measure: str = ""
    length: str = ""
    duration: str = ""
    percent: bool = False
    letter: bool = False
    angle: bool = False
    period: str = ""
    period_count: float = 0
    per: str = ""
    per_count: float = 0
    per_length: str = ""
    per_length_count: float = 0
    clash: bool = False
    unknown: str = ""
    text: str = field(default="", compare=False)

    def __bool__(self) -> bool:
        return self != NO_UNIT

    def over(self, other: "Unit") -> "Unit":
        """This unit, with what it leaves open taken from the other."""
        taken = {name: getattr(other, name) for name in _PARTS if not getattr(self, name)}
        merged = replace(self, **taken)
        return self if merged == self else replace(merged, text=other.text)

    def beside(self, other: "Unit") -> "Unit":
        """Two statements of equal weight, which must agree."""
        pairs = ((getattr(self, name), getattr(other, name)) for name in _MUST_AGREE)
        if any(one and two and one != two for one, two in pairs):
            return replace(self, clash=True, text=f"{self.text}, {other.text}")
        return self.over(other)


NO_UNIT = Unit()
_PARTS = [part.name for part in fields(Unit) if part.compare]
_MUST_AGREE = ("scale", "period", "length", "duration", "per_count", "per_length")


_TOKEN = re.compile(r"(?:m|ft)[23]\b|\d+(?:[,.' ]000(?!\d))*(?:'?s\b)?|[^\W\d_]+|[$€£¥₹¢%°/()\[\]]")
#: A number, with any currency before it, and then what may be a unit.
_AMOUNT = re.compile(
    r"([^\W\d]{0,3}[$€£]|) ?([-+]?\d[\d.,\s'’]*?) ?((?:[^\d\s.,'’_*+-]|(?<= )'000).*)"
)
#: Only so much of a text is looked at.
_LONGEST = 300


def folded(text: str) -> str:
    """A text in lower case and without accents, with spaces where camelCase and _ part words."""
    text = text[:_LONGEST].replace("³", "^3" if "10³" in text else "3").replace("10⁶", "10^6")
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    return text.replace("_", " ").replace("’", "'").replace("×", " x ")


def unit_in(text: object, *, prose: bool = False) -> Unit:
    """The unit that a text states."""
    return split_unit(text, prose=prose)[1] if isinstance(text, str) else NO_UNIT


def bare_unit(text: object) -> Unit:
    """The unit of a text that states one and nothing else."""
    if not isinstance(text, str):
        return NO_UNIT
    words, unit = split_unit(f"({text})")
    return NO_UNIT if words else replace(unit, text=text)


def split_amount(text: str) -> tuple[str, Unit]:
    """The number and the unit of a cell such as "2 weeks", or else the cell as it is."""
    parts = _AMOUNT.fullmatch(text[:_LONGEST])
    unit = bare_unit(f"{parts[1]} {parts[3]}".strip()) if parts else NO_UNIT
    return (
        (parts[2], unit) if parts and replace(unit, currency="", percent=False) else (text, NO_UNIT)
    )


@lru_cache(maxsize=4096)
def split_unit(text: str, *, prose: bool = False) -> tuple[tuple[str, ...], Unit]:
    """The words of a text that are no unit, and the unit that the others state.

    In `prose`, such as a title, "Thousand Oaks" and "within 100 km" state none.

    >>> words, unit = split_unit("Monthly rent ($000s)")
    >>> words, unit.scale, unit.period
    (('rent',), 1000.0, 'month')
    >>> split_unit("Coût en € / 100 t.km")[1].per_count
    100.0
    """
    spelled = folded(text)
    for pattern, words in SPELLED_OUT:
        spelled = pattern.sub(words, spelled)  # type: ignore[call-overload]
    parser = _Parser(_TOKEN.findall(spelled), prose)
    parser.run()
    return tuple(parser.words), Unit(**parser.parts, text=text)


def _look_up(token: str, words: dict[str, Any]) -> Any:
    return words.get(token) or (len(token) > 2 and words.get(token.removesuffix("s"))) or None


def _number(token: str) -> float:
    """The value of a token of digits, in which 000 stands for a thousand."""
    digits = re.sub(r"\D", "", token) if token[:1].isdecimal() else ""
    return float("1" + digits if digits.startswith("000") else digits or 0)


class _Parser:
    """Sorts tokens into the `parts` of a unit and other `words`, from left to right."""

    def __init__(self, tokens: list[str], prose: bool) -> None:
        self._tokens, self._prose, self._at = tokens, prose, 0
        self._expected = False  # Within brackets, or after "in".
        self.words: list[str] = []
        self.parts: dict[str, Any] = {}

    def run(self) -> None:
        while token := self._peek():
            self._at += 1
            if token in "()[]":
                self._expected = token in "(["
            elif token in ("in", "en") and self._kind(self._peek()):
                self._expected = True
            elif token in ("per", "par", "/", "pour"):
                self._denominator(slash=token != "per")
            elif token == "x" and _number(self._peek()):
                self._expected = True
                if not self._prose and not self._kind(self._peek()):
                    self._set("unknown", f"x {self._peek()}")
            elif not self._numerator(token) and token not in LINKS:
                self.words.append(token)
                self._expected &= not self._prose

    def _peek(self, ahead: int = 0) -> str:
        at = self._at + ahead
        return self._tokens[at] if 0 <= at < len(self._tokens) else ""

    def _set(self, part: str, value: Any) -> None:
        if self.parts.setdefault(part, value) != value and part in _MUST_AGREE:
            self.parts["clash"] = True
        elif self.parts[part] in ("unit", "$"):  # The more exact word wins.
            self.parts[part] = value

    def _kind(self, token: str) -> tuple[str, Any] | None:
        if _number(token) in (1e3, 1e6, 1e9):
            return "scale", _number(token)
        found = ((kind, _look_up(token, words)) for kind, words in KINDS.items())
        return next((pair for pair in found if pair[1]), None)

    def _numerator(self, token: str) -> bool:
        if not (found := self._kind(token)):
            return False
        kind, value = found
        before, after = self._peek(-2), self._peek()
        money = _look_up(before, CURRENCIES) or _look_up(after, CURRENCIES)
        counts = _look_up(after, MEASURES) or after in ("of", "de", "d")
        if before[:1].isdecimal() and not self._kind(before) and self._prose:
            return False  # An amount, as in "20% of the price".
        if token == "d" and after not in ("", ")", "]", "/"):
            return False  # As in "milliers d'euros".
        if token in SHORT and not self._expected and (self._prose or after or not self.words):
            return False
        if kind == "letter" and (money or counts):
            kind, value = "scale", 1e6
        marked = self._expected or money or (kind == "scale" and (counts or before == "x"))
        plain = kind in ("currency", "period", "length") or token.startswith("000")
        if self._prose and not marked and not plain:
            return False
        self._set(kind, value)
        return True

    def _denominator(self, slash: bool) -> None:
        """Read what follows "per", as in "1,000 units", "tonne-km" and "unit and year"."""
        count, start = 0.0, self._at
        priced = _look_up(self._peek(-2), CURRENCIES)
        if self._peek() == "a" and not self._kind(self._peek(-2)):
            return  # As in "De / À".
        while token := self._peek():
            if number := _number(token) or _look_up(token, SCALES):
                if count or self._at > start + 2 or 1900 < number < 2100:
                    break
                count = number
            elif part := self._divisor(token, first=self._at == start or bool(count)):
                self._set(*part)
                if count:
                    self._set(f"{part[0]}_count", count)
                count = 0
            elif token not in LINKS:
                named = token.isalpha() and not ROWS.match(token) and token not in ("per", "par")
                if self._at == start and named and (priced or not slash):
                    self._set("per", token.removesuffix("s"))
                    self._at += 1
                break
            self._at += 1
        if ROWS.match(token):  # As in "pour 100 clients".
            return
        if 1 < count < 100 and token.isalpha() and (priced or not slash):
            self._set("unknown", f"{count:g} {token}")
        elif count >= 100:  # "Per thousand" is of units. "12/31" is a date.
            self._set("per", "unit")
            self._set("per_count", count)

    def _divisor(self, token: str, first: bool) -> tuple[str, str] | None:
        if token in SHORT and not first:
            return None
        for part, words in (
            ("period", TIMES),
            ("per_length", LENGTHS),
            ("per", MEASURES),
            ("per", EVENTS if first else {}),
            ("period", {"m": "m"}),
        ):
            if value := _look_up(token, words):
                return part, value
        return None
