"""Runs schemathesis, with most requests steered into real plans, and fails unless they really got there."""

import json
import random
import sys
from collections import Counter
from pathlib import Path

import requests
import schemathesis
from schemathesis.cli import schemathesis as command_line
from steering import Steering

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = json.loads((ROOT / "src/api/routes/examples.json").read_text())
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,"
CHECKS += "response_headers_conformance,response_schema_conformance"
STEERED_SHARE = 0.8
LEAST_SUCCESSES = 3
# It never ends; tests/service/stream.rs reads it.
ENDLESS = "stream_events"

URL, *ARGUMENTS = sys.argv[1:]
session = requests.Session()
calls, successes = Counter(), Counter()


def post(path: str, body: dict) -> dict:
    answer = session.post(URL + path, json=body, headers={"Prefer": "wait=60"}, timeout=90)
    answer.raise_for_status()
    return answer.json()


def new_plan() -> str:
    """One for each request, since any of them may delete its plan or end its day."""
    return post("/v1/plans", EXAMPLES["plan"] | {"id": None})["id"]


def new_plan_with_a_batch() -> str:
    """Version 2 holds an event, so that there is something to take back."""
    plan = new_plan()
    post(f"/v1/plans/{plan}/disruptions", EXAMPLES["disruptions"] | {"dry_run": False, "search": {"iterations": 5}})
    return plan


def new_job(is_ended: bool) -> str:
    path = f"/v1/plans/{new_plan()}/optimize"
    if is_ended:
        return post(path, {"dry_run": True, "search": {"iterations": 5}})["id"]
    return session.post(URL + path, json={"search": {"time_limit": 0.5, "threads": 1}}, timeout=90).json()["id"]


def subject_of(case) -> str:
    if "/jobs/" in case.path:
        return new_job(case.method != "DELETE")
    return new_plan_with_a_batch() if case.path.endswith("retract") else new_plan()


@schemathesis.hook
def before_call(context, case, kwargs) -> None:
    # Seeded by the request, so that a failure repeats while it is shrunk.
    rng = random.Random(repr((case.path_parameters, case.query, case.headers, case.body)))
    if rng.random() > STEERED_SHARE:
        return
    if "id" in (case.path_parameters or {}):
        case.path_parameters["id"] = subject_of(case)
    if case.path.startswith("/v1/learned"):
        new_plan()
        case.path_parameters["name"] = EXAMPLES["plan"]["learn"]
    if case.meta.generation.mode.is_positive:
        Steering(EXAMPLES["plan"], EXAMPLES["vroom"], rng).steer(case)


@schemathesis.hook
def after_call(context, case, response) -> None:
    if case.method != case.operation.method.upper():
        return
    is_success = response.status_code < 300
    if is_success and case.path.endswith(("optimize", "disruptions", "sync", "restore", "retract")):
        is_success = response.json()["status"] == "succeeded"
    calls[case.operation.label] += 1
    successes[case.operation.label] += is_success


def main() -> None:
    arguments = ["run", str(ROOT / "openapi/openapi.json"), "--url", URL, "--checks", CHECKS, "--seed", "1"]
    arguments += ["--phases", "examples,fuzzing", "--max-examples", "40", "--exclude-operation-id", ENDLESS]
    # Those routes take the addresses of webhooks, which must never be made up.
    arguments += ["--exclude-tag", "tenants"]
    arguments += ["--suppress-health-check", "all", "--generation-database", "none", "--request-timeout", "60"]
    try:
        command_line([*arguments, *ARGUMENTS])
    except SystemExit as end:
        for label in sorted(calls):
            print(f"{successes[label]:5} of {calls[label]:5} succeeded: {label}")
        shallow = [label for label in calls if successes[label] < min(LEAST_SUCCESSES, calls[label])]
        sys.exit(end.code or (f"too few requests got past a refusal: {shallow}" if shallow or not calls else 0))


if __name__ == "__main__":
    main()
