// What the mouse, fingers and keys do to the page.

const LEAST_DRAG_PX = 5;

/** @param {TracePage} page */
function listenToPointers(page) {
  const box = page.tracksBox;
  const selection = document.getElementById('selection');

  /** @type {Map<number, {startX: number, x: number, timeS: number}>} Each pointer that is down, and the time that it took hold of. */
  const held = new Map();
  let hasMoved = false;
  const xOf = event => event.clientX - box.getBoundingClientRect().left;
  const selects = event => event.pointerType === 'mouse' && !event.shiftKey;
  const takeHold = () => held.forEach(one => (one.timeS = page.timeAt(one.x)));

  box.addEventListener('pointerdown', event => {
    if (event.button !== 0) return;
    box.setPointerCapture(event.pointerId);
    hasMoved = held.size > 0;
    held.set(event.pointerId, { startX: xOf(event), x: xOf(event), timeS: 0 });
    takeHold();
  });
  box.addEventListener('pointermove', event => {
    const own = held.get(event.pointerId);
    if (event.pointerType === 'mouse') page.hover(page.timeAt(xOf(event)));
    if (!own) return;
    own.x = xOf(event);
    hasMoved ||= Math.abs(own.x - own.startX) >= LEAST_DRAG_PX;
    selection.hidden = !(hasMoved && selects(event));
    if (!selection.hidden) {
      Object.assign(selection.style, { left: `${Math.min(own.x, own.startX)}px`, width: `${Math.abs(own.x - own.startX)}px` });
    } else if (hasMoved) {
      // The times that were taken hold of stay under the fingers.
      const [one, other] = [...held.values()];
      const pixelS = other ? Math.abs(one.timeS - other.timeS) / Math.max(LEAST_DRAG_PX, Math.abs(one.x - other.x)) : page.pixelS;
      const fromS = one.timeS - (one.x - page.gutterPx) * pixelS;
      page.show(fromS, fromS + pixelS * page.plotPx);
    }
  });
  const release = event => {
    const own = held.get(event.pointerId);
    if (!own) return;
    if (event.type === 'pointerup' && !hasMoved) page.point(page.timeAt(own.x));
    if (event.type === 'pointerup' && !selection.hidden) page.show(...[own.timeS, page.timeAt(own.x)].sort((a, b) => a - b));
    selection.hidden = true;
    held.delete(event.pointerId);
    takeHold();
  };
  box.addEventListener('pointerup', release);
  box.addEventListener('pointercancel', release);
  box.addEventListener('pointerleave', () => page.hover(null));
  box.addEventListener('dblclick', event => page.zoom(4, page.timeAt(xOf(event))));

  // The plain wheel is left to scroll the tracks, except over the axis. A touchpad's pinch comes as Ctrl and the wheel.
  const turn = (event, zooms) => {
    const [across, down] = [event.deltaX, event.deltaY].map(delta => delta * (event.deltaMode ? 30 : 1));
    if (event.shiftKey || Math.abs(across) > Math.abs(down)) page.move((across || down) / page.plotPx);
    else if (zooms) page.zoom(Math.exp(clamp(down / 200, -0.7, 0.7)), page.timeAt(xOf(event)));
    else return;
    event.preventDefault();
  };
  box.addEventListener('wheel', event => turn(event, event.ctrlKey || event.metaKey), { passive: false });
  for (const id of ['axis', 'map']) document.getElementById(id).addEventListener('wheel', event => turn(event, true), { passive: false });

  const map = document.getElementById('map');
  const goThere = event => {
    if (!event.buttons) return;
    const { left, width } = map.getBoundingClientRect();
    page.centre(page.night.fromS + ((event.clientX - left) / width) * (page.night.toS - page.night.fromS), page.spanS);
  };
  map.addEventListener('pointerdown', goThere);
  map.addEventListener('pointermove', goThere);
}

/** @param {TracePage} page */
function listenToKeysAndButtons(page) {
  const actions = [
    { id: 'in', keys: ['+', '='], act: () => page.zoom(1 / 2) },
    { id: 'out', keys: ['-', '_'], act: () => page.zoom(2) },
    { id: 'whole', keys: ['0'], act: () => page.show(page.night.fromS, page.night.toS) },
    { id: 'raw', keys: ['r'], act: () => page.showRaw() },
    { id: 'next', keys: ['n'], act: () => page.step(1) },
    { id: 'previous', keys: ['p'], act: () => page.step(-1) },
    { id: 'worst', keys: ['w'], act: () => page.goTo(page.list?.stops[0]) },
    { keys: ['arrowleft'], act: () => page.move(-1 / 5) },
    { keys: ['arrowright'], act: () => page.move(1 / 5) },
    { keys: [','], act: () => page.nudge(-1) },
    { keys: ['.'], act: () => page.nudge(1) },
  ];
  for (const { id, act } of actions) document.getElementById(id)?.addEventListener('click', act);
  document.addEventListener('keydown', event => {
    const action = actions.find(({ keys }) => keys.includes(event.key.toLowerCase()));
    const isOfAMenu = event.target instanceof HTMLSelectElement && event.key.startsWith('Arrow');
    if (!action || isOfAMenu || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action.act();
  });
}
