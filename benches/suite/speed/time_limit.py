"""How far each algorithm passes its `time_limit`, on the days whose routes are the slowest to time."""

import random
from argparse import Namespace
from collections.abc import Iterator
from itertools import product

from ..days import fleets
from ..days.facts import VISITS, Facts
from ..harness.service import Client, Json
from ..harness.setting import Setting
from ..judges.fleet_judge import judge

ALGORITHMS = ("auto", "vns", "ga")
PARCEL = "parcel/1000/1"
SPARE_SHARE, SPARE_SECONDS = 0.1, 0.05  # an answer is in time if it passes the limit by no more than both together


def five_windows() -> Json:
    """A grocer's day of 100 stops, with five half-hour windows a stop and five short breaks a vehicle."""
    plan, rng = fleets.Day("grocery/100/1").plan, random.Random(1)
    for order in plan["orders"]:
        first = rng.uniform(8, 9.5)
        order["delivery"]["windows"] = [fleets.window(first + 1.75 * i, 0.5) for i in range(5)]
    for vehicle in plan["vehicles"]:
        vehicle["breaks"] = [fleets.rest(9 + 1.5 * i, 9.5 + 1.5 * i, minutes=10) for i in range(5)]
    return plan


def run(setting: Setting, options: Namespace) -> Json:
    days = [(PARCEL, fleets.Day(PARCEL).plan, 1), ("five-windows/100", five_windows(), 0.5)]
    rows = []
    with setting.serve() as service:
        for name, plan, limit in (day for day in days if options.only in day[0]):
            for (work, stored, batch), algorithm, seed in product(jobs(service, name, plan), ALGORITHMS, options.seeds):
                search = {"algorithm": algorithm, "time_limit": limit, "threads": 1, "seed": seed}
                row = {"day": name, "work": work, **search, **solve(service, stored, batch, search)}
                answer, engine = (f"{1000 * (row[key] - limit):+6.0f} ms" for key in ("seconds", "elapsed"))
                label = f"{name:16} {work:7} {algorithm:4} #{seed} past {limit:3g} s"
                verdict = ("in time" if row["in_time"] else "LATE") + f", {row['unassigned']:g} unassigned"
                print(f"{label}: answer {answer}, engine {engine}, {verdict}", *row["faults"], sep="; ", flush=True)
                rows.append(row)
    late = sum(not row["in_time"] for row in rows)
    allowance = f"{SPARE_SHARE:.0%} plus {1000 * SPARE_SECONDS:g} ms"
    print(f"{late} of {len(rows)} answers passed the limit by more than {allowance}")
    return {"summary": {"late": late}, "rows": rows}


def jobs(client: Client, name: str, plan: Json) -> Iterator[tuple[str, Json, Json | None]]:
    """Planning from nothing, and recovering from the breakdown of the busiest vehicle."""
    yield "plan", plan, None
    morning = plan | {"routes": fleets.best_routes().get(name) or good_routes(client, plan)}
    vehicle = fleets.busiest(client.create(morning).body)["vehicle"]
    yield "recover", morning, {"at": fleets.AT, "events": [{"type": "vehicle_breakdown", "vehicle": vehicle}]}


def good_routes(client: Client, plan: Json) -> list[Json]:
    search = {"time_limit": 1, "threads": 1, "seed": 1}
    routes = client.run(client.create(plan).body["id"], "optimize", {"search": search}).body["plan"]["routes"]
    return [{"vehicle": r["vehicle"], "stops": [s["order"] for s in r["stops"] if s["kind"] in VISITS]} for r in routes]


def solve(client: Client, plan: Json, batch: Json | None, search: Json) -> Json:
    """Each run stores the plan anew, so that none gains from the set-up of the one before."""
    before = client.create(plan).body
    result = client.run(before["id"], "disruptions" if batch else "optimize", (batch or {}) | {"search": search})
    client.call("DELETE", f"/v1/plans/{before['id']}")
    after, report = result.body["plan"], result.body["report"]["search"]
    verdict = judge(Facts(plan, batch["events"]), after, before, batch["at"]) if batch else judge(Facts(plan), after)
    return {
        "seconds": result.seconds,
        "elapsed": report["elapsed"],
        "in_time": result.seconds <= search["time_limit"] * (1 + SPARE_SHARE) + SPARE_SECONDS,
        "iterations": report["iterations"],
        "unassigned": verdict.measures["unassigned"],
        "faults": verdict.faults[:3],
    }
