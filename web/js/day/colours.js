// The vehicles' colours.

/**
 * All are dark enough for white text, and those that differ most come first. Red and amber are left out: they mean
 * trouble.
 */
const COLOURS = ['#2f6bdf', '#0c8450', '#9a4bd3', '#b8590a', '#cf2f7f', '#0b7f96', '#717a00', '#5b6b82'];
/** So many of them cannot be mistaken for each other even as thin lines. */
const UNMISTAKABLE = 5;
/** A grey, for a vehicle that has lent its colour to one that must stand apart. */
const BYSTANDER = COLOURS[COLOURS.length - 1];

/**
 * A vehicle's colour follows from its place in the fleet, unless that would make two look alike that must not.
 * @param {string[]} fleet
 * @param {string[]} apart The vehicles whose routes change together, the most important first.
 * @returns {Map<string, string>}
 */
export function coloursOf(fleet, apart) {
  const colours = new Map(fleet.map((id, index) => [id, COLOURS[index % COLOURS.length]]));
  const chosen = [...new Set(apart)];
  shareOut(colours, chosen.slice(0, UNMISTAKABLE), COLOURS.slice(0, UNMISTAKABLE));
  shareOut(colours, chosen.slice(UNMISTAKABLE, COLOURS.length), COLOURS.slice(UNMISTAKABLE, chosen.length));
  const taken = new Set(chosen.map((id) => colours.get(id)));
  for (const id of fleet) if (!chosen.includes(id) && taken.has(colours.get(id))) colours.set(id, BYSTANDER);
  return colours;
}

/**
 * Gives each vehicle a different one of the palette's colours. One that has such a colour already keeps it.
 * @param {Map<string, string>} colours
 * @param {string[]} vehicles
 * @param {string[]} palette
 */
function shareOut(colours, vehicles, palette) {
  const free = new Set(palette);
  const clashing = vehicles.filter((id) => !free.delete(colours.get(id) ?? ''));
  const spare = [...free];
  clashing.forEach((id, index) => colours.set(id, spare[index]));
}
