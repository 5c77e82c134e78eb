"""KAYROS, a solver for travel that depends on the hour. Its search has one thread."""

import time
from importlib import metadata
from pathlib import Path

from ..harness.service import Refused
from ..judges.traffic_judge import Route


def version() -> str:
    try:
        return f"KAYROS {metadata.version('kayros')}"
    except metadata.PackageNotFoundError:
        advice = "use benches/run, or `pip install kayros` under Python 3.11 to 3.14, or pass --no-kayros"
        raise Refused(f"KAYROS is not installed for this Python: {advice}") from None


def plan_file(path: Path, limit: float, seed: int) -> tuple[list[Route], float]:
    """Its routes, if it finds any, and its seconds. The limit is for its search alone."""
    # Imported here, so that the other benchmarks run without it.
    import kayros
    import kayros.io

    instance = kayros.io.load_instance(path)
    began = time.perf_counter()
    try:
        found = kayros.solve(instance, time_limit=limit, seed=seed)
        routes = [Route(*route) for route in zip(found.route_departures, found.routes, strict=True)]
    except kayros.InfeasibleError:
        routes = []
    return routes, time.perf_counter() - began
