// What a plan's versions did, as far as their summaries say it.

/** @import { VersionSummary } from 'api' */

const WHOLE_RETRACTION = /^Version (\d+) is taken back/;
const ANY_RETRACTION = /^(?:Version|\d+ events? of version) (\d+) (?:is|are) taken back/;
const PLANNING = /^The (day takes|rest of the day is planned)/;

/**
 * @param {RegExp} retraction
 * @param {VersionSummary} entry
 */
const targetOf = (retraction, { summary }) => Number(retraction.exec(summary ?? '')?.[1]);

/**
 * Whether it is the plan as it was stored, or gave the day its first routes. Undo goes no further back.
 * @param {VersionSummary} entry
 * @param {VersionSummary | undefined} before
 */
const isBeginning = ({ version, summary }, before) =>
  version === 1 || (before?.measures.vehicles === 0 && PLANNING.test(summary ?? ''));

/**
 * The latest change that Undo has not yet taken back. What the feed alone did is none, since the next position would do
 * it again. A retraction of the change that was next in line counts as an Undo, and any other as a change of its own.
 * @param {VersionSummary[]} versions The newest first.
 * @returns {number | null | undefined} Null if there is none, and undefined if it takes older versions to tell.
 */
export function versionToUndo(versions) {
  /** @type {(number | null)[]} */
  let standing = [];
  versions.toReversed().forEach((entry, index, all) => {
    const target = targetOf(WHOLE_RETRACTION, entry);
    if (isBeginning(entry, all[index - 1])) standing = [null];
    else if (target && (target === standing.at(-1) || !standing.length)) standing.pop();
    else if (!entry.routine) standing.push(entry.version);
  });
  return standing.at(-1);
}

/**
 * The versions that are taken back, whole or in part, by a retraction that still stands.
 * @param {VersionSummary[]} versions The newest first.
 */
export function takenBack(versions) {
  /** @type {Set<number>} */
  const targets = new Set();
  for (const entry of versions) {
    const target = targetOf(ANY_RETRACTION, entry);
    if (target && !targets.has(entry.version)) targets.add(target);
  }
  return targets;
}

/**
 * What happened, without the figures that follow it.
 * @param {VersionSummary} entry
 */
export const headlineOf = ({ summary }) =>
  summary?.replace(/(?<=\.) (The day (now|still) costs|It costs) .*/s, '') ?? 'The plan as it was stored.';
