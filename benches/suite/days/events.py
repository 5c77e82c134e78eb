"""Seeded events: five kinds about orders, which every contestant can be given, and two about vehicles."""

import random

from ..harness.service import Json
from .facts import open_orders

KINDS = ("time_window_change", "new_order", "demand_change", "address_change", "cancellation")
VEHICLE_KINDS = ("vehicle_delay", "vehicle_breakdown")


def propose(number: int, order: Json, plan: Json, at: float, rng: random.Random) -> Json:
    """The event of that number: the kinds take turns."""
    kind, vehicle = KINDS[number % len(KINDS)], plan["vehicles"][0]
    close, capacity = vehicle["shift"]["end"], vehicle["capacity"]
    start = round(rng.uniform(at, at + 0.6 * (close - at)))
    windows = [{"start": start, "end": start + round(close * rng.uniform(0.03, 0.1))}]
    elsewhere = near(rng.choice(plan["orders"])["delivery"]["location"], rng)
    if kind == "new_order":
        delivery = order["delivery"] | {"location": elsewhere, "windows": windows}
        return {"type": kind, "order": order | {"id": f"new-{number}", "delivery": delivery}}
    more = min(capacity, order["quantity"] + round(capacity * rng.uniform(0.1, 0.3)))
    fields: dict[str, Json] = {
        "time_window_change": {"windows": windows},
        "demand_change": {"quantity": more},
        "address_change": {"location": elsewhere},
    }
    return {"type": kind, "order": order["id"], **fields.get(kind, {})}


def near(location: Json, rng: random.Random) -> Json:
    """Within a few kilometres; on a matrix, the same place."""
    if "index" in location:
        return location
    unit = 1 if "x" in location else 1e-5
    return {axis: value + unit * rng.randint(-3000, 3000) for axis, value in location.items()}


def moment(version: Json, share: float) -> float:
    """When that share of the stops has begun, and never on a stop's own time."""
    starts: list[float] = sorted(stop["start"] for route in version["routes"] for stop in route["stops"][1:-1])
    return round(starts[int(len(starts) * share)]) + 0.37


def batch(plan: Json, version: Json, at: float, numbers: range, rng: random.Random) -> Json:
    """Events about different orders of the plan that are still to be served."""
    orders = {order["id"]: order for order in plan["orders"]}
    chosen = rng.sample([order for order in open_orders(version, at) if order in orders], len(numbers))
    return {"at": at, "events": [propose(n, orders[o], plan, at, rng) for n, o in zip(numbers, chosen, strict=True)]}


def mishap(kind: str, plan: Json, version: Json, at: float, rng: random.Random) -> Json:
    """A batch that holds up or breaks down a vehicle which is out, and has stops to go."""
    out = [r["vehicle"] for r in version["routes"] if r["stops"][0]["departure"] < at < r["stops"][-2]["start"]]
    delay = {"delay": round(plan["vehicles"][0]["shift"]["end"] * rng.uniform(0.02, 0.1))}
    return {"at": at, "events": [{"type": kind, "vehicle": rng.choice(out), **(delay if "delay" in kind else {})}]}
