"""What a report costs in time, storage and answer, and whether the positions of a large fleet are kept up with."""

import json
import random
import statistics
import time
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

from ..days.facts import VISITS
from ..days.fleets import Day
from ..harness.service import Answer, Json, Service
from ..harness.setting import Setting

MINIMAL = "wait=30, return=minimal"
STOPS_A_ROUTE = 95
BATCH = 500
FIX_EVERY = 15  # seconds between one van's positions
GPS_ERROR = 0.002  # degrees: about 200 m, so that most fixes differ from the schedule


def parcel_day(orders: int, stops_a_route: int) -> Json:
    """Its routes take the orders from south to north. That is poor but valid, as nothing has a limit."""
    plan = Day(f"parcel/{orders}/1").plan
    visits = {order["id"]: next(order[kind] for kind in VISITS if kind in order) for order in plan["orders"]}
    for visit in visits.values():
        visit.pop("windows", None)
    ids = sorted(visits, key=lambda name: (round(visits[name]["location"]["lon"], 2), visits[name]["location"]["lat"]))
    routes = [{"vehicle": f"v{n}", "stops": ids[n : n + stops_a_route]} for n in range(0, orders, stops_a_route)]
    van = plan["vehicles"][0] | {"shift": {"start": plan["vehicles"][0]["shift"]["start"]}}
    plan["rules"]["progress"] = "reported"
    return plan | {"vehicles": [van | {"id": route["vehicle"]} for route in routes], "routes": routes}


def post(service: Service, plan: str, at: float, event: Json, prefer: str = MINIMAL) -> Answer:
    return service.call("POST", f"/v1/plans/{plan}/disruptions", {"at": at, "events": [event]}, prefer=prefer)


def reading_ms(service: Service, plan: str, number: int) -> float:
    path = f"/v1/plans/{plan}/versions/{number}"
    return 1000 * statistics.median(service.call("GET", path).seconds for _ in range(5))


def plans(sizes: list[int]) -> Iterator[tuple[str, Json]]:
    for orders in sizes:
        yield f"{orders} stops", parcel_day(orders, STOPS_A_ROUTE)
    balanced = parcel_day(1000, STOPS_A_ROUTE)
    balanced["rules"]["balance_depots"] = True
    yield "1000 stops, balance_depots", balanced
    split = parcel_day(1000, STOPS_A_ROUTE)
    at_the_depot = {"location": split["depots"][0]["location"]}
    split["orders"].append({"id": "large", "quantity": 2, "splittable": True, "pickup": at_the_depot})
    for route in split["routes"][:2]:
        route["stops"].append({"order": "large", "quantity": 1})
    yield "1000 stops, a split order", split


def reports_of(version: Json) -> list[tuple[float, Json]]:
    """In time order: for each stop, a position on the way there, and its completion."""
    rng, reports = random.Random(1), []
    for route in version["routes"]:
        for stop in (stop for stop in route["stops"] if stop["kind"] in VISITS and "part" not in stop):
            done, on_the_way = stop["departure"] + rng.uniform(0, 40), stop["arrival"] - 20
            reports.append((on_the_way, position(route, on_the_way, rng)))
            reports.append((done, {"type": "stop_completed", "order": stop["order"], "time": done}))
    return sorted(reports, key=lambda report: report[0])


def singly(service: Service, name: str, plan: str, reports: list[tuple[float, Json]]) -> Json:
    before = service.stored_bytes()
    answers = [post(service, plan, at, event) for at, event in reports]
    row: Json = {
        "ms": 1000 * statistics.median(answer.seconds for answer in answers),
        "stored": (service.stored_bytes() - before) / len(reports),
        "answered": statistics.mean(len(json.dumps(answer.body, separators=(",", ":"))) for answer in answers),
        "read": reading_ms(service, plan, answers[-2].body["version"] - 1),
    }
    figures = "{ms:.1f} ms, {stored:.0f} bytes stored and {answered:.0f} answered; {read:.0f} ms to read a past version"
    print(f"{name:36}", figures.format(**row), flush=True)
    return row


def morning_and_evening(service: Service, name: str, plan: Json, count: int) -> Json:
    """The day's first reports, and some near its end. The completions in between are posted in large batches."""
    version = service.create(plan).body
    reports = reports_of(version)
    evening = max(count, len(reports) * 9 // 10 - count)
    rows = {f"{name}, morning": singly(service, f"{name}, morning", version["id"], reports[:count])}
    between = [event for _, event in reports[count:evening] if event["type"] == "stop_completed"]
    for first in range(0, len(between), BATCH):
        events = between[first : first + BATCH]
        batch = {"at": events[-1]["time"], "events": events}
        service.call("POST", f"/v1/plans/{version['id']}/disruptions", batch, prefer=MINIMAL)
    if late := reports[evening : evening + count]:
        rows[f"{name}, evening"] = singly(service, f"{name}, evening", version["id"], late)
    return rows


def position(route: Json, at: float, rng: random.Random, error: float = GPS_ERROR) -> Json:
    """About where the morning's schedule has the van."""
    places = [stop for stop in route["stops"] if "location" in stop]
    last, heading = next((a, b) for a, b in pairwise(places) if b["departure"] > at or b is places[-1])
    share = min(1, max(0, (at - last["departure"]) / max(1, heading["arrival"] - last["departure"])))
    between = {key: (1 - share) * last["location"][key] + share * heading["location"][key] for key in ("lat", "lon")}
    location = {key: round(value + rng.uniform(-error, error), 6) for key, value in between.items()}
    return {"type": "vehicle_position", "vehicle": route["vehicle"], "location": location}


def fleet(service: Service, vans: int, seconds: float) -> Json:
    """Posts in real time without waiting for answers, and a breakdown halfway."""
    version, rng = service.create(parcel_day(10 * vans, stops_a_route=10)).body, random.Random(1)
    plan, routes, count = version["id"], version["routes"], int(seconds * vans / FIX_EVERY)
    morning, began, queued = routes[0]["stops"][0]["departure"] + 1, time.perf_counter(), []
    with ThreadPoolExecutor(1) as beside:
        for number in range(count):
            elapsed = number * FIX_EVERY / vans
            time.sleep(max(0, began + elapsed - time.perf_counter()))
            job = post(service, plan, morning + elapsed, position(routes[number % vans], morning + elapsed, rng), "")
            if number == count // 2:
                broken = {"type": "vehicle_breakdown", "vehicle": routes[0]["vehicle"]}
                breakdown = beside.submit(post, service, plan, morning + elapsed, broken)
            if number % (count // 10) == 0 or number == count - 1:
                waiting = service.call("GET", f"/v1/jobs?plan={job.body['plan']}&status=queued&limit=200")
                queued.append(len(waiting.body["items"]))
    row = {"breakdown": breakdown.result().seconds, "queued": queued, "behind": time.perf_counter() - began - seconds}
    print(f"{vans} vans for {seconds:g} s: queued at each tenth {queued}; a breakdown took {row['breakdown']:.2f} s")
    return row


def run(setting: Setting, options: Namespace) -> Json:
    with setting.serve() as service:
        rows: Json = {}
        for name, plan in plans(options.orders):
            rows |= morning_and_evening(service, name, plan, options.count)
        times = [row["ms"] for row in rows.values()]
        print(f"The slowest takes {max(times) / min(times):.1f} times as long as the quickest")
        return rows | ({"fleet": fleet(service, options.vans, options.duration)} if options.duration else {})
