"""What every benchmark is given: the binary, the data, and where results go."""

import hashlib
import json
import math
import os
import platform
import statistics
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from .service import Json, Service, serve

ROOT = Path(__file__).resolve().parents[3]


@dataclass
class Setting:
    binary: Path
    data: Path | None
    out: Path
    database_url: str | None
    fresh: bool
    """Whether to ignore what earlier runs have cached."""

    def serve(self, *flags: str) -> AbstractContextManager[Service]:
        return serve(self.binary, self.database_url, *flags)

    def cached(self, inputs: object, compute: Callable[[], Json]) -> Json:
        """Computes a result once for these inputs on this kind of processor."""
        key = hashlib.sha256(json.dumps([inputs, processor()], sort_keys=True).encode()).hexdigest()
        path = self.out / "cache" / f"{key[:32]}.json"
        if self.fresh or not path.exists():
            write(path, compute())
        result: Json = json.loads(path.read_text())
        return result

    def save(self, name: str, results: Json) -> None:
        machine = {"processor": processor(), "cores": os.cpu_count()}
        store = "postgres" if self.database_url else "sqlite"
        write(self.out / f"{name}.json", {"machine": machine, "store": store, **results})
        print(f"Wrote {self.out / name}.json")


def write(path: Path, content: Json) -> None:
    """Whole or not at all, so that an interrupted run leaves a usable cache."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}")
    draft.write_text(json.dumps(content, indent=1, allow_nan=False))
    draft.replace(path)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if line.startswith("model name")] if info.exists() else []
    return names[0].split(":")[1].strip() if names else platform.machine()


def spread(label: str, seconds: Sequence[float]) -> Json:
    """Prints and returns the percentiles of some times, by nearest rank."""
    ordered = sorted(1000 * s for s in seconds)
    ranks = {f"p{p}": ordered[math.ceil(p / 100 * len(ordered)) - 1] for p in (95, 99)}
    figures = {"median": statistics.median(ordered), **ranks, "max": ordered[-1]}
    print(f"{label:44} n={len(ordered):<5}", *(f"{name} {ms:7.1f}" for name, ms in figures.items()), "ms", flush=True)
    return {"count": len(ordered), **{f"{name}_ms": round(ms, 2) for name, ms in figures.items()}}
