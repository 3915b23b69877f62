// Paints a scene on a canvas. The more places are in view, the less is drawn of each.

const MOST = { lanes: 6000, roundZones: 6000, candidates: 300, namedZones: 40, labels: 60 };
const FADED = 0.13; // The opacity of what is not picked out.

// The outlines of each kind of marker, for a size of 2.
const SHAPES = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  triangle: [[0, -1.1], [1.1, 0.8], [-1.1, 0.8]],
  cross: [[0, -0.4], [0.7, -1.1], [1.1, -0.7], [0.4, 0], [1.1, 0.7], [0.7, 1.1], [0, 0.4], [-0.7, 1.1], [-1.1, 0.7], [-0.4, 0], [-1.1, -0.7], [-0.7, -1.1]],
};
// By kind: the shape, whether it is hollow, and what the legend shows and says.
const KINDS = {
  serving: ["square", false, "■", "Open site, sized by throughput"],
  zone: ["circle", false, "●", "Zone, in its site's colour"],
  standby: ["square", true, "□", "Open, on standby"],
  unused: ["square", true, "▫", "Candidate, not opened"],
  supplier: ["triangle", false, "▲", "Supplier"],
  down: ["cross", false, "✖", "Site down"],
  supplierDown: ["triangle", false, "▲", "Supplier down"],
  unserved: ["circle", true, "○", "Unserved zone"],
  split: ["diamond", true, "◇", "Split zone, with a dashed lane for each share"],
  binding: ["circle", true, "◯", "Its capacity binds"],
};

// A line of the base map, from a flat list of x and y, with the box that holds it.
function lineOf(points) {
  const [xs, ys] = [0, 1].map((axis) => points.filter((_, n) => n % 2 === axis));
  return { xs, ys, box: [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)] };
}

function paintLand(pen, view, layers, colours) {
  pen.fillStyle = layers.length ? colours.sea : colours.land;
  pen.fillRect(0, 0, view.width, view.height);
  for (const [layer, lines] of layers) {
    const fillStyle = { countries: colours.land, lakes: colours.sea }[layer];
    Object.assign(pen, { fillStyle, strokeStyle: fillStyle ? colours.border : colours.province, lineWidth: 1 / devicePixelRatio });
    for (const { xs, ys, box: [left, right, bottom, top] } of lines) {
      if (view.left(right) < 0 || view.left(left) > view.width || view.top(bottom) < 0 || view.top(top) > view.height) continue;
      pen.beginPath();
      xs.forEach((x, n) => pen.lineTo(view.left(x), view.top(ys[n])));
      if (fillStyle) pen.fill();
      pen.stroke();
    }
  }
}

function paintLanes(pen, view, lanes, colourOf, style, dashes = []) {
  pen.save();
  Object.assign(pen, style).setLineDash(dashes);
  for (const lane of lanes) {
    pen.strokeStyle = colourOf(lane);
    pen.beginPath();
    pen.moveTo(view.left(lane.from.x), view.top(lane.from.y));
    pen.lineTo(view.left(lane.to.x), view.top(lane.to.y));
    pen.stroke();
  }
  pen.restore();
}

function paintMarker(pen, view, place, kind, size, colour) {
  const [[shape, hollow], x, y] = [KINDS[kind], view.left(place.x), view.top(place.y)];
  pen.beginPath();
  if (shape === "circle") pen.arc(x, y, size / 2, 0, 2 * Math.PI);
  else for (const [dx, dy] of SHAPES[shape]) pen.lineTo(x + (dx * size) / 2, y + (dy * size) / 2);
  pen.closePath();
  if (!hollow) Object.assign(pen, { fillStyle: colour }).fill();
  if (kind === "zone") return;
  const lineWidth = { unused: 1, standby: 2.5, unserved: 2 }[kind] ?? Math.min(1.5, size / 6);
  Object.assign(pen, { strokeStyle: hollow ? colour : "white", lineWidth }).stroke();
}

// A crowd of zones, as dots of a pixel or two. Setting a colour is slow, so each is set once.
function paintDots(pen, view, zones, size) {
  const byColour = new Map();
  for (const zone of zones) (byColour.get(zone.colour) ?? byColour.set(zone.colour, []).get(zone.colour)).push(zone);
  for (const [colour, members] of byColour) {
    pen.fillStyle = colour;
    for (const { x, y } of members) pen.fillRect(view.left(x) - size / 2, view.top(y) - size / 2, size, size);
  }
}

// Name the places in turn, above or else below, leaving out any name that would cover an earlier one.
function paintLabels(pen, view, places, colours) {
  const [taken, names] = [[], new Set()];
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3, strokeStyle: "white" });
  for (const { table, name, x, y, radius } of places) {
    if (names.size === MOST.labels) break;
    if (names.has(name)) continue;
    pen.font = `${table === "zones" ? "11px" : "600 12px"} ${font.family}`;
    const half = pen.measureText(name).width / 2 + 4;
    const middle = clamp(view.left(x), half, view.width - half);
    const free = (level) => level > 8 && level < view.height - 8
      && !taken.some((other) => Math.abs(other.middle - middle) < other.half + half && Math.abs(other.level - level) < 15);
    const level = [view.top(y) - radius - 8, view.top(y) + radius + 9].find(free);
    if (level === undefined) continue;
    taken.push({ middle, half, level });
    names.add(name);
    pen.strokeText(name, middle, level);
    Object.assign(pen, { fillStyle: table === "zones" ? "#5d6b7c" : colours.ink }).fillText(name, middle, level);
  }
  return [...names];
}

