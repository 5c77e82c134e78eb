"""What each of the fleet's rules costs the search: the grocery day with one rule on, against the day with none."""

import random
import statistics
from argparse import Namespace
from collections.abc import Callable

from ..days.fleets import Day
from ..days.generated import HOUR
from ..harness.service import Client, Json, speed
from ..harness.setting import Setting

DAY = "grocery/500/1"
RELATION_TYPES = ("same_vehicle", "different_vehicles", "before")
RUSH_HOURS = {7: 1.4, 9.5: 1.0, 12: 1.15, 14: 0.9, 16: 1.4}
"""How many times as long legs take from each hour on."""
Rule = Callable[[Json, random.Random], None]
"""Switches a rule on in a plan, with limits that bind on some routes and leave every order servable."""


def some(items: list[Json], share: float, rng: random.Random) -> list[Json]:
    return rng.sample(items, round(share * len(items)))


def on_vehicles(terms: Json) -> Rule:
    def switch_on(plan: Json, _: random.Random) -> None:
        for vehicle in plan["vehicles"]:
            vehicle.update(terms)

    return switch_on


def on_orders(share: float, terms: Json) -> Rule:
    def switch_on(plan: Json, rng: random.Random) -> None:
        for order in some(plan["orders"], share, rng):
            order.update(terms)

    return switch_on


def profiles(plan: Json, rng: random.Random) -> None:
    plan["profiles"] = {"bike": {"type": "straight_line", "speed_kmh": 24, "detour": 1.1}}
    for vehicle in some(plan["vehicles"], 0.3, rng):
        vehicle["profile"] = "bike"
    for vehicle in some(plan["vehicles"], 0.3, rng):
        vehicle["speed_factor"] = 0.9


def setup(plan: Json, _: random.Random) -> None:
    for order in plan["orders"]:
        order["delivery"] |= {"setup": 120, "service": order["delivery"]["service"] - 120}


def release(plan: Json, rng: random.Random) -> None:
    plan["depots"][0]["loading"] = 600
    for order in some(plan["orders"], 0.3, rng):
        order["available_from"] = order["delivery"]["windows"][0]["start"] - 3 * HOUR


def relations(plan: Json, rng: random.Random) -> None:
    """A tenth of the orders, in pairs whose windows lie well apart."""
    related = sorted(some(plan["orders"], 0.1, rng), key=lambda order: order["delivery"]["windows"][0]["start"])
    pairs = zip(related, related[len(related) // 2 :], strict=False)
    plan["relations"] = [{"type": rng.choice(RELATION_TYPES), "orders": [a["id"], b["id"]]} for a, b in pairs]


def incompatible(plan: Json, rng: random.Random) -> None:
    plan["rules"]["incompatible"] = [["fish", "flowers"]]
    for order in some(plan["orders"], 0.2, rng):
        order["category"] = rng.choice(["fish", "flowers"])


def even_work(plan: Json, _: random.Random) -> None:
    plan["objective"] = {"levels": [{"weights": {"cost": 1, "dissatisfaction": 10_000, "imbalance": 0.01}}]}


def required_breaks(plan: Json, _: random.Random) -> None:
    for vehicle in plan["vehicles"]:
        vehicle["breaks"] = [rest | {"required": True} for rest in vehicle["breaks"]]


def traffic(plan: Json, _: random.Random) -> None:
    for travel in [plan["travel"], *plan.get("profiles", {}).values()]:
        travel["traffic"] = [{"from": round(hour * HOUR), "factor": factor} for hour, factor in RUSH_HOURS.items()]


RULES: dict[str, Rule] = {
    "profiles": profiles,
    "setup": setup,
    "max_stops": on_vehicles({"max_stops": 24}),
    "max_driving": on_vehicles({"max_driving": 3 * HOUR}),
    "max_ride": on_orders(0.3, {"max_ride": 5 * HOUR}),
    "available_from": release,
    "relations": relations,
    "incompatible": incompatible,
    "unloading": on_vehicles({"unloading": "last_in_first_out"}),
    "splittable": on_orders(1, {"splittable": True}),
    "imbalance": even_work,
    "hours eu": on_vehicles({"hours": "eu"}),
    "hours us": on_vehicles({"hours": "us"}),
    "required breaks": required_breaks,
}


def day_with(rules: list[Rule]) -> Json:
    plan, rng = Day(DAY).plan, random.Random(DAY)
    for rule in rules:
        rule(plan, rng)
    return plan


def plan_once(client: Client, plan: Json, seconds: float, seed: int) -> Json:
    plan_id = client.create(plan).body["id"]
    result = client.run(plan_id, "optimize", {"search": {"time_limit": seconds, "threads": 1, "seed": seed}})
    client.call("DELETE", f"/v1/plans/{plan_id}")
    version = result.body["plan"]
    counts = {name: len(version[name]) for name in ("unassigned", "violations")}
    return counts | {"speed": speed(result), "cost": version["measures"]["cost"]}


def compare(client: Client, name: str, day: Json, seconds: float, repeats: int) -> Json:
    """Each run of this day follows one of the plain day, so that both meet the same load on the machine."""
    pairs = [[plan_once(client, own, seconds, seed) for own in (day_with([]), day)] for seed in range(repeats)]
    share = statistics.median(ruled["speed"] / max(without["speed"], 1) for without, ruled in pairs)
    without, ruled = pairs[0]
    print(
        f"{name:22} {share:5.2f} of the iterations a second ({ruled['speed']:7,.0f});",
        f"cost {ruled['cost']:6,.0f} for {without['cost']:6,.0f};",
        f"{ruled['unassigned']} unassigned, {ruled['violations']} violations",
        flush=True,
    )
    return {"share": share, "runs": pairs}


def run(setting: Setting, options: Namespace) -> Json:
    every_rule = [rule for name, rule in RULES.items() if name != "hours us"]
    days = {name: [rule] for name, rule in RULES.items()}
    days |= {"every rule": every_rule, "every rule and traffic": [*every_rule, traffic]}
    with setting.serve() as service:
        chosen = {name: day_with(rules) for name, rules in days.items() if options.only in name}
        return {name: compare(service, name, day, 1, options.repeats) for name, day in chosen.items()}
