"""VROOM plans the rest of the day afresh, as its users do, which shows how much re-planning disturbs."""

import math
import time
from datetime import timedelta
from importlib.metadata import version

import numpy as np
import vroom

from .facts import window
from .service import Json
from .state import State

VERSION = f"pyvroom {version('pyvroom')}"
TICK = 10  # to a second


def recover(state: State, seconds: float) -> tuple[Json, float]:
    size = len(state.orders)
    problem = vroom.Input()
    problem.set_durations_matrix("car", np.ceil(state.seconds * TICK).astype(np.uint32))
    for k, vehicle in enumerate(state.free):
        ready = math.ceil(vehicle.time * TICK)
        shift = vroom.TimeWindow(ready, max(ready, int(state.close * TICK)))
        problem.add_vehicle(vroom.Vehicle(k, 1 + size + k, 0, capacity=[int(vehicle.stock)], time_window=shift))
    for i, order in enumerate(state.orders):
        promised = [vroom.TimeWindow(*(int(edge * TICK) for edge in window(order["delivery"])))]
        service, amount = int(order["delivery"]["service"] * TICK), [int(order["quantity"])]
        problem.add_job(vroom.Job(i, 1 + i, delivery=amount, default_service=service, time_windows=promised))
    # Deeper levels spread a few seconds too thinly.
    level = 5 if size <= 100 else 1 if size <= 400 else 0
    began = time.perf_counter()
    steps = problem.solve(exploration_level=level, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    took = time.perf_counter() - began
    jobs = steps[steps["type"] == "job"]
    return state.version({int(k): [int(i) for i in rows["id"]] for k, rows in jobs.groupby("vehicle_id")}), took
