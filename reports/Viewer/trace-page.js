// The page: its view, cursor and chosen error, which the address holds, and the order in which things are drawn.

const LEAST_SPAN_S = 0.02;
const RAW_SPAN_S = 10;

// Waiting this long after the last change keeps a drag from flooding the browser's history, or the server.
const SETTLE_MS = 120;

const byId = id => document.getElementById(id);

class TracePage {
  constructor(night) {
    Object.assign(this, { night, clock: new Clock(night.clock, night.hasDate), tracksBox: byId('tracks') });
    Object.assign(this, { view: { from: night.fromS, to: night.toS }, list: null, stop: null, pointedS: null, hoveredS: null });
    this.mainTopic = night.tracks.find(track => track.kind === 'signal')?.topic;
    const isMain = track => track.topic === this.mainTopic && night.tracks.filter(other => other.topic === track.topic).length <= 3;
    const kinds = { spans: SpanTrack, lines: LineTrack, signal: SignalTrack };
    this.tracks = night.tracks.map(track => new kinds[track.kind](track, this, isMain(track)));
    night.lists.forEach(list => (element(byId('lists'), 'option', list.title).value = list.key));
    byId('choice').hidden = byId('steps').hidden = night.lists.length === 0;
    byId('controls').hidden = false;
    byId('waiting').hidden = true;
    this.measure();
    this.readAddress();
    this.listen();
  }

  get spanS() {
    return this.view.to - this.view.from;
  }

  get plotPx() {
    return this.widthPx - this.gutterPx - RIGHT_MARGIN_PX;
  }

  get pixelS() {
    return this.spanS / this.plotPx;
  }

  /** The cursor if it is in view, and otherwise the middle. */
  get focusS() {
    return this.isInView(this.pointedS) ? this.pointedS : (this.view.from + this.view.to) / 2;
  }

  isInView(timeS) {
    return timeS !== null && timeS >= this.view.from && timeS <= this.view.to;
  }

  timeAt(x) {
    return this.view.from + clamp(x - this.gutterPx, 0, this.plotPx) * this.pixelS;
  }

