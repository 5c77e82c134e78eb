// Turns instants into what a clock on the wall reads, and back. Both are in seconds; a reading counts as if it were UTC.

const DAY = 86_400;
/** Clocks change only on a quarter of an hour, so one look-up serves for that long. */
const QUARTER = 900;
const OFFSET = /([+-])(\d\d):(\d\d)$/;

/**
 * The offset that a text ends in, such as "+01:00", or else "Z".
 * @param {string} text
 */
export const offsetIn = (text) => OFFSET.exec(text)?.[0] ?? 'Z';

/** @param {string} text One that may end in an offset. */
export function secondsEast(text) {
  const parts = OFFSET.exec(text);
  return parts ? Number(`${parts[1]}1`) * (Number(parts[2]) * 3600 + Number(parts[3]) * 60) : 0;
}

/**
 * Null for an offset, and for a zone that is newer than the browser.
 * @param {string | null | undefined} name
 */
function rulesOf(name) {
  try {
    return name && !OFFSET.test(name)
      ? new Intl.DateTimeFormat('en', { timeZone: name, timeZoneName: 'longOffset' })
      : null;
  } catch {
    return null;
  }
}

export class Zone {
  #rules;
  #east;
  /** @type {Map<number, number>} */
  #offsets = new Map();

  /**
   * @param {string} written The offset in which the plan's instants are written.
   * @param {string | null} [known] The plan's zone, if the service knows it.
   * @param {unknown} [named] What the plan's metadata gives as its zone.
   */
  constructor(written, known, named = known) {
    const isOffset = OFFSET.test(known ?? '');
    const offset = known && isOffset ? known : written;
    this.#rules = rulesOf(known);
    this.#east = secondsEast(offset);
    /** Whether it is more than the offset that the plan happens to be written in. */
    this.isGiven = isOffset || this.#rules !== null;
    const name = this.#rules ? String(known) : `UTC${this.#east ? offset : ''}`;
    /** Such as "Europe/Amsterdam" or "UTC+01:00". */
    this.caption = this.isGiven || named == null ? name : `${name} (the zone ${JSON.stringify(named)} is not known)`;
  }

  /** @param {number} time */
  #offsetAt(time) {
    if (!this.#rules || !Number.isFinite(time)) return this.#east;
    const quarter = Math.floor(time / QUARTER);
    const east = this.#offsets.get(quarter) ?? secondsEast(this.#rules.format(1000 * QUARTER * quarter));
    this.#offsets.set(quarter, east);
    return east;
  }

  /** @param {number} time */
  reading(time) {
    return time + this.#offsetAt(time);
  }

  /**
   * When the clock reads this, earliest first: twice when it goes back. A reading that it skips is taken as if it had not
   * gone forward yet.
   * @param {number} reading
   */
  times(reading) {
    const [before, after] = [-DAY, DAY].map((away) => reading - this.#offsetAt(reading + away));
    if (before === after) return [before];
    const found = [before, after].filter((time) => Math.abs(this.reading(time) - reading) < 1);
    return found.length ? found : [before];
  }
}
