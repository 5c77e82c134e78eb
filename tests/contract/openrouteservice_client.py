"""openrouteservice's own client, with nothing changed but its address."""

import json
import sys
from pathlib import Path

import openrouteservice
from openrouteservice import convert, exceptions
from openrouteservice.optimization import Job, Shipment, ShipmentStep, Vehicle

DEPOT = [5.1214, 52.0907]
PLACES = [[5.2331, 52.0894], [5.1795, 52.0281], [5.0291, 52.1502], [5.3878, 52.1561]]
REQUEST = Path(__file__).resolve().parent / "openrouteservice-request.json"


def solve_with_geometry(client: openrouteservice.Client) -> None:
    jobs = [Job(id=rank, location=place, amount=[1], service=300) for rank, place in enumerate(PLACES[:2])]
    jobs.append(Job(id=2, location=PLACES[2], amount=[1], skills=[7]))
    steps = [ShipmentStep(id=rank, location=place) for rank, place in enumerate(PLACES[2:])]
    vehicles = [Vehicle(id=0, start=DEPOT, end=DEPOT, capacity=[3], time_window=[28_800, 61_200])]
    # The client fails on a shipment that lacks any of these three.
    shipment = Shipment(*steps, amount=[1], skills=[], priority=0)
    solution = client.optimization(jobs, vehicles, [shipment], geometry=True)
    assert solution["code"] == 0 and [task["id"] for task in solution["unassigned"]] == [2], solution
    [route] = solution["routes"]
    assert sorted((step["type"], step["job"]) for step in route["steps"][1:-1]) == [
        ("delivery", 1),
        ("job", 0),
        ("job", 1),
        ("pickup", 0),
    ]
    assert route["amount"] == [3] and route["steps"][-1]["distance"] == route["distance"] > 0, route
    line = convert.decode_polyline(route["geometry"])["coordinates"]
    assert line == [step["location"] for step in route["steps"]], line


def solve_on_a_matrix(client: openrouteservice.Client) -> None:
    jobs = [Job(id=place, location_index=place) for place in (1, 2)]
    matrix = [[0, 60, 10], [10, 0, 60], [60, 10, 0]]
    solution = client.optimization(jobs, [Vehicle(id=1, start_index=0, end_index=0)], matrix=matrix)
    assert [step.get("job") for step in solution["routes"][0]["steps"]] == [None, 2, 1, None], solution
    assert solution["summary"]["cost"] == 30 and "distance" not in solution["summary"], solution


def keep_large_ids(client: openrouteservice.Client) -> None:
    request = json.loads(REQUEST.read_text())
    solution = client.request("/optimization", {}, post_json=request)
    served = {step["id"] for route in solution["routes"] for step in route["steps"] if step["type"] == "job"}
    assert served == {job["id"] for job in request["jobs"]}, solution


def expect_refusal(client: openrouteservice.Client, job: Job, status: int, words: str) -> None:
    try:
        client.optimization([job], [Vehicle(id=1, start=DEPOT)])
    except exceptions.ApiError as error:
        assert error.status == status and error.message["code"] == 2 and words in error.message["error"], error
    else:
        raise AssertionError(f"there was no {status}")


def main(url: str, key: str) -> None:
    client = openrouteservice.Client(key=key, base_url=f"{url}/v1/vroom")
    solve_with_geometry(client)
    solve_on_a_matrix(client)
    keep_large_ids(client)
    expect_refusal(client, Job(id=1), 400, "/jobs/0")
    stranger = openrouteservice.Client(key="another", base_url=f"{url}/v1/vroom")
    expect_refusal(stranger, Job(id=1, location=PLACES[0]), 401, "key")
    print("openrouteservice's client got its solutions.")


if __name__ == "__main__":
    main(*sys.argv[1:])
