"""Seeded days of four trades, with the rules that real fleets have: breaks, wages, overtime and tolerated windows.

The best routes known belong to exactly these days, so the order of the random draws must not change."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

from ..harness.service import Json
from ..harness.setting import ROOT
from .facts import VISITS
from .generated import HOUR

CENTRE = {"lat": 52.09, "lon": 5.12}
KM_A_DEGREE_NORTH, KM_A_DEGREE_EAST = 111, 68
SKILLS = ["gas", "power", "water"]
AT = 10 * HOUR + 7  # when the days are disrupted

City = list[tuple[float, float, float]]
"""Each district's latitude, longitude, and spread in kilometres."""


def city(rng: random.Random, radius: float) -> City:
    def district() -> tuple[float, float, float]:
        angle, km = rng.uniform(0, math.tau), radius * math.sqrt(rng.random())
        north, east = km * math.sin(angle) / KM_A_DEGREE_NORTH, km * math.cos(angle) / KM_A_DEGREE_EAST
        return CENTRE["lat"] + north, CENTRE["lon"] + east, rng.uniform(0.05, 0.15) * radius

    return [district() for _ in range(14)]


def place(rng: random.Random, districts: City) -> Json:
    lat, lon, spread = rng.choice(districts)
    lat, lon = rng.gauss(lat, spread / KM_A_DEGREE_NORTH), rng.gauss(lon, spread / KM_A_DEGREE_EAST)
    return {"lat": round(lat, 6), "lon": round(lon, 6)}


def window(start: float, hours: float) -> Json:
    return {"start": round(start * HOUR), "end": round((start + hours) * HOUR)}


def rest(earliest: float, latest: float, minutes: int) -> Json:
    return {"earliest": round(earliest * HOUR), "latest": round(latest * HOUR), "duration": 60 * minutes}


def parcel(rng: random.Random, districts: City) -> Json:
    visit: Json = {"location": place(rng, districts), "service": rng.choice([90, 120, 150, 240])}
    if rng.random() < 0.15:
        visit["windows"] = [window(rng.choice([8, 9, 12, 13]), 4)]
    return {"quantity": rng.randint(1, 3), "pickup" if rng.random() < 0.08 else "delivery": visit}


def grocery(rng: random.Random, districts: City) -> Json:
    visit: Json = {"location": place(rng, districts), "service": rng.choice([300, 420, 600])}
    visit["windows"] = [window(rng.randint(8, 15), rng.choice([1, 1, 2]))]
    return {"quantity": [rng.randint(2, 8), rng.randint(0, 3)], "delivery": visit}


def courier(rng: random.Random, districts: City) -> Json:
    ready = rng.uniform(8, 14.5)
    return {
        "quantity": rng.randint(1, 4),
        "pickup": {"location": place(rng, districts), "service": 180, "windows": [window(ready, 1)]},
        "delivery": {"location": place(rng, districts), "service": 180, "windows": [window(ready, rng.choice([2, 3]))]},
    }


def repair(rng: random.Random, districts: City) -> Json:
    offers = [[window(8, 4)], [window(12, 4)], [window(8, 2), window(14, 2)], [window(rng.randint(8, 14), 2)]]
    windows = rng.choice(offers)
    return {
        "skills": [rng.choice(SKILLS)],
        "priority": rng.choice([1, 1, 1, 2]),
        "delivery": {"location": place(rng, districts), "service": rng.choice([1200, 1800, 2700]), "windows": windows},
    }


@dataclass
class Trade:
    order: Callable[[random.Random, City], Json]
    orders_a_vehicle: int
    capacity: int | list[int] | None
    radius_km: float
    speed_kmh: float


