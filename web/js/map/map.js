// The map: Leaflet moves it and fetches any tiles, and the overlay draws the day.

import { select } from '../actions/navigate.js';
import { jamDetail, jamName } from '../day/traffic.js';
import { driverOf } from '../day/wording.js';
import { changeJam, reportAreaJam } from '../forms/jam.js';
import { h, iconButton, refill } from '../lib/dom.js';
import { hideTip, showTip } from '../lib/tooltip.js';
import { settings } from '../service/settings.js';
import { SHOWN, currentDay, shownDay, shownNow, state, watch } from '../state.js';
import { Camera } from './camera.js';
import { listenForDrawing } from './drawing.js';
import { legendOf } from './legend.js';
import { Overlay } from './overlay.js';
import { buildScene } from './scene.js';

const SKETCH = 'This plan has no coordinates. Places are laid out by their travel times.';
const NO_TILES = 'For a street map, start the service with --tile-url.';
const PICK = 'Click the place on the map';
const DRAW = 'Drag from the jam’s middle to its edge';

/**
 * @param {HTMLElement} parent Already in the document, so that it has a size.
 * @param {AbortSignal} signal
 */
export function mountMap(parent, signal) {
  const { kind } = currentDay().space;
  const tiles = kind === 'earth' ? settings.tiles : null;
  const label = 'Map. The arrow keys move it. The timeline holds the same stops.';
  const container = parent.appendChild(h('div', { class: 'map', role: 'application', 'aria-label': label }));
  const map = createMap(container, kind === 'earth');
  let scene = buildScene();
  const camera = new Camera(map, () => scene);
  camera.showAll();
  if (tiles) L.tileLayer(tiles.url, { maxZoom: 19, className: 'map-tiles' }).addTo(map);
  if (kind !== 'sketch') L.control.scale({ imperial: false, position: 'bottomright' }).addTo(map);

  const overlay = new Overlay(map, !tiles);
  const legend = h('ul', { class: 'map-legend', 'aria-label': 'Legend' });
  const hint = h('p', 'map-hint');
  const drawJam = iconButton('jam', 'Draw a jam', reportAreaJam, { 'data-key': 'j' });
  const note = kind === 'sketch' ? SKETCH : kind === 'earth' && (tiles ? tiles.attribution : NO_TILES);
  const tools = [
    iconButton('plus', 'Zoom in', () => map.zoomIn()),
    iconButton('minus', 'Zoom out', () => map.zoomOut()),
    iconButton('fit', 'Show the whole day', () => camera.showAll(), { 'data-key': 'f' }),
    kind !== 'sketch' && drawJam,
  ];
  parent.append(h('div', 'map-tools', tools), legend, hint, h('p', 'map-note', note));

  watch([...SHOWN, 'now', 'selection', 'pin', 'circle'], () => {
    scene = buildScene();
    overlay.show(scene);
    refill(legend, legendOf(scene));
  });
  watch(['selection', 'preview', 'pin'], () => camera.follow());
  watch(['link'], () => (drawJam.disabled = state.link === 'deleted'));
  watch(['picking', 'drawing'], () => {
    const isAsked = Boolean(state.picking ?? state.drawing);
    parent.classList.toggle('picking', isAsked);
    parent.classList.toggle('drawing', state.drawing !== null);
    hint.textContent = state.drawing ? DRAW : PICK;
    if (isAsked) bringForward(container);
  });
  listenForDrawing(map);
  listen(map, overlay);

  const resizes = new ResizeObserver(() => camera.resize());
  resizes.observe(container);
  document.fonts.ready.then(() => signal.aborted || overlay.paint());
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => overlay.paint(), { signal });
  signal.addEventListener('abort', () => {
    resizes.disconnect();
    map.remove();
  });
}

/**
 * On a phone the form that asks for a place is far below the map, and its keyboard would cover the map.
 * @param {HTMLElement} container
 */
function bringForward(container) {
  if (matchMedia('(pointer: coarse)').matches) container.focus({ preventScroll: true });
  container.scrollIntoView({ block: 'nearest' });
}

/**
 * @param {HTMLElement} container
 * @param {boolean} isEarth
 */
function createMap(container, isEarth) {
  return L.map(container, {
    ...(isEarth ? { minZoom: 1, maxZoom: 19 } : { crs: L.CRS.Simple, minZoom: -20, maxZoom: 12 }),
    zoomSnap: 0.1,
    zoomDelta: 0.7,
    // The overlay is drawn afresh for each view, and could not follow a CSS transition.
    zoomAnimation: false,
    zoomControl: false,
    attributionControl: false,
    trackResize: false,
  }).setView([0, 0], 1);
}

/**
 * @param {L.Map} map
 * @param {Overlay} overlay
 */
function listen(map, overlay) {
  map.on('click', ({ latlng, containerPoint }) => {
    if (state.picking) return state.picking([latlng.lat, latlng.lng]);
    const jam = overlay.jamAt(containerPoint);
    // A stray click must not replace a form that is being filled in.
    if (jam && !state.past && !state.task) return changeJam(jam);
    const [mark, line] = [overlay.markAt(containerPoint), overlay.lineAt(containerPoint)];
    select(mark ? (mark.subject ?? null) : line ? { vehicle: line.tour.id } : null);
  });
  map.on('mousemove', ({ containerPoint, originalEvent }) => {
    if (originalEvent.buttons || state.drawing) return;
    const mark = overlay.markAt(containerPoint);
    const tour = mark ? undefined : overlay.lineAt(containerPoint)?.tour;
    const jam = overlay.jamAt(containerPoint);
    const aboutJam = jam && [jamName(shownDay(), jam), jamDetail(shownDay(), jam, shownNow())];
    const lines = aboutJam ?? mark?.describe?.() ?? (tour && [tour.id, driverOf(tour.vehicle)]);
    map.getContainer().classList.toggle('pointing', Boolean(lines));
    if (lines) showTip(lines, originalEvent);
    else hideTip();
  });
  map.on('mouseout movestart', hideTip);
}
