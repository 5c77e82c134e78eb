"""Plans whole days from nothing beside PyVRP, on one thread each."""

import statistics
from argparse import Namespace
from functools import partial

from ..days import datasets, scenarios
from ..days.facts import Facts
from ..harness.service import Client, Json
from ..harness.setting import Setting
from ..judges.judge import judge
from ..peers import with_pyvrp

VEHICLE_COST = 1000  # where the published results put fewest vehicles first

# Each day, its family, and words that pick its row of best known results.
PUBLISHED = [
    ("solomon/R101", "windows", "distance only (lit"),
    ("solomon/RC208", "windows", "distance only (lit"),
    ("cordeau/pr02", "depots", ""),
    ("cordeau/pr06", "depots", ""),
    ("cordeau/pr15", "depots", ""),
    ("ortec/n301", "roads", ""),
    ("ortec/n696", "roads", ""),
    ("homberger/r1_4_1", "windows", "DIMACS"),
    ("homberger/rc2_10_1", "windows", "DIMACS"),
    ("lilim/lr101", "shipments", ""),
    ("lilim/lrc1_2_1", "shipments", ""),
    ("sartori/bar-n200-1", "shipments", ""),
]
GENERATED = [(name, "windows", "") for name, _ in scenarios.GENERATED] + [("generated/2000x25", "depots", "")]


def run(setting: Setting, options: Namespace) -> Json:
    days = [day for day in (PUBLISHED if setting.data else GENERATED) if options.only in day[0]]
    with setting.serve() as service:
        rows = [race(setting, service, options.seconds, *day) for day in days]
    yardstick = "best known" if setting.data else "best found"
    print(f"Mean gap to the {yardstick}, over the days solved:")
    summary = [compare(rows, who) for who in rows[0]["runs"]]
    return {"peers": [with_pyvrp.VERSION], "yardstick": yardstick, "summary": summary, "rows": rows}


def race(setting: Setting, client: Client, limits: list[float], name: str, family: str, convention: str) -> Json:
    plan, fixed = scenarios.load(setting, name), VEHICLE_COST if family == "shipments" else 0
    for vehicle in plan["vehicles"]:
        vehicle["costs"] = {"fixed": fixed}
    runs = {f"ours {limit:g}": ours(client, plan, limit) for limit in limits}
    for limit in limits:
        inputs = [with_pyvrp.VERSION, limit, plan]
        runs[f"PyVRP {limit:g}"] = setting.cached(inputs, partial(with_pyvrp.plan_day, plan, limit))
    if setting.data:
        vehicles, distance = datasets.best_known(setting.data, name, convention)
        best = distance + fixed * vehicles
    else:
        best = min((result["cost"] for result in runs.values() if result["cost"]), default=0)
    for result in runs.values():
        result["gap"] = result["cost"] and 100 * (result["cost"] / best - 1)
    cells = (f"{who}: " + (f"{r['gap']:6.2f}%" if r["cost"] else "unsolved") for who, r in runs.items())
    print(f"{name:22}", *cells, sep=" | ", flush=True)
    return {"day": name, "family": family, "best": best, "runs": runs}


def ours(client: Client, plan: Json, limit: float, threads: int = 1, seed: int = 1) -> Json:
    plan_id = client.create(plan).body["id"]
    search = {"time_limit": limit, "threads": threads, "seed": seed}
    result = client.run(plan_id, "optimize", {"objective": "cheapest", "search": search})
    client.call("DELETE", f"/v1/plans/{plan_id}")
    verdict = judge(Facts(plan), result.body["plan"])
    return {"cost": None if verdict.faults else verdict.cost, "seconds": result.seconds, "faults": verdict.faults[:3]}


def compare(rows: list[Json], who: str) -> Json:
    gaps = [(row["family"], row["runs"][who]["gap"]) for row in rows if row["runs"][who]["cost"]]
    families = {family: statistics.mean(gap for f, gap in gaps if f == family) for family in dict(gaps)}
    mean = statistics.mean(gap for _, gap in gaps) if gaps else None
    by_family = ", ".join(f"{family} {gap:.2f}%" for family, gap in families.items())
    print(f"{who + ' s':14} solved {len(gaps)} of {len(rows)}" + (f": {mean:.2f}% ({by_family})" if gaps else ""))
    seconds = statistics.mean(row["runs"][who]["seconds"] for row in rows)
    return {"who": who, "quality": mean, "families": families, "seconds": seconds, "unsolved": len(rows) - len(gaps)}
