"""Checks and measures an answer on a trade's day from its stops alone. No reported measure is believed.

Unlike `judge`, it knows breaks, wages, tolerated windows, skills, reloads, breakdowns and orders that are left out."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from ..days.facts import VISITS, Facts, amounts, frozen_count
from ..harness.service import Json
from .judge import SLACK, arcs, is_at

PAUSES = ("break", "delay")
MAX_OVERDUE, MAX_OVERRUN = 3600, 1800  # seconds: the defaults once the day has begun; before that, both are 0
Measures = dict[str, float]


@dataclass
class Verdict:
    faults: list[str]
    measures: Measures


@dataclass
class Route:
    vehicle: Json
    stops: list[Json]
    done: int
    """How many of its stops are history."""

    def of_kind(self, *kinds: str) -> list[Json]:
        return [stop for stop in self.stops if stop["kind"] in kinds]

    def legs(self) -> Iterator[tuple[Json, Json]]:
        return pairwise(stop for stop in self.stops if stop["kind"] not in PAUSES)

    def pending(self) -> list[Json]:
        return [stop for stop in self.stops[self.done :] if stop["kind"] in VISITS]

    def overrun(self) -> float:
        return float(max(0, self.stops[-1]["departure"] - self.vehicle["shift"]["end"]))


def judge(facts: Facts, version: Json, previous: Json | None = None, at: float = 0) -> Verdict:
    old = {route["vehicle"]: route for route in previous["routes"]} if previous else {}
    new = {route["vehicle"]: route for route in version["routes"]}
    frozen = {vehicle: frozen_count(route, at) for vehicle, route in old.items()}
    routes = [Route(facts.vehicles[vehicle], route["stops"], frozen.get(vehicle, 0)) for vehicle, route in new.items()]
    holders = {order: vehicle for order, vehicle in vehicle_of(old).items() if frozen[vehicle]}
    faults = [f"{vehicle} had left, and has no route" for vehicle in old.keys() - new.keys() if frozen[vehicle]]
    faults += ["a vehicle has two routes"] * (len(new) < len(version["routes"])) + list(order_faults(facts, version))
    for route in routes:
        vehicle = route.vehicle["id"]
        found = [*timing_faults(facts, route, at), *break_faults(route), *goods_faults(facts, route, holders)]
        found += limit_faults(facts, route, has_begun=previous is not None)
        found += history_faults(facts, route, old[vehicle]["stops"], at) if route.done else []
        faults += [f"{vehicle} {fault}" for fault in found]
    measures = measure(facts, routes, version) | (changes(facts, old, new, frozen) if previous else {})
    return Verdict(faults + list(misreported(version, measures)), measures)


def measure(facts: Facts, routes: list[Route], version: Json) -> Measures:
    left_out = [facts.orders[entry["order"]] for entry in version["unassigned"]]
    starts = [rate_start(facts, stop) or (0, 0) for route in routes for stop in route.pending()]
    stops = len(starts) + sum(kind in order for order in left_out for kind in VISITS)
    return {
        "cost": sum(cost(facts, route) for route in routes),
        "vehicles": len(routes),
        "unassigned": sum(order.get("priority", 1) for order in left_out),
        "overdue": sum(overdue for overdue, _ in starts),
        "overrun": sum(route.overrun() for route in routes),
        "dissatisfaction": 1 - sum(satisfaction for _, satisfaction in starts) / stops if stops else 0,
    }


def cost(facts: Facts, route: Route) -> float:
    rates = route.vehicle["costs"]
    km = sum(facts.leg(a["location"], b["location"])[0] for a, b in route.legs()) / 1000
    seconds = route.stops[-1]["departure"] - route.stops[0]["departure"]
    overtime = max(0, seconds - rates.get("overtime_after", math.inf))
    wages = (rates.get("per_hour", 0) * (seconds - overtime) + rates.get("per_overtime_hour", 0) * overtime) / 3600
    return float(rates["fixed"] + rates["per_km"] * km + wages)


def rate_start(facts: Facts, stop: Json) -> tuple[float, float] | None:
    """The seconds overdue and the satisfaction, in the stop's best window; none if it is too early for them all."""
    windows, start = facts.orders[stop["order"]][stop["kind"]].get("windows"), stop["start"]
    if not windows:
        return 0, 1
    tolerance = facts.rules.get("tolerance", {"early": 0, "late": 0})
    ratings: list[tuple[float, float]] = []
    for window in windows:
        early, late = window["start"] - start, start - window["end"]
        if early > tolerance["early"] + SLACK:
            continue
        off, tolerated = (early, tolerance["early"]) if early > 0 else (late, tolerance["late"])
        satisfaction = 1 if off <= SLACK else 1 - off / tolerated if off < tolerated else 0
        ratings.append((max(0, late - tolerance["late"]), satisfaction))
    return min(ratings, key=lambda rating: (rating[0], -rating[1]), default=None)


