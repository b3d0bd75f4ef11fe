"""Turn what a file or a caller gives into exact numbers and clean names, or say what is wrong."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from cpload.base.errors import InputError, show

Number = int | float | str | Decimal | Fraction

LARGEST = 10**15
MAX_DECIMALS = 40
MAX_COUNT = 10**9
MAX_OPERATIONS = 200_000
MAX_STATIONS = 1_000


def exact(value: object, what: str, *, positive: bool = False) -> Fraction:
    """A finite number that is not negative. A float means its shortest decimal, so 0.1 is 1/10."""
    if isinstance(value, bool) or not isinstance(value, int | Fraction | Decimal | str | numbers.Real):
        raise InputError(f"{what} is {show(value)}, which is not a number", "Write a number such as 4.5.")
    if isinstance(value, int | Fraction):
        number = value if isinstance(value, Fraction) else Fraction(value)
    else:
        number = _from_decimal(value, what)
    if number.numerator < 0 or (positive and number.numerator == 0):
        least = "above 0" if positive else "of 0 or more"
        raise InputError(f"{what} is {show(value)}", f"Use a number {least}.")
    if number.numerator > LARGEST * number.denominator:
        raise InputError(f"{what} is {show(value)}, above the limit of 1e15", "Use a larger unit.")
    return number


def positive(value: object, what: str) -> Fraction:
    return exact(value, what, positive=True)


def optional(read: Callable[[Any, str], Any]) -> Callable[[Any, str], Any]:
    """The same reader, for a value that may be None."""
    return lambda value, what: None if value is None else read(value, what)


def _from_decimal(value: object, what: str) -> Fraction:
    try:
        decimal = Decimal(str(value))
    except InvalidOperation:
        raise InputError(
            f"{what} is {show(value)}, which is not a number", "Write a number such as 4.5."
        ) from None
    if not decimal.is_finite():
        raise InputError(f"{what} is {show(value)}, which is not finite", "Write a number such as 4.5.")
    if not decimal:
        return Fraction(0)
    if decimal.adjusted() > 15:
        raise InputError(f"{what} is {show(value)}, above the limit of 1e15", "Use a larger unit.")
    if int(decimal.as_tuple().exponent) < -MAX_DECIMALS:
        raise InputError(f"{what} is {show(value)}, with more than {MAX_DECIMALS} decimals", "Round it.")
    return Fraction(decimal)


def whole(value: object, what: str, *, least: int = 0, most: int = MAX_COUNT) -> int:
    """A whole number from `least` to `most`."""
    if type(value) is int and least <= value <= most:
        return value
    remedy = f"Use a whole number from {least} to {most:,}."
    try:
        number = exact(value, what)
    except InputError as error:
        raise InputError(error.problem, remedy) from None
    if number.denominator != 1 or not least <= number <= most:
        raise InputError(f"{what} is {show(value)}", remedy)
    return int(number)


def text(value: object, what: str) -> str:
    """Text that every output format can hold."""
    if not isinstance(value, str):
        raise InputError(f"{what} is {show(value)}, which is not text", "Put it in quotes.")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{what} {show(value)} holds a broken character", "Type it again.")
    return value


def label(value: object, what: str) -> str:
    """A name: text that is not blank."""
    name = text(value, what)
    if not name.strip():
        raise InputError(f"{what} is empty", "Give it a name.")
    return name


def labels(values: object, what: str) -> tuple[str, ...]:
    """A list of names, each once."""
    names = tuple(label(value, f"a name in {what}") for value in listed(values, what))
    if len(names) > 1 and (name := repeated(names)) is not None:
        raise InputError(f"{what} lists {show(name)} twice", "Remove one.")
    return names


class Amounts(dict[str, Fraction]):
    """A number for each name. Like all fields of a scenario it is never changed, so it has a hash."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


NO_AMOUNTS = Amounts()


def amounts(values: object, what: str) -> Amounts:
    if values is NO_AMOUNTS:
        return NO_AMOUNTS
    if not isinstance(values, Mapping):
        raise InputError(f"{what} is {show(values)}", "Give a table of names, each with a number.")
    return Amounts(
        (label(name, f"a name in {what}"), exact(value, f"{what} of {show(name)}"))
        for name, value in values.items()
    )


def flag(value: object, what: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{what} is {show(value)}", "Write true or false.")
    return value


def listed(values: object, what: str) -> tuple:
    if isinstance(values, list | tuple):
        return tuple(values)
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{what} is {show(values)}, which is not a list", "Put it in square brackets.")
    return tuple(values)


def repeated(names: Iterable[str]) -> str | None:
    """The first name that comes twice, if any."""
    seen: set[str] = set()
    for name in names:
        if name in seen:
            return name
        seen.add(name)
    return None


def total(numbers: Iterable[Fraction]) -> Fraction:
    """An exact sum, several times faster than sum() where denominators repeat."""
    tops: dict[int, int] = {}
    for number in numbers:
        top, bottom = number.as_integer_ratio()
        tops[bottom] = tops.get(bottom, 0) + top
    return sum((Fraction(top, bottom) for bottom, top in tops.items()), Fraction(0))


def round_up(number: Fraction) -> Fraction:
    """To four digits, or to a whole number, for advice that must be enough. The number is above 0."""
    scale = Fraction(10) ** max(0, 3 - math.floor(math.log10(number)))
    return math.ceil(number * scale) / scale
