"""How long a client waits on a plan of 1,000 stops, from its POST to the whole stored answer."""

import random
from argparse import Namespace

from ..days import events, generated, scenarios
from ..days.facts import open_orders
from ..harness.service import Client, Json
from ..harness.setting import Setting, spread

STOPS = 1000
KINDS = events.KINDS + events.VEHICLE_KINDS
PUBLISHED = ["homberger/r1_10_1", "homberger/rc1_10_4", "homberger/r2_10_1", "homberger/c2_10_4"]


def one_event(setting: Setting, options: Namespace) -> Json:
    """One event at a time through the day, with no objective or search given."""
    plans = {"generated": generated.working_day(setting, STOPS)}
    for name in PUBLISHED if setting.data else []:
        plans[name] = scenarios.morning_plan(setting, name, spare=5)[0] | {"rules": {}}
    with setting.serve() as service:
        days = {name: play(service, plan, options.events) for name, plan in plans.items()}
    rows = [row for played in days.values() for row in played]
    groups = days | {kind: [row for row in rows if row["kind"] == kind] for kind in KINDS}
    groups |= {"those that needed a search": [row for row in rows if row["iterations"]], "all": rows}
    summary = {name: spread(name, [row["seconds"] for row in group]) for name, group in groups.items() if group}
    return {"summary": summary, "days": days}


def play(client: Client, plan: Json, count: int) -> list[Json]:
    rng, rows = random.Random(1), []
    first = version = client.create(plan).body
    for number in range(count):
        at = events.moment(first, 0.05 + 0.55 * number / count)
        turn, place = divmod(number, len(KINDS))
        if KINDS[place] in events.VEHICLE_KINDS:
            batch = events.mishap(KINDS[place], plan, version, at, rng)
        else:
            serial = turn * len(events.KINDS) + place
            batch = events.batch(plan, version, at, range(serial, serial + 1), rng)
        result = client.run(first["id"], "disruptions", batch)
        version = result.body["plan"]
        rows.append({"kind": batch["events"][0]["type"], "seconds": result.seconds, **result.body["report"]["search"]})
    return rows


def slots(setting: Setting, options: Namespace) -> Json:
    """Twelve candidate windows for a prospective order, and for one of the plan's."""
    plan, rng = generated.working_day(setting, STOPS), random.Random(1)
    with setting.serve() as service:
        version = service.create(plan).body
        path = f"/v1/plans/{version['id']}/slots"
        at = events.moment(version, 0.1)
        windows = [{"start": at + 1800 * i, "end": at + 1800 * i + 3600} for i in range(12)]
        places = [
            events.near(order["delivery"]["location"], rng) for order in rng.choices(plan["orders"], k=options.count)
        ]
        prospects = [{"id": "new", "quantity": 3, "delivery": {"location": p, "service": 300}} for p in places]
        questions: dict[str, list[Json]] = {
            "a new order, before the day": [{"order": order} for order in prospects],
            "a new order, mid-day": [{"order": order, "at": at} for order in prospects],
            "an order of the plan, mid-day": [
                {"order": order, "at": at} for order in rng.choices(open_orders(version, at), k=options.count)
            ],
        }
        summary = {}
        for label, bodies in questions.items():
            answers = [service.call("POST", path, body | {"windows": windows}) for body in bodies]
            feasible = sum(slot["feasible"] for answer in answers for slot in answer.body["slots"]) / len(answers)
            summary[label] = spread(f"{label} ({feasible:.1f} fit)", [answer.seconds for answer in answers])
    return {"summary": summary}


def progress(setting: Setting, options: Namespace) -> Json:
    """Batches that report five stops each as done, about on time."""
    plan, rng = generated.working_day(setting, STOPS), random.Random(1)
    with setting.serve() as service:
        version = service.create(plan).body
        visits = [stop for route in version["routes"] for stop in route["stops"] if stop["kind"] == "delivery"]
        visits.sort(key=lambda stop: stop["departure"])
        results = []
        for first in range(0, min(5 * options.count, len(visits)), 5):
            done = [
                {"type": "stop_completed", "order": stop["order"], "time": stop["departure"] + rng.uniform(0, 20)}
                for stop in visits[first : first + 5]
            ]
            batch = {"at": max(event["time"] for event in done), "events": done}
            result = service.run(version["id"], "disruptions", batch)
            results.append({"seconds": result.seconds, **result.body["report"]["search"]})
    searched = sum(result["iterations"] > 0 for result in results)
    print(f"{searched} of {len(results)} batches needed a search")
    return {
        "searched": searched,
        "end_to_end": spread("end to end", [result["seconds"] for result in results]),
        "engine": spread("in the engine", [result["elapsed"] for result in results]),
    }
