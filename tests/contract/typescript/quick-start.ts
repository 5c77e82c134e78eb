// The README's quick start, and the calls that a TMS makes next, through a client that is typed by the OpenAPI file.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';

import createClient from 'openapi-fetch';

import type { Disruptions, Job, JobResult, Lists, Order, Plan, Version, paths } from './generated/api.js';

const NOW = '2026-03-03T09:15:00+01:00';
const client = createClient<paths>({ baseUrl: process.argv[2] });

function example<T>(name: string): T {
  return JSON.parse(readFileSync(`../../../examples/${name}`, 'utf8')) as T;
}

function answerOf<T>({ data, error }: { data?: T; error?: unknown }): T {
  assert(data !== undefined, JSON.stringify(error));
  return data;
}

function resultOf(job: Job): JobResult {
  assert.equal(job.status, 'succeeded', JSON.stringify(job.error));
  assert(job.result && 'routes' in job.result.plan, 'the result is whole');
  return job.result as JobResult;
}

function served(version: Version): string[] {
  return version.routes.flatMap((route) => route.stops.flatMap((stop) => stop.order ?? []));
}

const day = example<Plan>('day.json');
const first = answerOf(await client.POST('/v1/plans', { body: day }));
assert(served(first).includes('deli-loenen'));
const path = { id: first.id };
const waiting = { path, header: { Prefer: 'wait=60' } };

const events = example<Disruptions>('disruptions.json');
const recovery = resultOf(answerOf(await client.POST('/v1/plans/{id}/disruptions', { params: waiting, body: events })));
assert.match(recovery.report.summary, /^canteen-nieuwegein has a new window/);
assert(served(recovery.plan).includes('dairy-groenekan') && !served(recovery.plan).includes('deli-loenen'));
assert.deepEqual(answerOf(await client.GET('/v1/plans/{id}', { params: { path } })), recovery.plan);

// From here on the requests are written out, so the compiler holds them to the generated types.
const input = answerOf(await client.GET('/v1/plans/{id}/input', { params: { path } }));
const rush: Order = { id: 'rush', quantity: 1, pickup: { location: { lat: 52.09, lon: 5.11 }, service: 300 } };
const lists: Lists = { at: NOW, orders: [...(input.orders ?? []), rush], dry_run: true };
const preview = answerOf(await client.POST('/v1/plans/{id}/sync', { params: waiting, body: lists }));
assert.deepEqual(
  resultOf(preview).report.events.map((event) => [event.type, event.order]),
  [['new_order', 'rush']],
);
const applied = answerOf(await client.POST('/v1/jobs/{id}/apply', { params: { path: { id: preview.id } }, body: {} }));
assert(applied.version === 3 && served(applied).includes('rush'));

const unknown: Disruptions = { at: NOW, events: [{ type: 'order_change', order: 'nobody', remove: ['max_ride'] }] };
const { error } = await client.POST('/v1/plans/{id}/disruptions', { params: waiting, body: unknown });
assert.deepEqual(
  error?.errors.map((fault) => fault.pointer),
  ['/events/0/order'],
);

assert.equal((await client.DELETE('/v1/plans/{id}', { params: { path } })).response.status, 204);
console.log('The generated TypeScript client ran the quick start.');
