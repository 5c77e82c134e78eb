// Paints the circles of jams, and their tags.

/** @import { Pen } from './pen.js' */
/** @import { Zone } from './scene.js' */

/** @typedef {{ zone: Zone, at: L.Point, radius: number }} PlacedZone In pixels. */

const METRES_A_DEGREE = 111_195;
const TAG_HEIGHT = 20;
const TAG_PADDING = 8;

/**
 * @param {L.Map} map
 * @param {Zone} zone
 * @returns {PlacedZone}
 */
export function placeZone(map, zone) {
  const [north, east] = zone.middle;
  const isPlane = map.options.crs === L.CRS.Simple;
  const reach = isPlane ? zone.radius : zone.radius / (METRES_A_DEGREE * Math.cos((north * Math.PI) / 180));
  const radius = map.project([north, east + reach]).x - map.project(zone.middle).x;
  return { zone, at: map.latLngToContainerPoint(zone.middle), radius };
}

/**
 * @param {Pen} pen
 * @param {PlacedZone} placed
 */
export function paintZone({ context, warning, caution, accent }, { zone: { style }, at, radius }) {
  context.beginPath();
  context.arc(at.x, at.y, radius, 0, 2 * Math.PI);
  Object.assign(context, {
    globalAlpha: style === 'holding' ? 0.2 : 0.09,
    fillStyle: style === 'draft' ? accent : warning,
  });
  context.fill();
  context.setLineDash(style === 'coming' ? [6, 5] : []);
  Object.assign(context, { globalAlpha: 0.8, strokeStyle: style === 'draft' ? accent : caution, lineWidth: 1.5 });
  context.stroke();
  context.setLineDash([]);
  context.globalAlpha = 1;
}

/**
 * The tag sits on top of its circle, or on its foot where the top is out of view.
 * @param {Pen} pen
 * @param {PlacedZone} placed
 * @returns {L.Bounds} Where it is.
 */
export function paintTag({ context, family, warning, accent, paper }, { zone, at, radius }) {
  const reach = radius + TAG_HEIGHT / 4;
  const middle = at.add([0, at.y - reach < TAG_HEIGHT ? reach : -reach]);
  Object.assign(context, { globalAlpha: 1, font: `600 11.5px ${family}` });
  const half = L.point(context.measureText(zone.tag).width / 2 + TAG_PADDING, TAG_HEIGHT / 2);
  const isDraft = zone.style === 'draft';
  context.beginPath();
  context.roundRect(middle.x - half.x, middle.y - half.y, 2 * half.x, TAG_HEIGHT, half.y);
  Object.assign(context, { fillStyle: isDraft ? accent : warning, strokeStyle: paper, lineWidth: 1.5 });
  context.fill();
  context.stroke();
  context.fillStyle = isDraft ? paper : '#000';
  context.fillText(zone.tag, middle.x, middle.y + 0.5);
  return L.bounds(middle.subtract(half), middle.add(half));
}
