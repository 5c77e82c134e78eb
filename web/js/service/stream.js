// Follows a plan's server-sent events. EventSource cannot send a key, so this reads them from fetch.

import { Refusal, call, planPath } from './client.js';

/** @import { Notice } from 'api' */
/** @typedef {(name: string, notice: Notice) => void} Listener */

const RETRY_MS = 2000;
/** The service sends a comment every 15 s, so a longer silence is a connection that died unnoticed. */
const SILENCE_MS = 45_000;

/**
 * Each connection begins with `ready`, which names the current version, so nothing is missed in between.
 * A lost connection is told as `offline`.
 * @param {string} plan
 * @param {AbortSignal} signal
 * @param {Listener} listener
 */
export async function follow(plan, signal, listener) {
  while (!signal.aborted) {
    // A browser opens six connections to a server, and tabs in the background would use them up.
    if (document.hidden)
      await new Promise((shown) => document.addEventListener('visibilitychange', shown, { signal, once: true }));
    try {
      await listen(plan, signal, listener);
    } catch (error) {
      const status = error instanceof Refusal ? error.status : 0;
      if (status === 404) return listener('plan.deleted', { plan });
      if (status === 401) return listener('offline', { plan });
    }
    if (signal.aborted || document.hidden) continue;
    listener('offline', { plan });
    await new Promise((wake) => setTimeout(wake, RETRY_MS));
  }
}

/**
 * @param {string} plan
 * @param {AbortSignal} closed
 * @param {Listener} listener
 */
async function listen(plan, closed, listener) {
  const connection = new AbortController();
  const signal = AbortSignal.any([closed, connection.signal]);
  const hangUp = () => connection.abort();
  document.addEventListener('visibilitychange', hangUp, { signal });
  let silence = setTimeout(hangUp, SILENCE_MS);
  try {
    const { body } = await call(`${planPath(plan)}/events`, { signal });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    let rest = '';
    for (let read = await reader?.read(); read && !read.done; read = await reader?.read()) {
      clearTimeout(silence);
      silence = setTimeout(hangUp, SILENCE_MS);
      const blocks = (rest + read.value).split('\n\n');
      rest = blocks.pop() ?? '';
      for (const lines of blocks.map((block) => block.split('\n'))) {
        const [name, data] = ['event:', 'data:'].map((key) =>
          lines.find((line) => line.startsWith(key))?.slice(key.length),
        );
        if (name && data) listener(name.trim(), JSON.parse(data));
      }
    }
  } finally {
    clearTimeout(silence);
    hangUp();
  }
}
