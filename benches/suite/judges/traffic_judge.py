"""Public instances whose speeds change with the hour, and a judge that drives routes through them."""

import gzip
import json
import math
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path

from ..harness.service import Json

SECONDS_A_UNIT, METRES_A_UNIT = 60, 1000  # as the service reads other benchmark files
GRACE = 0.1 / SECONDS_A_UNIT  # the service rounds each leg to a millisecond, and a route has up to a hundred


@dataclass
class Route:
    departure: float
    customers: list[int]


@dataclass
class Odometer:
    """How far a vehicle has come that drives on one class of road from the first period on. The last has no end."""

    starts: list[float]
    speeds: list[float]

    @cached_property
    def readings(self) -> list[float]:
        """At the start of each period."""
        lengths = (end - start for start, end in pairwise(self.starts))
        return [0, *accumulate(length * speed for length, speed in zip(lengths, self.speeds, strict=False))]

    def arrival(self, departure: float, distance: float) -> float:
        first = max(bisect_right(self.starts, departure) - 1, 0)
        reading = self.readings[first] + (departure - self.starts[first]) * self.speeds[first] + distance
        last = max(bisect_right(self.readings, reading) - 1, 0)
        return self.starts[last] + (reading - self.readings[last]) / self.speeds[last]


@dataclass
class Instance:
    """In the file's own units. Node 0 is the depot."""

    path: Path
    vehicles: int
    capacity: int
    demands: list[int]
    services: list[float]
    windows: list[list[float]]
    distances: list[list[float]]
    roads: list[list[Odometer]]

    def plan(self) -> Json:
        """The same day for the service, to be done in the least sum of durations."""

        def hours(node: int) -> Json:
            return {"start": self.windows[node][0] * SECONDS_A_UNIT, "end": self.windows[node][1] * SECONDS_A_UNIT}

        def order(node: int) -> Json:
            service = self.services[node] * SECONDS_A_UNIT
            visit = {"location": {"index": node}, "service": service, "windows": [hours(node)]}
            return {"id": str(node), "quantity": self.demands[node], "delivery": visit}

        first, *later = (
            {"from": start * SECONDS_A_UNIT, "durations": self.seconds_in(period)}
            for period, start in enumerate(self.roads[0][0].starts)
        )
        metres = [[round(distance * METRES_A_UNIT) for distance in row] for row in self.distances]
        van = {"depot": "depot", "capacity": self.capacity, "shift": hours(0)}
        return {
            "depots": [{"id": "depot", "location": {"index": 0}}],
            "vehicles": [van | {"id": f"van-{number + 1}"} for number in range(self.vehicles)],
            "orders": [order(node) for node in range(1, len(self.demands))],
            "travel": {"type": "matrix", "durations": first["durations"], "distances": metres, "periods": later},
            "rules": {"reloads": "never"},
            "objective": {"levels": [{"weights": {"duration": 1}}]},
        }

    def seconds_in(self, period: int) -> list[list[float]]:
        rows = (zip(distances, roads, strict=True) for distances, roads in zip(self.distances, self.roads, strict=True))
        return [[round(distance / road.speeds[period] * SECONDS_A_UNIT, 3) for distance, road in row] for row in rows]

    def starts(self, route: Route) -> list[tuple[int, float]]:
        """Each customer with the start of its service, and then the depot with the return."""
        starts, leaves = [], route.departure
        for here, there in pairwise([0, *route.customers, 0]):
            start = max(self.roads[here][there].arrival(leaves, self.distances[here][there]), self.windows[there][0])
            starts.append((there, start))
            leaves = start + self.services[there]
        return starts

    def duration(self, routes: list[Route]) -> float:
        return sum(self.starts(route)[-1][1] - route.departure for route in routes)

    def faults(self, routes: list[Route]) -> list[str]:
        visits = Counter(customer for route in routes for customer in route.customers)
        faults = [f"{node} is served {visits[node]} times" for node in range(1, len(self.demands)) if visits[node] != 1]
        if len(routes) > self.vehicles:
            faults.append(f"{len(routes)} routes for {self.vehicles} vehicles")
        for number, route in enumerate(routes, 1):
            if route.departure < self.windows[0][0]:
                faults.append(f"route {number} leaves too early")
            if sum(self.demands[customer] for customer in route.customers) > self.capacity:
                faults.append(f"route {number} is overloaded")
            late = (node for node, start in self.starts(route) if start > self.windows[node][1] + GRACE)
            faults += [f"route {number} is late at {node}" for node in late]
        return faults


def read_dabia(path: Path) -> Instance:
    """The file has the depot twice: legs leave from its first node, and return to its last."""
    file = json.loads(path.read_text())
    home = file["end_depot"]
    nodes, ends = range(home), [home, *range(1, home)]
    odometers = [Odometer([start for start, _ in file["speed_zones"]], speeds) for speeds in file["cluster_speeds"]]
    return Instance(
        path,
        vehicles=file["vehicle_count"],
        capacity=file["capacity"],
        demands=file["demands"][:home],
        services=file["service_times"][:home],
        windows=file["time_windows"][:home],
        distances=[[file["distances"][node][end] for end in ends] for node in nodes],
        roads=[[odometers[file["clusters"][node][end]] for end in ends] for node in nodes],
    )


def read_lera(path: Path) -> Instance:
    """A file beside it has each leg's class of road, as a row of digits for each node."""
    file = json.loads(path.read_text())
    traffic, points = file["td"], file["coordinates"]
    odometers = [Odometer([start for start, _ in traffic["time_periods"]], speeds) for speeds in traffic["speeds"]]
    with gzip.open(path.with_name(traffic["categories_path"])) as classes:
        roads = [[odometers[int(digit)] for digit in digits] for digits in json.load(classes)["categories"]]
    return Instance(
        path,
        vehicles=file["num_vehicles"],
        capacity=file["vehicle_capacity"],
        demands=file["demands"],
        services=file["service_times"],
        windows=file["time_windows"],
        distances=[[math.dist(point, other) for other in points] for point in points],
        roads=roads,
    )
