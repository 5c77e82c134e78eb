// The service as a child process, on a free port and an empty database.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';

const TARGET = process.env.CARGO_TARGET_DIR ?? resolve(import.meta.dirname, '../../../target');
const BINARY = process.env.SERVICE_BINARY ?? join(TARGET, 'debug/dispatch-recovery');

export class Service {
  #folder = mkdtempSync(join(tmpdir(), 'dispatch-browser-'));
  #child;
  #flags;
  isRunning = false;
  url;
  key;

  constructor(flags = []) {
    this.#flags = flags;
  }

  /** A second start keeps the data. It takes a new port, since any other program may have taken the old one. */
  async start() {
    const flags = ['serve', '--listen', '127.0.0.1:0', '--data-dir', this.#folder, '--log', 'warn', ...this.#flags];
    this.#child = spawn(BINARY, flags, { env: { PATH: process.env.PATH }, stdio: ['ignore', 'pipe', 'inherit'] });
    for await (const line of createInterface(this.#child.stdout)) {
      this.url = /http:\/\/[\d.:]+/.exec(line)[0];
      this.isRunning = true;
      return this;
    }
    throw new Error(`${BINARY} did not start`);
  }

  async stop() {
    this.isRunning = false;
    if (this.#child.kill()) await once(this.#child, 'exit');
  }

  async close() {
    await this.stop();
    rmSync(this.#folder, { recursive: true });
  }

  /** Calls the API as another system would. */
  async api(path, body, method = body ? 'POST' : 'GET') {
    const headers = { 'Content-Type': 'application/json', Prefer: 'wait=60', Authorization: `Bearer ${this.key}` };
    // A connection that is kept open may be closed as idle just as it is used again.
    headers.Connection = 'close';
    const response = await fetch(`${this.url}/v1/${path}`, { method, headers, body: body && JSON.stringify(body) });
    const text = await response.text();
    assert.ok(response.ok, text);
    return text && JSON.parse(text);
  }

  /** A plan's dry runs, the newest first. */
  async previews(plan) {
    return (await this.api(`jobs?plan=${plan}&order=newest&limit=200`)).items.filter((job) => job.dry_run);
  }

  /** The result of a plan's newest dry run. */
  async lastResult(plan) {
    const [{ id }] = await this.previews(plan);
    return (await this.api(`jobs/${id}`)).result;
  }
}
