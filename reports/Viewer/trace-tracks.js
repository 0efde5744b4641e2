// The three kinds of track. Each is a plot of its own with the same margins, so that all share one time axis.

const RIGHT_MARGIN_PX = 8;
const ROW_PX = 13;
const FONT = '11px "Liberation Sans", Arial, sans-serif';

// Lines differ by their width and dashes as well as by their colour. The reference's is wide, and lies under the rest.
const DASHES = [[], [], [2, 3], [7, 3], [9, 3, 2, 3]];

/** @param {string} name A variable of the style sheet. */
function styleOf(name) {
  return getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
}

/** Text always goes in as text, never as markup. */
function element(parent, tag, text = '') {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}

/** What the kinds share. The page gives them its view, its ticks and the error that is chosen. */
class Track {
  constructor(track, page, heightPx) {
    Object.assign(this, { track, page, heightPx, plot: null, isVisible: false, isStale: true });
    this.section = Object.assign(element(page.tracksBox, 'section'), { className: 'track' });
    this.heading = element(this.section, 'h2', track.title);
    this.box = element(this.section, 'div');
    this.box.style.height = `${heightPx}px`;
  }

  /** Plots are made when they first come into sight, and made again after the size or the colours have changed. */
  draw() {
    this.plot ??= new uPlot(this.options(), this.data(), this.box);
    this.plot.batch(() => {
      this.plot.setData(this.data(), false);
      this.plot.setScale('x', { min: this.page.view.from, max: this.page.view.to });
    });
    this.isStale = false;
  }

  reset() {
    this.plot?.destroy();
    Object.assign(this, { plot: null, isStale: true });
  }

  /** @param {(plot: uPlot) => void} drawMore */
  frame(series, yRange, drawMore = () => {}) {
    const grid = { stroke: styleOf('rule'), width: 1 };
    const mark = styleOf('mark');
    const shade = plot => {
      const [{ ctx, bbox }, stop] = [plot, this.page.stop];
      if (!stop) return;
      const [left, right] = [stop.fromS, stop.toS].map(timeS => clamp(plot.valToPos(timeS, 'x', true), bbox.left, bbox.left + bbox.width));
      ctx.save();
      ctx.fillStyle = mark;
      ctx.fillRect(left, bbox.top, right - left, bbox.height);
      ctx.restore();
    };
    const values = (_, splits) => splits.map(value => String(Number(value.toPrecision(6))));
    const splits = (_, __, low, high) => (yRange ? levelsIn(low, high, this.heightPx > 80 ? 3 : 2) : []);
    return {
      width: this.page.widthPx,
      height: this.heightPx,
      padding: [yRange ? 6 : 0, RIGHT_MARGIN_PX, yRange ? 6 : 0, 0],
      legend: { show: false },
      cursor: { show: false },
      select: { show: false },
      scales: { x: { time: false }, y: { range: yRange ?? [0, 1] } },
      axes: [
        { size: 0, grid, ticks: { show: false }, splits: () => this.page.ticks.timesS, values: () => [] },
        { size: this.page.gutterPx, stroke: styleOf('quiet'), font: FONT, ticks: { show: false }, values, grid, splits },
      ],
      series: [{}, ...series.map(one => ({ points: { show: false }, ...one }))],
      hooks: { drawAxes: [shade], draw: [drawMore] },
    };
  }
}

class SpanTrack extends Track {
  constructor(track, page) {
    super(track, page, ROW_PX * track.rows.length);
    this.reading = element(this.heading, 'output');
  }

  data() {
    return [
      [this.page.view.from, this.page.view.to],
      [null, null],
    ];
  }

  options() {
    const [ink, tones] = [styleOf('quiet'), this.track.rows.map(row => styleOf(row.tone))];
    return this.frame([{}], null, plot => this.track.rows.forEach((row, place) => this.drawRow(plot, row, place, ink, tones[place])));
  }

  drawRow({ ctx, bbox }, { name, starts, ends }, place, ink, tone) {
    const ratio = uPlot.pxRatio;
    const { from, to } = this.page.view;
    const pixelS = (to - from) / bbox.width;
    const top = bbox.top + place * ROW_PX * ratio;
    ctx.save();
    Object.assign(ctx, { fillStyle: ink, font: FONT.replace('11', String(11 * ratio)), textAlign: 'right', textBaseline: 'middle' });
    ctx.fillText(
      name.length > 20 ? `${name.slice(0, 19)}…` : name,
      bbox.left - 5 * ratio,
      top + (ROW_PX / 2) * ratio,
      bbox.left - 6 * ratio,
    );
    ctx.fillStyle = tone;

    // Spans that end within a pixel already filled are skipped, so a million cost no more than a thousand.
    for (let i = countBelow(ends, from); i < starts.length && starts[i] < to;) {
      const left = Math.floor(Math.max(0, starts[i] - from) / pixelS);
      const right = Math.max(left + Math.ceil(ratio), Math.floor((Math.min(to, ends[i]) - from) / pixelS));
      ctx.fillRect(bbox.left + left, top + 2 * ratio, right - left, (ROW_PX - 3) * ratio);
      i = Math.max(i + 1, countBelow(ends, from + right * pixelS));
    }
    ctx.restore();
  }

