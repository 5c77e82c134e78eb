"""Holds the import and the export to VROOM itself: its solutions cost the same here, and ours keep its rules."""

import json
import subprocess
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

import vroom
from inputs import DAY, Generator, Json

TASKS = ("job", "pickup", "delivery")
ITERATIONS = 300
# VROOM cuts a route's travel cost and its task cost to whole numbers, while we round their sum.
COST_SLACK = 2
EXACT = ("setup", "service", "priority", "delivery", "pickup", "description")
STEP_KEYS = ("type", "id", "description", "location_index", "load")
STEP_TIMES = ("service_at", "service_after", "service_before")
LEAST_SHARE_AS_GOOD = 0.9  # neither search is sure to serve the most


class Trial:
    def __init__(self, binary: Path, folder: Path, problem: Json) -> None:
        self.binary, self.folder, self.problem = binary, folder, problem
        self.input = self.save("input.json", problem)

    def save(self, name: str, content: Json) -> Path:
        (self.folder / name).write_text(json.dumps(content))
        return self.folder / name

    def ours(self, *arguments: object) -> Json:
        output = self.folder / "ours.vroom"
        command = [str(word) for word in (self.binary, *arguments, "--output", output)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
        if done.returncode:
            raise RuntimeError(f"{' '.join(command)}: {done.stderr}")
        solution: Json = json.loads(output.read_text())
        return solution

    def solved_by_vroom(self) -> Json:
        solution: Json = vroom.Input.from_json(self.input).solve(exploration_level=3, nb_threads=1).to_dict()
        return solution

    def with_timed_steps(self, solution: Json) -> Path:
        """The input with these routes as its steps, and with times for them that solving takes no notice of."""
        steps = {
            route["vehicle"]: [
                {"type": step["type"], "id": step["id"], STEP_TIMES[step["id"] % len(STEP_TIMES)]: 1}
                for step in route["steps"]
                if step["type"] in TASKS
            ]
            for route in solution["routes"]
        }
        vehicles = [vehicle | {"steps": steps.get(vehicle["id"], [])} for vehicle in self.problem["vehicles"]]
        return self.save("timed.json", self.problem | {"vehicles": vehicles})

    def checked_by_vroom(self, solution: Json) -> Json:
        """Its plan mode keeps the steps in order, times them, and lists every rule that they break."""
        steps = {
            route["vehicle"]: [{key: step[key] for key in ("type", "id") if key in step} for step in route["steps"]]
            for route in solution["routes"]
        }
        # In that mode, a vehicle without hours of its own would not leave before the input's first window.
        times = [step["arrival"] for route in solution["routes"] for step in route["steps"]]
        ample = {"time_window": [max(0, min(times) - DAY), max(times) + DAY]}
        vehicles = [ample | vehicle | {"steps": steps.get(vehicle["id"], [])} for vehicle in self.problem["vehicles"]]
        path = self.save("steps.json", self.problem | {"vehicles": vehicles})
        checked: Json = vroom.Input.from_json(path).check().to_dict()
        return checked


def outline(items: list[Json]) -> list[str]:
    return [str([item.get(key) for key in STEP_KEYS]) for item in items if item["type"] in TASKS]


def differences(problem: Json, ours: Json, theirs: Json) -> Iterator[str]:
    """Between two accounts of the same routes."""
    for name, solution in (("we find", ours), ("VROOM finds", theirs)):
        if solution["summary"]["violations"]:
            yield f"{name} {solution['summary']['violations']}"
    if sorted(outline(ours["unassigned"])) != sorted(outline(theirs["unassigned"])):
        yield "other tasks are unassigned"
    for mine, other in zip(
        *(sorted(each["routes"], key=lambda r: r["vehicle"]) for each in (ours, theirs)), strict=True
    ):
        # With a speed factor, it cuts each leg's time too.
        vehicle = problem["vehicles"][mine["vehicle"]]
        seconds = len(mine["steps"]) if "speed_factor" in vehicle else 0
        slacks = {"cost": COST_SLACK + seconds * vehicle["costs"].get("per_hour", 3600) / 3600, "duration": seconds}
        keys = [key for key, slack in slacks.items() if abs(mine[key] - other[key]) > slack]
        keys += [key for key in EXACT if mine.get(key) != other.get(key)]
        yield from (f"vehicle {mine['vehicle']} has the {key} {mine.get(key)}, not {other.get(key)}" for key in keys)
        breaks = [[(s["id"], s.get("description")) for s in r["steps"] if s["type"] == "break"] for r in (mine, other)]
        if outline(mine["steps"]) != outline(other["steps"]) or breaks[0] != breaks[1]:
            yield f"vehicle {mine['vehicle']} has other steps"


def mistimed(problem: Json, solution: Json) -> Iterator[str]:
    """Where our own times and distances do not add up, or miss a window as VROOM reads it."""
    tasks = {("job", job["id"]): job for job in problem["jobs"]}
    tasks |= {(side, each[side]["id"]): each[side] for each in problem["shipments"] for side in TASKS[1:]}
    for route in solution["routes"]:
        vehicle = problem["vehicles"][route["vehicle"]]
        known = tasks | {("break", rest["id"]): rest for rest in vehicle.get("breaks", [])}
        legs = problem["matrices"][vehicle.get("profile", "car")].get("distances")
        previous = route["steps"][0]
        free, place, metres = previous["arrival"], previous["location_index"], 0
        for rank, step in enumerate(route["steps"]):
            begins = step["arrival"] + step["waiting_time"]
            windows = known.get((step["type"], step.get("id")), {}).get("time_windows", [[begins, begins]])
            # A vehicle with no start, or no end, is shown at its first or last task, and drives nothing there.
            is_first_task = step["type"] in TASKS and all(s["type"] not in TASKS for s in route["steps"][:rank])
            is_open = (
                "start_index" not in vehicle if is_first_task else step["type"] == "end" and "end_index" not in vehicle
            )
            if legs and step["type"] not in ("start", "break") and not is_open:
                metres += legs[place][step["location_index"]]
            checks = {
                "arrival": abs(step["arrival"] - free - (step["duration"] - previous["duration"])) <= 1,
                "start": any(start <= begins <= end for start, end in windows),
                "distance": not legs or step["type"] == "break" or step["distance"] == metres,
            }
            where = f"vehicle {route['vehicle']} at {step['type']} {step.get('id', '')}"
            yield from (f"{where} has a wrong {name}" for name, holds in checks.items() if not holds)
            free, place, previous = begins + step["setup"] + step["service"], step.get("location_index", place), step


def rank(solution: Json) -> tuple[int, int]:
    return solution["summary"]["priority"], -solution["summary"]["unassigned"]


def play(binary: Path, folder: Path, seed: int) -> tuple[list[str], bool]:
    """The faults, and whether we served as much as VROOM did."""
    trial = Trial(binary, folder, Generator(seed).input())
    theirs = trial.solved_by_vroom()
    planned = trial.ours("plan", trial.input, "--iterations", ITERATIONS, "--threads", 1)
    checked = trial.checked_by_vroom(planned) if planned["routes"] else planned
    faults = [*mistimed(trial.problem, planned), *differences(trial.problem, planned, checked)]
    ways = {"solution": [trial.input, trial.save("solution.json", theirs)], "steps": [trial.with_timed_steps(theirs)]}
    for way, files in ways.items():
        imported = trial.ours("convert", *files)
        found = [*differences(trial.problem, imported, theirs), *mistimed(trial.problem, imported)]
        faults += [f"in VROOM's {way}, {fault}" for fault in found]
    return faults, rank(planned) >= rank(theirs)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--seeds", type=int, default=100, help="how many inputs to try")
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--keep", type=Path, help="a folder to leave the last input and its solutions in")
    options = parser.parse_args()
    failed = as_good = 0
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(options.first, options.first + options.seeds):
            faults, is_as_good = play(options.binary.resolve(), options.keep or Path(scratch), seed)
            failed, as_good = failed + bool(faults), as_good + is_as_good
            for fault in faults:
                print(f"seed {seed}: {fault}", flush=True)
    print(f"{failed} of {options.seeds} inputs had faults. On {as_good}, we served as much as VROOM or more.")
    sys.exit(failed > 0 or as_good < LEAST_SHARE_AS_GOOD * options.seeds)


if __name__ == "__main__":
    main()
