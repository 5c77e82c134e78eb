// Draws a circle with a mouse, a pen or a finger: from its middle to its edge.

import { h } from '../lib/dom.js';
import { state, update } from '../state.js';

/** A shorter drag, in pixels, is a click, which gives only the middle. */
const LEAST_DRAG = 6;

/**
 * A sheet over the map takes the drag, which would otherwise move the map. The wheel still reaches it.
 * @param {L.Map} map
 */
export function listenForDrawing(map) {
  const sheet = map.getContainer().appendChild(h('div', 'map-sheet'));
  /** @type {{ middle: L.LatLng, before: typeof state.circle } | undefined} */
  let drag;

  /**
   * @param {L.LatLng} middle
   * @param {PointerEvent} event
   */
  function circleTo(middle, event) {
    const isDragged =
      map.latLngToContainerPoint(middle).distanceTo(map.mouseEventToContainerPoint(event)) >= LEAST_DRAG;
    const radius = isDragged ? map.distance(middle, map.mouseEventToLatLng(event)) : 0;
    return { middle: /** @type {[number, number]} */ ([middle.lat, middle.lng]), radius };
  }
  function abandon() {
    if (drag && state.task) update({ circle: drag.before });
    drag = undefined;
  }

  sheet.addEventListener('pointerdown', (event) => {
    if (!event.isPrimary || event.button) return abandon();
    sheet.setPointerCapture(event.pointerId);
    drag = { middle: map.mouseEventToLatLng(event), before: state.circle };
  });
  sheet.addEventListener('pointermove', (event) => {
    if (!state.drawing) abandon();
    else if (drag) update({ circle: circleTo(drag.middle, event) });
  });
  sheet.addEventListener('pointerup', (event) => {
    if (!drag || !state.drawing) return abandon();
    const { middle, radius } = circleTo(drag.middle, event);
    drag = undefined;
    state.drawing(middle, radius);
  });
  sheet.addEventListener('pointercancel', abandon);
  // A tap would otherwise end as a click on whatever lies under the sheet, which has gone by then.
  sheet.addEventListener('touchend', (event) => event.cancelable && event.preventDefault());
  for (const name of ['pointerdown', 'mousedown', 'touchstart', 'click', 'dblclick'])
    sheet.addEventListener(name, (event) => event.stopPropagation());
}
