// The page's numbers: unpacking them, searching them, and thinning a signal to the pixels that show it.

/** @typedef {{from: number, to: number}} View Seconds from the first sample. */
/** @typedef {{first: number, values: Float32Array}} Detail */

/**
 * Reads the page's data, with each packed array in place as a typed one.
 * @returns {Promise<any>}
 */
async function loadNight() {
  const text = atob(document.getElementById('arrays').textContent);
  const zipped = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) zipped[i] = text.charCodeAt(i);

  // With nothing to pack there is not even a gzip header.
  const stream = new Blob([zipped]).stream().pipeThrough(new DecompressionStream('gzip'));
  const planes = new Uint8Array(text.length ? await new Response(stream).arrayBuffer() : 0);
  const unpack = ({ at, count, size }) => {
    const bytes = new Uint8Array(count * size);
    for (let place = 0; place < size; place++) {
      for (let i = 0, from = at + place * count; i < count; i++) bytes[i * size + place] = planes[from + i];
    }
    return size === 4 ? new Float32Array(bytes.buffer) : new Float64Array(bytes.buffer);
  };
  return JSON.parse(document.getElementById('data').textContent, (_, value) => (value?.size && 'at' in value ? unpack(value) : value));
}

/**
 * How many numbers of an ordered list are below a limit.
 * @param {ArrayLike<number>} list
 * @param {number} limit
 * @returns {number}
 */
function countBelow(list, limit) {
  let low = 0;
  for (let high = list.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (list[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** One channel's overview, and the ranges of which every sample is known. */
class Signal {
  static MOST_FETCHED = 2_000_000;

  constructor(track) {
    Object.assign(this, track);
    /** @type {Detail | null} The last range that the server sent. */
    this.fetched = null;
  }

  /** @returns {Detail | undefined} The range that holds these samples. */
  holding(first, end) {
    const holds = detail => detail && detail.first <= first && end <= detail.first + detail.values.length;
    return holds(this.fetched) ? this.fetched : this.details.find(holds);
  }

  /** @returns {[number, number]} The first sample of a view and the one after its last, with one to spare at each side. */
  samplesOf(view) {
    const within = sample => Math.min(this.samples, Math.max(0, sample));
    return [within(Math.floor(view.from * this.rateHz) - 1), within(Math.ceil(view.to * this.rateHz) + 2)];
  }

  /**
   * The times of a view's columns, with the lowest and highest sample of each: exact where known, and otherwise rough.
   * @param {View} view
   * @param {number} pixels
   */
  columns(view, pixels) {
    const [first, end] = this.samplesOf(view);
    const step = Math.max(1, Math.floor(((view.to - view.from) * this.rateHz) / pixels));
    const isOverviewEnough = this.overview !== null && step >= this.overview.binSamples;
    const [times, lows, highs, roughLows, roughHighs] = [[], [], [], [], []];

    // Columns start at multiples of their width, so that they do not shimmer as the view moves.
    for (let at = first - (first % step); at < end; at += step) {
      const stop = Math.min(at + step, this.samples);
      const detail = isOverviewEnough ? undefined : this.holding(at, stop);
      const bin = this.overview?.binSamples;
      const [low, high] = detail
        ? rangeOf(detail.values, detail.values, at - detail.first, stop - detail.first)
        : rangeOf(this.overview.lows, this.overview.highs, Math.floor(at / bin), Math.ceil(stop / bin));
      const isExact = isOverviewEnough || detail !== undefined;
      times.push(at / this.rateHz);
      lows.push(isExact ? low : null);
      highs.push(isExact ? high : null);
      roughLows.push(isExact ? null : low);
      roughHighs.push(isExact ? null : high);
    }
    return [times, highs, lows, roughHighs, roughLows];
  }

  /** @returns {string} The sample at a time, or failing that the range around it. */
  read(timeS) {
    const sample = Math.floor(timeS * this.rateHz + 1e-6);
    if (sample < 0 || sample >= this.samples) return '';
    const detail = this.holding(sample, sample + 1);
    if (detail) return numberText(detail.values[sample - detail.first]);
    const bin = Math.floor(sample / this.overview.binSamples);
    const [low, high] = [this.overview.lows[bin], this.overview.highs[bin]];
    return Number.isNaN(low) ? numberText(low) : `${numberText(low)} to ${numberText(high)} (overview)`;
  }

  /**
   * Asks the server for a view that the overview is too rough for.
   * @returns {Promise<boolean>} Whether there is more to draw.
   */
  async fetch(address, view, pixels) {
    const [first, end] = this.samplesOf(view);
    const count = end - first;
    if (!this.overview || count >= Math.min(Signal.MOST_FETCHED, this.overview.binSamples * pixels) || count <= 0) return false;
    if (this.holding(first, end)) return false;
    const spare = Math.min(count, (Signal.MOST_FETCHED - count) >> 1);
    const [from, to] = [Math.max(0, first - spare), Math.min(this.samples, end + spare)];
    const ticket = (this.ticket = Symbol());
    const answer = await fetch(`${address}?channel=${this.channel}&first=${from}&count=${to - from}`);
    if (!answer.ok) throw new Error(await answer.text());
    const values = new Float32Array(await answer.arrayBuffer());
    if (ticket === this.ticket) this.fetched = { first: from, values };
    return true;
  }
}

/** @returns {[number | null, number | null]} Null where no sample is a finite number. */
function rangeOf(lows, highs, first, end) {
  let [low, high] = [Infinity, -Infinity];
  for (let i = first; i < end; i++) {
    if (lows[i] < low) low = lows[i];
    if (highs[i] > high) high = highs[i];
  }
  return Number.isFinite(high - low) ? [low, high] : [null, null];
}

/** @param {number} value */
function numberText(value) {
  return Number.isNaN(value) ? 'missing' : String(Number(value.toPrecision(6)));
}
