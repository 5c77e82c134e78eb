// Keeps what matters in view, and otherwise leaves the map where the dispatcher has put it.

import { changedVehicles, selectedTour } from '../board/focus.js';
import { statusOf } from '../day/progress.js';
import { shownDay, shownNow } from '../state.js';

/** @import { Scene } from './scene.js' */

const FRAME = { paddingTopLeft: L.point(32, 26), paddingBottomRight: L.point(56, 38), animate: false };
/** Zoom levels by which a route must be too small before the map closes in on it. */
const TOO_SMALL = 1;

export class Camera {
  #map;
  #scene;
  #isMoving = false;
  #isMovedByHand = false;

  /**
   * @param {L.Map} map
   * @param {() => Scene} scene
   */
  constructor(map, scene) {
    this.#map = map;
    this.#scene = scene;
    map.on('move', () => (this.#isMovedByHand ||= !this.#isMoving));
  }

  showAll() {
    this.#isMovedByHand = false;
    this.#fit(this.#scene().marks.map((mark) => mark.point));
  }

  resize() {
    this.#move(() => this.#map.invalidateSize());
    this.follow();
  }

  follow() {
    const map = this.#map;
    const spot = this.#scene().marks.findLast((mark) => mark.isSelected || mark.shape === 'pin');
    const points = stopsInFocus();
    if (spot) {
      this.#move(() => map.panInside(spot.point, FRAME));
    } else if (points.length) {
      const bounds = L.latLngBounds(points);
      if (!map.getBounds().contains(bounds) || map.getBoundsZoom(bounds) > map.getZoom() + TOO_SMALL) this.#fit(points);
    } else if (!this.#isMovedByHand) {
      this.showAll();
    }
  }

  /** @param {L.LatLngTuple[]} points */
  #fit(points) {
    if (points.length) this.#move(() => this.#map.fitBounds(points, { ...FRAME, maxZoom: this.#map.getMaxZoom() - 4 }));
  }

  /** @param {() => void} move */
  #move(move) {
    this.#isMoving = true;
    move();
    this.#isMoving = false;
  }
}

/** The last place and the stops ahead of the selected vehicle, or of those that a preview changes. */
function stopsInFocus() {
  const [day, now, chosen] = [shownDay(), shownNow(), selectedTour()];
  const tours = chosen ? [chosen] : [...changedVehicles()].flatMap((id) => day.tours.get(id) ?? []);
  const ahead = tours.flatMap(({ legs }) => legs.filter(({ to }) => to.order && statusOf(day, to, now) !== 'done'));
  return ahead.flatMap((leg) => leg.ends);
}
