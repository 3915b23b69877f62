// The map's controls: moving and zooming, pointing, picking out a site's zones, and finding a name.

const byId = (id) => document.getElementById(id);
const SMOOTH_MS = 25; // A painting that takes longer waits until the reader's hand rests.
const REST_MS = 120;
const [ZOOM_STEP, LEAST_ZOOM, MOST_ZOOM] = [1.6, 0.25, 1e5]; // The last two against the whole network.
const [REACH, CLICK] = [9, 5]; // In pixels: how near is pointing at a place, and how far a click may slip.
const [SUGGESTIONS, LINES, NAMED_ZONES] = [8, 12, 25];

// What the canvas shows: the point at its middle, and the pixels to a unit.
function viewOf(x, y, zoom, width, height) {
  const [left, top] = [(at) => width / 2 + (at - x) * zoom, (at) => height / 2 - (at - y) * zoom];
  const holds = (place) => place.x !== null && Math.abs(place.x - x) * zoom <= width / 2 && Math.abs(place.y - y) * zoom <= height / 2;
  return { x, y, zoom, width, height, left, top, holds };
}

// The option keeps the painting off the graphics card, where many small shapes are slow.
const penOf = (canvas) => canvas.getContext("2d", { willReadFrequently: true });

class NetworkMap {
  constructor(canvas, data) {
    Object.assign(this, { canvas, data, pen: penOf(canvas), still: penOf(element("canvas")), picked: null, took: 0 });
    this.land = Object.entries(data.land).map(([layer, lines]) => [layer, lines.map(lineOf)]);
    this.offer("network", data.networks.map(({ name }) => name));
    this.offer("product", data.products.length > 1 ? ["All products", ...data.products] : []);
    this.choose();
    this.followPointers();
    this.followSearch();
    const centred = (factor) => () => this.zoomAt(this.view.width / 2, this.view.height / 2, factor);
    byId("zoom-in").onclick = centred(ZOOM_STEP);
    byId("zoom-out").onclick = centred(1 / ZOOM_STEP);
    byId("zoom-all").onclick = () => this.pick(null, this.fitted(this.network.box));
    byId("save").onclick = () => element("a", { download: "network.png", href: canvas.toDataURL() }).click();
    new ResizeObserver(() => {
      const [{ x, y, zoom, width, height }, whole] = [this.view, this.fitted(this.network.box)];
      if (width === whole.width && height === whole.height) return;
      const before = this.fitted(this.network.box, width, height);
      this.pick(this.picked, viewOf(x, y, (zoom * whole.zoom) / before.zoom, whole.width, whole.height));
    }).observe(canvas);
  }

  offer(id, names) {
    const select = byId(id);
    const before = select.selectedOptions[0]?.text;
    select.replaceChildren(...names.map((name, n) => new Option(name, n, false, name === before)));
    select.parentElement.hidden = names.length < 2;
    select.onchange = () => this.choose();
  }

  // Keeps the reader's zoom and pick, unless this design is drawn in other places.
  choose() {
    const [before, network] = [this.network, this.data.networks[byId("network").value]];
    const first = this.data.networks[0].at;
    if (network !== before) this.offer("scenario", network.periods.map(({ name }) => name));
    const product = byId("product").selectedIndex > 0 ? byId("product").selectedIndex - 1 : null;
    const scale = clamp(this.canvas.clientWidth / 700, 0.7, 1);
    this.scene = sceneOf(this.data, network, network.periods[byId("scenario").value], product, scale);
    [this.network, this.places, this.names] = [network, this.scene.hubs.concat(this.scene.zones, this.scene.unused), null];
    byId("caption").textContent = `Scroll or pinch to zoom, and drag to move. Click a site to pick out its zones. ${network.note}`;
    const picked = this.picked && this.places.find(({ table, n }) => table === this.picked.table && n === this.picked.n);
    this.pick(picked, before && (before.at ?? first) === (network.at ?? first) ? this.view : this.fitted(network.box));
  }

