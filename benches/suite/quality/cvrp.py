"""The gap to the best known cost on the X and Belgium instances, whose legs are rounded to whole numbers."""

import csv
import math
import statistics
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

from ..days import datasets
from ..harness.service import Client, Json, speed
from ..harness.setting import Setting
from ..peers import with_pyvrp

SETS = {"cvrp-x": 10, "cvrp-belgium": 30}  # each one's time limit
MOST_PLACES = 4000  # in a matrix, by the service's default


class Instance:
    """A VRPLIB file whose first node is the depot. Nodes count from 0, as the service's order ids do."""

    def __init__(self, path: Path, best: float) -> None:
        self.path, self.best, self.text = path, best, path.read_text()
        sections = datasets.sections(self.text)
        self.points = [row[1:] for row in sections["NODE_COORD"]]
        self.demands = [row[1] for row in sections["DEMAND"]]
        self.capacity = datasets.header(self.text, "CAPACITY")

    def leg(self, a: int, b: int) -> int:
        return int(math.dist(self.points[a], self.points[b]) + 0.5)

    def with_matrix(self) -> str:
        """The same file with its rounded legs written out."""
        rows = "\n".join(" ".join(str(self.leg(a, b)) for b in range(a)) for a in range(1, len(self.points)))
        text = self.text.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW")
        return text.replace("DEMAND_SECTION", f"EDGE_WEIGHT_SECTION\n{rows}\nDEMAND_SECTION")

    def score(self, routes: list[list[int]]) -> Json:
        faults = []
        if sorted(node for route in routes for node in route) != list(range(1, len(self.points))):
            faults.append("not every customer is served once")
        if any(sum(self.demands[node] for node in route) > self.capacity for route in routes):
            faults.append("a vehicle is overloaded")
        cost = sum(self.leg(a, b) for route in routes for a, b in pairwise([0, *route, 0]))
        gap = None if faults else 100 * (cost / self.best - 1)
        return {"cost": cost, "gap": gap, "vehicles": len(routes), "faults": faults}


def run(setting: Setting, options: Namespace) -> Json:
    if not setting.data:
        raise FileNotFoundError("`cvrp` needs --data: benches/README.md describes the data folder")
    rows: list[Json] = []
    with setting.serve() as service:
        for family, instance in instances(setting.data, options.only):
            limit, name = options.seconds or SETS[family], f"{family}/{instance.path.stem}"
            has_matrix = options.matrix and len(instance.points) <= MOST_PLACES
            text = instance.with_matrix() if has_matrix else instance.text
            runs = [("ours", ours(service, instance, text, limit, seed)) for seed in options.seeds]
            if options.peers:
                inputs = [with_pyvrp.VERSION, limit, instance.text]
                found = setting.cached(inputs, partial(with_pyvrp.plan_file, instance.path, limit))
                runs.append(("PyVRP", instance.score(found["routes"]) | {"seconds": found["seconds"]}))
            print(f"{name:22}", *(cell(who, result) for who, result in runs), sep=" | ", flush=True)
            facts = {"set": family, "instance": name, "best": instance.best, "limit": limit, "matrix": has_matrix}
            rows += [facts | {"who": who, **result} for who, result in runs]
    summary = [compare(rows, family, who) for family, who in dict.fromkeys((row["set"], row["who"]) for row in rows)]
    return {"peers": [with_pyvrp.VERSION] if options.peers else [], "summary": summary, "rows": rows}


def instances(data: Path, only: str) -> Iterator[tuple[str, Instance]]:
    """One set may be missing from the data folder."""
    for family in [family for family in SETS if (data / family).exists()] or SETS:
        with datasets.first_file(data / family, "best-known.csv").open() as file:
            rows = [row for row in csv.DictReader(file) if only in f"{family}/{row['instance']}"]
        for row in rows:
            path = datasets.first_file(data / family, f"{row['instance']}.vrp")
            yield family, Instance(path, float(row["recomputed_cost"]))


def ours(client: Client, instance: Instance, text: str, limit: float, seed: int) -> Json:
    plan_id = client.call("POST", "/v1/plans?format=vrplib", text).body["id"]
    search = {"time_limit": limit, "threads": 1, "seed": seed}
    result = client.run(plan_id, "optimize", {"objective": "cheapest", "search": search})
    client.call("DELETE", f"/v1/plans/{plan_id}")
    routes = [[int(s["order"]) for s in r["stops"] if s["kind"] == "delivery"] for r in result.body["plan"]["routes"]]
    return instance.score(routes) | {"seed": seed, "seconds": result.seconds, "speed": speed(result)}


def cell(who: str, result: Json) -> str:
    outcome = result["faults"][0] if result["faults"] else f"{result['gap']:5.2f}% in {result['seconds']:5.2f} s"
    return f"{who}: {outcome}" + (f" at {result['speed']:7,.0f} iterations a second" if "speed" in result else "")


def compare(rows: list[Json], family: str, who: str) -> Json:
    runs = [row["gap"] for row in rows if (row["set"], row["who"]) == (family, who)]
    gaps = [gap for gap in runs if gap is not None]
    mean, worst = (statistics.mean(gaps), max(gaps)) if gaps else (None, None)
    figures = f": mean gap {mean:.2f}%, worst {worst:.2f}%" if gaps else ""
    print(f"{family:12} {who:5} solved {len(gaps)} of {len(runs)}{figures}")
    return {"set": family, "who": who, "mean": mean, "worst": worst, "unsolved": len(runs) - len(gaps)}
