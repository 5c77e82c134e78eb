// A change that is not applied yet.

import { apply, applyAgain } from '../actions/apply.js';
import { openTask } from '../actions/navigate.js';
import { decisionsSince, discard, previewAgain, previewEvents } from '../actions/preview.js';
import { isDoubt } from '../day/doubts.js';
import { editsOf } from '../day/edits.js';
import { headlineOf } from '../day/history.js';
import { openMenu } from '../forms/menu.js';
import { AIMS, aimOf, objectiveOf } from '../forms/replan.js';
import { button, h, iconButton } from '../lib/dom.js';
import { attempt } from '../lib/toast.js';
import { shownNow, state } from '../state.js';
import { attention } from './attention.js';
import { previewAlarm } from './doubts.js';
import { OPTION_NAMES, optionsTable } from './options.js';
import { chip } from './parts.js';
import { eventCard, reportSections } from './report.js';

/** @import { Day } from '../day/day.js' */
/** @import { Edit } from '../day/edits.js' */
/** @import { Child } from '../lib/dom.js' */
/** @import { Draft, Preview } from '../state.js' */
/** @import { View } from './parts.js' */

const LOST = 'No answer came, so this may have been applied already. Trying again never applies it twice.';
const DECISIONS_NAMED = 3;

/** @param {Child[]} content */
const warning = (...content) => h('div', { class: 'note warn', role: 'alert' }, ...content);

/**
 * @param {Preview} preview
 * @returns {View}
 */
export function previewView(preview) {
  const { change, result, failure, saving, wanted } = preview;
  const progress = h('progress', { 'aria-label': 'Search', value: state.progress || null });
  const isOtherOption = result && wanted && wanted !== result.name;
  const report = result && reportSections(result.day, result.report, result.base.version.measures, false);
  return {
    key: `preview ${preview.job}`,
    head: [h('h2', {}, change.title), chip('Preview', 'info'), change.drafts.length > 0 && !saving && addEvent()],
    body: [
      saving?.isLost && warning(LOST),
      !saving && obstacle(preview),
      isOtherOption &&
        warning(`“${OPTION_NAMES[wanted]}” is no longer among the options. This is the recommended plan.`),
      change.route === 'restore' && h('p', 'note', 'Only the routes go back. What has happened since still holds.'),
      change.takesBack && h('p', 'note', h('b', {}, 'To take back: '), change.takesBack),
      result && previewAlarm(result.report.warnings.filter(isDoubt)),
      change.drafts.length > 0 && events(preview),
      failure && h('p', { class: 'note bad', role: 'alert' }, failure),
      !result && !failure && h('div', 'working', h('p', {}, 'Looking for the best plan…'), progress),
      result && result.options.length > 1 && optionsTable(result.options, result),
      ...(report ?? []),
      result && attention(result.day, shownNow()),
      result && !saving && ['disruptions', 'optimize'].includes(change.route) && aim(preview),
      result && !saving && change.route === 'disruptions' && !result.report.alternatives.length && compare(),
    ],
    foot: [button(saving ? 'Close' : 'Discard', discard), decision(preview)],
  };
}

/**
 * Says what stands in the way of applying it, if anything does.
 * @param {Preview} preview
 */
function obstacle(preview) {
  const decisions = decisionsSince(preview).slice(0, DECISIONS_NAMED);
  if (!decisions.length) return preview.conflict && warning(preview.conflict);
  const lines = decisions.map((entry) => h('p', {}, `Version ${entry.version}: ${headlineOf(entry)}`));
  return warning(h('p', {}, h('b', {}, 'The plan has changed since this was worked out.')), lines);
}

/**
 * The button takes the place of "Preview", whose double click must not land on it.
 * @param {MouseEvent} event
 */
const applyOnce = (event) => event.detail < 2 && apply();

/**
 * Whatever takes the place of Apply changes nothing, since a press may already be on its way.
 * @param {Preview} preview
 */
function decision(preview) {
  const { result, failure, saving } = preview;
  const primary = { class: 'button primary' };
  // A newer version may be this very change, so it is not offered again.
  if (saving)
    return button(saving.isLost ? 'Try again' : 'Applying…', applyAgain, { ...primary, disabled: !saving.isLost });
  if (failure || obstacle(preview)) return button('Preview again', () => previewAgain(), primary);
  return button('Apply', applyOnce, { ...primary, icon: 'check', disabled: !result, 'data-key': 'ctrl+enter' });
}

/** @param {Preview} preview */
function events({ change: { drafts }, result, saving }) {
  const cards = drafts.map((draft, index) => {
    const rest = drafts.filter((other) => other !== draft);
    const remove = () => (rest.length ? attempt(() => previewEvents(rest)) : discard());
    const { task, text } = draft;
    const tools = [
      task && iconButton('edit', `Edit: ${text}`, () => openTask(task)),
      iconButton('close', `Remove: ${text}`, remove),
    ];
    const more = result && [editsOf(draft, drafts, result).map(editLine), brokenOffer(result.day, draft)];
    return eventCard(text, result?.report.events[index], !saving && tools, more);
  });
  return h('ul', 'events', cards);
}

/** @param {Edit} edit */
const editLine = ({ name, from, to, seen }) =>
  h(
    'div',
    'edit',
    `${name}: ${from} → `,
    h('b', {}, to),
    seen !== undefined &&
      warning(`Someone else has just changed this from ${seen} to ${from}. Applying replaces that.`),
  );

/**
 * @param {Day} day
 * @param {Draft} draft
 */
function brokenOffer({ clock, visits }, { offered }) {
  if (!offered) return null;
  const call = visits.get(offered.order)?.find(({ stop }) => stop.kind === offered.side);
  if (call && Math.abs(clock.between(offered.start, call.start)) <= clock.unit.size) return null;
  const outcome = call ? `it is ${clock.show(call.start)}` : 'no vehicle comes';
  return warning(
    `The slot showed ${clock.show(offered.start)}, but in this plan ${outcome}. Tell the customer before you apply it.`,
  );
}

const addEvent = () => button('Add another event', openMenu, { icon: 'plus', class: 'button small quiet head-action' });

/** It takes two more searches, whose results cannot be applied, so it runs only when asked for. */
const compare = () =>
  button('Compare with other methods', () => previewAgain({ compare: true }), {
    class: 'button small quiet small-print',
  });

/** @param {Preview} preview */
function aim({ change }) {
  /** @param {SubmitEvent} event */
  function onsubmit(event) {
    event.preventDefault();
    const chosen = new FormData(/** @type {HTMLFormElement} */ (event.currentTarget)).get('aim');
    previewAgain({ objective: objectiveOf(String(chosen)) });
  }
  const options = AIMS.map(([value, text]) =>
    h('option', { value, selected: value === aimOf(change.body.objective) }, text),
  );
  const inputs = h(
    'div',
    'inputs',
    h('select', { id: 'aim', name: 'aim' }, options),
    h('button', 'button', 'Try this aim'),
  );
  return h('form', { class: 'section', onsubmit }, h('label', { class: 'label', for: 'aim' }, 'Aim'), inputs);
}
