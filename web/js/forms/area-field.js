// A circle on the map: drawn there, or given as its middle and its radius.

import { button } from '../lib/dom.js';
import { update } from '../state.js';
import { field, refuse, textInput, toNumber } from './field.js';
import { placeField } from './place-field.js';

/** @import { Area } from 'api' */
/** @import { Point, Space } from '../day/space.js' */
/** @import { Drawing } from '../state.js' */

/** About a district of a town, in metres. */
const USUAL_RADIUS = 2000;
/** A hand on a map is no more exact than this. */
const DRAWN_DIGITS = 2;

/**
 * @param {Space} space
 * @param {Area} [given]
 */
export function areaField(space, given) {
  const unit = space.kind === 'earth' ? { name: 'km', size: 1000 } : { name: 'metres', size: 1 };
  const length = textInput((given?.radius ?? USUAL_RADIUS) / unit.size);
  const toRadius = (/** @type {string} */ text) => toNumber(text) * unit.size || refuse('Enter more than 0.');
  const radius = field(`Radius (${unit.name})`, length, toRadius);

  /** @type {Drawing} */
  function drawing(middle, metres) {
    if (metres) length.value = String(Number((metres / unit.size).toPrecision(DRAWN_DIGITS)));
    radius.complain('');
    center.put(middle);
    update({ drawing: null });
    radius.element.scrollIntoView({ block: 'center' });
  }
  const draw = () => update({ drawing });
  // Its middle can be anywhere, also on a plan whose stops are the places of a matrix.
  const center = placeField(
    'Middle of the jam',
    { ...space, byIndex: new Map() },
    button('Draw on map', draw, { icon: 'jam' }),
  );

  function show() {
    const [middle, metres] = [space.locate(center.peek()), Number(length.value.replace(',', '.')) * unit.size];
    update({ circle: middle && metres > 0 ? { middle, radius: metres } : null });
  }
  for (const { element } of [center, radius]) element.addEventListener('input', show, { capture: true });

  /** What the fields held for the given area, which rounding must not turn into another one. */
  let untouched = '';
  const typed = () => JSON.stringify([center.peek(), length.value]);
  return {
    center,
    radius,
    /**
     * Once its form is open.
     * @param {Point | null} [suggested] The middle of a new area.
     */
    begin(suggested) {
      const middle = space.locate(given?.center) ?? suggested;
      if (middle) center.put(middle);
      if (given) untouched = typed();
      else draw();
    },
    /** @returns {Area} */
    read: () => (given && typed() === untouched ? given : { center: center.read(), radius: radius.read() }),
  };
}
