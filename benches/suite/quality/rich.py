"""The gap to the best known cost on public instances with mixed fleets, allowed clients, several trips and prizes."""

import csv
import re
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ..days import datasets
from ..harness.service import Client, Json, Refused, speed
from ..harness.setting import Setting
from ..judges.rich_judge import Instance, Routes
from ..peers import with_pyvrp
from . import cvrp

SETS = {"hfvrp": "exact", "sdvrptw": "exact", "mtvrptwr": "dimacs", "pcvrptw": "dimacs"}  # PyVRP's names for rounding
CENTS = 0.02  # how far two sums of the same routes may differ, since published costs have two decimals


def run(setting: Setting, options: Namespace) -> Json:
    if not setting.data:
        raise FileNotFoundError("`rich` needs --data: benches/README.md describes the data folder")
    rows: list[Json] = []
    with setting.serve() as service:
        for family, instance, best in instances(setting.data, options.only):
            name = f"{family}/{instance.path.stem}"
            check_published(service, instance, best)
            runs = [("ours", ours(service, instance, best, options.seconds, seed)) for seed in options.seeds]
            if not options.no_pyvrp:
                plan = partial(with_pyvrp.plan_rich_file, instance.path, SETS[family], options.seconds)
                found = setting.cached([with_pyvrp.VERSION, options.seconds, SETS[family], instance.text], plan)
                runs.append(("PyVRP", score(instance, dict(found["routes"]), best) | {"seconds": found["seconds"]}))
            print(f"{name:22}", *(cvrp.cell(who, result) for who, result in runs), sep=" | ", flush=True)
            facts = {"set": family, "instance": name, "best": best, "limit": options.seconds}
            rows += [facts | {"who": who, **result} for who, result in runs]
    groups = dict.fromkeys((row["set"], row["who"]) for row in rows)
    summary = [cvrp.compare(rows, family, who) for family, who in groups]
    return {"peers": [] if options.no_pyvrp else [with_pyvrp.VERSION], "summary": summary, "rows": rows}


def instances(data: Path, only: str) -> Iterator[tuple[str, Instance, float]]:
    """Some sets may be missing from the data folder."""
    for family in [family for family in SETS if (data / family).exists()] or SETS:
        with datasets.first_file(data / family, "best-known.csv").open() as file:
            rows = [row for row in csv.DictReader(file) if only in f"{family}/{row['instance']}"]
        for row in rows:
            path = datasets.first_file(data / family, f"{row['instance']}.vrp")
            yield family, Instance(path, cuts_legs=SETS[family] == "dimacs"), float(row["recomputed_cost"])


def score(instance: Instance, routes: Routes, best: float) -> Json:
    cost, faults = instance.cost(routes), instance.faults(routes)
    return {"cost": cost, "gap": None if faults else 100 * (cost / best - 1), "vehicles": len(routes), "faults": faults}


def check_published(client: Client, instance: Instance, best: float) -> None:
    """The published routes must cost what is published, and break no rule, for the judge and for the service."""
    solution = instance.path.with_suffix(".sol")
    if not solution.exists():
        return
    lines = re.findall(r"Route #(\d+):(.*)", solution.read_text())
    routes = {int(number) - 1: [int(word) for word in nodes.split()] for number, nodes in lines if nodes.strip()}
    plan_id = client.call("POST", "/v1/plans?format=vrplib", instance.text).body["id"]
    plan = client.call("GET", f"/v1/plans/{plan_id}/input").body
    client.call("DELETE", f"/v1/plans/{plan_id}")
    given = [
        {"vehicle": f"hub-{k + 1}", "stops": [str(node) if node else {"depot": "hub"} for node in route]}
        for k, route in routes.items()
    ]
    version = client.create(plan | {"id": plan_id, "routes": given}).body
    client.call("DELETE", f"/v1/plans/{plan_id}")
    verdicts = {
        "the judge": (instance.cost(routes), instance.faults(routes)),
        "the service": (version["measures"]["cost"], version["violations"]),
    }
    for who, (cost, faults) in verdicts.items():
        if faults or abs(cost - best) > CENTS:
            raise Refused(f"{solution} costs {best}, but {who} finds {cost:.2f} and the faults {faults[:3]}")


def ours(client: Client, instance: Instance, best: float, limit: float, seed: int) -> Json:
    plan_id = client.call("POST", "/v1/plans?format=vrplib", instance.text).body["id"]
    result = client.run(plan_id, "optimize", {"search": {"time_limit": limit, "threads": 1, "seed": seed}})
    client.call("DELETE", f"/v1/plans/{plan_id}")
    routes = {
        int(route["vehicle"].removeprefix("hub-")) - 1: nodes
        for route in result.body["plan"]["routes"]
        if (nodes := [node_of(stop) for stop in route["stops"] if stop["kind"] in ("delivery", "load")])
    }
    return score(instance, routes, best) | {"seed": seed, "seconds": result.seconds, "speed": speed(result)}


def node_of(stop: Json) -> int:
    return int(stop["order"]) if stop["kind"] == "delivery" else 0
