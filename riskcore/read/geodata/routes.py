"""One centre line from the links of a road or rail network, so that the traffic counts once.

The links become points a few metres apart, joined along each link and across gaps. Order,
direction and duplicates then make no difference. The cheapest way from end to end is found three
times: nearest the plan, and then keeping left and keeping right. The last two are the outer
carriageways or tracks. A ramp leads nowhere, so it lies on none of them.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from riskcore.read.geodata.features import FloatArray, Shapes

GAP_M = 5.0
"""Links this close are joined."""
APART_M = 60.0
"""Carriageways or tracks up to this far apart are one route."""
NEAR_M = 1000.0
"""Within this of the plan a gap or a fork is refused. Further off it is bridged or left out."""
BRANCH_M = 500.0
"""Links that lead further than this from the route are a branch, not a ramp."""

_LANE_M = 3.5
"""What a road is wider than the distance between its outer centre lines, at the least."""
_STEP_M = 4.0
"""Between the points of a link. It is less than `GAP_M`, which is how they come to be joined."""
_LEAP_M = GAP_M + 1e-3
"""A longer step is a leap: to another carriageway, or over a gap."""
_BESIDE_M = 100
"""The width is measured on the part of the route that is within about this of the nearest."""
_HAIRPIN_M = 300
"""A line that runs back beside itself for longer than this is two carriageways."""
_FACING_COSINE = 0.7
"""A loose end that points at another within about 45 degrees makes a gap with it."""
_TINY = 1e-9
"""Keeps a divisor from being zero."""

# Limits on memory and time.
_MOST_POINTS = 150_000
_MOST_PAIRS = 1e8
_TOO_MANY = "holds too many links for one route. Pick the route's with where."

# What a metre costs a way that keeps to one side. A leap to a carriageway beside pays only if that
# runs on for some hundreds of metres.
_ON_LINK_COST = 0.5
_JOINT_COST = 10
_LEAP_COST = 200
_LAST_RESORT_COST = 1e6
"""Of any leap on the way from end to end, which thus leaps only where it must."""

Nodes = NDArray[np.intp]
"""Indices of a network's points."""


@dataclass(frozen=True)
class Course:
    """A source's centre line, and the links that it was made of."""

    line: shapely.LineString
    apart_m: float = 0.0
    """Between the outer carriageways' or tracks' centres, beside the plan."""
    used: shapely.Geometry = field(default_factory=shapely.MultiLineString)
    """The outer carriageways or tracks; empty where the file's own line is the route."""
    left_out: shapely.Geometry = field(default_factory=shapely.MultiLineString)
    nearer: tuple[float, float] | None = None
    """A place on a link that is left out, and nearer some of the plan than the route is."""

    def width_m(self, stated_m: float) -> float:
        """The route's whole width. A stated one that cannot span both carriageways is that of one.

        >>> [Course(shapely.LineString(), 6).width_m(stated) for stated in (0, 7, 10)]
        [6, 13, 10]
        """
        return stated_m if stated_m >= self.apart_m + _LANE_M else stated_m + self.apart_m


def course_of(links: Shapes, plan: shapely.Geometry | None) -> Course:
    """The one route that these links make, as seen from the plan. All is in metres.

    Raises ValueError, with coordinates, where the links near the plan are no one route.
    """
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
    # The used lines are simplified, so a link within a metre and a half of them is one of them.
    left_out = shapely.difference(shapely.multilinestrings(parts), shapely.buffer(used, 1.5))
    pieces = shapely.get_parts(left_out)
    pieces = pieces[shapely.length(pieces) > GAP_M]
    nearer = network.check_the_rest(used, to_plan_m, outline)
    return Course(line, apart_m, used, shapely.MultiLineString(list(pieces)), nearer)


def _tree(xy: FloatArray) -> Any:
    """A search tree of the points. Its `query` gives distances to the nearest, and indices."""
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
        return False  # It is all but straight.
    first, second = _tree(xy).query_pairs(APART_M, output_type="ndarray").T
    heading = np.gradient(xy, axis=0)
    opposed = np.sum(heading[first] * heading[second], axis=1) < 0  # A ring's two ends are not.
    twins = opposed & (along_m[second] - along_m[first] > 4 * APART_M)
    return bool(len(np.unique(first[twins])) * along_m[1] > min(_HAIRPIN_M, line.length / 8))


def _place(xy: FloatArray) -> str:
    return f"({xy[0]:.0f}, {xy[1]:.0f})"


def _free_ends(xy: FloatArray, tree: Any, first: Nodes, last: Nodes) -> FloatArray:
    """For each point, the direction that it points in if it ends a link that nothing continues.

    All other points have zero. `first` and `last` are each link's end points.
    """
    ends = np.r_[first, last]
    inner = np.r_[first + 1, last - 1]
    out = xy[ends] - xy[inner]
    out /= np.maximum(np.hypot(*out.T), _TINY)[:, None]
    # A link that went on would have a point within half a step of the spot ahead.
    free = tree.query(xy[ends] + GAP_M * out)[0] > 0.6 * GAP_M
    outward = np.zeros_like(xy)
    outward[ends[free]] = out[free]
    return outward


