// Tells the warnings about a report that cannot be true from all the others.

/**
 * Warnings have no codes, but these all end with this advice.
 * @param {string} warning
 */
export const isDoubt = (warning) => warning.endsWith('take it back with `retract`.');