TRADES = {
    "parcel": Trade(parcel, orders_a_vehicle=95, capacity=260, radius_km=9, speed_kmh=25),
    "grocery": Trade(grocery, orders_a_vehicle=19, capacity=[140, 45], radius_km=12, speed_kmh=30),
    "courier": Trade(courier, orders_a_vehicle=10, capacity=12, radius_km=8, speed_kmh=25),
    "repair": Trade(repair, orders_a_vehicle=7, capacity=None, radius_km=20, speed_kmh=40),
}


class Day:
    """A plan with no routes, from a name such as `parcel/1000/1`: the trade, the count of orders and a seed."""

    def __init__(self, name: str) -> None:
        trade, count, _ = name.split("/")
        rng = random.Random(name)
        self.name, self.trade = name, TRADES[trade]
        self.districts = city(rng, self.trade.radius_km)
        fleet = math.ceil(int(count) / self.trade.orders_a_vehicle) + 1
        self.plan: Json = {
            "depots": [{"id": "hub", "location": CENTRE, "service": 600}],
            "vehicles": [self._vehicle(number) for number in range(fleet)],
            "orders": [{"id": f"o{n + 1}", **self.trade.order(rng, self.districts)} for n in range(int(count))],
            "travel": {"type": "straight_line", "speed_kmh": self.trade.speed_kmh},
            "rules": {"tolerance": {"early": 600, "late": 1200}},
        }
        if self.trade.order is repair:
            self.plan["rules"]["goods"] = "interchangeable"

    def _vehicle(self, number: int) -> Json:
        vehicle: Json = {
            "id": f"v{number + 1}",
            "depot": "hub",
            "shift": window(7.5, 10),
            "breaks": [rest(11.5, 13.5, minutes=30)],
            "costs": {"fixed": 60, "per_km": 0.35, "per_hour": 24, "overtime_after": 8 * HOUR, "per_overtime_hour": 36},
        }
        if self.trade.capacity:
            vehicle["capacity"] = self.trade.capacity
        if self.trade.order is repair:
            vehicle["skills"] = [skill for i, skill in enumerate(SKILLS) if i != number % len(SKILLS)]
        return vehicle

    def mishaps(self, version: Json) -> dict[str, list[Json]]:
        """Four batches of events for the time `AT`. The first three strike the vehicle with the most left to do."""
        rng, route = random.Random(self.name), busiest(version)
        moved = rng.choice([stop["order"] for stop in later_visits(route) if stop["kind"] == "delivery"])
        change = {"type": "time_window_change", "order": moved, "stop": "delivery", "windows": [window(15.5, 0.5)]}
        return {
            "breakdown": [{"type": "vehicle_breakdown", "vehicle": route["vehicle"]}],
            "an hour's delay": [{"type": "vehicle_delay", "vehicle": route["vehicle"], "delay": HOUR}],
            "new window": [change],
            "five new orders": [self._new_order(number, rng) for number in range(5)],
        }

    def _new_order(self, number: int, rng: random.Random) -> Json:
        while True:
            order = self.trade.order(rng, self.districts)
            ends = [w["end"] for kind in VISITS if kind in order for w in order[kind].get("windows", [])]
            if all(end > AT + 1.5 * HOUR for end in ends):
                return {"type": "new_order", "order": {"id": f"new-{number}", **order}}


def later_visits(route: Json) -> list[Json]:
    return [stop for stop in route["stops"] if stop["kind"] in VISITS and stop["start"] > AT + HOUR]


def busiest(version: Json) -> Json:
    out: list[Json] = [route for route in version["routes"] if route["stops"][0]["departure"] < AT]
    return max(out, key=lambda route: len(later_visits(route)))


def best_routes(file: str = "trades-routes.txt") -> dict[str, list[Json]]:
    """The best routes known by the name of their day, as a plan takes them."""
    known: dict[str, list[Json]] = {}
    for line in (ROOT / "benches" / file).read_text().splitlines():
        if not line.startswith("#"):
            name, vehicle, *numbers = line.split()
            known.setdefault(name, []).append({"vehicle": vehicle, "stops": [f"o{number}" for number in numbers]})
    return known
