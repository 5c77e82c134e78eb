"""The papers' algorithms with their default settings: against `auto` in recovery, and on the papers' own examples."""

import json
import statistics
from argparse import Namespace
from dataclasses import dataclass

from ..days import scenarios
from ..harness.service import Client, Json
from ..harness.setting import ROOT, Setting
from . import recover_beside_peers

PUBLISHED = ("vns", "ga")
ROUNDING = 0.01  # the optima are known to two decimals


@dataclass
class Example:
    name: str
    plan: str
    """A file of `examples/papers`."""
    optimum: dict[str, float]
    recovery: str | None = None
    """The objective under which it is recovered from the paper's events; without one, the whole day is planned."""


EXAMPLES = [
    Example("first plan", "first-plan", {"cost": 522.34}),
    Example("recovery", "fuzzy-windows", {"cost": 714.56, "arcs_added": 6, "arcs_removed": 4}, "satisfaction_first"),
    Example("re-planning for cost", "fuzzy-windows", {"cost": 585.36}, "cheapest"),
    Example("mixed fleet", "mixed-fleet", {"cost": 2866.66}),
    Example("alliance", "alliance", {"cost": 505.57}),
    Example("no alliance", "no-alliance", {"cost": 686.62}),
]


def run(setting: Setting, options: Namespace) -> Json:
    results: Json = {}
    with setting.serve() as service:
        if "recover" in options.work:
            results["recover"] = recover(setting, service, options)
        if "papers" in options.work:
            examples = [example for example in EXAMPLES if options.only in example.name]
            results["papers"] = [solve(service, example, who, options) for example in examples for who in PUBLISHED]
    return results


def recover(setting: Setting, client: Client, options: Namespace) -> Json:
    rows: list[Json] = []
    for scenario in scenarios.suite(setting, options.seeds, options.only):
        runs = {
            who: recover_beside_peers.ours(client, scenario, options.limit, algorithm=who)
            for who in ("auto", *PUBLISHED)
        }
        print(
            f"{scenario.name:27}",
            *(recover_beside_peers.cell(who, run) for who, run in runs.items()),
            sep=" | ",
            flush=True,
        )
        rows.append({"scenario": scenario.name, "runs": runs})
    if not rows:
        return {"summary": [], "rows": []}
    print(f"Against auto, in {options.limit:g} s each; sums are over the scenarios that both solved:")
    summary = [recover_beside_peers.compare([row["runs"] for row in rows], who, "auto") for who in PUBLISHED]
    return {"summary": summary, "rows": rows}


def paper_file(name: str) -> Json:
    content: Json = json.loads((ROOT / f"examples/papers/{name}.json").read_text())
    return content


def solve(client: Client, example: Example, algorithm: str, options: Namespace) -> Json:
    plan_id = client.create(paper_file(example.plan) | {"id": None}).body["id"]
    action, body = "optimize", {}
    if example.recovery:
        action, body = "disruptions", paper_file(f"{example.plan}-disruptions") | {"objective": example.recovery}
    search = {"algorithm": algorithm, "time_limit": options.paper_limit, "threads": 1}
    jobs = (body | {"dry_run": True, "search": search | {"seed": seed}} for seed in range(options.count))
    results = [client.run(plan_id, action, job) for job in jobs]
    versions = [result.body["plan"] for result in results]
    missed = {seed: v["measures"]["cost"] for seed, v in enumerate(versions) if not is_optimal(v, example)}
    reached, seconds = len(results) - len(missed), statistics.mean(result.seconds for result in results)
    misses = ", ".join(f"#{seed} {cost:.2f}" for seed, cost in missed.items()) or "none"
    figures = f"{example.optimum['cost']:7.2f} on {reached:2} of {len(results)} seeds, in {seconds:.2f} s each"
    print(f"{example.name:20} {algorithm:3} {figures}; missed: {misses}", flush=True)
    return {"example": example.name, "algorithm": algorithm, "reached": reached, "missed": missed, "seconds": seconds}


def is_optimal(version: Json, example: Example) -> bool:
    matches = all(abs(version["measures"][name] - value) <= ROUNDING for name, value in example.optimum.items())
    return matches and not version["unassigned"] and not version["violations"]
