"""One centre line from the links of a road or rail network, so that the traffic counts once.

The links become points a few metres apart, joined along each link and across gaps. Order,
direction and duplicates then make no difference. The cheapest way from end to end is found three
times: nearest the plan, and then keeping left and keeping right. The last two are the outer
carriageways or tracks. A ramp leads nowhere, so it lies on none of them.
"""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from riskcore.method.types.distributions import FloatArray
from riskcore.method.types.reading import Course
from riskcore.method.types.site import Shapes

GAP_M = 5.0
"""Links this close are joined."""
APART_M = 60.0
"""Carriageways or tracks up to this far apart are one route."""
NEAR_M = 1000.0
"""Within this of the plan a gap or a fork is refused. Further off it is bridged or left out."""
BRANCH_M = 500.0
"""Links that lead further than this from the route are a branch, not a ramp."""

_STEP_M = 4.0
_MOST_POINTS = 150_000

Nodes = NDArray[np.intp]


def course_of(links: Shapes, plan: shapely.Geometry | None) -> Course:
    """Raises ValueError, with coordinates, where the links near the plan are no one route."""
    parts = shapely.get_parts(links)
    parts = parts[shapely.length(parts) > 0]
    if shapely.length(parts).sum() < 1:
        raise ValueError("has no length. Draw the route.")
    whole = parts[0] if len(parts) == 1 else shapely.line_merge(shapely.multilinestrings(parts))
    if whole.geom_type == "LineString" and not _doubles_back(whole):
        return Course(shapely.remove_repeated_points(whole))
    network = _Network(parts)
    if plan is None:
        plan = shapely.Point(network.xy[network.tree.query(network.xy.mean(axis=0))[1]])
    outline = shapely.get_coordinates(shapely.segmentize(plan, 10))
    to_plan_m = _tree(outline).query(network.xy)[0]
    through = network.through(to_plan_m)
    left, right = (network.line(network.keeping(side, through)) for side in (1, -1))
    line, apart_m = _between(left, right, outline)
    used = shapely.multilinestrings([left, right])
    left_out = shapely.difference(shapely.multilinestrings(parts), shapely.buffer(used, 1.5))
    pieces = shapely.get_parts(left_out)
    pieces = pieces[shapely.length(pieces) > GAP_M]
    nearer = network.check_the_rest(used, to_plan_m, outline)
    return Course(line, apart_m, used, shapely.MultiLineString(list(pieces)), nearer)


def _tree(xy: FloatArray) -> Any:
    from scipy.spatial import KDTree

    return KDTree(xy)


def _stations(line: shapely.LineString, step_m: float) -> tuple[FloatArray, FloatArray]:
    """Evenly spaced points, and how far along the line each is."""
    xy = shapely.get_coordinates(line)
    corners_m = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
    along_m = np.linspace(0, corners_m[-1], min(int(corners_m[-1] / step_m) + 2, _MOST_POINTS))
    return np.column_stack([np.interp(along_m, corners_m, axis) for axis in xy.T]), along_m


def _doubles_back(line: shapely.LineString) -> bool:
    """Whether a line runs back beside itself for longer than the legs of a hairpin bend do."""
    xy, along_m = _stations(line, 10)
    if line.length < 1.02 * np.hypot(*(xy[-1] - xy[0])):
        return False
    first, second = _tree(xy).query_pairs(APART_M, output_type="ndarray").T
    heading = np.gradient(xy, axis=0)
    opposed = np.sum(heading[first] * heading[second], axis=1) < 0  # A ring's two ends are not.
    twins = opposed & (along_m[second] - along_m[first] > 4 * APART_M)
    return bool(len(np.unique(first[twins])) * along_m[1] > min(300, line.length / 8))


def _place(xy: FloatArray) -> str:
    return f"({xy[0]:.0f}, {xy[1]:.0f})"


