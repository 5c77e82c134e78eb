"""VROOM on one thread: the rest of a disrupted day, and a trade's whole day."""

import math
import time
from datetime import timedelta
from importlib.metadata import version

import numpy as np
import vroom

from ..days.facts import VISITS, Facts, amounts, window
from ..days.state import State
from ..harness.service import Json

VERSION = f"pyvroom {version('pyvroom')}"
TICK = 10  # to a second
MILLS = 1000  # VROOM counts cost in integers: these many to a unit


def recover(state: State, seconds: float) -> tuple[Json, float]:
    """Plans the rest of the day afresh, as VROOM's users do, which shows how much re-planning disturbs."""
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


def plan_day(plan: Json, seconds: float) -> Json:
    """The cost of a day of single stops with breaks and skills, from one depot; none if an order is left out."""
    facts, problem = Facts(plan), vroom.Input()
    numbers: dict[str, int] = {}

    def skills(holder: Json) -> set[int]:
        return {numbers.setdefault(name, len(numbers)) for name in holder.get("skills", [])}

    places = [plan["depots"][0]["location"]]
    for number, order in enumerate(plan["orders"], 1):
        kind = next(kind for kind in VISITS if kind in order)
        visit, size = order[kind], [int(amount) for amount in amounts(order.get("quantity", 0))]
        places.append(visit["location"])
        windows = [vroom.TimeWindow(promised["start"], promised["end"]) for promised in visit.get("windows", [])]
        loads = {name: size if name == kind else [0] * len(size) for name in VISITS}
        needs = {"default_service": visit["service"], "skills": skills(order), "time_windows": windows}
        problem.add_job(vroom.Job(number, number, **needs, **loads))
    legs = np.array([[facts.leg(a, b) for b in places] for a in places])
    problem.set_distances_matrix("car", np.rint(legs[:, :, 0]).astype(np.uint32))
    problem.set_durations_matrix("car", np.ceil(legs[:, :, 1]).astype(np.uint32))
    for number, vehicle in enumerate(plan["vehicles"]):
        problem.add_vehicle(with_breaks(number, vehicle, skills(vehicle)))
    began = time.perf_counter()
    level = int(len(places) <= 400)
    summary = problem.solve(exploration_level=level, nb_threads=1, timeout=timedelta(seconds=seconds)).summary
    return {"cost": None if summary.unassigned else summary.cost / MILLS, "seconds": time.perf_counter() - began}


def with_breaks(number: int, vehicle: Json, skills: set[int]) -> vroom.Vehicle:
    fixed, per_km = (round(MILLS * vehicle["costs"][name]) for name in ("fixed", "per_km"))
    return vroom.Vehicle(
        number,
        start=0,
        end=0,
        capacity=[int(amount) for amount in amounts(vehicle.get("capacity", 0))],
        skills=skills,
        time_window=vroom.TimeWindow(vehicle["shift"]["start"], vehicle["shift"]["end"]),
        breaks=[
            vroom.Break(n, [vroom.TimeWindow(rest["earliest"], rest["latest"])], rest["duration"])
            for n, rest in enumerate(vehicle["breaks"])
        ],
        costs=vroom.VehicleCosts(fixed=fixed, per_hour=0, per_km=per_km),
    )
