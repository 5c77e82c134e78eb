"""Whether a time limit of 1 s holds on days at the stated limits, and whether their orders are placed."""

import random
from argparse import Namespace
from collections.abc import Callable

from ..days.fleets import AT, CENTRE, Day, best_routes, busiest
from ..days.generated import HOUR
from ..harness.service import Json
from ..harness.setting import Setting

PARCEL = "parcel/1000/1"
SEARCH = {"time_limit": 1, "threads": 1, "seed": 1}


def with_periods(count: int, hours: str | None = None) -> Json:
    plan = Day(PARCEL).plan
    rng = random.Random(count)
    plan["travel"]["traffic"] = [
        {"from": nth * 24 * HOUR // count, "factor": rng.uniform(1, 1.5)} for nth in range(count)
    ]
    for vehicle in plan["vehicles"] if hours else []:
        vehicle["hours"] = hours
    return plan


def jam(rng: random.Random) -> Json:
    centre = {"lat": CENTRE["lat"] + rng.uniform(-0.07, 0.07), "lon": CENTRE["lon"] + rng.uniform(-0.11, 0.11)}
    begins = rng.randint(7 * HOUR, 16 * HOUR)
    time = {"from": begins, "until": begins + rng.randint(900, 2 * HOUR)}
    return time | {"factor": rng.uniform(1.2, 2.5), "area": {"center": centre, "radius": rng.randint(300, 1500)}}


def with_jams(count: int) -> Json:
    rng = random.Random(count)
    return Day(PARCEL).plan | {"jams": [jam(rng) for _ in range(count)]}


def with_own_shifts(vans: int) -> Json:
    plan = Day(f"grocery/{vans}/1").plan
    shifts = ({"start": 7 * HOUR + number, "end": 17 * HOUR + number} for number in range(vans))
    plan["vehicles"] = [plan["vehicles"][0] | {"id": f"v{n}", "shift": shift} for n, shift in enumerate(shifts)]
    return plan


# A day that comes with routes is recovered from a breakdown, and the others are planned.
DAYS: dict[str, Callable[[], Json]] = {
    "EU hours and 96 periods": lambda: with_periods(96, hours="eu"),
    "288 periods": lambda: with_periods(288),
    "500 jams": lambda: with_jams(500),
    "a breakdown among 250 jams": lambda: with_jams(250) | {"routes": best_routes()[PARCEL]},
    "5,000 vans with their own shifts": lambda: with_own_shifts(5000),
}


def run(setting: Setting, options: Namespace) -> Json:
    rows: list[Json] = []
    with setting.serve() as service:
        for name in (name for name in DAYS if options.only in name):
            before = service.create(DAYS[name]()).body
            if before["routes"]:
                events = [{"type": "vehicle_breakdown", "vehicle": busiest(before)["vehicle"]}]
                answer = service.run(before["id"], "disruptions", {"at": AT, "events": events, "search": SEARCH})
            else:
                answer = service.run(before["id"], "optimize", {"search": SEARCH})
            after = answer.body["plan"]
            row: Json = {"day": name, "seconds": answer.seconds, "unassigned": len(after["unassigned"])}
            print("{day:34} {seconds:5.2f} s, {unassigned} unassigned".format(**row), flush=True)
            rows.append(row)
    return {"summary": {"slowest": max(row["seconds"] for row in rows)}, "rows": rows}
