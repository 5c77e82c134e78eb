// Paints stops, depots and vehicles. Each kind has a shape of its own, so that none is told by colour alone.

/** @import { Pen } from './pen.js' */
/** @import { Mark } from './scene.js' */

const LONGEST_CAPTION = 32;

/** Corners of outlines, for a radius of 1. */
const HOUSE = [
  [-0.9, 0.85],
  [-0.9, -0.2],
  [0, -1],
  [0.9, -0.2],
  [0.9, 0.85],
];
const DIAMOND = [
  [0, -1],
  [1, 0],
  [0, 1],
  [-1, 0],
];
const TRIANGLE = [
  [0, -1],
  [1.05, 0.85],
  [-1.05, 0.85],
];
const SQUARE = [
  [-0.9, -0.9],
  [0.9, -0.9],
  [0.9, 0.9],
  [-0.9, 0.9],
];

/**
 * @param {Pen} pen
 * @param {Mark} mark
 * @param {L.Point} at
 * @param {number} dot The radius of a plain stop.
 */
export function paintMark(pen, mark, at, dot) {
  const { shape, colour = pen.muted, label } = mark;
  const radius = label ? 9 : dot;
  pen.context.globalAlpha = mark.isFaint ? 0.28 : 1;
  if (mark.isSelected) figure(pen, at, null, 14, pen.paper, pen.ink);

  if (shape === 'done') figure(pen, at, null, dot - 1.5, pen.land, colour, 1.25);
  else if (shape === 'delivery' || shape === 'unplanned') figure(pen, at, null, radius, colour);
  else if (shape === 'pickup') figure(pen, at, SQUARE, radius, colour);
  else if (shape === 'depot') figure(pen, at, HOUSE, 11, pen.ink);
  else if (shape === 'unassigned') figure(pen, at, DIAMOND, 10, pen.danger);
  else if (shape === 'pin') figure(pen, at, null, 8, pen.paper, pen.accent, 5);
  else plate(pen, at, label ?? '', colour, 2 * dot + 1);

  if (label || shape === 'unassigned')
    write(pen, label ?? '!', at, '#fff', shape === 'vehicle' || shape === 'broken' ? dot + 7 : 10.5);
  if (mark.isLate) flag(pen, at.add([radius + 2, -radius - 2]), TRIANGLE, '!', pen.warning, '#000');
  if (mark.isAtRisk) figure(pen, at.add([radius + 2, -radius - 2]), TRIANGLE, 5, pen.paper, pen.caution, 1.75);
  if (shape === 'broken') flag(pen, at.add([13, -11]), null, '×', pen.danger, '#fff');
  if (mark.isSilent) flag(pen, at.add([13, -11]), null, '?', pen.warning, '#000');
  if (mark.caption) caption(pen, mark.caption, at.add([0, mark.isSelected ? 26 : 21]));
}

/**
 * @param {Pen} pen
 * @param {L.Point} at
 * @param {number[][] | null} corners Null is a circle.
 * @param {number} radius
 * @param {string} fill
 */
function figure({ context, paper }, { x, y }, corners, radius, fill, edge = paper, edgeWidth = 1.5) {
  context.beginPath();
  if (corners) corners.forEach(([right, down]) => context.lineTo(x + right * radius, y + down * radius));
  else context.arc(x, y, radius, 0, 2 * Math.PI);
  context.closePath();
  Object.assign(context, { fillStyle: fill, strokeStyle: edge, lineWidth: edgeWidth });
  context.fill();
  context.stroke();
}

/**
 * @param {Pen} pen
 * @param {L.Point} at
 * @param {string} label
 * @param {string} colour
 * @param {number} half Half its height.
 */
function plate({ context, paper }, { x, y }, label, colour, half) {
  const width = half * (1.6 + 0.6 * label.length);
  context.beginPath();
  context.roundRect(x - width / 2, y - half, width, 2 * half, half / 2);
  Object.assign(context, { fillStyle: colour, strokeStyle: paper, lineWidth: 2 });
  context.fill();
  context.stroke();
}

/**
 * @param {Pen} pen
 * @param {L.Point} at
 * @param {number[][] | null} corners
 * @param {string} sign
 * @param {string} fill
 * @param {string} ink
 */
function flag(pen, at, corners, sign, fill, ink) {
  figure(pen, at, corners, 7, fill);
  write(pen, sign, at.add([0, corners ? 1.5 : -1]), ink, corners ? 8 : 12);
}

/**
 * @param {Pen} pen
 * @param {string} text
 * @param {L.Point} at
 * @param {string} colour
 * @param {number} size
 */
function write({ context, family }, text, { x, y }, colour, size) {
  Object.assign(context, { font: `700 ${size}px ${family}`, fillStyle: colour });
  context.fillText(text, x, y + 0.5);
}

/**
 * @param {Pen} pen
 * @param {string} text
 * @param {L.Point} at
 */
function caption({ context, family, land, ink }, text, { x, y }) {
  const short = text.length > LONGEST_CAPTION ? `${text.slice(0, LONGEST_CAPTION - 1)}…` : text;
  Object.assign(context, { font: `600 11.5px ${family}`, strokeStyle: land, lineWidth: 4, fillStyle: ink });
  context.strokeText(short, x, y);
  context.fillText(short, x, y);
}
