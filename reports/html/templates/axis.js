
"use strict";

const SECONDS = { s: 1, min: 60, h: 3600, d: 86400 };
const DAY = 86400;
const CLOCK_STEPS = [
  1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200,
  DAY, 2 * DAY, 7 * DAY, 14 * DAY,
];
const FIRST_MONDAY = 4 * DAY; // of 1970
const LAST_DATE = Date.UTC(9999, 11, 31) / 1000;

const number = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 4 });

/** 1, 2 or 5 times a power of ten. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= least);
}

function multiples(low, high, step, offset = 0) {
  const first = Math.ceil((low - offset) / step);
  const length = Math.floor((high - offset) / step) - first + 1;
  return Array.from({ length }, (_, at) => (first + at) * step + offset);
}

/** Moments as numbers, or as dates if the plant has a start (in seconds since 1970). */
class Clock {
  constructor(unit, start, end) {
    this.unit = unit;
    this.start = start !== null && start + end * SECONDS[unit] < LAST_DATE ? start : null;
  }

  seconds(time) {
    return this.start + time * SECONDS[this.unit];
  }

  parts(seconds) {
    const text = new Date(Math.round(seconds) * 1000).toUTCString();
    const [weekday, day, month, year, clock] = text.replace(",", "").split(" ");
    return { weekday, day: Number(day), month, year, clock: clock.replace(/:00$/, "") };
  }

  duration(length) {
    return `${number(length)} ${this.unit}`;
  }

  moment(time) {
    if (this.start === null || this.seconds(time) > LAST_DATE) return this.duration(time);
    const { weekday, day, month, year, clock } = this.parts(this.seconds(time));
    return `${weekday} ${day} ${month} ${year} ${clock}`;
  }

  /** Midnight is 24:00 of the day before: that is the date that a planner wrote. */
  due(time) {
    const text = this.moment(time);
    if (this.start === null || !text.endsWith(" 00:00")) return text;
    return this.moment(time - DAY / SECONDS[this.unit]).replace(/00:00$/, "24:00");
  }

  /** What the ticks leave unsaid, for the axis's corner. */
  caption(time) {
    if (this.start === null) return this.unit;
    const { day, month, year } = this.parts(this.seconds(time));
    return `${day} ${month} ${year}`;
  }

  /** Up to about `most` ticks, each {time, text, major}. */
  ticks(low, high, most) {
    if (this.start === null) {
      const times = multiples(low, high, roundStep((high - low) / most));
      return times.map((time) => ({ time, text: number(time) }));
    }
    const [from, to] = [this.seconds(low), this.seconds(high)];
    const step = CLOCK_STEPS.find((length) => length * most >= to - from);
    const moments = step ? multiples(from, to, step, FIRST_MONDAY) : this.months(from, to, most);
    return moments.map((seconds) => {
      const { weekday, day, month, year, clock } = this.parts(seconds);
      const time = (seconds - this.start) / SECONDS[this.unit];
      if (!step) return { time, text: `${month} ${year}`, major: month === "Jan" };
      if (clock !== "00:00") return { time, text: clock };
      return { time, text: `${weekday} ${day} ${month}`, major: step < DAY };
    });
  }

  months(from, to, most) {
    const [first, last] = [from, to].map((seconds) => {
      const date = new Date(seconds * 1000);
      return date.getUTCFullYear() * 12 + date.getUTCMonth();
    });
    const least = (last - first) / most;
    const step = [1, 2, 3, 6].find((count) => count >= least) ?? 12 * Math.ceil(least / 12);
    return multiples(first, last, step)
      .map((count) => new Date(0).setUTCFullYear(0, count, 1) / 1000)
      .filter((seconds) => seconds >= from);
  }
}