def changes(facts: Facts, old: dict[str, Json], new: dict[str, Json], frozen: dict[str, int]) -> Measures:
    added = removed = 0
    for vehicle in old.keys() | new.keys():
        done = frozen.get(vehicle, 0)
        before, after = arcs(old.get(vehicle), done), arcs(None if vehicle in facts.broken else new.get(vehicle), done)
        added, removed = added + len(after - before), removed + len(before - after)
    now = vehicle_of(new)
    reassigned = sum(now.get(order, vehicle) != vehicle for order, vehicle in vehicle_of(old).items())
    return {"arcs_added": added, "arcs_removed": removed, "reassigned": reassigned}


def vehicle_of(routes: dict[str, Json]) -> dict[str, str]:
    return {s["order"]: vehicle for vehicle, route in routes.items() for s in route["stops"] if s["kind"] in VISITS}


def misreported(version: Json, measures: Measures) -> Iterator[str]:
    legs = 10 + sum(len(route["stops"]) for route in version["routes"])
    rounding = {"cost": legs / 1000, "overdue": legs * SLACK, "overrun": legs * SLACK, "dissatisfaction": 0.001}
    for name, value in measures.items():
        if abs(version["measures"][name] - value) > rounding.get(name, 1e-9):
            yield f"{name} is reported as {version['measures'][name]}, but is {value:.4f}"


def order_faults(facts: Facts, version: Json) -> Iterator[str]:
    visits: dict[str, list[tuple[float, str, str]]] = defaultdict(list)
    for route in version["routes"]:
        for stop in route["stops"]:
            if stop["kind"] in VISITS:
                visits[stop["order"]].append((stop["start"], stop["kind"], route["vehicle"]))
    left_out = {entry["order"] for entry in version["unassigned"]}
    for order_id, order in facts.orders.items():
        seen = sorted(visits[order_id])
        kinds, vehicles = [kind for _, kind, _ in seen], [vehicle for _, _, vehicle in seen]
        is_stranded = "delivery" in order and kinds == ["pickup"] and vehicles[0] in facts.broken
        if not seen or is_stranded:
            if order_id not in left_out:
                yield f"{order_id} is neither served nor listed as unassigned"
        elif kinds != [kind for kind in VISITS if kind in order]:
            yield f"{order_id} is visited as {kinds}"
        elif len(set(vehicles)) > 1 and vehicles[0] not in facts.broken:
            yield f"{order_id} is split over vehicles"


def timing_faults(facts: Facts, route: Route, at: float) -> Iterator[str]:
    first, last, home = route.stops[0], route.stops[-1], facts.depots[route.vehicle["depot"]]
    if not is_at(first, home) or first["departure"] < route.vehicle["shift"]["start"] - SLACK:
        yield "does not leave its depot within its shift"
    if route.vehicle["id"] not in facts.broken and (last["kind"] != "end" or not is_at(last, home)):
        yield "does not end at its depot"
    pauses = route.of_kind(*PAUSES)
    for a, b in route.legs():
        moving = b["start"] - a["departure"] - overlap(pauses, a["departure"], b["start"])
        if moving < facts.leg(a["location"], b["location"])[1] - SLACK:
            yield f"reaches {b.get('order', b['kind'])} faster than it can drive"
    for stop in route.stops[route.done :]:
        if stop["departure" if stop["kind"] in ("start", "waypoint") else "start"] < at - SLACK:
            yield "has a stop in the past"
    for stop in route.pending():
        order = facts.orders[stop["order"]]
        visit = order[stop["kind"]]
        if not is_at(stop, visit["location"]) or stop["departure"] < stop["start"] + visit["service"] - SLACK:
            yield f"serves {order['id']} at the wrong place, or too briefly"
        if not set(order.get("skills", [])) <= set(route.vehicle.get("skills", [])):
            yield f"lacks a skill for {order['id']}"


def overlap(pauses: list[Json], since: float, until: float) -> float:
    return float(sum(max(0, min(pause["departure"], until) - max(pause["start"], since)) for pause in pauses))


