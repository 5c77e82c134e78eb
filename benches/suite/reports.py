"""What a report costs in time, storage and answer, and whether the positions of a large fleet are kept up with."""

import json
import random
import sqlite3
import statistics
import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import pairwise

from .facts import VISITS
from .fleets import Day
from .service import Answer, Json, Service
from .setting import Setting

MINIMAL = "wait=30, return=minimal"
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


def stored_bytes(service: Service) -> int:
    """0 on Postgres."""
    file = service.folder / "dispatch.sqlite"
    if not file.exists():
        return 0
    with closing(sqlite3.connect(f"file:{file}?mode=ro", uri=True)) as database:
        names = ("page_count", "freelist_count", "page_size")
        pages, free, size = (database.execute(f"PRAGMA {name}").fetchone()[0] for name in names)
        return int((pages - free) * size)


def post(service: Service, plan: str, at: float, event: Json, prefer: str = MINIMAL) -> Answer:
    return service.call("POST", f"/v1/plans/{plan}/disruptions", {"at": at, "events": [event]}, prefer=prefer)


def completions(service: Service, orders: int, count: int) -> Json:
    version, rng = service.create(parcel_day(orders, stops_a_route=95)).body, random.Random(1)
    stops = [stop for route in version["routes"] for stop in route["stops"] if stop["kind"] in VISITS]
    due = sorted((stop["departure"] + rng.uniform(0, 40), stop["order"]) for stop in stops)[:count]
    before = stored_bytes(service)
    answers = [post(service, version["id"], at, {"type": "stop_completed", "order": order}) for at, order in due]

    def reading(number: int) -> float:
        path = f"/v1/plans/{version['id']}/versions/{number}"
        return 1000 * statistics.median(service.call("GET", path).seconds for _ in range(5))

    row: Json = {
        "ms": 1000 * statistics.median(answer.seconds for answer in answers),
        "stored": (stored_bytes(service) - before) / count,
        "answered": statistics.mean(len(json.dumps(answer.body, separators=(",", ":"))) for answer in answers),
        "read": [reading(number) for number in (1, count // 2, count + 1)],
    }
    print(
        "{orders:6} stops: {ms:.1f} ms, {stored:.0f} bytes stored and {answered:.0f} answered for each report; reading "
        "the first, a middle and the last version takes {read[0]:.0f}, {read[1]:.0f} and {read[2]:.0f} ms".format(
            orders=orders, **row
        ),
        flush=True,
    )
    return row


def position(route: Json, at: float, rng: random.Random) -> Json:
    """About where the morning's schedule has the van."""
    places = [stop for stop in route["stops"] if "location" in stop]
    last, heading = next((a, b) for a, b in pairwise(places) if b["departure"] > at or b is places[-1])
    share = min(1, max(0, (at - last["departure"]) / max(1, heading["arrival"] - last["departure"])))
    between = {key: (1 - share) * last["location"][key] + share * heading["location"][key] for key in ("lat", "lon")}
    location = {key: value + rng.uniform(-GPS_ERROR, GPS_ERROR) for key, value in between.items()}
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
        rows = {str(orders): completions(service, orders, options.count) for orders in options.orders}
        return rows | {"fleet": fleet(service, options.vans, options.duration)}