  listen() {
    const sight = new IntersectionObserver(
      entries => {
        entries.forEach(entry => (this.tracks.find(track => track.section === entry.target).isVisible = entry.isIntersecting));
        this.invalidate(false);
      },
      { rootMargin: '150px' },
    );
    this.tracks.forEach(track => sight.observe(track.section));
    new ResizeObserver(() => this.tracksBox.clientWidth !== this.widthPx && this.measure()).observe(this.tracksBox);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.measure());
    addEventListener('hashchange', () => this.readAddress());
    addEventListener('beforeprint', () => this.tracks.forEach(track => track.draw()));
    byId('nights')?.addEventListener('change', event => location.assign(event.target.value));
    byId('lists').addEventListener('change', event => {
      this.choose(event.target.value);
      this.goTo(this.list.stops[0]);
    });
    listenToPointers(this);
    listenToKeysAndButtons(this);
  }

  measure() {
    [this.widthPx, this.gutterPx] = [this.tracksBox.clientWidth, parseFloat(styleOf('gutter'))];
    this.tracks.forEach(track => track.reset());
    this.axis?.destroy();
    this.axis = null;
    this.invalidate();
  }

  readAddress() {
    const asked = new URLSearchParams(location.hash.slice(1));
    const number = key => (asked.get(key) && Number.isFinite(Number(asked.get(key))) ? Number(asked.get(key)) : null);
    this.choose(asked.get('errors'));
    const atS = number('at');
    this.stop = this.list?.stops.find(stop => atS !== null && stop.fromS <= atS && atS <= stop.toS) ?? null;
    this.pointedS = atS;
    if (number('from') !== null && number('to') > number('from')) this.show(number('from'), number('to'));
    else if (atS !== null) this.centre(atS, 60);
    else this.show(...(this.night.asked ?? [this.night.fromS, this.night.toS]));
  }

  /** The tracks of the chosen errors come first, and then the faults and the main signal, so that cause and effect share a screen. */
  choose(key) {
    this.list = this.night.lists.find(list => list.key === key) ?? this.night.lists[0] ?? null;
    this.stop = null;
    const first = this.list ? [this.list.topic, 'changes', 'faults', this.mainTopic] : [];
    for (const { track, section } of this.tracks)
      section.style.order = first.includes(track.topic) ? first.indexOf(track.topic) : first.length;
    byId('lists').value = this.list?.key;
    if (byId('gate')) byId('gate').textContent = this.list?.key.startsWith('gate') ? this.list.key.replace('gate', ' --gate ') : '';
    Object.assign(byId('figure'), { textContent: this.list?.figure, className: this.list?.failed ? 'failed' : '' });
    for (const id of ['previous', 'worst', 'next']) byId(id).disabled = !this.list?.stops.length;
    this.invalidate();
  }

  show(fromS, toS) {
    const spanS = clamp(toS - fromS, LEAST_SPAN_S, this.night.toS - this.night.fromS);
    const from = clamp((fromS + toS - spanS) / 2, this.night.fromS, this.night.toS - spanS);
    this.view = { from, to: from + spanS };
    this.invalidate();
  }

  centre(timeS, spanS) {
    this.show(timeS - spanS / 2, timeS + spanS / 2);
  }

  zoom(factor, aroundS = this.focusS) {
    const by = Math.max(factor, LEAST_SPAN_S / this.spanS);
    this.show(aroundS - (aroundS - this.view.from) * by, aroundS + (this.view.to - aroundS) * by);
  }

  move(views) {
    this.show(this.view.from + views * this.spanS, this.view.to + views * this.spanS);
  }

  /** Goes to the nearest time of which every sample is known, and then closer in. */
  showRaw() {
    const timeS = this.focusS;
    const away = ([fromS, toS]) => Math.abs(clamp(timeS, fromS, toS) - timeS);
    const ranges = this.night.samplesAddress ? [[this.night.fromS, this.night.toS]] : this.night.detailed;
    const nearest = ranges.reduce((best, range) => (away(range) < away(best) ? range : best), ranges[0]);
    if (!nearest) return;
    const slowestS = 200 / this.night.tracks.find(track => track.kind === 'signal').rateHz;
    const spanS = Math.min(nearest[1] - nearest[0], Math.max(slowestS, this.spanS > 61 || away(nearest) > 0 ? 60 : RAW_SPAN_S));
    this.centre(clamp(timeS, nearest[0] + spanS / 2, nearest[1] - spanS / 2), spanS);
  }

  goTo(stop) {
    if (!stop) return;
    Object.assign(this, { stop, pointedS: stop.peakS, hoveredS: null });
    const marginS = Math.max(15, (stop.toS - stop.fromS) / 4);
    this.show(stop.fromS - marginS, stop.toS + marginS);
  }

  /** In order of time from the cursor, and round to the other end. */
  step(direction) {
    const stops = [...(this.list?.stops ?? [])].sort((a, b) => direction * (a.peakS - b.peakS));
    const edgeS = direction > 0 ? this.view.from : this.view.to;
    const fromS = this.isInView(this.pointedS) ? this.pointedS : edgeS;
    this.goTo(stops.find(stop => stop !== this.stop && direction * (stop.peakS - fromS) > 0) ?? stops[0]);
  }

  point(timeS) {
    this.pointedS = timeS;
    this.invalidate(false);
  }

  nudge(direction) {
    this.hoveredS = null;
    this.point(clamp(this.focusS + direction * 4 * this.pixelS, this.view.from, this.view.to));
  }

  hover(timeS) {
    this.hoveredS = timeS;
    this.drawCursor();
  }

  invalidate(hasViewChanged = true) {
    if (hasViewChanged) this.tracks.forEach(track => (track.isStale = true));
    this.frame ??= requestAnimationFrame(() => this.draw());
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.settle(), SETTLE_MS);
    document.body.dataset.state = 'changing';
  }

  draw() {
    this.frame = null;
    this.ticks = this.clock.ticks(this.view, this.plotPx / (this.spanS < 20 ? 90 : this.spanS < 1200 ? 64 : 48));
    this.drawAxis();
    this.drawMap();
    this.tracks.filter(track => track.isVisible && track.isStale).forEach(track => track.draw());
    this.drawCursor();
    const stops = this.list?.stops ?? [];
    byId('stop').textContent = this.stop
      ? `No. ${stops.indexOf(this.stop) + 1} of ${stops.length} by size, ${lengthText(this.stop.toS - this.stop.fromS)} long: ${this.stop.words}.`
      : '';
  }

  async settle() {
    const round = timeS => String(Number(timeS.toFixed(3)));
    const address = new URLSearchParams({ from: round(this.view.from), to: round(this.view.to) });
    if (this.pointedS !== null) address.set('at', round(this.pointedS));
    if (this.list) address.set('errors', this.list.key);
    history.replaceState(null, '', `#${address}`);
    const range = `--from ${Math.max(0, Math.floor(this.view.from))}s --to ${Math.ceil(this.view.to)}s`;
    document.querySelectorAll('.range').forEach(span => (span.textContent = range));
    const settling = this.settling;
    const wanting = this.night.samplesAddress ? this.tracks.filter(track => track.signal && track.isVisible) : [];
    try {
      const pixels = this.plotPx * uPlot.pxRatio;
      const fetched = await Promise.all(wanting.map(track => track.signal.fetch(this.night.samplesAddress, this.view, pixels)));
      if (fetched.includes(true)) this.invalidate();
    } catch (error) {
      Object.assign(byId('waiting'), { hidden: false, textContent: `The server gave no samples: ${error.message}` });
    }
    if (settling === this.settling) document.body.dataset.state = 'drawn';
  }

  drawAxis() {
    const axis = {
      side: 0,
      size: 20,
      gap: 1,
      stroke: styleOf('ink'),
      font: FONT,
      grid: { show: false },
      ticks: { size: 4, stroke: styleOf('quiet'), width: 1 },
    };
    const isCutOff = timeS => (this.view.to - timeS) / this.pixelS < (this.ticks.stepS < 1 ? 28 : 18);
    const values = (_, timesS) => timesS.map(timeS => (isCutOff(timeS) ? '' : this.clock.tickText(timeS, this.ticks.stepS)));
    const options = {
      width: this.widthPx,
      height: 21,
      padding: [0, RIGHT_MARGIN_PX, 0, this.gutterPx],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false }, y: { range: [0, 1] } },
      axes: [{ ...axis, splits: () => this.ticks.timesS, values }, { show: false }],
      series: [{}, {}],
    };
    this.axis ??= new uPlot(
      options,
      [
        [this.night.fromS, this.night.toS],
        [null, null],
      ],
      byId('axis'),
    );
    this.axis.batch(() => this.axis.setScale('x', { min: this.view.from, max: this.view.to }));
  }

  drawMap() {
    const ratio = uPlot.pxRatio;
    const pen = Object.assign(byId('map').firstChild, { width: this.plotPx * ratio, height: 22 * ratio }).getContext('2d');
    const x = timeS => ((timeS - this.night.fromS) / (this.night.toS - this.night.fromS)) * this.plotPx;
    const fill = (tone, draw) => draw(Object.assign(pen, { fillStyle: styleOf(tone) }));
    pen.scale(ratio, ratio);
    fill('wash', () => pen.fillRect(0, 0, this.plotPx, 22));
    fill('line-1', () => this.night.detailed.forEach(([fromS, toS]) => pen.fillRect(x(fromS), 16, Math.max(2, x(toS) - x(fromS)), 4)));
    fill('bad', () => this.list?.stops.forEach(stop => pen.fill(new Path2D(`M${x(stop.peakS)} 12l-4 -9h8z`))));
    Object.assign(pen, { strokeStyle: styleOf('ink'), lineWidth: 2 });
    pen.strokeRect(x(this.view.from) + 1, 1, Math.max(1, x(this.view.to) - x(this.view.from) - 2), 20);
  }

  drawCursor() {
    const timeS = [this.hoveredS, this.pointedS].find(one => this.isInView(one)) ?? null;
    byId('cursor').hidden = timeS === null;
    byId('cursor').style.left = `${this.gutterPx + (timeS - this.view.from) / this.pixelS}px`;
    this.tracks.forEach(track => track.read(timeS, this.pixelS));
    const stepS = Math.min(1, this.pixelS);
    const clock = timeS !== null && this.night.clock && `${this.clock.date(timeS)} ${this.clock.text(timeS, stepS)}`.trim();
    const parts = [clock, timeS !== null && `${elapsedText(timeS, stepS)} in`, `${lengthText(this.spanS)} in view`];
    byId('time').textContent = parts.filter(Boolean).join(' · ');
  }
}

loadNight().then(night => new TracePage(night));