class _Network:
    def __init__(self, parts: Shapes) -> None:
        # In one order and direction, and each once, so that ties fall alike however they came.
        parts = shapely.from_wkb(np.unique(shapely.to_wkb(shapely.normalize(parts))))
        if shapely.length(parts).sum() > _MOST_POINTS * _STEP_M:
            raise ValueError("holds too many links for one route. Pick the route's with where.")
        parts = shapely.segmentize(shapely.simplify(parts, 0.02), _STEP_M)
        self.xy, link = shapely.get_coordinates(parts, return_index=True)
        self.tree = _tree(self.xy)
        first = np.flatnonzero(np.diff(link, prepend=-1))
        last = np.flatnonzero(np.diff(link, append=-1))
        ends, inner = np.r_[first, last], np.r_[first + 1, last - 1]
        out = self.xy[ends] - self.xy[inner]
        out /= np.maximum(np.hypot(*out.T), 1e-9)[:, None]
        free = self.tree.query(self.xy[ends] + GAP_M * out)[0] > 0.6 * GAP_M
        self.outward = np.zeros_like(self.xy)
        """At each end that nothing continues from, the direction that it points in."""
        self.outward[ends[free]] = out[free]
        # Every third point, and each link's ends, can reach across to another carriageway.
        few = np.union1d(ends, np.arange(0, len(link), 3))
        if self.tree.count_neighbors(self.tree, APART_M) > 1e8:
            raise ValueError("holds too many links for one route. Pick the route's with where.")
        pairs = np.vstack(
            [
                self.tree.query_pairs(GAP_M, output_type="ndarray"),
                few[_tree(self.xy[few]).query_pairs(APART_M, output_type="ndarray")],
            ]
        )
        codes = np.unique(pairs[:, 0] * len(link) + pairs[:, 1])
        self.a, self.b = np.divmod(codes, len(link))
        self.length_m = np.hypot(*(self.xy[self.a] - self.xy[self.b]).T) + 1e-6
        self.on_link = (self.b == self.a + 1) & (link[self.a] == link[self.b])
        self.leap = self.length_m > GAP_M + 1e-3

    def _graph(self, cost: FloatArray, kept: NDArray[np.bool_] | slice = slice(None)) -> Any:
        from scipy.sparse import csr_array

        return csr_array((cost[kept], (self.a[kept], self.b[kept])), shape=(len(self.xy),) * 2)

    def _groups(self, kept: NDArray[np.bool_] | slice) -> Nodes:
        from scipy.sparse.csgraph import connected_components

        return np.asarray(connected_components(self._graph(self.length_m, kept), False)[1])

    def _from(self, start: int, cost: FloatArray) -> tuple[FloatArray, Nodes]:
        from scipy.sparse.csgraph import dijkstra

        total, before = dijkstra(self._graph(cost), False, start, return_predecessors=True)
        return np.where(np.isfinite(total), total, -1), before

    def _way(self, start: int, end: int, cost: FloatArray) -> Nodes:
        before, nodes = self._from(end, cost)[1], [start]
        while nodes[-1] != end:
            nodes.append(before[nodes[-1]])
        return np.array(nodes)

    def through(self, to_plan_m: FloatArray) -> Nodes:
        """From end to end past the plan. Of two ways round, it takes the one nearer the plan."""
        group = self._groups(slice(None))
        size_m = np.bincount(group[self.a], self.length_m * self.on_link)[group]
        beside = int(np.where(size_m >= min(BRANCH_M, size_m.max()), to_plan_m, np.inf).argmin())
        from_plan_m = self._from(beside, self.length_m)[0]
        start = int(from_plan_m.argmax())
        from_start_m = self._from(start, self.length_m)[0]
        detour_m = (from_start_m[beside] + from_plan_m - from_start_m) / 2
        end = int(np.where(detour_m <= BRANCH_M, from_start_m, -1).argmax())
        off_link = np.where(self.on_link, 0, self.length_m) + 1e6 * self.leap
        way = self._way(start, end, self.length_m + 2 * off_link)
        for a, b in self._leaps(way):
            ends, step = way[[a, b]], self.xy[way[b]] - self.xy[way[a]]
            facing = np.sum(self.outward[ends] * [step, -step], axis=1) / np.hypot(*step)
            if facing.min() > 0 and facing.max() > 0.7 and to_plan_m[ends].min() < NEAR_M:
                raise ValueError(
                    f"has a gap of {np.hypot(*step):.0f} m from {_place(self.xy[way[a]])} to "
                    f"{_place(self.xy[way[b]])}. Draw the missing link, or let where include it."
                )
        exposure = ((to_plan_m[beside] + 10) / (to_plan_m[self.a] + 10)).clip(max=1) ** 2
        cost = self._beside(way)[0] * (1 - exposure) + 0.01 * self.length_m + off_link
        return self._way(start, end, cost)

    def _leaps(self, way: Nodes) -> list[tuple[int, int]]:
        steps_m = np.hypot(*np.diff(self.xy[way], axis=0).T)
        return [(int(at), int(at) + 1) for at in np.flatnonzero(steps_m > GAP_M + 1e-3)]

    def _beside(self, way: Nodes) -> tuple[FloatArray, ...]:
        """How far each step goes along a way; and each point's distance from it, to the left of it
        and to its nearer end."""
        frame, along_m = _stations(self.line(way), 2)
        index = np.arange(len(frame))
        ahead = frame[np.minimum(index + 10, index[-1])] - frame[np.maximum(index - 10, 0)]
        ahead /= np.maximum(np.hypot(*ahead.T), 1e-9)[:, None]
        off_m, at = _tree(frame).query(self.xy)
        away = self.xy - frame[at]
        left_m = ahead[at, 0] * away[:, 1] - ahead[at, 1] * away[:, 0]
        progress_m = np.abs(along_m[at[self.a]] - along_m[at[self.b]])
        return progress_m, off_m, left_m, np.minimum(along_m, along_m[-1] - along_m)[at]

    def keeping(self, side: int, through: Nodes) -> Nodes:
        """The way that keeps furthest to the left (1) or right (-1) of `through`."""
        progress_m, off_m, left_m, to_end_m = self._beside(through)
        weight = np.where(off_m > APART_M, 4 * APART_M, APART_M - side * left_m)
        cost = progress_m * (weight[self.a] + weight[self.b]) / 2
        # A leap to a carriageway beside pays only if that runs on for some hundreds of metres.
        inside = to_end_m[self.a] > APART_M
        cost += self.length_m * np.select([self.on_link, self.leap & inside], [0.5, 200], 10)
        return self._way(through[0], through[-1], cost)

    def line(self, way: Nodes) -> shapely.LineString:
        """Without a step across to the other carriageway's very end."""
        margin = min(5, len(way) // 3)
        first = max((b for _, b in self._leaps(way) if b <= margin), default=0)
        last = min((a for a, _ in self._leaps(way) if a >= len(way) - 1 - margin), default=len(way))
        return shapely.LineString(self.xy[way[first : max(last, first + 1) + 1]])

    def check_the_rest(
        self, used: shapely.Geometry, to_plan_m: FloatArray, outline: FloatArray
    ) -> tuple[float, float] | None:
        """Refuses a branch near the plan. Gives a left-out place that is nearer than the route."""
        route = _tree(shapely.get_coordinates(shapely.segmentize(used, 2)))
        off_m = route.query(self.xy)[0]
        rest = off_m > GAP_M
        if not rest.any():
            return None
        group = self._groups(rest[self.a] & rest[self.b] & ~self.leap)
        furthest_m = np.zeros(group.max() + 1)
        np.maximum.at(furthest_m, group, off_m)
        branch = rest & (furthest_m[group] > BRANCH_M) & (to_plan_m < NEAR_M)
        if branch.any():
            at = np.where(branch, off_m, np.inf).argmin()
            fork = off_m[at] < 3 * GAP_M
            raise ValueError(
                f"forks at {_place(self.xy[at])}. Pick one branch with where, and give the other "
                "a source of its own."
                if fork
                else f"has a gap of {off_m[at]:.0f} m from {_place(self.xy[at])} to "
                f"{_place(route.data[route.query(self.xy[at])[1]])}. Draw the missing link, or "
                "pick one route with where."
            )
        to_rest_m, at = _tree(self.xy[rest]).query(outline)
        gain_m = np.where(to_rest_m < NEAR_M / 2, route.query(outline)[0] - to_rest_m, 0)
        x, y = self.xy[rest][at[gain_m.argmax()]]
        return (float(x), float(y)) if gain_m.max() > GAP_M else None


def _between(
    left: shapely.LineString, right: shapely.LineString, outline: FloatArray
) -> tuple[shapely.LineString, float]:
    """The centre line, and how far apart the two are taken to be.

    Where they part more than that, the line follows the one on the plan's side. With the plan on
    both sides, the widest place beside it counts. So no edge lies further from the plan than drawn.
    """
    to_left_m, to_right_m = (
        _tree(_stations(line, 0.5)[0]).query(outline)[0] for line in (left, right)
    )
    close = np.minimum(to_left_m, to_right_m) < min(to_left_m.min(), to_right_m.min()) + 100
    lead_m = (to_right_m - to_left_m)[close]
    both_sides = lead_m.min() < -0.5 and lead_m.max() > 0.5
    leftward = lead_m.sum() if np.abs(lead_m).max() > 0.5 else _side_of(left, outline[close])
    near, far = (left, right) if leftward > 0 else (right, left)
    xy, dense = shapely.get_coordinates(near), _stations(far, 0.25)[0]
    apart_m, at = _tree(dense).query(xy)
    to_plan_m = _tree(outline).query(xy)[0]
    beside_m = apart_m[to_plan_m < np.hypot(to_plan_m.min(), 100)]
    width_m = float(beside_m.max() if both_sides else np.median(beside_m))
    width_m = round(width_m, 1) if width_m > 1 else 0.0
    share = np.minimum(0.5, width_m / 2 / np.maximum(apart_m, 1e-9))
    centre = xy + (dense[at] - xy) * share[:, None]
    if both_sides:
        # Where the two bend apart, as round an island, halfway to the nearest is not the middle.
        sides, between = [_tree(_stations(near, 0.25)[0]), _tree(dense)], share == 0.5
        for _ in range(8):
            centre[between] = np.mean([s.data[s.query(centre[between])[1]] for s in sides], axis=0)
    line = shapely.simplify(shapely.LineString(centre), 0.1)
    if both_sides and width_m:
        edges = np.vstack([xy, shapely.get_coordinates(far)])
        edges = edges[_tree(outline).query(edges)[0] < np.hypot(to_plan_m.min(), 100)]
        width_m = round(2 * float(shapely.distance(shapely.points(edges), line).max()), 1)
    return line, width_m


def _side_of(line: shapely.LineString, outline: FloatArray) -> float:
    """Positive if the plan lies mostly on the left."""
    xy = _stations(line, 2)[0]
    at = np.clip(_tree(xy).query(outline)[1], 1, len(xy) - 1)
    ahead, away = xy[at] - xy[at - 1], outline - xy[at]
    return float(np.sign(ahead[:, 0] * away[:, 1] - ahead[:, 1] * away[:, 0]).sum())
