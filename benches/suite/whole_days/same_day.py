"""A courier's day: orders come one at a time, and a few vans make several trips from one depot. The figure is the day's
cost, above that of a plan which knows every order beforehand, and still cannot load one before it has come."""

import math
import random
import statistics
from argparse import Namespace

from ..harness.service import Client, Json
from ..harness.setting import Setting

HOUR = 3600
ORDERS = 150
VANS = 8
RADIUS = 10_000  # metres
DISTRICTS = 6
LEARNED_DAYS = 7
WAYS: dict[str, Json] = {"soon": {}, "late": {"depart": "late"}, "learn": {}}
"""Each with its rules."""


def fleet(rules: Json) -> Json:
    van = {
        "depot": "hub",
        "capacity": 25,
        "shift": {"start": 8 * HOUR, "end": 21 * HOUR},
        "costs": {"fixed": 40, "per_km": 0.3, "per_hour": 24},
    }
    return {
        "depots": [{"id": "hub", "location": {"x": 0, "y": 0}, "service": 300, "loading": 300}],
        "vehicles": [van | {"id": f"van-{number + 1}"} for number in range(VANS)],
        "travel": {"type": "straight_line", "speed_kmh": 30},
        "rules": {"reloads": "always"} | rules,
    }


def draw_day(firm: int, day: int) -> list[Json]:
    """Orders come from 08:00 to 17:00, most of them from a few districts, and each is due in two to four hours."""
    town = random.Random(f"town/{firm}")
    districts = [spot(town, RADIUS) for _ in range(DISTRICTS)]
    rng = random.Random(f"orders/{firm}/{day}")
    arrivals = []
    for number, known_at in enumerate(sorted(rng.randrange(8 * HOUR, 17 * HOUR) for _ in range(ORDERS))):
        place = rng.choice(districts) + spot(rng, RADIUS / 4) if rng.random() < 2 / 3 else spot(rng, RADIUS)
        visit = {
            "location": {"x": round(place.real), "y": round(place.imag)},
            "service": 240,
            "windows": [{"start": known_at, "end": known_at + rng.choice([2, 3, 4]) * HOUR}],
        }
        arrivals.append({"known_at": known_at, "order": {"id": f"o{number + 1}", "quantity": 1, "delivery": visit}})
    return arrivals


def spot(rng: random.Random, radius: float) -> complex:
    angle = rng.uniform(0, math.tau)
    return radius * math.sqrt(rng.random()) * complex(math.cos(angle), math.sin(angle))


def play(client: Client, plan: Json, day: list[Json], search: Json) -> Json:
    plan_id = client.create(plan).body["id"]
    answers = []
    for arrival in day:
        events = [{"type": "new_order", "order": arrival["order"]}]
        answers.append(client.run(plan_id, "disruptions", {"at": arrival["known_at"], "events": events} | search))
    return figures(answers[-1].body["plan"], day) | {"seconds": statistics.mean(own.seconds for own in answers)}


def figures(version: Json, day: list[Json]) -> Json:
    stops = [stop for route in version["routes"] for stop in route["stops"]]
    starts = {stop["order"]: stop["start"] for stop in stops if stop["kind"] == "delivery"}
    orders = [arrival["order"] for arrival in day]
    return {
        "cost": version["measures"]["cost"],
        "vans": version["measures"]["vehicles"],
        "trips": sum(stop["kind"] in ("start", "load") for stop in stops),
        "late": sum(starts.get(own["id"], math.inf) > own["delivery"]["windows"][0]["end"] for own in orders),
    }


def hindsight(setting: Setting, client: Client, day: list[Json], seconds: float) -> Json:
    orders = [arrival["order"] | {"available_from": arrival["known_at"]} for arrival in day]
    plan = fleet({}) | {"orders": orders, "objective": "cheapest"}

    def solve() -> Json:
        plan_id = client.create(plan).body["id"]
        return figures(client.run(plan_id, "optimize", {"search": {"time_limit": seconds}}).body["plan"], day)

    return setting.cached(["hindsight", plan, seconds], solve)


def teach(client: Client, plan: Json, firm: int) -> None:
    """Only the orders matter here, so these days expect nothing and are hardly searched."""
    for number in range(1, LEARNED_DAYS + 1):
        plan_id = client.create(plan | {"forecast": {"days": [[]]}}).body["id"]
        for arrival in draw_day(firm, -number):
            events = [{"type": "new_order", "order": arrival["order"]}]
            batch = {"at": arrival["known_at"], "events": events, "search": {"iterations": 1}}
            client.run(plan_id, "disruptions", batch)


def run(setting: Setting, options: Namespace) -> Json:
    search = {"search": {"iterations": options.iterations}} if options.iterations else {}
    results: dict[str, list[Json]] = {way: [] for way in options.ways}
    with setting.serve() as service:
        for firm in options.seeds:
            day = draw_day(firm, 0)
            best = hindsight(setting, service, day, options.long)
            print(f"firm {firm} hindsight {best['cost']:7.1f}, {best['vans']} vans, {best['trips']} trips", flush=True)
            for way in options.ways:
                plan = fleet(WAYS[way])
                if way == "learn":
                    plan["learn"] = f"firm-{firm}"
                    teach(service, plan, firm)
                own = play(service, plan, day, search)
                own["gap"] = 100 * (own["cost"] / best["cost"] - 1)
                results[way].append(own)
                print(
                    f"firm {firm} {way:9} {own['cost']:7.1f}, {own['vans']} vans, {own['trips']} trips,",
                    f"{own['late']} late, {own['gap']:.1f}% above, {own['seconds']:.2f} s an order",
                    flush=True,
                )
    summary = {way: statistics.mean(own["gap"] for own in days) for way, days in results.items()}
    print("Above hindsight:", ", ".join(f"{way} {gap:.1f}%" for way, gap in summary.items()))
    return {"days": results, "summary": summary}
