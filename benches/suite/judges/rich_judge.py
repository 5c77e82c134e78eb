"""A VRPLIB file with a mixed fleet, allowed clients, several trips or prizes, and the cost of routes for it."""

import math
import re
from itertools import pairwise
from pathlib import Path

from ..days import datasets

Routes = dict[int, list[int]]
"""The clients of each vehicle, both counting from 0 as solution files do. A 0 among them is a reload."""

SLACK = 0.01  # in time: PyVRP rounds each exact leg to a thousandth


class Instance:
    """The first node is the depot."""

    def __init__(self, path: Path, *, cuts_legs: bool) -> None:
        self.path, self.cuts_legs, self.text = path, cuts_legs, path.read_text()
        self.sections = datasets.sections(self.text)
        self.points = [row[1:] for row in self.sections["NODE_COORD"]]
        nodes, vehicles = len(self.points), int(datasets.header(self.text, "VEHICLES"))
        self.demands = self._figures("DEMAND", nodes, 0)
        self.services = [0, *self._figures("SERVICE_TIME", nodes, 0)[1:]]
        self.releases = self._figures("RELEASE_TIME", nodes, 0)
        self.prizes = self._figures("PRIZE", nodes, 0)
        self.windows = [row[1:] for row in self.sections.get("TIME_WINDOW", [])] or [[0, 1e9]] * nodes
        self.capacities = self._figures("CAPACITY", vehicles, math.inf)
        self.max_durations = self._figures("VEHICLES_MAX_DURATION", vehicles, math.inf)
        # Costs are in hundredths.
        self.fixed_costs = [cost / 100 for cost in self._figures("VEHICLES_FIXED_COST", vehicles, 0)]
        self.unit_costs = [cost / 100 for cost in self._figures("VEHICLES_UNIT_DISTANCE_COST", vehicles, 100)]

    def _figures(self, key: str, count: int, default: float) -> list[float]:
        if key in self.sections:
            return [row[1] for row in self.sections[key]]
        return [datasets.header(self.text, key) if re.search(rf"^{key}\s*:", self.text, re.M) else default] * count

    def leg(self, a: int, b: int) -> float:
        exact = math.sqrt(sum((p - q) ** 2 for p, q in zip(self.points[a], self.points[b], strict=True)))
        return math.floor(10 * exact) / 10 if self.cuts_legs else exact

    def cost(self, routes: Routes) -> float:
        served = {client for route in routes.values() for client in route}
        return sum(prize for client, prize in enumerate(self.prizes) if client not in served) + sum(
            self.fixed_costs[k] + self.unit_costs[k] * sum(self.leg(a, b) for a, b in pairwise([0, *route, 0]))
            for k, route in routes.items()
        )

    def faults(self, routes: Routes) -> list[str]:
        served = [client for route in routes.values() for client in route if client]
        required = {client for client, prize in enumerate(self.prizes) if client and not prize}
        found = [f"vehicle {k + 1} {fault}" for k, route in routes.items() for fault in self._route_faults(k, route)]
        if len(set(served)) < len(served) or not required <= set(served):
            found.append("not every client is served once")
        return found

    def _route_faults(self, k: int, route: list[int]) -> list[str]:
        path = [0, *route, 0]
        calls = [place for place, node in enumerate(path) if node == 0]
        trips = {first: path[first + 1 : last] for first, last in pairwise(calls)}
        allowed = self.sections.get("VEHICLES_ALLOWED_CLIENTS")
        # The latest departure keeps the windows if any does, and gives the shortest day.
        departure = self.windows[0][1]
        for b, a in pairwise(reversed(path)):
            departure = min(self.windows[a][1], departure - self.leg(a, b) - self.services[a])
        time = departure = max(departure, self.windows[0][0])
        lateness = 0.0
        for place, (a, b) in enumerate(pairwise(path)):
            time = max([time, *(self.releases[client] for client in trips.get(place, []))])
            time = max(time + self.services[a] + self.leg(a, b), self.windows[b][0])
            lateness = max(lateness, time - self.windows[b][1])
        checks = {
            "is overloaded": any(sum(self.demands[c] for c in trip) > self.capacities[k] for trip in trips.values()),
            "may not reload": len(trips) > 1 and "VEHICLES_RELOAD_DEPOT" not in self.sections,
            "may not serve a client": allowed and any(c and c + 1 not in allowed[k][1:] for c in route),
            "is late": lateness > SLACK,
            "is out too long": time - departure > self.max_durations[k] + SLACK,
        }
        return [fault for fault, holds in checks.items() if holds]
