// Saves the version on view as a file. A plain link could not send the key.

import { h } from '../lib/dom.js';
import { attempt } from '../lib/toast.js';
import { entry, sign } from '../panel/parts.js';
import { call, planPath } from '../service/client.js';
import { shownDay, update } from '../state.js';
import { selectedTour } from './focus.js';

/**
 * @param {string} path
 * @param {string} name
 */
async function save(path, name) {
  const href = URL.createObjectURL(await (await call(path)).blob());
  h('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function openExports() {
  const [
    {
      version: { id, version },
      space,
    },
    tour,
  ] = [shownDay(), selectedTour()];
  const exported = (/** @type {string} */ query) => `export?version=${version}&format=${query}`;
  const files = [
    ['Drivers’ sheets', 'CSV, with commas', exported('csv'), '.csv'],
    ['Drivers’ sheets for European Excel', 'CSV, with semicolons', exported('csv&separator=semicolon'), '.csv'],
    tour?.route && [
      `The sheet of ${tour.id}`,
      'CSV, with commas',
      exported(`csv&vehicle=${encodeURIComponent(tour.id)}`),
      `-${tour.id}.csv`,
    ],
    space.kind !== 'sketch' && ['A picture of what changed', 'SVG', exported('svg'), '.svg'],
    space.kind === 'earth' && ['Routes for a map', 'GeoJSON', exported('geojson'), '.geojson'],
    ['Routes for a VROOM client', 'JSON, as VROOM writes a solution', exported('vroom'), '.vroom.json'],
    ['The plan as it stands', 'JSON that can be opened here again', `input?version=${version}`, '.json'],
  ];
  const entries = files
    .filter((file) => Array.isArray(file))
    .map(([title, detail, path, ending]) => {
      const open = () => attempt(() => save(`${planPath(id)}/${path}`, `${id}-v${version}${ending}`));
      return entry({ lead: sign('download', ''), title, detail, open });
    });
  // Unlike a form, this is about the version on view, so an earlier one stays open.
  update({
    task: { title: `Export version ${version}`, element: h('div', 'panel-scroll', h('ul', 'entries', entries)) },
  });
}
