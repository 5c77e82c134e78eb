"""Travel that depends on the hour, on public instances: the gap to proven optima, and to records beside KAYROS."""

import csv
import math
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ..days import datasets
from ..harness.service import Client, Json, speed
from ..harness.setting import Setting
from ..judges.traffic_judge import SECONDS_A_UNIT, Instance, Route, read_dabia, read_lera
from ..peers import with_kayros
from . import cvrp

DABIA, LERA = "td-dabia", "td-lera2026"
AGREEMENT = 1e-4  # the share by which rounded legs may make the service's duration differ from the judge's


def dabia(setting: Setting, options: Namespace) -> Json:
    known = best_known(setting, DABIA, ".json", "duration", options.only)
    return race(setting, options, DABIA, ((read_dabia(path), best) for path, best in known), peers=[])


def lera(setting: Setting, options: Namespace) -> Json:
    peers = [] if options.no_kayros else [with_kayros.version()]
    known = best_known(setting, LERA, ".vrp.json", "cost", options.only)
    return race(setting, options, LERA, ((read_lera(path), best) for path, best in known), peers)


def best_known(setting: Setting, family: str, suffix: str, column: str, only: str) -> list[tuple[Path, float]]:
    if not setting.data:
        raise FileNotFoundError("this benchmark needs --data: benches/README.md describes the data folder")
    folder = setting.data / family
    with datasets.first_file(folder, "best-known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if only in row["instance"]]
    return [(datasets.first_file(folder, row["instance"] + suffix), float(row[column])) for row in rows]


def race(
    setting: Setting, options: Namespace, family: str, instances: Iterator[tuple[Instance, float]], peers: list[str]
) -> Json:
    """KAYROS is never cached: it runs straight after us, so that both meet the same load on the machine."""
    rows: list[Json] = []
    behind = []
    with setting.serve() as service:
        for instance, best in instances:
            name, plan = instance.path.name.split(".")[0], instance.plan()
            for seed in options.seeds:
                runs = {"ours": ours(service, instance, plan, best, options.seconds, seed)}
                if peers:
                    routes, seconds = with_kayros.plan_file(instance.path, options.seconds, seed)
                    runs["KAYROS"] = score(instance, routes, best) | {"seconds": seconds}
                    behind += [f"{name} #{seed}"] if is_behind(runs["ours"], runs["KAYROS"]) else []
                print(f"{name:17} #{seed}", *(cvrp.cell(who, run) for who, run in runs.items()), sep=" | ", flush=True)
                facts = {"set": family, "instance": name, "best": best, "limit": options.seconds, "seed": seed}
                rows += [facts | {"who": who, **run} for who, run in runs.items()]
    summary = [cvrp.compare(rows, family, who) for who in dict.fromkeys(row["who"] for row in rows)]
    if peers:
        print(f"In {options.seconds:g} s, behind KAYROS on: {', '.join(behind) or 'none'}")
    return {"peers": peers, "summary": summary, "rows": rows} | ({"behind": behind} if peers else {})


def is_behind(ours: Json, theirs: Json) -> bool:
    return bool(ours["faults"] or (not theirs["faults"] and ours["duration"] > theirs["duration"] * (1 + AGREEMENT)))


def score(instance: Instance, routes: list[Route], best: float) -> Json:
    duration, faults = instance.duration(routes), instance.faults(routes)
    gap = None if faults else 100 * (duration / best - 1)
    return {"duration": duration, "gap": gap, "vehicles": len(routes), "faults": faults[:3]}


def ours(client: Client, instance: Instance, plan: Json, best: float, limit: float, seed: int) -> Json:
    plan_id = client.create(plan).body["id"]
    result = client.run(plan_id, "optimize", {"search": {"time_limit": limit, "threads": 1, "seed": seed}})
    client.call("DELETE", f"/v1/plans/{plan_id}")
    version = result.body["plan"]
    run = score(instance, [route_of(route["stops"]) for route in version["routes"]], best)
    claimed = version["measures"]["duration"] / SECONDS_A_UNIT
    if not math.isclose(claimed, run["duration"], rel_tol=AGREEMENT):
        fault = f"the service reports a duration of {claimed:.2f}, and the judge finds {run['duration']:.2f}"
        run |= {"gap": None, "faults": [*run["faults"], fault]}
    return run | {"seconds": result.seconds, "speed": speed(result)}


def route_of(stops: list[Json]) -> Route:
    customers = [int(stop["order"]) for stop in stops if stop["kind"] == "delivery"]
    return Route(stops[0]["departure"] / SECONDS_A_UNIT, customers)
