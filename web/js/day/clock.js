// A plan's own time. Inside the page an instant is a number of seconds; the viewer's time zone never comes into it.

import { dayName, duration, number } from '../lib/format.js';
import { Zone, offsetIn, secondsEast } from './zone.js';

/** @import { Instant } from 'api' */

const DAY = 86_400;
/** A plan in seconds that is over by then is in a benchmark's units, and not in times of day. */
const SHORTEST_DAY = 4 * 3600;
/** Larger counts of seconds are Unix time. */
const UNIX = 1e9;
const HALF_DAY = DAY / 2;
/** Hours before this are the afternoon's if the working day holds them then, and those before `DAWN` in any case. */
const MORNING = 7 * 3600;
const DAWN = 5 * 3600;
/** With no am or pm, and no leading zero. */
const BARE_HOUR = /^(?:[1-9]|1[01])(?:[:.]?\d\d)?$/;
/** Marks a time in the hour that comes again when the clocks go back. */
const SECOND_TIME = ' (2nd)';
const TIME_OF_DAY = /^(\d{1,2})(?:[:.h]?(\d\d)(?::(\d\d))?)? ?(am|pm)? ?(?:([+−-]\d+) ?d)?$/;

/** @param {Instant} instant */
export const seconds = (instant) => (typeof instant === 'number' ? instant : Date.parse(instant) / 1000);

/** @param {number} value */
const two = (value) => String(Math.floor(value)).padStart(2, '0');

export class Clock {
  /** The offset in which instants are sent. */
  #written;
  /** What the wall's clock reads as the plan's date begins, and at each end of the span. */
  #dayBegins;
  #hours;

