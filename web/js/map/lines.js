// Paints the grid and the routes.

/** @import { Pen } from './pen.js' */
/** @import { Line } from './scene.js' */

const GRID = 48;
const SHORTEST_WITH_ARROW = 44;

/**
 * Without tiles, a grid that moves with the map is what shows that it moves.
 * @param {Pen} pen
 * @param {L.Map} map
 * @param {L.Bounds} view
 */
export function paintGrid({ context, grid }, map, view) {
  const [from, size] = [view.getTopLeft(), view.getSize()];
  const corner = map.getPixelBounds().getTopLeft().add(from);
  const step = GRID * 2 ** (map.getZoom() - Math.floor(map.getZoom()));
  context.fillStyle = grid;
  for (let x = -(corner.x % step) - step; x < size.x; x += step)
    context.fillRect(from.x + Math.round(x), from.y, 1, size.y);
  for (let y = -(corner.y % step) - step; y < size.y; y += step)
    context.fillRect(from.x, from.y + Math.round(y), size.x, 1);
}

/**
 * @param {Pen} pen
 * @param {Line} line
 * @param {L.Point[]} path
 */
export function paintLine(pen, { style, tour, isFaint, isBold }, path) {
  const { context } = pen;
  const width = { driven: 1.5, ahead: isBold ? 3 : 1.6, removed: 1.75, added: 4 }[style];
  context.globalAlpha = (isFaint ? 0.18 : 1) * (style === 'driven' ? 0.35 : 1);
  context.beginPath();
  for (const { x, y } of path) context.lineTo(x, y);
  if (style === 'added') {
    Object.assign(context, { strokeStyle: pen.paper, lineWidth: width + 3 });
    context.stroke();
  }
  context.setLineDash(style === 'removed' ? [4, 5] : []);
  Object.assign(context, { strokeStyle: style === 'removed' ? pen.muted : tour.colour, lineWidth: width });
  context.stroke();
  context.setLineDash([]);
  if (!isFaint && (style === 'ahead' || style === 'added')) paintArrow(context, path, width);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {L.Point[]} path
 * @param {number} width
 */
function paintArrow(context, path, width) {
  if (path[0].distanceTo(path[path.length - 1]) < SHORTEST_WITH_ARROW) return;
  const middle = Math.floor(path.length / 2);
  const [from, to] = [path[middle - 1], path[middle]];
  const [angle, size] = [Math.atan2(to.y - from.y, to.x - from.x), 3.2 + width];
  const [x, y] = [(from.x + to.x) / 2, (from.y + to.y) / 2];
  context.beginPath();
  for (const turn of [0, 2.4, -2.4])
    context.lineTo(x + size * Math.cos(angle + turn), y + size * Math.sin(angle + turn));
  context.fillStyle = context.strokeStyle;
  context.fill();
}
