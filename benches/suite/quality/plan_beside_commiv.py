"""Short planning runs beside longer ones of commiv, the fastest peer that we know of, on one thread each."""

import statistics
from argparse import Namespace
from functools import partial

from ..days import datasets
from ..harness.service import Json, Refused
from ..harness.setting import Setting
from ..peers import with_commiv
from .plan_beside_pyvrp import VEHICLE_COST, ours

# Each day, and words that pick its row of best known results.
DAYS = {
    "ortec/n200": "",
    "ortec/n364": "",
    "ortec/n504": "",
    "ortec/n696": "",
    "homberger/r1_4_1": "DIMACS",
    "homberger/rc2_10_1": "DIMACS",
    "homberger/c2_10_4": "DIMACS",
    "sartori/bar-n200-1": "",
    "lilim/lrc1_2_1": "",
}


def run(setting: Setting, options: Namespace) -> Json:
    if not setting.data:
        raise Refused("this benchmark needs --data")
    rows: list[Json] = []
    with setting.serve() as service:
        for name in (name for name in DAYS if options.only in name):
            plan = datasets.load(setting.data, name)
            fixed = VEHICLE_COST if "pickup" in plan["orders"][0] else 0
            for vehicle in plan["vehicles"]:
                vehicle["costs"] = {"fixed": fixed}
            own = ours(service, plan, options.ours)
            if own["faults"]:
                raise Refused(f"our plan for {name} is not valid: {own['faults'][0]}")
            inputs = [with_commiv.VERSION, options.peers, plan]
            theirs = setting.cached(inputs, partial(with_commiv.plan_day, plan, options.peers))
            vehicles, distance = datasets.best_known(setting.data, name, DAYS[name])
            best = distance + fixed * vehicles
            row = {"day": name, "ours": 100 * (own["cost"] / best - 1), "commiv": 100 * (theirs["cost"] / best - 1)}
            print("{day:22} ours {ours:6.2f}% | commiv {commiv:6.2f}%".format(**row), flush=True)
            rows.append(row)
    mean = {who: statistics.mean(row[who] for row in rows) for who in ("ours", "commiv")}
    print(f"Ours in {options.ours:g} s {mean['ours']:.2f}%, commiv in {options.peers:g} s {mean['commiv']:.2f}%")
    return {"peers": [with_commiv.VERSION], "summary": mean, "rows": rows}
