"""Twenty events on 10,000 stops and 1,000 vehicles, and how the work outside the search grows from 1,000 stops."""

import random
import statistics
from argparse import Namespace

from ..days import events, generated
from ..harness.service import Json
from ..harness.setting import Setting

SEARCHES: dict[str, Json] = {"time_limit 1": {"time_limit": 1}, "one iteration": {"iterations": 1}}


def run(setting: Setting, options: Namespace) -> Json:
    results: Json = {}
    for stops in (1000, 10_000):
        plan = generated.working_day(setting, stops)
        for label, search in SEARCHES.items():
            runs = [measure(setting, plan, search, seed) for seed in range(options.repeats)]
            figures = {name: statistics.median(run[name] for run in runs) for name in runs[0]}
            print(
                f"{stops:6} stops, {label:13}", *(f"{name} {value:.4g}" for name, value in figures.items()), sep=" | "
            )
            results[f"{stops} stops, {label}"] = figures
    small, large = (results[f"{stops} stops, one iteration"] for stops in (1000, 10_000))
    growth = {name: large[name] / small[name] for name in ("create_s", "recover_s", "above_idle_mb")}
    print("Growth outside the search:", ", ".join(f"{name} x{factor:.1f}" for name, factor in growth.items()))
    return {"medians": results, "growth": growth}


def measure(setting: Setting, plan: Json, search: Json, seed: int) -> dict[str, float]:
    """In a new process, so that the peak of memory is this plan's alone."""
    with setting.serve() as service:
        idle = service.peak_megabytes()
        created = service.create(plan)
        batch = events.batch(plan, created.body, events.moment(created.body, 0.2), range(20), random.Random(seed))
        result = service.run(created.body["id"], "disruptions", batch | {"search": search})
        peak = service.peak_megabytes()
    return {
        "create_s": created.seconds,
        "recover_s": result.seconds,
        "engine_s": result.body["report"]["search"]["elapsed"],
        "peak_mb": peak,
        "above_idle_mb": peak - idle,
        "unassigned": len(result.body["plan"]["unassigned"]),
    }
