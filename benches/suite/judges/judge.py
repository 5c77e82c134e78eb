"""Judges every contestant's routes alike, from their stops alone. No reported measure is believed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise

from ..days.facts import VISITS, Facts, frozen_count, window
from ..harness.service import Json

SLACK = 0.1  # seconds: room for rounded travel times


@dataclass
class Verdict:
    faults: list[str]
    cost: float
    arcs_added: int


def judge(facts: Facts, version: Json, previous: Json | None = None, at: float = 0) -> Verdict:
    old = {route["vehicle"]: route for route in previous["routes"]} if previous else {}
    new = {route["vehicle"]: route for route in version["routes"]}
    frozen = {vehicle: frozen_count(route, at) for vehicle, route in old.items()}
    faults = [f"{vehicle} had left, and has no route" for vehicle in old.keys() - new.keys() if frozen[vehicle]]
    faults += ["a vehicle has two routes"] * (len(new) < len(version["routes"])) + list(order_faults(facts, version))
    cost, arcs_added = 0.0, 0
    for vehicle, route in new.items():
        stops, done = route["stops"], frozen.get(vehicle, 0)
        found = [*timing_faults(facts, stops, done, at), *vehicle_faults(facts, route)]
        found += history_faults(facts, stops, old[vehicle]["stops"], done, at) if done else []
        faults += [f"{vehicle} {fault}" for fault in found]
        cost += facts.vehicles[vehicle].get("costs", {}).get("fixed", 0)
        cost += sum(facts.leg(a["location"], b["location"])[0] for a, b in pairwise(stops)) / 1000
        arcs_added += len(arcs(route, done) - arcs(old.get(vehicle), done))
    return Verdict(faults, cost, arcs_added)


def order_faults(facts: Facts, version: Json) -> Iterator[str]:
    visits: dict[str, list[tuple[str, str]]] = {}
    for route in version["routes"]:
        for stop in route["stops"]:
            if stop["kind"] in VISITS:
                visits.setdefault(stop["order"], []).append((stop["kind"], route["vehicle"]))
    yield from (f"{order} is cancelled, yet visited" for order in visits.keys() - facts.orders.keys())
    for order_id, order in facts.orders.items():
        seen = visits.get(order_id, [])
        if [kind for kind, _ in seen] != [kind for kind in VISITS if kind in order]:
            yield f"{order_id} is visited as {seen}" if seen else f"{order_id} is not served"
        elif len(Counter(vehicle for _, vehicle in seen)) > 1:
            yield f"{order_id} is split over vehicles"


def timing_faults(facts: Facts, stops: list[Json], done: int, at: float) -> Iterator[str]:
    for last, stop in pairwise(stops):
        if stop["start"] < last["departure"] + facts.leg(last["location"], stop["location"])[1] - SLACK:
            yield f"reaches {stop.get('order', stop['kind'])} faster than it can drive"
    for stop in stops[done:]:
        if stop["departure" if stop["kind"] in ("start", "waypoint") else "start"] < at - SLACK:
            yield "has a stop in the past"
        if stop["kind"] in VISITS and stop["order"] in facts.orders:
            visit = facts.orders[stop["order"]][stop["kind"]]
            opens, closes = window(visit)
            if not opens - SLACK <= stop["start"] <= closes + SLACK:
                yield f"misses the window of {stop['order']}"
            if not is_at(stop, visit["location"]) or stop["departure"] < stop["start"] + visit["service"] - SLACK:
                yield f"serves {stop['order']} at the wrong place, or too briefly"


def vehicle_faults(facts: Facts, route: Json) -> Iterator[str]:
    vehicle, stops = facts.vehicles[route["vehicle"]], route["stops"]
    left, back = stops[0]["departure"], stops[-1]["start"]
    if not all(is_at(stop, facts.depots[vehicle["depot"]]) for stop in (stops[0], stops[-1])):
        yield "does not start and end at its depot"
    if left < vehicle["shift"]["start"] - SLACK or back > vehicle["shift"]["end"] + SLACK:
        yield "works outside its shift"
    if back - left > vehicle.get("max_duration", back - left) + SLACK:
        yield "is out for too long"
    visits = [(stop["kind"], facts.orders[stop["order"]]) for stop in stops if stop.get("order") in facts.orders]
    loaded = sum(order["quantity"] for _, order in visits if "pickup" not in order)
    changes = (order["quantity"] * (1 if kind == "pickup" else -1) for kind, order in visits)
    if max(accumulate(changes, initial=loaded)) > vehicle["capacity"] + 1e-6:
        yield "is overloaded"


def history_faults(facts: Facts, stops: list[Json], old: list[Json], done: int, at: float) -> Iterator[str]:
    kept = zip(old[:done], stops, strict=False)
    if len(stops) < done or any(
        a.get("order") != b.get("order") or abs(a["start"] - b["start"]) > SLACK for a, b in kept
    ):
        yield "changes its history"
    elif done < min(len(old), len(stops)) and old[done - 1]["departure"] < at:
        heading, first = old[done], stops[done]
        is_committed = heading["arrival"] > at and heading.get("order") not in facts.changed
        if not is_at(first, heading["location"]) or (is_committed and first.get("order") != heading.get("order")):
            yield "does not go on to where it was heading"


def is_at(stop: Json, location: Json) -> bool:
    return all(abs(stop["location"][axis] - value) < 1e-6 for axis, value in location.items())


def arcs(route: Json | None, done: int) -> set[tuple[object, object]]:
    if not route or done == len(route["stops"]):
        return set()
    visits = [(stop["kind"], stop.get("order")) for stop in route["stops"][done:] if stop["kind"] in (*VISITS, "load")]
    return set(pairwise(["here", *visits, "end"]))
