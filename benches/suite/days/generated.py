"""Seeded days for when there is no data folder, and for sizes that no public set has."""

import math
import random

from ..harness.service import Json
from ..harness.setting import Setting
from . import datasets

HOUR = 3600
DAY = 10 * HOUR
STOPS_A_DEPOT = 1000
DISTRICT = 40_000  # metres: the side of the square that one depot serves
METRES_A_DEGREE = 111_195


def day(stops: int, stops_a_route: int = 12) -> Json:
    """Towns and countryside around one depot for each 1,000 stops, so that density holds as the day grows.

    Windows are hard, and one to three hours long. The fleet has a fifth more room than the orders need."""
    rng = random.Random(f"{stops}/{stops_a_route}")
    count = math.ceil(stops / STOPS_A_DEPOT)
    across = math.ceil(math.sqrt(count))
    centres = [(DISTRICT * (i % across), DISTRICT * (i // across)) for i in range(count)]
    places = [place for centre in centres for place in district(rng, centre, stops // count)]
    orders = [{"id": f"o{i}", "quantity": rng.randint(1, 9), "delivery": visit(rng, at)} for i, at in enumerate(places)]
    depots: datasets.Depots = {f"d{i}": ({"x": x, "y": y}, 0, DAY) for i, (x, y) in enumerate(centres)}
    fleet = math.ceil(1.2 * stops / stops_a_route / count)
    travel = {"type": "straight_line", "speed_kmh": 30}
    return datasets.plan(depots, fleet, {"capacity": 5 * stops_a_route}, orders, travel)


def district(rng: random.Random, centre: tuple[int, int], stops: int) -> list[Json]:
    def anywhere() -> list[float]:
        return [axis + rng.uniform(-0.5, 0.5) * DISTRICT for axis in centre]

    towns = [anywhere() for _ in range(8)]
    spots = (anywhere() if i % 2 else [rng.gauss(axis, 1500) for axis in rng.choice(towns)] for i in range(stops))
    return [{"x": round(x), "y": round(y)} for x, y in spots]


def visit(rng: random.Random, location: Json) -> Json:
    start = HOUR + 1800 * rng.randint(0, 10)
    return datasets.visit(location, 60 * rng.randint(3, 8), start, start + HOUR * rng.randint(1, 3), unit=1)


def working_day(setting: Setting, stops: int) -> Json:
    """A day as a TMS would hold it: latitudes and longitudes, default rules, fuzzy windows and good routes."""
    plan = day(stops)
    for thing in plan["depots"] + [order["delivery"] for order in plan["orders"]]:
        thing["location"] = on_the_map(thing["location"])
    plan["travel"] = {"type": "straight_line"}

    def optimize() -> Json:
        search = {"time_limit": 10 if stops <= STOPS_A_DEPOT else 30, "seed": 1}
        print(f"Planning {stops:,} stops for {search['time_limit']} s; later runs reuse the routes", flush=True)
        with setting.serve() as service:
            result = service.run(service.create(plan).body["id"], "optimize", {"search": search}).body["plan"]
        return {r["vehicle"]: [s["order"] for s in r["stops"] if s["kind"] == "delivery"] for r in result["routes"]}

    routes = [{"vehicle": vehicle, "stops": ids} for vehicle, ids in setting.cached(plan, optimize).items()]
    return plan | {"routes": routes, "rules": {"tolerance": {"early": 900, "late": 1800}}}


def on_the_map(location: Json) -> Json:
    latitude = 51 + location["y"] / METRES_A_DEGREE
    longitude = 6 + location["x"] / METRES_A_DEGREE / math.cos(math.radians(51))
    return {"lat": round(latitude, 6), "lon": round(longitude, 6)}
