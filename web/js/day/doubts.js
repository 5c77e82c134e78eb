// Tells the warnings about a report that cannot be true from all the others.

/** Warnings have no codes, but these all end with this advice, which is meant for a programmer. */
const ADVICE = / If that is a mistake, take it back with `retract`\.$/;

/** @param {string} warning */
export const isDoubt = (warning) => ADVICE.test(warning);

/**
 * In a dispatcher's words.
 * @param {string[]} warnings
 */
export const doubtsAmong = (warnings) =>
  warnings.filter(isDoubt).map((warning) => warning.replace(ADVICE, '').replace(/^`at`/, 'The time'));
