// The hours in which driving is slow: a row that names them, and a tint behind each vehicle that they slow.

import { factorSign, paceText, slowSpells } from '../day/traffic.js';
import { changeJam } from '../forms/jam.js';
import { h } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { state } from '../state.js';

/** @import { Day } from '../day/day.js' */
/** @import { SlowSpell } from '../day/traffic.js' */
/** @import { Scale } from './scale.js' */

/** Pixels that a spell needs to hold its factor. */
const ROOM_FOR_FACTOR = 30;
/** Three times as long and worse all have the deepest tint. */
const DEEPEST_FACTOR = 3;

/**
 * From 0 to 1. Even the lightest must be seen.
 * @param {number} factor
 */
const depthOf = (factor) => (factor < 1 ? 0 : 0.35 + 0.65 * Math.min(1, (factor - 1) / (DEEPEST_FACTOR - 1)));

/**
 * @param {Day} day
 * @param {Scale} scale
 * @param {string | null} [profile]
 */
const spellsInView = ({ traffic }, { x }, profile) =>
  slowSpells(traffic, profile).filter(({ start, end }) => x(end) > x(start));

/**
 * A row for the plan's own travel, and one for each profile in use that has slow hours of its own.
 * @param {Day} day
 * @param {Scale} scale
 */
export function buildTrafficRows(day, scale) {
  const inUse = new Set(day.facts.vehicles.map(({ profile }) => profile ?? ''));
  const own = [...inUse].filter((profile) => profile && day.traffic.usual.get(profile)?.flat().length);
  return (inUse.has('') || !own.length ? ['', ...own] : own).flatMap((profile) => {
    const spells = spellsInView(day, scale, profile).map((spell) => spellBand(day, spell, scale));
    const name = profile ? `Traffic, ${profile}` : 'Traffic';
    const head = h('span', 'lane-head', icon('jam'), h('span', {}, name));
    const props = { class: 'traffic-row', role: 'group', 'aria-label': name };
    return spells.length ? h('div', props, head, h('div', 'track', spells)) : [];
  });
}

/**
 * @param {Day} day
 * @param {SlowSpell} spell
 * @param {Scale} scale
 */
function spellBand({ clock }, { start, end, factor, usual, jam }, { place, x }) {
  const when = end === Infinity ? `from ${clock.show(start)}` : clock.range({ start, end });
  const both = jam && usual !== 1 && `${factorSign(factor / usual)} as reported, and ${factorSign(usual)} as usual`;
  const title = `${paceText(factor)}, ${when}: ${both || (jam ? 'as reported' : 'as usual at this hour')}`;
  const props = {
    class: `spell ${jam ? 'reported' : ''}`,
    style: { ...place(start, end), '--depth': depthOf(factor) },
    title,
    'aria-label': `${factorSign(factor)}. ${title}`,
  };
  const sign = x(end) - x(start) >= ROOM_FOR_FACTOR && factorSign(factor);
  if (!jam || state.past) return h('span', { ...props, role: 'img' }, sign);
  // The keyboard reaches the same form from the panel, so that the timeline stays one stop for Tab.
  return h('button', { ...props, tabindex: -1, onclick: () => jam.until > state.now && changeJam(jam) }, sign);
}

/**
 * One gradient for each profile, since an element for each spell in each of a thousand rows would be slow.
 * @param {Day} day
 * @param {Scale} scale
 * @returns {(profile: string | null | undefined) => string}
 */
export function slowTints(day, scale) {
  /** @param {string} profile */
  function gradient(profile) {
    const stops = spellsInView(day, scale, profile).map(({ start, end, factor }) => {
      const tint = `color-mix(in srgb, var(--slow-tint) ${Math.round(100 * depthOf(factor))}%, transparent)`;
      return `transparent ${scale.x(start)}px, ${tint} 0 ${scale.x(end)}px, transparent 0`;
    });
    return stops.length ? `linear-gradient(90deg, ${stops.join(', ')})` : '';
  }
  const tints = new Map(['', ...(day.facts.profiles ?? [])].map((profile) => [profile, gradient(profile)]));
  return (profile) => tints.get(profile ?? '') ?? '';
}