// Paint the scene, with the `picked` place's site and zones standing out. Returns what was drawn.
function paint(pen, view, scene, picked, land, colours) {
  const [hubs, zones] = [scene.hubs.filter(view.holds), scene.zones.filter(view.holds)];
  const focus = picked?.table === "zones" ? picked.main : picked?.kind === "serving" ? picked : undefined;
  const isOwn = (zone) => !focus || zone.flows.some(({ from }) => from === focus);
  const own = focus ? zones.filter(isOwn) : zones;
  const zoneScale = clamp(Math.sqrt(200 / zones.length), 0.4, 1);
  const hubScale = clamp(Math.sqrt(15 / hubs.length), hubs.length > MOST.candidates ? 0.3 : 0.55, 1);
  const placed = ({ from, to }) => from && from.x !== null && to.x !== null;
  const drawn = { places: [], lanes: 0, shares: 0, inbound: 0, kinds: {} };
  const note = (kind, colour) => { (drawn.kinds[kind] ??= { count: 0, colour }).count += 1; };
  const mark = (place, size) => {
    paintMarker(pen, view, place, place.kind, size, place.colour);
    place.radius = size / 2;
    drawn.places.push(place);
    note(place.kind, place.colour);
  };
  const frame = (place, kind, size) => {
    paintMarker(pen, view, place, kind, size, colours.ink);
    note(kind, colours.ink);
  };

  paintLand(pen, view, land, colours);
  // In a small network, a lane shows even where its zone is out of view.
  const ends = scene.zones.length > MOST.lanes ? own : scene.zones.filter(isOwn);
  const flows = ends.length > MOST.lanes ? [] : ends.flatMap((zone) => zone.flows).filter((flow) => placed(flow) && (!focus || flow.from === focus));
  const [lanes, shares] = [flows.filter(({ share }) => share === 1), flows.filter(({ share }) => share < 1)];
  const inbound = scene.inbound.filter((lane) => placed(lane) && (focus ? lane.to === focus : scene.inbound.length <= MOST.candidates));
  paintLanes(pen, view, lanes, ({ from }) => from.colour, { lineWidth: lanes.length > 600 ? 0.6 : 1, globalAlpha: focus ? 0.7 : 0.42 });
  paintLanes(pen, view, shares, ({ from }) => from.colour, { lineWidth: 2.2, globalAlpha: 0.9 }, [6, 4]);
  paintLanes(pen, view, inbound, () => colours.ink, { lineWidth: 1.2, globalAlpha: 0.55 }, [2, 3]);
  Object.assign(drawn, { lanes: lanes.length, shares: shares.length, inbound: inbound.length });

  // Where every zone is a candidate, marking the candidates would only hide the zones.
  const unused = zones.length > MOST.roundZones ? [] : scene.unused.filter(view.holds);
  const taken = new Set(unused.length ? zones.map(({ x, y }) => `${x},${y}`) : []);
  const apart = unused.filter(({ x, y }) => !taken.has(`${x},${y}`));
  if (apart.length <= MOST.candidates) for (const place of apart) mark(place, place.size * zoneScale + 1);

  for (const [members, opacity] of focus ? [[zones.filter((zone) => !isOwn(zone)), FADED], [own, 1]] : [[zones, 0.85]]) {
    pen.globalAlpha = opacity;
    if (members.length > MOST.roundZones) {
      paintDots(pen, view, members, zones.length > 5 * MOST.roundZones ? 2 : 3);
      for (const zone of members) {
        zone.radius = 1;
        drawn.places.push(zone);
        note(zone.kind, zone.colour);
      }
      continue;
    }
    for (const zone of members) mark(zone, zone.size * zoneScale + 3 * (zone.kind === "unserved"));
    for (const zone of members) if (zone.split) frame(zone, "split", 2 * zone.radius + 5);
  }
  for (const hub of hubs) {
    pen.globalAlpha = focus && hub !== focus && hub.table === "sites" ? 0.35 : 1;
    mark(hub, hub.size * (hub === focus ? 1 : hubScale));
    if (hub.limit?.state) frame(hub, "binding", 2.84 * hub.radius + 3);
  }
  pen.globalAlpha = 1;

  const first = [...new Set([picked, focus])].filter((place) => place && view.holds(place));
  if (first[0] && first[0] !== focus) paintMarker(pen, view, picked, "binding", 2 * (picked.radius ??= 3) + 10, colours.ink);
  const others = hubs.length > MOST.candidates ? [] : hubs;
  drawn.labels = paintLabels(pen, view, [...first, ...others, ...(own.length > MOST.namedZones ? [] : own)], colours);
  return drawn;
}
