"""Small pieces for charts in inline SVG. Text is escaped, as in `page`."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from cpload.report.page import Markup, join, tag
from cpload.report.text import clean, number

WIDTH = 960
INK, SOFT, RULE, ALERT = "#1c2530", "#5d6875", "#dde2e8", "#b3261e"
GREY = "#aab3be"
PALETTE = (
    *("#3b75af", "#e8913a", "#4fa06b", "#9670b8", "#45a9b8", "#d16a8e"),
    *("#b5a036", "#8f6a55", "#86b1dc", "#f0bd84", "#9acb9a", "#c3abd9"),
)
LETTER = 6.8  # the width of an average letter, in pixels


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def shorten(text: str, pixels: float) -> str:
    """The text, cut to about that width."""
    text, most = clean(text), max(2, int(pixels / LETTER))
    return text if len(text) <= most else text[: most - 1] + "…"


def label(x: float, y: float, text: object, anchor: str = "middle", **attributes: object) -> Markup:
    """Text centred on the height `y`."""
    return tag("text", text, x=x, y=y + 4, text_anchor=anchor, **attributes)


def box(x: float, y: float, width: float, height: float, fill: str, tip: str = "", **more: object) -> Markup:
    title = tag("title", tip) if tip else None
    return tag("rect", title, x=x, y=y, width=width, height=height, fill=fill, **more)


def block(x: float, y: float, width: float, height: float, fill: str, text: str, tip: str) -> Markup:
    """A box, with its text inside where that fits."""
    edge = 1 if min(width, height) > 3 else 0
    shape = box(x, y, width, height, fill, tip, fill_opacity=0.6, stroke="#fff", stroke_width=edge)
    if height < 13 or width < LETTER * min(len(text), 5) + 2:
        return shape
    return join(shape, label(x + width / 2, y + height / 2, shorten(text, width - 2), class_="inner"))


def names_across(names: Sequence[str], left: float, pitch: float, y: float, **style: str) -> Iterator[Markup]:
    """As many of the names as there is room for."""
    longest = min(10, max(len(clean(name)) for name in names))
    stride = math.ceil((longest * LETTER + 10) / pitch)
    for index in range(0, len(names), stride):
        yield label(
            left + (index + 0.5) * pitch, y, shorten(names[index], pitch * stride - 4), "middle", **style
        )


def drawing(width: float, height: float, description: str, *content: object) -> Markup:
    size = {"viewBox": f"0 0 {width:.0f} {height:.0f}", "width": round(width), "height": round(height)}
    return tag("svg", content, role="img", aria_label=description, **size)


def legend(entries: Iterable[tuple[str, str]], dashed: Iterable[tuple[str, str]] = ()) -> Markup:
    """A row of (name, colour) keys, in HTML so that it wraps. Those in `dashed` stand for dashed lines."""
    keys = [tag("span", tag("i", style=f"background:{fill}"), name) for name, fill in entries]
    keys += (tag("span", tag("i", style=f"color:{ink}", class_="dash"), name) for name, ink in dashed)
    return tag("div", keys, class_="legend")


@dataclass(frozen=True)
class Axis:
    """A range of values, and how to write them. A `log` axis needs `low` above 0."""

    low: float
    high: float
    title: str = ""
    write: Callable[[float], str] = number
    log: bool = False
    whole: bool = False

    def share(self, value: float) -> float:
        """Where a value lies, from 0 to 1. One outside the range lies on its edge."""
        if self.high <= self.low:
            return 0.5
        value = min(max(value, self.low), self.high)
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def ticks(self) -> list[float]:
        """A handful of round values."""
        if self.high <= self.low:
            return [self.low]
        if self.log and self.high >= 10 * self.low:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            factors = (1, 2, 5) if len(powers) <= 4 else (1,)
            return [tick for p in powers for f in factors if self.low <= (tick := f * 10.0**p) <= self.high]
        rough = (self.high - self.low) / 7
        power = 10.0 ** math.floor(math.log10(rough))
        step = max(self.whole, next(power * f for f in (1, 2, 5, 10, 20) if power * f >= rough))
        return [k * step for k in range(math.ceil(self.low / step), math.floor(self.high / step + 1e-9) + 1)]


class Chart:
    """A plot with a grid. Draw in data units through `x` and `y`, `add` the marks, then `render`."""

    def __init__(
        self, across: Axis, up: Axis, *, width: float = WIDTH, height: float = 300, right: float = 24
    ) -> None:
        self.across, self.up, self.width, self.height = across, up, width, height
        self.left = 34 + LETTER * max((len(up.write(tick)) for tick in up.ticks()), default=0)
        self.right, self.top, self.bottom = width - right, 14.0, height - 44
        self.marks: list[object] = []

    def x(self, value: float) -> float:
        return self.left + self.across.share(value) * (self.right - self.left)

    def y(self, value: float) -> float:
        return self.bottom - self.up.share(value) * (self.bottom - self.top)

    def add(self, *marks: object) -> None:
        self.marks += marks

    def steps(self, points: Sequence[tuple[float, float]], stroke: str, dashed: bool = False) -> None:
        """A curve that holds each value until the next point, and the last to the right edge."""
        if points:
            path = f"M{self.x(points[0][0]):.1f} {self.y(points[0][1]):.1f}"
            path += "".join(f"H{self.x(x):.1f}V{self.y(y):.1f}" for x, y in points[1:]) + f"H{self.right:.1f}"
            dashes = "6 4" if dashed else None
            self.add(tag("path", d=path, fill="none", stroke=stroke, stroke_width=2, stroke_dasharray=dashes))

    def dot(self, x: float, y: float, fill: str, tip: str) -> None:
        self.add(tag("circle", tag("title", tip), cx=self.x(x), cy=self.y(y), r=3.5, fill=fill))

    def render(self, description: str) -> Markup:
        """The chart. An axis across whose `write` gives "" has no numbers."""
        grid: list[object] = []
        for tick in self.up.ticks():
            y = self.y(tick)
            grid.append(tag("line", x1=self.left, x2=self.right, y1=y, y2=y, stroke=RULE))
            grid.append(label(self.left - 8, y, self.up.write(tick), "end", fill=SOFT))
        for tick in self.across.ticks():
            grid.append(label(self.x(tick), self.bottom + 14, self.across.write(tick), fill=SOFT))
        middle = (self.top + self.bottom) / 2
        titles = [
            label((self.left + self.right) / 2, self.height - 10, self.across.title, fill=SOFT),
            label(8, middle, self.up.title, fill=SOFT, transform=f"rotate(-90 8 {middle:.0f})"),
        ]
        floor = tag("line", x1=self.left, x2=self.right, y1=self.bottom, y2=self.bottom, stroke=SOFT)
        return drawing(self.width, self.height, description, grid, floor, titles, self.marks)
