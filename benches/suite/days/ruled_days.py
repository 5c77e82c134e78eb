"""Seeded days on which several fleet rules and rush hours hold together, each made from a trade's day."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from ..harness.service import Json
from .facts import Facts
from .fleets import Day, window
from .generated import HOUR

RUSH_HOURS = [
    {"from": round(hour * HOUR), "factor": factor}
    for hour, factor in ((7, 1.4), (9.5, 1), (12, 1.15), (14, 1), (16, 1.4))
]


def some(rng: random.Random, orders: list[Json], share: float) -> list[Json]:
    return rng.sample(orders, round(share * len(orders)))


def add_spares(plan: Json, one_for_orders: int, kinds: int = 1) -> None:
    count = len(plan["orders"]) // one_for_orders
    plan["vehicles"] += [plan["vehicles"][number % kinds] | {"id": f"spare{number}"} for number in range(count)]


def require_lunch(plan: Json) -> None:
    for vehicle in plan["vehicles"]:
        vehicle["breaks"] = [rest | {"required": True} for rest in vehicle["breaks"]]


def haulier(plan: Json, rng: random.Random) -> None:
    """Long legs under EU hours, so that rests must be placed."""
    plan["travel"] |= {"speed_kmh": 16, "traffic": RUSH_HOURS}
    plan["rules"]["goods"] = "order_specific"
    plan["depots"][0]["loading"] = 900
    add_spares(plan, one_for_orders=12, kinds=3)
    for vehicle in plan["vehicles"]:
        vehicle |= {"hours": "eu", "breaks": [], "capacity": 30, "shift": window(5, 15)}
    for order in plan["orders"]:
        order["quantity"] = rng.randint(1, 4)
        order["delivery"] |= {"setup": 240, "service": order["delivery"]["service"] // 2}


def rides(plan: Json, _: random.Random) -> None:
    """Passengers, who may be aboard for 50 minutes, or longer on a long way."""
    plan["travel"]["traffic"] = RUSH_HOURS
    add_spares(plan, one_for_orders=20)
    require_lunch(plan)
    facts = Facts(plan)
    for order in plan["orders"]:
        direct = facts.leg(order["pickup"]["location"], order["delivery"]["location"])[1]
        order["max_ride"] = round(max(3000, 1.8 * direct))


def cold_chain(plan: Json, rng: random.Random) -> None:
    """Goods that come late, may be out for only so long, and must be kept apart."""
    plan["travel"]["traffic"] = RUSH_HOURS
    plan["depots"][0]["loading"] = 600
    plan["rules"]["incompatible"] = [["fish", "flowers"]]
    add_spares(plan, one_for_orders=100)
    require_lunch(plan)
    for order in some(rng, plan["orders"], 0.3):
        order["max_ride"] = 5 * HOUR
    for order in some(rng, plan["orders"], 0.3):
        order["available_from"] = order["delivery"]["windows"][0]["start"] - 3 * HOUR
    for order in some(rng, plan["orders"], 0.2):
        order["category"] = rng.choice(["fish", "flowers"])


def overbooked(plan: Json, _: random.Random) -> None:
    """No rule at all, but more orders than the fleet can serve."""
    del plan["vehicles"][round(0.55 * len(plan["vehicles"])) :]


@dataclass
class Firm:
    trade: str
    add_rules: Callable[[Json, random.Random], None]
    stop_cost: float
    """About what serving one order costs."""
    imbalance_weight: float = 0


FIRMS = {
    "haulier": Firm("repair", haulier, stop_cost=30),
    "rides": Firm("courier", rides, stop_cost=18),
    "cold-chain": Firm("grocery", cold_chain, stop_cost=10, imbalance_weight=0.005),
    "overbooked": Firm("grocery", overbooked, stop_cost=10),
}


def ruled_day(name: str) -> tuple[Day, Firm]:
    """From a name such as `haulier/200/1`: the firm, the count of orders and a seed."""
    kind, size = name.split("/", 1)
    firm = FIRMS[kind]
    day = Day(f"{firm.trade}/{size}")
    day.name = name
    firm.add_rules(day.plan, random.Random(name))
    return day, firm
