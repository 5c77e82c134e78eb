// The side panel. It shows the most pressing of: a form, a selection, a preview, a version's report, and the tabs.

import { goBack, openTab } from '../actions/navigate.js';
import { nameOf } from '../day/wording.js';
import { button, h, iconButton, refill } from '../lib/dom.js';
import { words } from '../lib/format.js';
import { redraw } from '../lib/redraw.js';
import { shownDay, shownNow, state, watch } from '../state.js';
import { history } from './history.js';
import { learnedView } from './learned.js';
import { orderDetails } from './order.js';
import { outcomeView } from './outcome.js';
import { badge, foldLists } from './parts.js';
import { previewView } from './preview.js';
import { recordView } from './record.js';
import { today } from './today.js';
import { vehicleDetails } from './vehicle.js';

/** @import { State, Task } from '../state.js' */
/** @import { View } from './parts.js' */

const back = () => iconButton('back', 'Back', goBack);

/** @param {HTMLElement} panel */
export function mountPanel(panel) {
  const [head, body, foot] = [
    h('header', 'panel-head'),
    h('div', { class: 'panel-scroll', tabindex: -1 }),
    h('footer', 'panel-foot'),
  ];
  /** @type {string | Task | undefined} */
  let shown;

  function draw() {
    const [{ task }, hadFocus] = [state, panel.contains(document.activeElement)];
    const isDeciding = !task && Boolean(state.preview || state.record);
    panel.classList.toggle('deciding', isDeciding);
    if (task) return task === shown || showTask((shown = task));
    const { preview, record } = state;
    const view = selectionView() ?? (preview ? previewView(preview) : record ? recordView(record) : tabsView());
    if (body.parentNode !== panel) panel.replaceChildren(head, body, foot);
    const fill = view.key === shown ? redraw : refill;
    fill(head, view.head);
    fill(body, view.body);
    fill(foot, view.foot);
    if (hadFocus && !panel.contains(document.activeElement)) body.focus({ preventScroll: true });
    if (view.key === shown) return;
    shown = view.key;
    body.scrollTop = 0;
    // On a narrow screen the panel has just moved above the map.
    if (isDeciding) panel.scrollIntoView();
    if (hadFocus && !head.contains(document.activeElement)) body.focus({ preventScroll: isDeciding });
  }

  /** @param {Task} task */
  function showTask({ title, element }) {
    refill(head, back(), h('h2', {}, title));
    panel.replaceChildren(head, element);
    const inputs = /** @type {HTMLInputElement[]} */ ([...element.querySelectorAll('input, select')]).filter(
      (input) => input.offsetParent,
    );
    // The order or vehicle that was picked beforehand needs no more attention.
    const first =
      inputs[state.selection && inputs[0]?.value ? 1 : 0] ??
      element.querySelector('.primary') ??
      element.querySelector('button');
    first?.focus();
    first?.select?.();
  }

  watch(['selection', 'preview', 'record', 'tab'], foldLists);
  watch(
    ['past', 'preview', 'progress', 'task', 'selection', 'record', 'tab', 'history', 'fullHistory', 'trusted'],
    draw,
  );
  // A preview does not follow the day, and would lose an aim that is chosen in it and not yet tried.
  watch(['day', 'now', 'ticks', 'outcome', 'learned'], () => (state.preview && !state.selection ? undefined : draw()));
}

/** @returns {View | undefined} */
function selectionView() {
  const [day, now, { selection }] = [shownDay(), shownNow(), state];
  const order = selection?.order === undefined ? undefined : day.orders.get(selection.order);
  const tour = selection?.vehicle === undefined ? undefined : day.tours.get(selection.vehicle);
  const canChange = !state.past;
  const foot = state.preview && button('Back to the preview', goBack, { class: 'button primary' });
  if (order) {
    return {
      key: `order ${order.id}`,
      head: [back(), h('h2', {}, nameOf(order))],
      body: orderDetails(day, order, now, canChange),
      foot,
    };
  }
  if (!tour) return undefined;
  return {
    key: `vehicle ${tour.id}`,
    head: [back(), badge(tour), h('h2', {}, tour.id)],
    body: vehicleDetails(day, tour, now, canChange),
    foot,
  };
}

/** @returns {View} */
function tabsView() {
  const day = shownDay();
  const { outcome, learned } = state;
  const waiting = [h('p', 'hint', 'Loading…')];
  const bodies = {
    today: () => today(day, shownNow()),
    history,
    outcome: () => (outcome ? outcomeView(day, outcome) : waiting),
    learned: () => (learned ? learnedView(day, learned) : waiting),
  };
  /** @type {(tab: State['tab'], key: string) => HTMLElement} */
  const tabButton = (tab, key) =>
    button(words(tab), () => openTab(tab), { class: 'tab', 'aria-pressed': state.tab === tab, 'data-key': key });
  const tabs = [
    tabButton('today', 'd'),
    tabButton('history', 'h'),
    tabButton('outcome', 'o'),
    day.facts.learn && tabButton('learned', 'l'),
  ];
  return { key: state.tab, head: [h('h2', 'unseen', words(state.tab)), ...tabs], body: bodies[state.tab]() };
}