  fitted([[left, right], [bottom, top]], width = this.canvas.clientWidth || 1, height = this.canvas.clientHeight || 1) {
    return viewOf((left + right) / 2, (bottom + top) / 2, Math.min(width / (right - left), height / (top - bottom)), width, height);
  }

  paint() {
    const { canvas, view, pen, still } = this;
    const began = performance.now();
    clearTimeout(this.waiting);
    [canvas.width, canvas.height] = [view.width * devicePixelRatio, view.height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    [this.drawn, this.painted] = [paint(pen, view, this.scene, this.picked, this.land, this.data.colours), view];
    [still.canvas.width, still.canvas.height] = [canvas.width, canvas.height];
    still.drawImage(canvas, 0, 0);
    this.took = performance.now() - began;
    // Until the reader zooms in, a finger on the map still scrolls the page.
    canvas.style.touchAction = view.zoom > 1.01 * this.fitted(this.network.box).zoom ? "none" : "pan-y";
    const { palette } = this.data.colours;
    const colourOf = (kind) => (palette.includes(this.drawn.kinds[kind].colour) ? palette[0] : this.drawn.kinds[kind].colour);
    byId("legend").replaceChildren(...Object.entries(KINDS).filter(([kind]) => this.drawn.kinds[kind]).map(([kind, [, , symbol, meaning]]) => (
      element("li", {}, element("span", { style: `color:${colourOf(kind)}` }, symbol), meaning)
    )));
  }

  // Where painting is slow, the last picture is moved and stretched in the meantime.
  move(x, y, zoom) {
    const view = this.view = viewOf(x, y, zoom, this.view.width, this.view.height);
    byId("tip").hidden = true;
    clearTimeout(this.waiting);
    this.waiting = setTimeout(() => this.paint(), this.took > SMOOTH_MS ? REST_MS : 0);
    const [{ pen, painted }, factor] = [this, zoom / this.painted.zoom];
    const [width, height] = [factor * painted.width, factor * painted.height];
    paintLand(pen, view, [], this.data.colours);
    pen.drawImage(this.still.canvas, view.left(painted.x) - width / 2, view.top(painted.y) - height / 2, width, height);
  }

  zoomAt(left, top, factor) {
    const [{ x, y, zoom, width, height }, whole] = [this.view, this.fitted(this.network.box).zoom];
    const next = clamp(zoom * factor, LEAST_ZOOM * whole, MOST_ZOOM * whole);
    const shift = 1 / zoom - 1 / next;
    this.move(x + (left - width / 2) * shift, y - (top - height / 2) * shift, next);
  }

  // A site or a supplier wins over a zone that lies under it.
  placeAt(left, top) {
    let [best, least] = [null, Infinity];
    for (const place of this.drawn.places) {
      const [across, down] = [this.view.left(place.x) - left, this.view.top(place.y) - top];
      const apart = Math.sqrt(across * across + down * down);
      const covers = place.table !== "zones" && place.kind !== "unused" && apart <= place.radius + 1;
      const score = covers ? -1 / (1 + apart) : apart;
      if (apart <= Math.max(REACH, place.radius + 1) && score < least) [best, least] = [place, score];
    }
    return best;
  }

  facts(place) {
    const all = describe(this.data, this.network, this.scene, place);
    const lines = all.length > LINES ? [...all.slice(0, LINES - 1), `and ${all.length - LINES + 1} more`] : all;
    return [element("strong", {}, place.name), ...lines.map((line) => element("p", {}, line))];
  }

  point(left, top) {
    const [tip, place] = [byId("tip"), this.placeAt(left, top)];
    tip.hidden = !place;
    this.canvas.style.cursor = place ? "pointer" : "";
    if (!place) return;
    tip.replaceChildren(...this.facts(place));
    const beside = (at, size, room) => `${Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14)}px`;
    Object.assign(tip.style, { left: beside(left, tip.offsetWidth, this.view.width), top: beside(top, tip.offsetHeight, this.view.height) });
  }

  pick(place, view = this.view) {
    [this.picked, this.view] = [place, view];
    byId("picked").hidden = !place;
    if (place) {
      const zones = place.kind === "serving" ? zonesOf(place) : [];
      const more = zones.length > NAMED_ZONES ? ` and ${number(zones.length - NAMED_ZONES)} more` : "";
      const served = `Serves ${zones.slice(0, NAMED_ZONES).map(({ name }) => name).join(", ")}${more}`;
      const notes = [zones.length && served, place.x === null && "It has no place on the map"].filter(Boolean);
      byId("picked").replaceChildren(...this.facts(place), ...notes.map((line) => element("p", {}, line)));
    }
    this.paint();
  }

  // Show a place with what belongs to it: a site's zones, or a zone's site.
  visit(place) {
    const others = place.flows.flatMap(({ from, to }) => [from, to]).filter((other) => other && other.x !== null);
    if (place.x === null) return this.pick(place);
    const [[left, right]] = this.network.box;
    const least = (right - left) / Math.max(6, Math.sqrt(this.scene.zones.length) / 3);
    const reach = (axis) => 1.2 * others.reduce((most, other) => Math.max(most, Math.abs(other[axis] - place[axis])), least / 2);
    return this.pick(place, this.fitted(["x", "y"].map((axis) => [place[axis] - reach(axis), place[axis] + reach(axis)])));
  }

  followPointers() {
    const [{ canvas }, pressed] = [this, new Map()];
    let slipped = 0;
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1); // With Ctrl, it is a pinch.
      this.zoomAt(event.offsetX, event.offsetY, Math.exp(-clamp(pixels, -400, 400) / 400));
    }, { passive: false });
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
      slipped = pressed.size > 1 ? Infinity : 0;
    };
    canvas.onpointermove = ({ pointerId, offsetX: left, offsetY: top }) => {
      if (!pressed.has(pointerId)) return this.point(left, top);
      const [[fromLeft, fromTop], { x, y, zoom }] = [pressed.get(pointerId), this.view];
      const [, other] = [...pressed].find(([id]) => id !== pointerId) ?? [];
      pressed.set(pointerId, [left, top]);
      slipped += Math.hypot(left - fromLeft, top - fromTop);
      if (!other) return this.move(x - (left - fromLeft) / zoom, y + (top - fromTop) / zoom, zoom);
      return this.zoomAt(...other, Math.hypot(left - other[0], top - other[1]) / (Math.hypot(fromLeft - other[0], fromTop - other[1]) || 1));
    };
    canvas.onpointerup = (event) => {
      if (pressed.delete(event.pointerId) && slipped < CLICK) this.pick(this.placeAt(event.offsetX, event.offsetY));
    };
    canvas.onpointercancel = ({ pointerId }) => pressed.delete(pointerId);
    canvas.onpointerleave = () => { byId("tip").hidden = true; };
  }

  // Whole names first, then those that start so, then those that hold the text.
  matches(text) {
    const [wanted, ranks] = [folded(text.trim()), [[], [], []]];
    if (!wanted) return [];
    this.names ??= this.places.map(({ name }) => folded(name));
    this.names.forEach((name, n) => {
      const at = name.indexOf(wanted);
      const rank = ranks[at ? 2 : Number(name !== wanted)];
      if (at >= 0 && rank.length < SUGGESTIONS) rank.push(this.places[n]);
    });
    return ranks.flat().slice(0, SUGGESTIONS);
  }

  followSearch() {
    const [input, list] = [byId("find"), byId("found")];
    const kind = (place) => (place.kind === "unused" ? "candidate" : place.table.slice(0, -1));
    input.oninput = () => {
      const options = this.matches(input.value).map((place) => {
        const onclick = () => {
          [input.value, list.hidden] = [place.name, true];
          this.visit(place);
        };
        return element("button", { onclick }, place.name, element("small", {}, kind(place)));
      });
      list.replaceChildren(...(options.length ? options : [element("p", {}, "No place has this name")]));
      list.hidden = !input.value.trim();
      if (list.hidden) this.pick(null);
    };
    input.onkeydown = ({ key }) => key === "Enter" && list.querySelector("button")?.click();
    document.addEventListener("pointerdown", ({ target }) => { list.hidden ||= !input.parentElement.contains(target); });
  }
}
