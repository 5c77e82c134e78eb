// Draws the whole scene on one canvas over the map, which stays smooth where a layer for each stop would not.

import { h } from '../lib/dom.js';
import { paintGrid, paintLine } from './lines.js';
import { paintMark } from './marks.js';
import { makePen } from './pen.js';
import { paintTag, paintZone, placeZone } from './zones.js';

/** @import { Line, Mark, Scene, Zone } from './scene.js' */

/** How near a pointer must be, in pixels. */
const MARK_REACH = 13;
const LINE_REACH = 5;
/** The canvas reaches this far beyond the view, so that a drag can slide it and need not paint each frame. */
const SPARE = 160;

export class Overlay {
  /** @type {Scene} */
  #scene = { zones: [], lines: [], marks: [] };
  /** @type {{ zone: Zone, box: L.Bounds }[]} */
  #tags = [];
  /** @type {{ mark: Mark, at: L.Point }[]} */
  #marks = [];
  /** @type {{ line: Line, path: L.Point[] }[]} */
  #lines = [];
  #canvas = h('canvas', 'map-overlay');
  #map;
  #hasGrid;
  /** The view that was painted last. */
  #painted = { zoom: NaN, corner: L.point(0, 0) };

  /**
   * @param {L.Map} map
   * @param {boolean} hasGrid
   */
  constructor(map, hasGrid) {
    this.#map = map;
    this.#hasGrid = hasGrid;
    map.getContainer().append(this.#canvas);
    this.#canvas.style.margin = `${-SPARE}px`;
    map.on('move', () => this.#slide(SPARE));
    map.on('moveend', () => this.#slide(0));
    map.on('resize', () => this.paint());
  }

  /** @param {number} most How far the canvas may be from its place. */
  #slide(most) {
    const { x, y } = this.#painted.corner.subtract(this.#map.getPixelBounds().getTopLeft());
    if (this.#map.getZoom() !== this.#painted.zoom || Math.max(Math.abs(x), Math.abs(y)) > most) this.paint();
    else this.#canvas.style.translate = `${x}px ${y}px`;
  }

  /** @param {Scene} scene */
  show(scene) {
    this.#scene = scene;
    this.paint();
  }

  paint() {
    if (!this.#canvas.isConnected) return;
    const [map, pen] = [this.#map, this.#blankPen()];
    const view = L.bounds([-SPARE, -SPARE], map.getSize().add([SPARE, SPARE]));
    this.#painted = { zoom: map.getZoom(), corner: map.getPixelBounds().getTopLeft() };
    const project = (/** @type {L.LatLngTuple} */ point) => map.latLngToContainerPoint(point);
    const lines = this.#scene.lines.map((line) => ({ line, path: line.points.map(project) }));
    const marks = this.#scene.marks.map((mark) => ({ mark, at: project(mark.point) }));
    this.#lines = lines.filter(({ path }) => view.intersects(L.bounds(path)));
    this.#marks = marks.filter(({ at }) => view.contains(at));

    const dot = this.#marks.length > 600 ? 3.5 : this.#marks.length > 250 ? 4.25 : 5;
    if (this.#hasGrid) paintGrid(pen, map, view);
    const zones = this.#scene.zones.map((zone) => placeZone(map, zone));
    for (const placed of zones) paintZone(pen, placed);
    for (const { line, path } of this.#lines) paintLine(pen, line, path);
    for (const { mark, at } of this.#marks) paintMark(pen, mark, at, dot);
    this.#tags = zones.map((placed) => ({ zone: placed.zone, box: paintTag(pen, placed) }));
  }

  #blankPen() {
    const [canvas, room] = [this.#canvas, this.#map.getSize().add([2 * SPARE, 2 * SPARE])];
    const size = room.multiplyBy(devicePixelRatio).round();
    Object.assign(canvas.style, { width: `${room.x}px`, height: `${room.y}px`, translate: '' });
    if (canvas.width !== size.x || canvas.height !== size.y) Object.assign(canvas, { width: size.x, height: size.y });
    const pen = makePen(canvas);
    pen.context.resetTransform();
    pen.context.clearRect(0, 0, size.x, size.y);
    pen.context.scale(devicePixelRatio, devicePixelRatio);
    pen.context.translate(SPARE, SPARE);
    Object.assign(pen.context, { globalAlpha: 1, lineJoin: 'round', textAlign: 'center', textBaseline: 'middle' });
    return pen;
  }

  /**
   * Only its tag stands for a jam, so that the stops and routes inside its circle can still be picked.
   * @param {L.Point} point
   */
  jamAt(point) {
    return this.#tags.findLast(({ zone, box }) => zone.jam && box.contains(point))?.zone.jam;
  }

  /** @param {L.Point} point */
  markAt(point) {
    const near = this.#marks.filter(({ mark, at }) => mark.describe && at.distanceTo(point) <= MARK_REACH);
    // Of marks in one place, the one on top.
    return near.reverse().sort((a, b) => a.at.distanceTo(point) - b.at.distanceTo(point))[0]?.mark;
  }

  /** @param {L.Point} point */
  lineAt(point) {
    const isNear = (/** @type {L.Point[]} */ path) =>
      path.some(
        (to, index) => index > 0 && L.LineUtil.pointToSegmentDistance(point, path[index - 1], to) <= LINE_REACH,
      );
    return this.#lines.findLast(({ path }) => isNear(path))?.line;
  }
}
