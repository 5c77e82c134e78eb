// What a plan's versions did, as far as their summaries say it. The list of versions has nothing else to tell it by.

/** @import { VersionSummary } from 'api' */

const WHOLE_RETRACTION = /^Version (\d+) is taken back/;

/**
 * The latest version that Undo has not yet taken back, or 1 if there is none. A retraction of the version that was next
 * in line counts as an Undo, and any other as a change of its own.
 * @param {VersionSummary[]} versions The newest first.
 * @returns {number | undefined} Nothing if it takes older versions to tell.
 */
export function versionToUndo(versions) {
  /** @type {Map<number, number | undefined>} */
  const nextInLine = new Map();
  for (const { version, summary } of versions.toReversed()) {
    const [target, before] = [Number(WHOLE_RETRACTION.exec(summary ?? '')?.[1]), nextInLine.get(version - 1)];
    if (target && before === undefined) continue;
    nextInLine.set(version, target === before ? nextInLine.get(target - 1) : version);
  }
  return nextInLine.get(versions[0]?.version);
}
