"""Seeded mid-day disruptions of very good plans. A spare vehicle can serve each changed order, so all can be served."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..harness.service import Json
from ..harness.setting import Setting
from ..judges.judge import judge
from ..peers import with_pyvrp
from . import datasets, events, generated
from .facts import Facts, open_orders, window
from .state import State

ARC_PRICE = 0.25  # of the plan's mean cost a stop

# Each day, and how many events disrupt it.
PUBLISHED = [
    ("solomon/R101", 5),
    ("solomon/RC201", 5),
    ("ortec/n200", 1),
    ("ortec/n301", 5),
    ("ortec/n441", 10),
    ("ortec/n696", 20),
    ("homberger/c1_4_1", 5),
    ("homberger/rc2_4_1", 10),
    ("homberger/r1_10_1", 20),
    ("homberger/rc1_10_4", 5),
    ("homberger/r2_10_1", 1),
    ("homberger/c2_10_4", 20),
]
GENERATED = [
    ("generated/100x10", 5),
    ("generated/200x25", 1),
    ("generated/400x12", 10),
    ("generated/400x25", 5),
    ("generated/1000x12", 20),
    ("generated/1000x25", 10),
]


@dataclass
class Scenario:
    name: str
    plan: Json
    before: Json
    batch: Json
    stop_cost: float

    def state(self) -> State:
        return State(self.plan, self.before, self.batch)

    def score(self, version: Json, before: Json) -> Json:
        """The price is the cost added to the day and a quarter for each new arc, in mean costs of a stop."""
        verdict = judge(Facts(self.plan, self.batch["events"]), version, before, self.batch["at"])
        price = verdict.cost / self.stop_cost + ARC_PRICE * verdict.arcs_added - len(self.plan["orders"])
        return {"price": None if verdict.faults else price, "arcs": verdict.arcs_added, "faults": verdict.faults[:3]}


def suite(setting: Setting, seeds: Sequence[int], only: str = "") -> Iterator[Scenario]:
    days = [(name, count) for name, count in (PUBLISHED if setting.data else GENERATED) if only in name]
    return (make(setting, name, count, seed) for seed in seeds for name, count in days)


def load(setting: Setting, name: str) -> Json:
    if setting.data:
        return datasets.load(setting.data, name)
    stops, stops_a_route = name.removeprefix("generated/").split("x")
    return generated.day(int(stops), int(stops_a_route))


def morning_plan(setting: Setting, name: str, spare: int) -> tuple[Json, Json]:
    """The plan with its best known routes, or PyVRP's on a generated day; and those routes timed."""
    plan = load(setting, name)
    if setting.data:
        routes = datasets.published_routes(setting.data, name)
    else:
        routes = setting.cached([with_pyvrp.VERSION, plan], lambda: {"routes": with_pyvrp.good_routes(plan)})["routes"]
    plan["vehicles"] = [plan["vehicles"][0] | {"id": f"v{i + 1}"} for i in range(len(routes) + spare)]
    plan["routes"] = [{"vehicle": f"v{i + 1}", "stops": stops} for i, stops in enumerate(routes)]
    plan["rules"]["goods"] = "interchangeable"
    facts = Facts(plan)
    timed = [facts.timed(route["vehicle"], route["stops"]) for route in plan["routes"]]
    # Published routes assume truncated travel times: stretch a window that they would just miss.
    shift = plan["vehicles"][0]["shift"]
    for route in timed:
        shift["end"] = max(shift["end"], route["stops"][-1]["start"] + 1)
        for stop in route["stops"][1:-1]:
            promised = facts.orders[stop["order"]]["delivery"]["windows"][0]
            promised["end"] = max(promised["end"], stop["start"] + 1)
    return plan, {"routes": timed}


def make(setting: Setting, name: str, count: int, seed: int) -> Scenario:
    rng = random.Random(f"{name}/{count}/{seed}")
    plan, before = morning_plan(setting, name, spare=count + 1)
    facts, at = Facts(plan), events.moment(before, rng.uniform(0.1, 0.4))
    candidates = open_orders(before, at)
    rng.shuffle(candidates)
    chosen: list[Json] = []
    while len(chosen) < count:
        event = events.propose(len(chosen), facts.orders[candidates.pop()], plan, at, rng)
        if is_servable(plan, event, at):
            chosen.append(event)
    stop_cost = judge(facts, before).cost / len(plan["orders"])
    levels = [{"weights": {"unassigned": 1}}, {"weights": {"cost": 1, "arcs_added": ARC_PRICE * stop_cost}}]
    batch = {"at": at, "events": chosen, "objective": {"levels": levels}}
    return Scenario(f"{name} x{count} #{seed}", plan, before, batch, stop_cost)


def is_servable(plan: Json, event: Json, at: float) -> bool:
    if event["type"] == "cancellation":
        return True
    order_id = event["order"]["id"] if event["type"] == "new_order" else event["order"]
    facts, spare = Facts(plan, [event]), plan["vehicles"][-1]
    _, stop, end = facts.timed(spare["id"], [order_id], at=at)["stops"]
    closes = window(facts.orders[order_id]["delivery"])[1]
    return bool(stop["start"] < closes - 1 and end["start"] < spare["shift"]["end"] - 1)
