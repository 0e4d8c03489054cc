"""The F/N diagram as a small SVG. The report's figure is too slow to follow each change."""

import math
from html import escape
from typing import Any

from riskcore.page.texts import say
from riskcore.report.text.swedish import power_of_ten

_LEFT, _RIGHT, _TOP, _BOTTOM = 38, 300, 8, 150
"""The axes' edges, in pixels."""
_LEAST_DECADES_OF_N = 3
_DECADES_OF_F = 7
"""Down from a power of ten above both the curves and the upper line."""


def fn_chart(societal: dict[str, Any]) -> str:
    """Of the curves and lines that `results.summary` gives."""
    points = [point for curve in societal["curves"].values() for point in curve]
    top = math.floor(math.log10(max([societal["lines"][0], *(f for _, f in points)]))) + 1
    in_view = (n for n, f in points if f >= 10.0 ** (top - _DECADES_OF_F))
    decades = max(_LEAST_DECADES_OF_N, math.ceil(math.log10(max(in_view, default=1))))

    def at(deaths: float, frequency: float) -> tuple[float, float]:
        down = (top - math.log10(max(frequency, 1e-30))) / _DECADES_OF_F
        across = math.log10(deaths) / decades
        return round(_LEFT + across * (_RIGHT - _LEFT), 1), round(_TOP + down * (_BOTTOM - _TOP), 1)

    def line(kind: str, points: list[tuple[float, float]]) -> str:
        pairs = " ".join("{},{}".format(*at(*point)) for point in points)
        return f'<polyline class="{kind}" points="{pairs}"/>'

    most = 10**decades
    upper, lower = ([(1, f), (most, f * most ** societal["slope"])] for f in societal["lines"])
    drawn = [line("alarp", upper + lower[::-1]), line("limit", upper), line("limit", lower)]
    drawn += [line(name, points) for name, points in societal["curves"].items()]
    below = f'y="{_BOTTOM + 13}" text-anchor="middle"'
    ticks = [
        f'<text x="{at(10**power, 1)[0]}" {below}>{10**power}</text>'
        for power in range(decades + 1)
    ] + [
        f'<text x="{_LEFT - 4}" y="{at(1, 10.0**power)[1] + 4}" text-anchor="end">'
        f"{power_of_ten(power)}</text>"
        for power in range(top - _DECADES_OF_F, top + 1)
    ]
    box = f'x="{_LEFT}" y="{_TOP}" width="{_RIGHT - _LEFT}" height="{_BOTTOM - _TOP}"'
    view = f"{_LEFT} {_TOP} {_RIGHT - _LEFT} {_BOTTOM - _TOP}"
    return (
        f'<svg viewBox="0 0 315 180" role="img" aria-label="{escape(say("result.chart"))}">'
        f'<svg {box} viewBox="{view}">{"".join(drawn)}</svg><rect {box}/>{"".join(ticks)}'
        f'<text x="{(_LEFT + _RIGHT) / 2}" y="177" text-anchor="middle">{say("result.axes")}</text>'
        "</svg>"
    )
