// Times as the page spells them. They are the sleeper's own, whatever the zone of the browser.

const TICK_STEPS_S = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30]
  .concat([1, 2, 5, 10, 15, 30].map(minutes => minutes * 60))
  .concat([1, 2, 3, 6, 12].map(hours => hours * 3600))
  .concat([1, 2, 7, 14, 28, 56, 112].map(days => days * 86400));

const DAY_AND_MONTH = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' });

class Clock {
  /**
   * @param {[number, number][] | null} offsets From when each UTC offset holds, and the local time at second 0 under it.
   * @param {boolean} hasDate
   */
  constructor(offsets, hasDate) {
    this.offsets = offsets;
    this.hasDate = hasDate;
  }

  zeroAt(timeS) {
    return this.offsets ? (this.offsets.findLast(([fromS]) => fromS <= timeS) ?? this.offsets[0])[1] : 0;
  }

  /** @returns {string} With as many digits as it takes to tell times that are a step apart. */
  text(timeS, stepS) {
    if (!this.offsets) return elapsedText(timeS, stepS);
    const iso = new Date(Math.round((this.zeroAt(timeS) + timeS) * 1000)).toISOString();
    return iso.slice(11, stepS >= 60 ? 16 : stepS >= 1 ? 19 : 20 + decimalsOf(stepS));
  }

  date(timeS) {
    return this.hasDate ? new Date((this.zeroAt(timeS) + timeS) * 1000).toISOString().slice(0, 10) : '';
  }

  /** @returns {{stepS: number, timesS: number[]}} Round times of the local clock, about so many in the view. */
  ticks(view, most) {
    const stepS = TICK_STEPS_S.find(step => (view.to - view.from) / step <= most) ?? TICK_STEPS_S.at(-1);
    const zero = this.zeroAt(view.from) % 86400;
    const timesS = [];
    for (let tick = Math.ceil((view.from + zero) / stepS); tick * stepS - zero <= view.to; tick++) timesS.push(tick * stepS - zero);
    return { stepS, timesS };
  }

  /** Over days, midnight is shown by its date. */
  tickText(timeS, stepS) {
    const text = this.text(timeS, stepS);
    return this.hasDate && stepS >= 3600 && (text === '00:00' || stepS >= 86400) ? DAY_AND_MONTH.format(new Date(this.date(timeS))) : text;
  }
}

function decimalsOf(stepS) {
  return Math.min(3, Math.max(0, Math.ceil(-Math.log10(stepS) - 1e-9)));
}

/** @returns {string} Such as 2:05:30. */
function elapsedText(timeS, stepS) {
  const decimals = decimalsOf(stepS);
  const allS = Number(Math.abs(timeS).toFixed(decimals));
  const minutes = String(Math.floor(allS / 60) % 60).padStart(2, '0');
  const seconds = (allS % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, '0');
  return `${timeS < 0 ? '-' : ''}${Math.floor(allS / 3600)}:${minutes}:${seconds}`;
}

/** @returns {string} Such as 90 s or 2.5 h. */
function lengthText(lengthS) {
  const [unitS, unit] = lengthS < 120 ? [1, 's'] : lengthS < 7200 ? [60, 'min'] : lengthS < 172800 ? [3600, 'h'] : [86400, 'days'];
  return `${Number((lengthS / unitS).toPrecision(3))} ${unit}`;
}