class _Network:
    """The links as points `xy`, and as steps from the points `a` to the points `b`.

    A step lies on a link, joins two links that meet, or is a leap. A way is a list of points.
    """

    def __init__(self, parts: Shapes) -> None:
        # In one order and direction, and each once, so that ties fall alike however they came.
        parts = shapely.from_wkb(np.unique(shapely.to_wkb(shapely.normalize(parts))))
        if shapely.length(parts).sum() > _MOST_POINTS * _STEP_M:
            raise ValueError(_TOO_MANY)
        parts = shapely.segmentize(shapely.simplify(parts, 0.02), _STEP_M)
        self.xy, link = shapely.get_coordinates(parts, return_index=True)
        self.tree = _tree(self.xy)
        first = np.flatnonzero(np.diff(link, prepend=-1))
        last = np.flatnonzero(np.diff(link, append=-1))
        self.outward = _free_ends(self.xy, self.tree, first, last)
        self.a, self.b = self._steps(np.r_[first, last])
        # A sparse graph takes a length of zero for no step at all.
        self.length_m = np.hypot(*(self.xy[self.a] - self.xy[self.b]).T) + 1e-6
        self.on_link = (self.b == self.a + 1) & (link[self.a] == link[self.b])
        self.leap = self.length_m > _LEAP_M

    def _steps(self, ends: Nodes) -> tuple[Nodes, Nodes]:
        """The two points of each step, each pair once."""
        if self.tree.count_neighbors(self.tree, APART_M) > _MOST_PAIRS:
            raise ValueError(_TOO_MANY)
        count = len(self.xy)
        # Every third point, and each link's ends, can reach across to another carriageway.
        few = np.union1d(ends, np.arange(0, count, 3))
        pairs = np.vstack(
            [
                self.tree.query_pairs(GAP_M, output_type="ndarray"),
                few[_tree(self.xy[few]).query_pairs(APART_M, output_type="ndarray")],
            ]
        )
        return np.divmod(np.unique(pairs[:, 0] * count + pairs[:, 1]), count)

    def _graph(self, cost: FloatArray, kept: NDArray[np.bool_] | slice = slice(None)) -> Any:
        from scipy.sparse import csr_array

        return csr_array((cost[kept], (self.a[kept], self.b[kept])), shape=(len(self.xy),) * 2)

    def _groups(self, kept: NDArray[np.bool_] | slice) -> Nodes:
        """For each point, the number of the group that the kept steps join it to."""
        from scipy.sparse.csgraph import connected_components

        return np.asarray(connected_components(self._graph(self.length_m, kept), False)[1])

    def _from(self, start: int, cost: FloatArray) -> tuple[FloatArray, Nodes]:
        """Each point's least cost from the start, or -1; and the point before it on that way."""
        from scipy.sparse.csgraph import dijkstra

        total, before = dijkstra(self._graph(cost), False, start, return_predecessors=True)
        return np.where(np.isfinite(total), total, -1), before

    def _way(self, start: int, end: int, cost: FloatArray) -> Nodes:
        """The cheapest way between two points."""
        _, before = self._from(end, cost)
        nodes = [start]
        while nodes[-1] != end:
            nodes.append(before[nodes[-1]])
        return np.array(nodes)

    def through(self, to_plan_m: FloatArray) -> Nodes:
        """The way from end to end past the plan. Of two ways round, the one nearer the plan."""
        group = self._groups(slice(None))
        size_m = np.bincount(group[self.a], self.length_m * self.on_link)[group]
        # The point nearest the plan, short stray links aside.
        beside = int(np.where(size_m >= min(BRANCH_M, size_m.max()), to_plan_m, np.inf).argmin())
        from_plan_m = self._from(beside, self.length_m)[0]
        start = int(from_plan_m.argmax())
        from_start_m = self._from(start, self.length_m)[0]
        detour_m = (from_start_m[beside] + from_plan_m - from_start_m) / 2
        end = int(np.where(detour_m <= BRANCH_M, from_start_m, -1).argmax())
        off_link = np.where(self.on_link, 0, self.length_m) + _LAST_RESORT_COST * self.leap
        shortest = self._way(start, end, self.length_m + 2 * off_link)
        self._refuse_gaps(shortest, to_plan_m)
        # Progress is cheaper the nearer the plan it is made. The 10 m keep a route that touches the
        # plan from dividing by zero, and the hundredth of the length settles ties.
        nearness = ((to_plan_m[beside] + 10) / (to_plan_m[self.a] + 10)).clip(max=1) ** 2
        cost = self._beside(shortest)[0] * (1 - nearness) + 0.01 * self.length_m + off_link
        return self._way(start, end, cost)

    def _refuse_gaps(self, way: Nodes, to_plan_m: FloatArray) -> None:
        """Refuse a leap near the plan between two loose ends that face each other."""
        for a, b in self._leaps(way):
            ends = way[[a, b]]
            step = self.xy[way[b]] - self.xy[way[a]]
            facing = np.sum(self.outward[ends] * [step, -step], axis=1) / np.hypot(*step)
            is_gap = facing.min() > 0 and facing.max() > _FACING_COSINE
            if is_gap and to_plan_m[ends].min() < NEAR_M:
                raise ValueError(
                    f"has a gap of {np.hypot(*step):.0f} m from {_place(self.xy[way[a]])} to "
                    f"{_place(self.xy[way[b]])}. Draw the missing link, or let where include it."
                )

    def _leaps(self, way: Nodes) -> list[tuple[int, int]]:
        """The two places in the way of each of its leaps."""
        steps_m = np.hypot(*np.diff(self.xy[way], axis=0).T)
        return [(int(at), int(at) + 1) for at in np.flatnonzero(steps_m > _LEAP_M)]

    def _beside(self, way: Nodes) -> tuple[FloatArray, ...]:
        """Where the network lies as seen from a way, in metres.

        Returns how far each step goes along the way; and for each point, how far it is from the
        way, to the left of the way, and from the way's nearer end.
        """
        frame, along_m = _stations(self.line(way), 2)
        index = np.arange(len(frame))
        # The direction is taken over 20 m each way, so that a kink does not turn it.
        ahead = frame[np.minimum(index + 10, index[-1])] - frame[np.maximum(index - 10, 0)]
        ahead /= np.maximum(np.hypot(*ahead.T), _TINY)[:, None]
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
        inside = to_end_m[self.a] > APART_M
        per_metre = np.select(
            [self.on_link, self.leap & inside], [_ON_LINK_COST, _LEAP_COST], _JOINT_COST
        )
        cost += self.length_m * per_metre
        return self._way(through[0], through[-1], cost)

    def line(self, way: Nodes) -> shapely.LineString:
        """The way as a line, without a step across to the other carriageway's very end."""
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
            if off_m[at] < 3 * GAP_M:
                raise ValueError(
                    f"forks at {_place(self.xy[at])}. Pick one branch with where, and give the "
                    "other a source of its own."
                )
            on_route = route.data[route.query(self.xy[at])[1]]
            raise ValueError(
                f"has a gap of {off_m[at]:.0f} m from {_place(self.xy[at])} to "
                f"{_place(on_route)}. Draw the missing link, or pick one route with where."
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
    close = np.minimum(to_left_m, to_right_m) < min(to_left_m.min(), to_right_m.min()) + _BESIDE_M
    lead_m = (to_right_m - to_left_m)[close]
    # A lead of less than the half metre between the stations says nothing.
    both_sides = lead_m.min() < -0.5 and lead_m.max() > 0.5
    leftward = lead_m.sum() if np.abs(lead_m).max() > 0.5 else _side_of(left, outline[close])
    near, far = (left, right) if leftward > 0 else (right, left)
    xy = shapely.get_coordinates(near)
    dense = _stations(far, 0.25)[0]
    apart_m, at = _tree(dense).query(xy)
    to_plan_m = _tree(outline).query(xy)[0]
    beside_m = apart_m[to_plan_m < np.hypot(to_plan_m.min(), _BESIDE_M)]
    width_m = float(beside_m.max() if both_sides else np.median(beside_m))
    width_m = round(width_m, 1) if width_m > 1 else 0.0  # Nearer lines are one, drawn twice.
    share = np.minimum(0.5, width_m / 2 / np.maximum(apart_m, _TINY))
    centre = xy + (dense[at] - xy) * share[:, None]
    if both_sides:
        halfway = share == 0.5
        centre[halfway] = _centred(centre[halfway], _stations(near, 0.25)[0], dense)
    line = shapely.simplify(shapely.LineString(centre), 0.1)
    if both_sides and width_m:
        edges = np.vstack([xy, shapely.get_coordinates(far)])
        edges = edges[_tree(outline).query(edges)[0] < np.hypot(to_plan_m.min(), _BESIDE_M)]
        width_m = round(2 * float(shapely.distance(shapely.points(edges), line).max()), 1)
    return line, width_m


def _centred(xy: FloatArray, one_side: FloatArray, other_side: FloatArray) -> FloatArray:
    """The points, moved in a few rounds to the middle between two sides.

    Where the two bend apart, as round an island, halfway to the nearest is not the middle.
    """
    sides = [_tree(one_side), _tree(other_side)]
    for _ in range(8):
        xy = np.mean([side.data[side.query(xy)[1]] for side in sides], axis=0)
    return xy


def _side_of(line: shapely.LineString, outline: FloatArray) -> float:
    """Positive if the plan lies mostly on the left."""
    xy = _stations(line, 2)[0]
    at = np.clip(_tree(xy).query(outline)[1], 1, len(xy) - 1)
    ahead = xy[at] - xy[at - 1]
    away = outline - xy[at]
    return float(np.sign(ahead[:, 0] * away[:, 1] - ahead[:, 1] * away[:, 0]).sum())
