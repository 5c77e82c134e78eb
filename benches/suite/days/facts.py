"""A plan's facts and legs, with instants in seconds. `timed` and `window` assume one hard window a stop."""

import copy
import math
from collections.abc import Sequence

from ..harness.service import Json

VISITS = ("pickup", "delivery")
EARTH_RADIUS = 6_371_008.8  # metres
DETOUR = 1.3  # the default ratio of road to straight line, between latitudes and longitudes


class Facts:
    """A plan's depots, vehicles and orders after some events."""

    def __init__(self, plan: Json, events: Sequence[Json] = ()) -> None:
        self.travel: Json = plan["travel"]
        self.depots: dict[str, Json] = {depot["id"]: depot["location"] for depot in plan["depots"]}
        self.vehicles: dict[str, Json] = {vehicle["id"]: vehicle for vehicle in plan["vehicles"]}
        self.orders: dict[str, Json] = {order["id"]: order for order in plan["orders"]}
        self.rules: Json = plan.get("rules", {})
        self.changed: set[str] = {event["order"] for event in events if isinstance(event.get("order"), str)}
        self.troubled: set[str] = {event["vehicle"] for event in events if "vehicle" in event}
        self.broken: set[str] = {event["vehicle"] for event in events if event["type"] == "vehicle_breakdown"}
        for event in events:
            self._apply(event)

    def _apply(self, event: Json) -> None:
        if event["type"] == "new_order":
            self.orders[event["order"]["id"]] = event["order"]
        elif event["type"] == "cancellation":
            del self.orders[event["order"]]
        elif "order" in event:
            order = self.orders[event["order"]] = copy.deepcopy(self.orders[event["order"]])
            order["quantity"] = event.get("quantity", order.get("quantity", 0))
            order["delivery"] |= {field: event[field] for field in ("windows", "location") if field in event}

    def leg(self, a: Json, b: Json) -> tuple[float, float]:
        """Metres and seconds from one location to another."""
        if self.travel["type"] == "matrix":
            return self.travel["distances"][a["index"]][b["index"]], self.travel["durations"][a["index"]][b["index"]]
        metres = math.hypot(a["x"] - b["x"], a["y"] - b["y"]) if "x" in a else DETOUR * great_circle(a, b)
        return metres, metres * 3.6 / self.travel["speed_kmh"]

    def timed(self, vehicle_id: str, order_ids: Sequence[str], history: Sequence[Json] = (), at: float = 0) -> Json:
        """A route of deliveries, as early as its windows allow, that leaves the depot just in time."""
        vehicle = self.vehicles[vehicle_id]
        home, stops = self.depots[vehicle["depot"]], list(history)
        for order_id in order_ids:
            visit = self.orders[order_id]["delivery"]
            opens = window(visit)[0]
            if not stops:
                leave = max(vehicle["shift"]["start"], at, opens - self.leg(home, visit["location"])[1])
                stops.append(stop("start", home, leave, leave))
            arrival = stops[-1]["departure"] + self.leg(stops[-1]["location"], visit["location"])[1]
            served = stop("delivery", visit["location"], arrival, max(arrival, opens), visit["service"])
            stops.append(served | {"order": order_id})
        arrival = stops[-1]["departure"] + self.leg(stops[-1]["location"], home)[1]
        return {"vehicle": vehicle_id, "stops": [*stops, stop("end", home, arrival, arrival)]}


def great_circle(a: Json, b: Json) -> float:
    p, q, east = math.radians(a["lat"]), math.radians(b["lat"]), math.radians(b["lon"] - a["lon"])
    haversine = math.sin((q - p) / 2) ** 2 + math.cos(p) * math.cos(q) * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS * math.asin(math.sqrt(haversine))


def stop(kind: str, location: Json, arrival: float, start: float, service: float = 0) -> Json:
    return {"kind": kind, "location": location, "arrival": arrival, "start": start, "departure": start + service}


def amounts(quantity: float | list[float]) -> list[float]:
    """A quantity or a capacity, by dimension."""
    return quantity if isinstance(quantity, list) else [quantity]


def window(visit: Json) -> tuple[float, float]:
    return visit["windows"][0]["start"], visit["windows"][0]["end"]


def frozen_count(route: Json, at: float) -> int:
    """How many of a route's stops had begun by `at`; 0 if the vehicle has not left."""
    stops = route["stops"]
    return 0 if stops[0]["departure"] >= at else sum(stop["start"] <= at for stop in stops)


def open_orders(version: Json, at: float) -> list[str]:
    """The orders that are neither served nor next on their route."""
    rests = (route["stops"][frozen_count(route, at) + 1 :] for route in version["routes"])
    return [stop["order"] for rest in rests for stop in rest if stop["kind"] == "delivery"]
