"""The main job, through a client that openapi-python-client generated from the OpenAPI file."""

import json
import sys
from datetime import datetime, timedelta
from pathlib import Path

import jsonschema
from dispatch_client import Client
from dispatch_client import models as m
from dispatch_client.api.jobs import apply_job, get_job, list_jobs
from dispatch_client.api.plans import create_plan, delete_plan, get_input, get_plan, list_versions
from dispatch_client.api.recovery import find_slots, post_disruptions

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
NOW = datetime.fromisoformat("2026-03-03T09:15:00+01:00")


def example(name: str) -> dict:
    return json.loads((EXAMPLES / name).read_text())


def served(version: m.Version) -> set[str]:
    return {stop.order for route in version.routes for stop in route.stops if stop.order}


def recover(client: Client, plan: str) -> m.Version:
    job = post_disruptions.sync(plan, client=client, body=m.Disruptions.from_dict(example("disruptions.json")))
    assert isinstance(job, m.Job), job
    job = get_job.sync(job.id, client=client, prefer="wait=60")
    assert job.status is m.JobStatus.SUCCEEDED, job
    report, version = job.result.report, job.result.plan
    assert report.summary and m.Outcome.DISRUPTIVE in [event.outcome for event in report.events]
    assert version.version == 2 and version.at == NOW
    assert "dairy-groenekan" in served(version) and "deli-loenen" not in served(version)
    return version


def book_a_slot(client: Client, plan: str) -> None:
    """With requests built from the generated classes, and not from JSON."""
    order = m.Order(id="rush", quantity=1, pickup=m.Visit(location=m.Location(lat=52.09, lon=5.11), service=300))
    windows = [m.Window(start=NOW + timedelta(hours=h), end=NOW + timedelta(hours=h + 2)) for h in (2, 12)]
    slots = find_slots.sync(plan, client=client, body=m.SlotQuery(order=order, windows=windows))
    assert [slot.feasible for slot in slots.slots] == [True, False], slots

    order.pickup.windows = [slots.slots[0].window]
    batch = m.Disruptions(at=NOW, events=[m.NewOrder(type_=m.NewOrderType.NEW_ORDER, order=order)], dry_run=True)
    preview = post_disruptions.sync(plan, client=client, body=batch, prefer="wait=60", idempotency_key="rush")
    assert get_plan.sync(plan, client=client).version == 2
    assert "rush" in served(apply_job.sync(preview.id, client=client, body=m.Apply()))


def ask_for_short_answers(client: Client, plan: str) -> None:
    """Each must fit the schema of a job, and so must the whole answer that it shortens."""
    description = json.loads((EXAMPLES.parent / "openapi/openapi.json").read_text())
    schema = {"$ref": "#/components/schemas/Job", "components": description["components"]}
    batch = m.Disruptions.from_dict(example("disruptions.json") | {"dry_run": True, "options": 3})
    short = post_disruptions.sync_detailed(plan, client=client, body=batch, prefer="wait=60, return=minimal")
    whole = get_job.sync_detailed(short.parsed.id, client=client)
    for answer in (short, whole):
        jsonschema.validate(json.loads(answer.content), schema)
    assert isinstance(short.parsed.result, m.MinimalJobResult) and isinstance(whole.parsed.result, m.JobResult)
    assert short.parsed.result.options[0].report.summary == whole.parsed.result.report.summary


def main(url: str) -> None:
    client = Client(base_url=url, raise_on_unexpected_status=True)
    first = create_plan.sync(client=client, body=m.Plan.from_dict(example("day.json")))
    assert isinstance(first, m.Version) and "deli-loenen" in served(first), first
    ask_for_short_answers(client, first.id)
    assert recover(client, first.id) == get_plan.sync(first.id, client=client)
    book_a_slot(client, first.id)
    assert [item.version for item in list_versions.sync(first.id, client=client).items] == [1, 2, 3]
    assert len(list_jobs.sync(client=client, plan=first.id).items) == 3

    unknown = m.Cancellation(type_=m.CancellationType.CANCELLATION, order="nobody")
    problem = post_disruptions.sync(first.id, client=client, body=m.Disruptions(at=NOW, events=[unknown]))
    assert [fault.pointer for fault in problem.errors] == ["/events/0/order"], problem

    current = get_input.sync(first.id, client=client)
    assert delete_plan.sync_detailed(first.id, client=client).status_code == 204
    again = create_plan.sync(client=client, body=current)
    assert isinstance(again, m.Version) and "rush" in served(again), again
    print("The generated client ran the main job.")


if __name__ == "__main__":
    main(sys.argv[1])
