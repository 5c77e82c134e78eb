"""PyVRP, with every advantage: a warm start, the price of a new arc in its matrices, and free set-up time."""

import warnings
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxIterations, MaxRuntime, StoppingCriterion

from ..days.facts import VISITS, window
from ..days.state import Matrix, State, matrices
from ..harness.service import Json

VERSION = f"PyVRP {version('pyvrp')}"
TICK = 100  # PyVRP counts in integers: these many to a second,
GRAM = 1000  # and these many to a unit of quantity
FAR = 10**9
MOST_CELLS = 1.2e8

Integers = np.ndarray[Any, Any]  # PyVRP's stubs accept nothing narrower


def whole(matrix: Matrix) -> Integers:
    return np.rint(matrix).astype(np.int64)


def times(visit: Json) -> Json:
    opens, closes = window(visit)
    spans = {"tw_early": opens, "tw_late": closes, "service_duration": visit["service"]}
    return {name: round(seconds * TICK) for name, seconds in spans.items()}


def solve(data: pyvrp.ProblemData, stop: StoppingCriterion, start: pyvrp.Solution | None = None) -> pyvrp.Result:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pyvrp.solve(data, stop, seed=1, collect_stats=False, initial_solution=start)


class Recovery:
    """A vehicle on the road gets a compulsory stop where it stands, so that its way home is always paid for."""

    def __init__(self, state: State) -> None:
        self.state, self.size = state, len(state.orders)
        self.index = {order["id"]: i for i, order in enumerate(state.orders)}
        self.out = [k for k, vehicle in enumerate(state.free) if vehicle.history]
        rows = list(range(self.origin(len(state.free)))) + [self.origin(k) for k in self.out]
        self.stands = {k: self.origin(len(state.free)) + j for j, k in enumerate(self.out)}
        self.metres = whole(state.metres[np.ix_(rows, rows)])
        self.ticks = whole(state.seconds[np.ix_(rows, rows)] * TICK)
        for k, place in self.stands.items():
            self.ticks[:, place] = FAR
            self.ticks[self.origin(k), place] = self.ticks[place, place] = 0

    def origin(self, k: int) -> int:
        return 1 + self.size + k

    def run(self, seconds: float, arc_metres: int) -> tuple[Json, float]:
        """The routes and the search's time, where each new arc costs that many metres."""
        data = self._problem(*self._costs(arc_metres))
        routes = [pyvrp.Route(data, visits, k) for k in range(len(self.state.free)) if (visits := self._old_visits(k))]
        result = solve(data, MaxRuntime(seconds), pyvrp.Solution(data, routes))
        sequences = {
            route.vehicle_type(): [step.idx for step in route if step.is_client() and step.idx < self.size]
            for route in result.best.routes()
        }
        return self.state.version(sequences), result.runtime

    def _old_visits(self, k: int) -> list[int]:
        kept = [self.index[order] for order in self.state.free[k].rest if order not in self.state.facts.changed]
        return [self.size + self.out.index(k), *kept] if k in self.stands else kept

    def _costs(self, arc_metres: int) -> tuple[list[Integers], dict[int, int]]:
        """A matrix for each vehicle in use and a last one for the rest; where that is too large, one for all."""
        busy = [k for k, vehicle in enumerate(self.state.free) if vehicle.rest or vehicle.history]
        all_new = self.metres + arc_metres
        np.fill_diagonal(all_new, 0)
        if arc_metres and len(busy) * self.metres.size <= MOST_CELLS:
            own = [self._with_old_arcs(all_new.copy(), k) for k in busy]
            return [*own, all_new], {k: profile for profile, k in enumerate(busy)}
        for k in busy:
            self._with_old_arcs(all_new, k)
        return [all_new], {}

    def _with_old_arcs(self, costs: Integers, k: int) -> Integers:
        start = [self.origin(k), self.stands[k]] if k in self.stands else [self.origin(k)]
        rest = [1 + self.index[order] if order in self.index else None for order in self.state.free[k].rest]
        for a, b in pairwise([*start, *rest, 0]):
            if a is not None and b is not None:
                costs[a, b] = self.metres[a, b]
        return costs

    def _problem(self, costs: list[Integers], profiles: dict[int, int]) -> pyvrp.ProblemData:
        clients = [
            pyvrp.Client(1 + i, delivery=[round(order["quantity"] * GRAM)], **times(order["delivery"]))
            for i, order in enumerate(self.state.orders)
        ]
        clients += [pyvrp.Client(place, delivery=[0]) for place in self.stands.values()]
        fleet = [
            pyvrp.VehicleType(
                capacity=[round(vehicle.stock * GRAM)],
                start_depot=1 + k,
                end_depot=0,
                tw_early=round(vehicle.time * TICK),
                tw_late=round(self.state.close * TICK),
                profile=profiles.get(k, len(costs) - 1),
            )
            for k, vehicle in enumerate(self.state.free)
        ]
        depots = [pyvrp.Depot(0)] + [pyvrp.Depot(self.origin(k)) for k in range(len(fleet))]
        places = [pyvrp.Location(0, 0) for _ in self.metres]
        return pyvrp.ProblemData(places, clients, depots, fleet, costs, [self.ticks] * len(costs))


