// A change that is not applied yet.

import { apply, applyAgain, applyToLatest } from '../actions/apply.js';
import { openTask } from '../actions/navigate.js';
import { discard, isStale, previewAgain, previewEvents } from '../actions/preview.js';
import { openMenu } from '../forms/menu.js';
import { aimField } from '../forms/replan.js';
import { button, h, iconButton } from '../lib/dom.js';
import { attempt } from '../lib/toast.js';
import { currentDay, shownNow } from '../state.js';
import { attention } from './attention.js';
import { doubtAlarm } from './doubts.js';
import { optionsTable } from './options.js';
import { chip } from './parts.js';
import { eventCard, reportSections } from './report.js';

/** @import { Preview } from '../state.js' */
/** @import { View } from './parts.js' */

const LOST = 'No answer came, so this may have been applied already. Trying again never applies it twice.';

/**
 * @param {Preview} preview
 * @param {HTMLElement} progressBar
 * @returns {View}
 */
export function previewView(preview, progressBar) {
  const { change, result, failure, saving } = preview;
  const stale = `Version ${currentDay().version.version} has come in since this was worked out.`;
  return {
    key: `preview ${preview.job}`,
    head: [h('h2', {}, change.title), chip('Preview', 'info'), change.drafts.length > 0 && !saving && addEvent()],
    body: [
      saving?.isLost && h('p', { class: 'note warn', role: 'alert' }, LOST),
      !saving && isStale() && h('p', { class: 'note warn', role: 'alert' }, stale),
      change.route === 'restore' && h('p', 'note', 'Only the routes go back. What has happened since still holds.'),
      change.takesBack && h('p', 'note', h('b', {}, 'To take back: '), change.takesBack),
      result && doubtAlarm(result.report.warnings),
      change.drafts.length > 0 && events(preview),
      failure && h('p', { class: 'note bad', role: 'alert' }, failure),
      !result && !failure && h('div', 'working', h('p', {}, 'Looking for the best plan…'), progressBar),
      result && result.options.length > 1 && optionsTable(result.options, result),
      ...(result ? [...reportSections(result.day, result.report, false), attention(result.day, shownNow())] : []),
      result && !saving && ['disruptions', 'optimize'].includes(change.route) && aim(preview),
      result && !saving && change.route === 'disruptions' && !result.report.alternatives.length && compare(),
    ],
    foot: [button(saving ? 'Close' : 'Discard', discard), ...decisions(preview)],
  };
}

/**
 * The button takes the place of "Preview", whose double click must not land on it.
 * @param {MouseEvent} event
 */
const applyOnce = (event) => event.detail < 2 && apply();

/** @param {Preview} preview */
function decisions({ result, failure, saving }) {
  // A newer version may be this very change, so it is not offered again.
  if (saving)
    return [
      button(saving.isLost ? 'Try again' : 'Applying…', applyAgain, {
        class: 'button primary',
        disabled: !saving.isLost,
      }),
    ];
  const again = button('Preview again', () => previewAgain(), { class: 'button primary' });
  if (failure) return [again];
  if (isStale())
    return [
      button('Apply unseen', applyToLatest, { title: 'Solve on the latest version, and apply what is recommended' }),
      again,
    ];
  return [
    button('Apply', applyOnce, { class: 'button primary', icon: 'check', disabled: !result, 'data-key': 'ctrl+enter' }),
  ];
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
    return eventCard(text, result?.report.events[index], !saving && tools);
  });
  return h('ul', 'events', cards);
}

const addEvent = () => button('Add another event', openMenu, { icon: 'plus', class: 'button small quiet head-action' });

/** It takes two more searches, whose results cannot be applied, so it runs only when asked for. */
const compare = () =>
  button('Compare with other methods', () => previewAgain({ compare: true }), {
    class: 'button small quiet small-print',
  });

/** @param {Preview} preview */
function aim({ change }) {
  const field = aimField(change.body.objective);
  const again = button('Try this aim', () => previewAgain({ objective: field.read() || undefined }));
  field.element.querySelector('.inputs')?.append(again);
  return h('div', 'section', field.element);
}
