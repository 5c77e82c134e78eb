// The timeline: a row for each vehicle. It is built when the routes change, and only touched up as "now" moves.

import { baseDay, changedVehicles, isRerouted, isSelected, selectedTour } from '../board/focus.js';
import { countDone, statusOf } from '../day/progress.js';
import { button, h, iconButton, refill } from '../lib/dom.js';
import { SHOWN, shownDay, shownNow, state, watch } from '../state.js';
import { listen, makeTabStop, whenLetGo } from './gestures.js';
import { buildLane, buildRow } from './row.js';
import { buildRuler } from './ruler.js';
import { makeScale } from './scale.js';
import { buildTrafficRows, slowTints } from './slow-hours.js';

/** @import { Drawn } from './gestures.js' */

const MOST_ZOOM = 32;
const LABEL_WIDTH = 42;
/** On less than this, the stops of a whole day would run together. */
const PHONE_WIDTH = 500;

class Timeline {
  zoom = 1;
  showsAllWindows = false;
  body = h('div', 'timeline-body');
  nowLine = h('i', 'now-line');
  nowLabel = h('b', 'now-label');
  top = h('div', 'timeline-top');
  windowsButton = button('Windows', () => this.toggleWindows(), {
    class: 'button small',
    title: 'Show every stop’s window',
    'aria-pressed': false,
    'data-key': 'w',
  });
  corner = h(
    'div',
    'timeline-corner',
    this.windowsButton,
    iconButton('minus', 'Show more hours', () => this.zoomBy(0.5)),
    iconButton('plus', 'Show fewer hours', () => this.zoomBy(2)),
  );
  scroller = h('div', 'timeline', this.top, this.body);
  /** @type {Drawn} */
  drawn = { rows: [], scale: makeScale(shownDay(), 1), lanes: new Map() };

  build() {
    const [day, base, changed] = [shownDay(), baseDay(), changedVehicles()];
    const scale = makeScale(day, Math.max(240, this.scroller.clientWidth - this.corner.offsetWidth) * this.zoom);
    const changeOf = (/** @type {string} */ id) =>
      base && changed.has(id) ? { before: base.tours.get(id), isRerouted: isRerouted(id) } : undefined;
    const rank = (/** @type {string} */ id) => (changeOf(id) ? 0 : day.tours.get(id)?.route ? 1 : 2);
    const tours = [...day.tours.values()].sort((a, b) => rank(a.id) - rank(b.id));
    const rows = tours.map((tour) => buildRow(day, tour, scale, changeOf(tour.id)));
    const tintOf = slowTints(day, scale);
    for (const { tour, track } of rows) track.style.backgroundImage = tintOf(tour.vehicle.profile);
    const { ruler, gridLines } = buildRuler(day, scale);
    this.drawn = { rows, scale, lanes: new Map() };
    this.scroller.style.setProperty('--track', `${scale.width}px`);
    ruler.append(this.nowLabel);
    this.top.lastElementChild?.replaceWith(ruler);
    makeTabStop(this.body, rows[0]?.head);
    refill(
      this.body,
      h('div', 'timeline-grid', gridLines, this.nowLine),
      buildTrafficRows(day, scale),
      rows.map((row) => row.element),
    );
    this.markSelection();
    this.markProgress();
  }

  markProgress() {
    const [day, now] = [shownDay(), shownNow()];
    const left = `${Math.round(this.drawn.scale.x(now))}px`;
    for (const { style } of [this.nowLine, this.nowLabel]) style.left = left;
    this.top.classList.toggle('settable', !state.followsClock && day === state.day);
    this.nowLabel.textContent = day.clock.show(now);
    for (const tick of this.top.querySelectorAll('.ruler span')) {
      const apart = Math.abs(parseFloat(/** @type {HTMLElement} */ (tick).style.left) - parseFloat(left));
      tick.classList.toggle('covered', apart < LABEL_WIDTH);
    }
    for (const { tour, tally, blocks } of this.drawn.rows) {
      const text = tour.route ? `${countDone(day, tour.visits, now)}/${tour.visits.length}` : 'Free';
      if (tally.textContent !== text) tally.textContent = text;
      for (const { call, element } of blocks) {
        const isDone = statusOf(day, call, now) === 'done';
        if (element.classList.contains('done') === isDone) continue;
        element.classList.toggle('done');
        element.setAttribute('aria-description', isDone ? 'Done' : '');
      }
    }
    for (const [lane, call] of this.drawn.lanes) lane.classList.toggle('done', statusOf(day, call, now) === 'done');
  }

  markSelection() {
    const [day, chosen, { rows, scale, lanes }] = [shownDay(), selectedTour(), this.drawn];
    for (const { tour, element, head, blocks } of rows) {
      element.classList.toggle('selected', tour === chosen);
      head.setAttribute('aria-pressed', String(tour === chosen));
      for (const block of blocks) block.element.classList.toggle('selected', isSelected(block.call));
      const isOpen = this.showsAllWindows || tour === chosen;
      if (isOpen === element.children.length > 1) continue;
      element.style.setProperty('--lanes', String(isOpen ? tour.visits.length : 0));
      for (const lane of element.querySelectorAll('.lane')) {
        lanes.delete(lane);
        lane.remove();
      }
      if (isOpen) tour.visits.forEach((call) => lanes.set(element.appendChild(buildLane(day, call, scale)), call));
    }
    for (const [lane, call] of lanes) lane.classList.toggle('selected', isSelected(call));
  }

  /** A row that was picked here stays under the pointer; one that was picked elsewhere is brought into view. */
  followSelection() {
    const { scroller } = this;
    const row = this.drawn.rows.find(({ tour }) => tour === selectedTour())?.element;
    const offset = (row?.offsetTop ?? 0) - scroller.scrollTop;
    this.markSelection();
    if (!row) return;
    if (scroller.matches(':hover, :focus-within')) {
      scroller.scrollTop = row.offsetTop - Math.min(offset, scroller.clientHeight / 2);
    } else {
      scroller.scrollTop = row.offsetTop;
      row.querySelector('.lane.selected .lane-visit')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    }
  }

  toggleWindows() {
    this.showsAllWindows = !this.showsAllWindows;
    this.windowsButton.setAttribute('aria-pressed', String(this.showsAllWindows));
    this.markSelection();
    this.markProgress();
  }

  /** @param {number} factor */
  zoomBy(factor) {
    this.zoom = Math.max(1, Math.min(MOST_ZOOM, this.zoom * factor));
    this.build();
    const { scale } = this.drawn;
    this.scroller.scrollLeft = scale.x(shownNow()) - scale.width / this.zoom / 3;
  }
}

/**
 * @param {HTMLElement} parent Already in the document, so that it has a size.
 * @param {AbortSignal} signal
 */
export function mountTimeline(parent, signal) {
  const timeline = new Timeline();
  timeline.top.append(timeline.corner, h('div'));
  parent.append(timeline.scroller);
  listen(timeline.body, () => timeline.drawn);
  watch(
    [...SHOWN],
    whenLetGo(timeline.scroller, () => timeline.build(), signal),
  );
  watch(['preview'], () => timeline.scroller.scrollTo({ top: 0 }));
  watch(['selection'], () => timeline.followSelection());
  watch(['now', 'selection', 'followsClock'], () => timeline.markProgress());

  let width = parent.clientWidth;
  if (width < PHONE_WIDTH) timeline.zoomBy(2);
  const resizes = new ResizeObserver(() => {
    if (parent.clientWidth !== width) timeline.build();
    width = parent.clientWidth;
  });
  resizes.observe(parent);
  signal.addEventListener('abort', () => resizes.disconnect());
}