  /**
   * @param {Instant} sample Any instant, as the plan answers it.
   * @param {[number, number]} span The day's first and last moment.
   * @param {number} horizon The last moment that the plan's input names. Unlike the span, routes do not move it.
   * @param {{ known?: string | null, named?: unknown }} [zone] As the service knows it, and as the plan's metadata has it.
   */
  constructor(sample, span, horizon = span[1], { known, named } = {}) {
    this.#written = offsetIn(String(sample));
    this.span = span;
    this.isText = typeof sample === 'string';
    this.isDated = this.isText || span[0] > UNIX;
    this.isCount = !this.isDated && horizon < SHORTEST_DAY;
    this.zone = this.isDated ? new Zone(this.#written, known, named) : new Zone('Z');
    this.#hours = span.map((time) => this.zone.reading(time));
    this.#dayBegins = Math.floor(this.#hours[0] / DAY) * DAY;
    this.midnight = this.zone.times(this.#dayBegins)[0];
    /** How far one press moves "now". */
    this.step = this.isCount ? Math.max(1, 10 ** Math.floor(Math.log10((span[1] - span[0]) / 10))) : 900;
    /** What durations are typed in. */
    this.unit = this.isCount ? { name: 'seconds', size: 1 } : { name: 'minutes', size: 60 };
    this.example = this.isCount ? '120' : '14:30';
  }

  /**
   * @param {number} time
   * @returns {Instant}
   */
  instant(time) {
    if (!this.isText) return time;
    const written = new Date(Math.round((time + secondsEast(this.#written)) * 1000));
    return written.toISOString().replace(/(\.000)?Z$/, this.#written);
  }

  /**
   * @param {number} time
   * @param {boolean} [isExact] For an input, where it must read back as the same time.
   */
  show(time, isExact = false) {
    if (this.isCount) return `${isExact ? time : Math.round(time)} s`;
    const reading = this.zone.reading(time);
    const days = Math.floor((reading - this.#dayBegins) / DAY);
    const rest = reading - this.#dayBegins - days * DAY;
    const tail = isExact && Math.floor(rest % 60) ? `:${two(rest % 60)}` : '';
    const date = days || (isExact && this.#meansNextDay(reading)) ? ` ${days < 0 ? '' : '+'}${days}d` : '';
    const again = time - this.zone.times(reading)[0] >= 1 ? SECOND_TIME : '';
    return `${two(rest / 3600)}:${two((rest / 60) % 60)}${tail}${date}${again}`;
  }

  /** @param {{ start: number, end: number }} range */
  range({ start, end }) {
    return `${this.show(start)}–${this.show(end)}`;
  }

  /** @param {number} length */
  length(length) {
    return this.isCount ? `${number(length, length < 10 ? 1 : 0)} s` : duration(length);
  }

  /**
   * A length for a narrow column, such as "95 min".
   * @param {number} length
   */
  brief(length) {
    return this.isCount || length < 60 ? this.length(length) : `${number(length / 60)} min`;
  }

  /**
   * The time between two instants as they are shown, so that 13:00 to 13:23 never reads as 24 minutes.
   * @param {number} from
   * @param {number} to
   */
  between(from, to) {
    return this.isCount ? Math.round(to) - Math.round(from) : 60 * (Math.floor(to / 60) - Math.floor(from / 60));
  }

  /**
   * Reads 9:30, 9.30, 0930, 2 pm, 01:00 +1d and, on a plan in seconds, 32400 s.
   * An hour without am or pm is read by the working day, or as the first such hour that is not before `from`.
   * @param {string} typed
   * @param {number} [from] The start of the range that it ends.
   */
  read(typed, from = -Infinity) {
    const reading = this.#readAsWritten(typed);
    if (reading === null) return null;
    const isAfternoon = !this.isCount && BARE_HOUR.test(typed.trim()) && this.#meansAfternoon(reading, from);
    const times = this.zone.times(isAfternoon ? reading + HALF_DAY : reading);
    return times[typed.trim().endsWith(SECOND_TIME) ? times.length - 1 : 0];
  }

  /**
   * @param {number} reading
   * @param {number} from
   */
  #meansAfternoon(reading, from) {
    if (from > -Infinity) {
      const start = this.zone.reading(from);
      return reading < start && start <= reading + HALF_DAY;
    }
    const [first, last] = this.#hours;
    const hour = reading - this.#dayBegins;
    return reading < first && hour < MORNING && (hour < DAWN || reading + HALF_DAY <= last);
  }

  /**
   * Such as "Read as 15:00", where that is not just what was typed.
   * @param {string} typed
   * @param {number} [from]
   */
  remark(typed, from) {
    const time = this.read(typed, from);
    return time === null || this.zone.reading(time) === this.#readAsWritten(typed) ? '' : `Read as ${this.show(time)}`;
  }

  /**
   * Gives what the wall's clock would read.
   * @param {string} typed
   */
  #readAsWritten(typed) {
    const text = typed.trim().toLowerCase().replace(SECOND_TIME, '');
    const plain = (this.isCount ? /^(-?\d+(?:[.,]\d+)?) ?s?$/ : /^(-?\d+(?:[.,]\d+)?) ?s$/).exec(text);
    if (plain && !this.isText) return this.zone.reading(Number(plain[1].replace(',', '.')));
    const parts = this.isCount ? null : TIME_OF_DAY.exec(text);
    if (!parts) return null;
    const [hour, minute, second] = parts.slice(1, 4).map((part) => Number(part ?? 0));
    const [half, days] = parts.slice(4);
    if (minute > 59 || second > 59 || hour > (half ? 12 : 24)) return null;
    const hours = half ? (hour % 12) + (half === 'pm' ? 12 : 0) : hour;
    const reading = this.#dayBegins + hours * 3600 + minute * 60 + second;
    if (days) return reading + Number(days.replace('−', '-')) * DAY;
    return this.#meansNextDay(reading) ? reading + DAY : reading;
  }

  /**
   * On a night shift, 01:00 is after midnight.
   * @param {number} reading
   */
  #meansNextDay(reading) {
    const [first, last] = this.#hours;
    return last > this.#dayBegins + DAY && reading < first && reading + DAY - last < first - reading;
  }

  /**
   * Such as 2026-03-03.
   * @param {number} days After the plan's own.
   */
  date(days) {
    return new Date((this.#dayBegins + days * DAY) * 1000).toISOString().slice(0, 10);
  }

  /** Such as "Tue 3 Mar 2026 · Europe/Amsterdam". */
  get caption() {
    if (!this.isDated) return this.isCount ? 'Times in seconds' : 'Times from the plan’s zero';
    return `${dayName(this.date(0))} · ${this.zone.caption}`;
  }
}
