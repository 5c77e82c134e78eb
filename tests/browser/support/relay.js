// An address that stays the same while the service behind it stops, and starts again on another port.

import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';

/** Gives what `open` takes as `on`. */
export async function relayTo(service, test) {
  const server = createServer((browser) => {
    if (!service.isRunning) return browser.destroy();
    pipeline(browser, connect(new URL(service.url).port, '127.0.0.1'), browser, () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  test.after(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, api: (...request) => service.api(...request) };
}
