"""The arithmetic of time studies, for formulas whose stored value cannot be trusted."""

import decimal
import math
import operator
import re
import statistics
from collections.abc import Callable

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils import range_boundaries

from cpload.formats.tables.cells.pages import UNCALCULATED, Page, is_zero
from cpload.formats.tables.cells.sheet import Broken, Cell, Figure, Spot
from cpload.formats.tables.cells.values import DAY, number_cell

MOST_LOOKUPS = 2_000_000  # a column of running sums is quadratic

Value = float | str  # a blank cell is ""


def _rounder(mode: str) -> Callable[[list[float]], float]:
    def rounded(values: list[float]) -> float:
        number, places = values
        return float(
            decimal.Decimal(f"{number:.15g}").quantize(decimal.Decimal(1).scaleb(-int(places)), mode)
        )

    return rounded


_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {
    "SUM(": math.fsum,
    "PRODUCT(": lambda values: math.prod(values) if values else 0,
    "AVERAGE(": statistics.fmean,
    "MEDIAN(": statistics.median,
    "MIN(": min,
    "MAX(": max,
    "ABS(": lambda values: abs(values[0]),
    "ROUND(": _rounder(decimal.ROUND_HALF_UP),
    "ROUNDUP(": _rounder(decimal.ROUND_UP),
    "ROUNDDOWN(": _rounder(decimal.ROUND_DOWN),
}
_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "+": (1, operator.add),
    "-": (1, operator.sub),
    "*": (2, operator.mul),
    "/": (2, operator.truediv),
    "^": (3, math.pow),
}
_BEYOND_US = (ValueError, ArithmeticError, LookupError, RecursionError, TokenizerError)


class Calculator:
    def __init__(self, pages: list[Page]) -> None:
        self.pages = {page.name.casefold(): page for page in pages}
        self.known: dict[tuple[str, Spot], Value | None] = {}
        self.lookups = 0

    def cell(self, page: Page, spot: Spot) -> Cell | None:
        """What a formula's cell shows, or None if that is not known."""
        value = self._result(page, spot)
        return number_cell(value, page.formulas[spot].style) if isinstance(value, float) else value

    def _result(self, page: Page, spot: Spot) -> Value | None:
        if (key := (page.name, spot)) not in self.known:
            self.known[key] = None  # which also ends a circular reference
            try:
                tokens = [
                    t for t in Tokenizer(page.formulas[spot].text).items[::-1] if t.type != Token.WSPACE
                ]
                value = self._expression(page, tokens) or 0.0
                if not tokens and (isinstance(value, str) or math.isfinite(value)):
                    self.known[key] = value
            except _BEYOND_US:
                pass
        return self.known[key]

    def _expression(self, page: Page, tokens: list[Token], above: int = 0) -> Value:
        """Takes its tokens from the end of the list."""
        value = self._operand(page, tokens)
        while tokens and tokens[-1].type == Token.OP_IN:
            rank, apply = _OPERATORS[tokens[-1].value]
            if rank <= above:
                break
            tokens.pop()
            value = apply(_number(value), _number(self._expression(page, tokens, rank)))
        return value

    def _operand(self, page: Page, tokens: list[Token]) -> Value:
        token = tokens.pop()
        value: Value
        if token.type == Token.OP_PRE:
            return _number(self._operand(page, tokens)) * (-1 if token.value == "-" else 1)
        if token.type == Token.FUNC:
            value = float(_FUNCTIONS[token.value.upper()](self._arguments(page, tokens)))
        elif token.type == Token.PAREN:
            value = self._expression(page, tokens)
            if tokens.pop().type != Token.PAREN:
                raise ValueError(token)
        elif token.subtype == Token.RANGE:
            (value,) = self._range(page, token.value)
        else:
            value = float(token.value)
        if tokens and tokens[-1].type == Token.OP_POST:
            tokens.pop()
            return _number(value) / 100
        return value

    def _arguments(self, page: Page, tokens: list[Token]) -> list[float]:
        """Text and blanks in a range do not count."""
        values: list[float] = []
        while True:
            if tokens[-1].subtype == Token.RANGE and tokens[-2].type in (Token.SEP, Token.FUNC):
                values += [
                    found for found in self._range(page, tokens.pop().value) if isinstance(found, float)
                ]
            else:
                values.append(_number(self._expression(page, tokens)))
            if tokens.pop().type == Token.FUNC:
                return values

    def _range(self, page: Page, reference: str) -> list[Value]:
        title, _, cells = reference.rpartition("!")
        if not re.fullmatch(r"\$?[A-Z]{1,3}\$?\d+(:\$?[A-Z]{1,3}\$?\d+)?", cells, re.IGNORECASE):
            raise ValueError(reference)
        page = self.pages[title.strip("'").replace("''", "'").casefold()] if title else page
        left, top, right, bottom = range_boundaries(cells)
        size = (right - left + 1) * (bottom - top + 1)
        if right < left or bottom < top or self.lookups + size > MOST_LOOKUPS:
            raise ValueError(reference)
        self.lookups += size
        return [self._value(page, (n, c)) for n in range(top, bottom + 1) for c in range(left - 1, right)]

    def _value(self, page: Page, spot: Spot) -> Value:
        cell = page.at(spot)
        if spot in page.formulas:
            if (result := self._result(page, spot)) is not None:
                return result
            if cell is UNCALCULATED or is_zero(cell):
                raise ValueError(spot)
        if isinstance(cell, Broken):
            raise ValueError(spot)
        return float(cell.value) / (DAY if cell.unit else 1) if isinstance(cell, Figure) else cell


def _number(value: Value) -> float:
    """Text that looks like a number is read differently from country to country."""
    if isinstance(value, str) and value:
        raise ValueError(value)
    return float(value or 0)
