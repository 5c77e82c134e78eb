"""The middle of the day as the peers need it, derived by the same rules as the service's own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..harness.service import Json
from .facts import Facts, frozen_count, stop

Matrix = NDArray[np.float64]


@dataclass
class Free:
    """A vehicle from the moment that it can be given other work."""

    id: str
    history: list[Json]
    place: Json
    time: float
    stock: float
    rest: list[str]
    """The orders that it was still to serve."""


class State:
    """Its matrices hold the depot, then the orders, then each free vehicle's place."""

    def __init__(self, plan: Json, before: Json, batch: Json) -> None:
        self.facts = Facts(plan, batch["events"])
        self.at: float = batch["at"]
        self.depot: Json = plan["depots"][0]["location"]
        self.close: float = plan["vehicles"][0]["shift"]["end"]
        self.finished = [route for route in before["routes"] if self._is_finished(route)]
        routes = {route["vehicle"]: route for route in before["routes"]}
        home = {route["vehicle"] for route in self.finished}
        self.free = [self._free(vehicle, routes.get(vehicle)) for vehicle in self.facts.vehicles if vehicle not in home]
        histories = [route["stops"] for route in self.finished] + [vehicle.history for vehicle in self.free]
        gone = {stop.get("order") for stops in histories for stop in stops}
        self.orders = [order for order in self.facts.orders.values() if order["id"] not in gone]
        places = [self.depot] + [order["delivery"]["location"] for order in self.orders] + [v.place for v in self.free]
        self.metres, self.seconds = matrices(self.facts.travel, places)

    def _is_finished(self, route: Json) -> bool:
        return bool(route["stops"][-2]["departure"] <= self.at)

    def _free(self, vehicle_id: str, route: Json | None) -> Free:
        stops = route["stops"] if route else []
        history = stops[: frozen_count(route, self.at) if route else 0]
        if history and history[-1]["departure"] <= self.at:
            heading = stops[len(history)]
            waiting = stop("waypoint", heading["location"], heading["arrival"], self.at)
            history.append(heading if heading["arrival"] > self.at else waiting)
        served = [s["order"] for s in history if "order" in s]
        place, ready = (history[-1]["location"], history[-1]["departure"]) if history else (self.depot, self.at)
        stock = self.facts.vehicles[vehicle_id]["capacity"] - sum(self.facts.orders[o]["quantity"] for o in served)
        rest = [s["order"] for s in stops if "order" in s and s["order"] not in served]
        return Free(vehicle_id, history, place, ready, stock, rest)

    def version(self, sequences: dict[int, list[int]]) -> Json:
        """The whole day's routes, from the orders that each free vehicle is given, both by index."""
        routes = list(self.finished)
        for k, vehicle in enumerate(self.free):
            ids = [self.orders[i]["id"] for i in sequences.get(k, [])]
            if ids or vehicle.history:
                routes.append(self.facts.timed(vehicle.id, ids, vehicle.history, self.at))
        return {"routes": routes}


def matrices(travel: Json, places: list[Json]) -> tuple[Matrix, Matrix]:
    """Metres and seconds between the places."""
    if travel["type"] == "matrix":
        indices = [place["index"] for place in places]
        cells = np.ix_(indices, indices)
        return np.array(travel["distances"])[cells], np.array(travel["durations"])[cells]
    points = np.array([(place["x"], place["y"]) for place in places])
    metres = np.linalg.norm(points[:, None] - points[None], axis=2)
    return metres, metres * 3.6 / travel["speed_kmh"]