  /** A moment, or a span too short to point at, is read from two pixels away. */
  read(timeS, pixelS) {
    const holds = ({ starts, ends }) => {
      const i = countBelow(ends, timeS + 1e-9);
      const isNear = at => at >= 0 && ends[at] - starts[at] < pixelS && Math.abs(starts[at] - timeS) <= 2 * pixelS;
      return starts[i] <= timeS || isNear(i) || isNear(i - 1);
    };
    this.reading.textContent =
      timeS === null
        ? ''
        : this.track.rows
            .filter(holds)
            .map(row => row.name)
            .join(', ');
  }
}

class LineTrack extends Track {
  constructor(track, page) {
    super(track, page, track.hasZero ? 68 : 84);
    this.keys = track.lines.map(line => {
      const key = element(this.heading, 'span');
      const sample = element(key, 'canvas');
      key.append(`${line.name} `);
      return { sample, reading: element(key, 'output') };
    });
  }

  /** Each row is a level from its start to its end, and a missing one is a gap. */
  data() {
    const steps = ({ starts, values }) => {
      const [times, levels] = [[], []];
      starts.forEach((startS, i) => {
        const endS = Math.min(startS + this.track.rowS, starts[i + 1] ?? Infinity);
        times.push(startS, endS - 2e-4);
        levels.push(values[i], values[i]);
        if (!(starts[i + 1] - endS < 0.01)) {
          times.push(endS - 1e-4);
          levels.push(null);
        }
      });
      return [times, levels];
    };

    // A gap must stay one where only another line has rows.
    const keepGaps = this.track.lines.map(() => [2, 2]);
    return (this.joined ??= uPlot.join(this.track.lines.map(steps), keepGaps));
  }

  options() {
    const series = this.track.lines.map(({ style }, place) => {
      const kind = style === 0 ? 0 : 1 + ((style - 1) % (DASHES.length - 1));
      const [stroke, width] = [styleOf(`line-${kind}`), kind === 0 ? 4 : 1.5];
      const pen = Object.assign(this.keys[place].sample, { width: 52, height: 16 }).getContext('2d');
      Object.assign(pen, { strokeStyle: stroke, lineWidth: 2 * width }).setLineDash(DASHES[kind].map(length => 2 * length));
      pen.stroke(new Path2D('M0 8H52'));
      return { stroke, width, dash: DASHES[kind].map(length => length * uPlot.pxRatio) };
    });
    const zero = this.track.hasZero ? [0] : [];
    return this.frame(series, (_, low, high) => paddedRange(Math.min(low ?? 0, ...zero), Math.max(high ?? 1, ...zero), 0.2));
  }

  read(timeS) {
    this.track.lines.forEach(({ starts, values }, place) => {
      const i = countBelow(starts, timeS + 1e-9) - 1;
      const isGiven = i >= 0 && timeS < starts[i] + this.track.rowS;
      this.keys[place].reading.textContent = timeS === null ? '' : isGiven ? values[i].toFixed(2) : 'none';
    });
  }
}

class SignalTrack extends Track {
  constructor(track, page, isMain) {
    super(track, page, isMain ? 104 : 58);
    this.signal = new Signal(track);
    this.reading = element(this.heading, 'output');
    this.note = element(this.heading, 'small');
  }

  data() {
    const columns = this.signal.columns(this.page.view, (this.page.widthPx - this.page.gutterPx) * uPlot.pxRatio);
    const [hasExact, hasRough] = [1, 3].map(place => columns[place].some(value => value !== null));
    this.section.dataset.detail = !hasRough ? 'full' : hasExact ? 'part' : 'overview';
    this.note.textContent = hasRough ? `pale: the range of each ${lengthText(this.signal.overview.binSamples / this.signal.rateHz)}` : '';
    return columns;
  }

  options() {
    const [exact, rough] = ['signal', 'rough'].map(styleOf);
    const series = [exact, exact, rough, rough].map(stroke => ({ stroke, width: 1, pxAlign: 0 }));
    const options = this.frame(series, (_, low, high) => paddedRange(low ?? 0, high ?? 1, 0));
    return {
      ...options,
      bands: [
        { series: [1, 2], fill: exact },
        { series: [3, 4], fill: rough },
      ],
    };
  }

  read(timeS) {
    this.reading.textContent = timeS === null ? '' : this.signal.read(timeS);
  }
}

/** @returns {number[]} The fewest round numbers within a range that are at least so many, since a single one gives no scale. */
function levelsIn(low, high, least) {
  const power = 10 ** Math.ceil(Math.log10(high - low));
  const countOf = step => Math.floor(high / step) - Math.ceil(low / step) + 1;
  const step = [1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.025, 0.02].map(part => part * power).find(one => countOf(one) >= least);
  return step ? Array.from({ length: countOf(step) }, (_, place) => (Math.ceil(low / step) + place) * step) : [];
}

/** A flat line still gets a range. */
function paddedRange(low, high, leastSpan) {
  const pad = Math.max(0.04 * (high - low), (leastSpan - (high - low)) / 2, 1e-5 * Math.abs(high)) || 1;
  return [low - pad, high + pad];
}

function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}