def whole_day(plan: Json) -> pyvrp.ProblemData:
    places = [depot["location"] for depot in plan["depots"]]

    def placed(visit: Json) -> Json:
        places.append(visit["location"])
        return {"location": len(places) - 1, **times(visit)}

    clients, shipments = [], []
    for order in plan["orders"]:
        amount = [round(order["quantity"] * GRAM)]
        if "pickup" in order:
            ends = {f"{kind}_{name}": value for kind in VISITS for name, value in placed(order[kind]).items()}
            shipments.append(pyvrp.Shipment(amount=amount, **ends))
        else:
            clients.append(pyvrp.Client(delivery=amount, **placed(order["delivery"])))
    fleets = [[vehicle for vehicle in plan["vehicles"] if vehicle["depot"] == depot["id"]] for depot in plan["depots"]]
    metres, seconds = matrices(plan["travel"], places)
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in places],
        clients,
        [pyvrp.Depot(i) for i in range(len(fleets))],
        [vehicle_type(fleet[0], len(fleet), depot) for depot, fleet in enumerate(fleets)],
        [whole(metres)],
        [whole(seconds * TICK)],
        shipments=shipments,
    )


def vehicle_type(vehicle: Json, count: int, depot: int) -> pyvrp.VehicleType:
    return pyvrp.VehicleType(
        count,
        [round(vehicle["capacity"] * GRAM)],
        start_depot=depot,
        end_depot=depot,
        fixed_cost=round(vehicle.get("costs", {}).get("fixed", 0) * 1000),
        tw_early=round(vehicle["shift"]["start"] * TICK),
        tw_late=round(vehicle["shift"]["end"] * TICK),
        shift_duration=round(vehicle.get("max_duration", FAR) * TICK),
    )


def plan_day(plan: Json, seconds: float) -> Json:
    """The cost of a whole day planned from nothing, which is none if it found no feasible plan."""
    result = solve(whole_day(plan), MaxRuntime(seconds))
    cost = (result.best.distance() + result.best.fixed_vehicle_cost()) / 1000
    return {"cost": cost if result.best.is_feasible() else None, "seconds": result.runtime}


def plan_file(path: Path, seconds: float) -> Json:
    """Routes for a VRPLIB file with rounded legs, in which the depot is 0 and the first customer 1."""
    result = solve(pyvrp.read(path, round_func="round"), MaxRuntime(seconds))
    routes = [[step.idx + 1 for step in route if step.is_client()] for route in result.best.routes()]
    return {"routes": routes, "seconds": result.runtime}


def plan_rich_file(path: Path, rounding: str, seconds: float) -> Json:
    """Pairs of a vehicle, counting from 0, and its nodes, among which 0 is a reload."""
    data = pyvrp.read(path, round_func=rounding)
    # The reader bars a client with legs so long that the local search was seen never to return. These still bar it.
    legs: list[Integers] = [np.minimum(matrix, FAR) for matrix in data.distance_matrices()]
    data = data.replace(distance_matrices=legs, duration_matrices=legs)
    result = solve(data, MaxRuntime(seconds))
    # The reader names each type of vehicle after the vehicles that are of it.
    unused = [[int(k) for k in kind.name.split(",")] for kind in data.vehicle_types()]
    routes = [
        (unused[route.vehicle_type()].pop(), [step.idx + 1 if step.is_client() else 0 for step in route][1:-1])
        for route in result.best.routes()
    ]
    return {"routes": routes, "seconds": result.runtime}


def good_routes(plan: Json) -> list[list[str]]:
    """Routes for a day of deliveries. A count of iterations makes them the same on any machine."""
    print(f"PyVRP plans the morning of {len(plan['orders']):,} stops; later runs reuse the routes", flush=True)
    best = solve(whole_day(plan), MaxIterations(20_000)).best
    return [[plan["orders"][step.idx]["id"] for step in route if step.is_client()] for route in best.routes()]
