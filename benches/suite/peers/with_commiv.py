"""commiv on one thread, for a day with one depot, one kind of vehicle and one hard window a stop."""

import time
from importlib.metadata import version
from itertools import pairwise

import commiv
import numpy as np

from ..days.facts import VISITS
from ..days.state import matrices
from ..harness.service import Json

VERSION = f"commiv {version('commiv')}"
TICKS_A_SECOND = 100
TRIAL_ITERATIONS = 30_000


def plan_day(plan: Json, seconds: float) -> Json:
    """The cost is in minutes of driving, which are kilometres on the public instances."""
    van = plan["vehicles"][0]
    stops = [order[kind] for order in plan["orders"] for kind in VISITS if kind in order]
    places = [plan["depots"][0]["location"], *(stop["location"] for stop in stops)]
    legs = np.rint(matrices(plan["travel"], places)[1] * TICKS_A_SECOND).astype(np.int64)
    windows = [van["shift"], *(stop["windows"][0] for stop in stops)]
    times = (
        [round(TICKS_A_SECOND * window["start"]) for window in windows],
        [round(TICKS_A_SECOND * window["end"]) for window in windows],
        [0, *(round(TICKS_A_SECOND * stop["service"]) for stop in stops)],
    )
    sizes = [int(order["quantity"]) for order in plan["orders"]]
    capacity = int(van["capacity"])
    fixed = van["costs"]["fixed"]
    if len(stops) > len(sizes):
        pairs = range(1, len(legs), 2), range(2, len(legs), 2)
        limits = {"iters": 10**9, "wall_ms": round(1000 * seconds)}
        penalty = fixed * 60 * TICKS_A_SECOND
        found = commiv.solve_pdptw(legs, *pairs, sizes, capacity, *times, fleet_min=True, veh_penalty=penalty, **limits)
    else:
        # It cools by its count of iterations, so it gets the count that takes this long. Finding that count is free.
        began = time.perf_counter()
        commiv.solve_vrptw(legs, [0, *sizes], capacity, *times, iters=TRIAL_ITERATIONS)
        iterations = round(TRIAL_ITERATIONS * seconds / (time.perf_counter() - began))
        found = commiv.solve_vrptw(legs, [0, *sizes], capacity, *times, iters=iterations)
    ticks = sum(int(legs[arc]) for route in found.routes for arc in pairwise([0, *route, 0]))
    return {"cost": ticks / TICKS_A_SECOND / 60 + fixed * len(found.routes)}
