"""The search itself: what fuzzy windows cost it, what a second thread gives, and the paper's worked case."""

import json
import random
import statistics
from argparse import Namespace
from collections.abc import Callable
from functools import partial

from ..days import datasets, events, generated, scenarios
from ..harness.service import Client, Json, Refused
from ..harness.setting import ROOT, Setting, spread
from ..quality import plan_beside_pyvrp, recover_beside_peers

SHARES = (0.4, 0.5, 0.65, 0.8, 1.0)
Task = Callable[[float, int, int], Json]
"""Solves with a time limit, a number of threads and a seed."""


def fuzzy(setting: Setting, options: Namespace) -> Json:
    """The same day, routes and events under `balanced`, with fuzzy windows and with hard ones."""
    plan = generated.working_day(setting, 1000)
    both = {"reloads": "in_recovery"}
    variants = {"fuzzy": plan, "hard": plan | {"rules": datasets.HARD | both}}
    results = {}
    with setting.serve() as service:
        version = service.create(plan).body
        batch = events.batch(plan, version, events.moment(version, 0.2), range(20), random.Random(1))
        for action, body in ("disruptions", batch), ("optimize", {}):
            rates = {name: rate(service, day, action, body, options.repeats) for name, day in variants.items()}
            share = rates["fuzzy"] / rates["hard"]
            print(
                f"{action:12} fuzzy {rates['fuzzy']:8.0f}, hard {rates['hard']:8.0f} iterations a second: {share:.2f}"
            )
            results[action] = rates | {"share": share}
    return results


def rate(client: Client, plan: Json, action: str, body: Json, repeats: int) -> float:
    plan_id = client.create(plan).body["id"]
    jobs = (body | {"dry_run": True, "search": {"time_limit": 1, "threads": 1, "seed": s}} for s in range(repeats))
    searches = [client.run(plan_id, action, job).body["report"]["search"] for job in jobs]
    return float(statistics.median(search["iterations"] / search["elapsed"] for search in searches))


def threads(setting: Setting, options: Namespace) -> Json:
    """The share of one thread's time in which two threads reach its quality."""
    days = ["ortec/n696", "homberger/r1_4_1"] if setting.data else ["generated/1000x12", "generated/400x25"]
    results = {}
    with setting.serve("--cores", "2") as service:
        if "recover" in options.work:
            hard = [s for s in scenarios.suite(setting, [1]) if len(s.batch["events"]) >= 10]
            tasks: list[Task] = [partial(recover_beside_peers.ours, service, scenario) for scenario in hard]
            results["recover"] = catch_up(tasks, "price", 0.25, options.repeats)
        if "plan" in options.work:
            tasks = [partial(plan_beside_pyvrp.ours, service, scenarios.load(setting, day)) for day in days]
            results["plan"] = catch_up(tasks, "cost", 1.5, options.repeats)
    return results


def catch_up(tasks: list[Task], measure: str, limit: float, repeats: int) -> Json:
    def total(share: float, thread_count: int) -> float:
        runs = [task(limit * share, thread_count, seed) for task in tasks for seed in range(repeats)]
        if faults := [fault for run in runs for fault in run["faults"]]:
            raise Refused(f"an answer in {limit * share:g} s is not valid: {faults[0]}")
        mean = float(sum(run[measure] for run in runs)) / repeats
        print(f"{thread_count} thread(s), {limit * share:.3f} s: summed {measure} {mean:.2f}", flush=True)
        return mean

    goal, totals = total(1, 1), {}
    for share in SHARES:
        totals[share] = total(share, 2)
        if totals[share] <= goal:
            print(f"Two threads reach one thread's {measure} in {share} of its time")
            return {"one_thread": goal, "two_threads": totals, "share": share}
    print(f"Two threads do not reach one thread's {measure} in its time")
    return {"one_thread": goal, "two_threads": totals, "share": None}


def paper(setting: Setting, options: Namespace) -> Json:
    """The combined disruption of the fuzzy-window paper, whose optimum is proven, on one thread."""
    case = json.loads((ROOT / "tests/cases/paper-combined-disruption.json").read_text())
    step = case["steps"][-1]
    with setting.serve() as service:
        plan_id = service.create(case["plan"]).body["id"]
        searches = ({"time_limit": options.limit, "threads": 1, "seed": seed} for seed in range(100))
        results = [service.run(plan_id, "disruptions", step["body"] | {"dry_run": True, "search": s}) for s in searches]
    optimum = step["expect"]["measures"].items()
    missed = [
        seed
        for seed, result in enumerate(results)
        if not all(low <= result.body["plan"]["measures"][name] <= high for name, (low, high) in optimum)
    ]
    print(f"The optimum in {1000 * options.limit:g} ms on {100 - len(missed)} of 100 seeds; missed: {missed or 'none'}")
    return {
        "missed": missed,
        "engine": spread("in the engine", [result.body["report"]["search"]["elapsed"] for result in results]),
        "end_to_end": spread("end to end", [result.seconds for result in results]),
    }