def break_faults(route: Route) -> Iterator[str]:
    taken = route.of_kind("break")
    for stop in route.pending():
        if overlap(taken, stop["start"], stop["departure"]) > SLACK:
            yield f"takes a break while it serves {stop['order']}"
    left, back = route.stops[0]["departure"], route.stops[-1]["start"]
    for rest in route.vehicle["breaks"]:
        if left >= rest["earliest"] - SLACK or back <= rest["latest"] + SLACK:
            continue
        # A service or a delay that runs across `latest` puts the break off until it ends.
        busy = [stop["departure"] for stop in route.stops if stop["start"] <= rest["latest"] + SLACK]
        delays = [stop["departure"] for stop in route.of_kind("delay")]
        latest = max(rest["latest"], *busy, *delays)
        in_time = (stop for stop in taken if rest["earliest"] - SLACK <= stop["start"] <= latest + SLACK)
        if not any(stop["departure"] - stop["start"] >= rest["duration"] - SLACK for stop in in_time):
            yield "misses a break"


def limit_faults(facts: Facts, route: Route, has_begun: bool) -> Iterator[str]:
    """A committed stop and a collected shipment are served however late."""
    bound = {stop["order"] for stop in route.stops[: route.done] if stop["kind"] == "pickup"}
    bound |= {stop["order"] for stop in route.pending()[:1] if stop["status"] == "committed"}
    for stop in route.pending():
        rating = rate_start(facts, stop)
        if rating is None:
            yield f"serves {stop['order']} too early"
        elif rating[0] > MAX_OVERDUE * has_begun + SLACK and stop["order"] not in bound:
            yield f"is {rating[0]:.0f} s overdue at {stop['order']}"
    is_by_choice = any(stop["order"] not in bound for stop in route.pending())
    if is_by_choice and route.overrun() > MAX_OVERRUN * has_begun + SLACK:
        yield f"is back {route.overrun():.0f} s late"


def goods_faults(facts: Facts, route: Route, holders: dict[str, str]) -> Iterator[str]:
    """`holders` gives the vehicle of each order whose goods had left the depot."""
    fetched = {order for stop in route.of_kind("load") for order in stop["orders"]}
    delivered = {stop["order"] for stop in route.of_kind("delivery")}
    aboard = {order for order in delivered - fetched if "pickup" not in facts.orders[order]}
    if facts.rules.get("goods") != "interchangeable":
        # A vehicle that has left has what it left with. One that has not can load what no other took.
        holder = route.vehicle["id"] if route.done else None
        yield from (f"delivers {order} without its goods" for order in aboard if holders.get(order) != holder)
    for dimension, capacity in enumerate(amounts(route.vehicle.get("capacity", []))):
        if peak_load(facts, route, aboard, dimension) > capacity + 1e-6:
            yield "is overloaded"


def peak_load(facts: Facts, route: Route, aboard: set[str], dimension: int) -> float:
    def size(order: str) -> float:
        return amounts(facts.orders[order]["quantity"])[dimension]

    peak = load = sum(map(size, aboard))
    for_the_depot = 0.0
    for stop in route.of_kind("load", *VISITS):
        if stop["kind"] == "load":
            load += sum(map(size, stop["orders"]))
            if stop.get("depot"):
                load, for_the_depot = load - for_the_depot, 0
        elif stop["kind"] == "pickup":
            load += size(stop["order"])
            for_the_depot += 0 if "delivery" in facts.orders[stop["order"]] else size(stop["order"])
        else:
            load -= size(stop["order"])
        peak = max(peak, load)
    return peak


def history_faults(facts: Facts, route: Route, old: list[Json], at: float) -> Iterator[str]:
    kept = zip(old[: route.done], route.stops, strict=False)
    if len(route.stops) < route.done or any(
        (a["kind"], a.get("order")) != (b["kind"], b.get("order")) or abs(a["start"] - b["start"]) > SLACK
        for a, b in kept
    ):
        yield "changes its history"
        return
    last = [stop for stop in old[: route.done] if stop["kind"] not in PAUSES][-1]
    heading, first = (
        next((s for s in stops[route.done :] if s["kind"] not in PAUSES), None) for stops in (old, route.stops)
    )
    if heading and first and last["departure"] < at and route.vehicle["id"] not in facts.troubled:
        is_committed = heading["arrival"] > at and heading["kind"] in VISITS and heading["order"] not in facts.changed
        if not is_at(first, heading["location"]) or (is_committed and first.get("order") != heading["order"]):
            yield "does not go on to where it was heading"
