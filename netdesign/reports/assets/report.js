// Draws the report's charts and its map. Only cartesian traces are used, since plotly's geographic
// ones fetch their outlines from the network.
"use strict";

const byId = (id) => document.getElementById(id);
const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2633" };
const hoverlabel = { bgcolor: "white", bordercolor: "#c5cbd1", font, align: "left" };
// Plotly reads tags in labels, so every name goes through this.
const text = (name) => name.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const number = (value) =>
  value.toLocaleString("en", value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
const largest = (values) => values.reduce((a, b) => Math.max(a, b), 0) || 1;
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

function drawChart(element) {
  const { data, layout } = JSON.parse(element.nextElementSibling.textContent);
  const axis = { automargin: true, fixedrange: true, zeroline: false, gridcolor: "#edf0f4", ticklabelstandoff: 5 };
  element.style.height = `${layout.height ?? 290}px`;
  Plotly.newPlot(element, data, {
    font: { ...font, size: element.clientWidth < 420 ? 10 : font.size },
    hoverlabel,
    bargap: layout.bargap ?? 0.3,
    dragmode: false,
    legend: { orientation: "h", x: 0, y: 1.03, yanchor: "bottom" },
    margin: { l: 10, r: 10, t: 20, b: 10, ...layout.margin },
    xaxis: { ...axis, showgrid: false, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  }, { responsive: true, displayModeBar: false });
}

// Who serves whom, for one design and period and some products.
function flows(data, network, period, products) {
  const sites = new Map(network.open.map((site, rank) => [site, { site, rank, units: 0, zones: new Set(), lines: [] }]));
  const zones = new Map();
  const inbound = new Map();
  for (const product of products) {
    const prefix = products.length > 1 ? `${text(data.products[product])}: ` : "";
    const supplied = new Set();
    data.demand[product].forEach((demand, zone) => {
      if (demand === null) return;
      if (!zones.has(zone)) zones.set(zone, { zone, units: 0, sites: new Map(), sharing: new Set(), lines: [] });
      const entry = zones.get(zone);
      const whole = [network.siteOf[period][product][zone], 1, network.length[period][product][zone]];
      for (const [site, share, length] of network.splits[`${period},${product},${zone}`] ?? [whole]) {
        const units = share * demand * data.periods[period].days;
        entry.units += units;
        entry.sites.set(site, (entry.sites.get(site) ?? 0) + units);
        if (share < 1) entry.sharing.add(site);
        const amount = `${number(units)} units${share < 1 ? ` (${number(100 * share)}%)` : ""}`;
        const source = site < 0 ? "unserved" : `from ${text(data.sites[site])}`;
        entry.lines.push(`${prefix}${amount} ${source}${length === null ? "" : `, ${number(length)}${data.unit} away`}`);
        if (!sites.has(site)) continue;
        sites.get(site).units += units;
        sites.get(site).zones.add(zone);
        supplied.add(sites.get(site));
      }
    });
    for (const { site, rank, lines } of supplied) {
      const supplier = network.supplierOf[period][product][rank];
      if (supplier < 0) continue;
      inbound.set(`${supplier},${site}`, [supplier, site]);
      if (data.suppliers.length > 1) lines.push(`${prefix}supplied by ${text(data.suppliers[supplier])}`);
      const [quantity, safety, reorder] = network.stock[`${period},${product},${site}`];
      if (quantity || reorder) {
        lines.push(`${prefix}order ${quantity === null ? "" : `${number(quantity)} `}at ${number(reorder)}; safety stock ${number(safety)}`);
      }
    }
  }
  return { sites: [...sites.values()].sort((a, b) => b.units - a.units), zones: [...zones.values()], inbound: [...inbound.values()] };
}

// Each point is { at, name, lines, size, colour }. Those without a position are left out.
function markers(name, points, marker) {
  const shown = points.filter(({ at }) => !at.includes(null));
  const lines = (all) => (all.length > 12 ? [...all.slice(0, 11), `and ${all.length - 11} more`] : all);
  return {
    name,
    meta: shown,
    mode: "markers",
    x: shown.map(({ at }) => at[0]),
    y: shown.map(({ at }) => at[1]),
    hoverinfo: "text",
    hovertext: shown.map((point) => [`<b>${text(point.name)}</b>`, ...lines(point.lines)].join("<br>")),
    marker: { size: shown.map(({ size }) => size), color: shown.map(({ colour }) => colour), opacity: 1, line: { width: 0 }, ...marker },
  };
}

function segments(name, pairs, line, opacity) {
  const along = (axis) => pairs.flatMap(([from, to]) => [from[axis], to[axis], null]);
  return { name, mode: "lines", x: along(0), y: along(1), line, opacity, hoverinfo: "skip" };
}

function mapTraces(data, network, period, products, scale) {
  const { palette, ink, alarm, land, border } = data.colours;
  const { sitesDown, suppliersDown } = data.periods[period];
  const { sites, zones, inbound } = flows(data, network, period, products);
  const { at } = network;

  const [lanes, shares] = [palette.map(() => []), palette.map(() => [])];
  for (const { zone, sites: sources, sharing } of zones) {
    for (const site of sources.keys()) {
      if (site >= 0) (sharing.has(site) ? shares : lanes)[network.colour[site]].push([at.sites[site], at.zones[zone]]);
    }
  }
  // A capacity is shared by the products, so it reads the same whichever is shown.
  const withLimit = (kind, position, point) => {
    const limit = network.limits[`${period},${kind},${position}`];
    if (!limit) return point;
    const use = limit.capacity ? `${limit.used} of its capacity of ${number(limit.capacity)} a day` : "Its capacity is 0";
    const [first, ...rest] = point.lines;
    return { ...point, binds: limit.state !== "", lines: [first, [use, text(limit.state)].filter(Boolean).join(": "), ...rest] };
  };
  const zoneScale = scale * clamp(Math.sqrt(200 / zones.length), 0.55, 1);
  const mostDemand = largest(zones.map(({ units }) => units));
  const zonePoints = zones.map(({ zone, units, sites: sources, sharing, lines }) => {
    const [main] = [...sources].reduce((a, b) => (b[1] > a[1] ? b : a));
    const unserved = sources.has(-1);
    const size = zoneScale * (4.5 + 7 * Math.sqrt(units / mostDemand)) + 3 * unserved;
    return { at: at.zones[zone], name: data.zones[zone], lines, size, unserved, split: sharing.size > 0, colour: unserved ? alarm : palette[network.colour[main]] };
  });

  const siteScale = scale * clamp(Math.sqrt(15 / sites.length), 0.55, 1);
  const busiest = largest(sites.map(({ units }) => units));
  const sitePoints = sites.map(({ site, units, zones: served, lines }) => {
    const state = sitesDown.includes(site) ? "down" : served.size ? "serving" : "standby";
    const load = `${number(units)} units to ${number(served.size)} zone${served.size === 1 ? "" : "s"}`;
    return withLimit("site", site, {
      state,
      at: at.sites[site],
      name: data.sites[site],
      lines: [{ down: "Down in this scenario", standby: "Open, on standby", serving: load }[state], ...lines],
      size: state === "serving" ? siteScale * (9 + 17 * Math.sqrt(units / busiest)) : 13 * scale,
      colour: state === "down" ? alarm : palette[network.colour[site]],
    });
  });
  const supplierPoints = data.suppliers.map((name, supplier) => {
    const down = suppliersDown.includes(supplier);
    const count = inbound.filter(([from]) => from === supplier).length;
    const lines = [down ? "Supplier, down in this scenario" : `Supplies ${count} site${count === 1 ? "" : "s"}`];
    return withLimit("supplier", supplier, { state: down ? "supplier down" : "supplier", at: at.suppliers[supplier], name, lines, size: 15 * scale, colour: down ? alarm : count ? ink : "#9aa5b1" });
  });
  const unused = network.unused.map((site) => (
    { at: at.sites[site], name: data.sites[site], lines: ["Candidate, not opened"], size: 5.5 * zoneScale + 1, colour: "#9aa5b1" }
  ));
  const named = (state) => [...sitePoints, ...supplierPoints].filter((point) => point.state === state);
  // A frame is drawn around a marker, and leaves the pointing to it.
  const frames = (name, points, symbol, factor, margin) => ({
    ...markers(name, points.map((point) => ({ ...point, size: factor * point.size + margin, colour: ink })), { symbol, line: { width: 1.5 } }),
    hoverinfo: "skip",
  });
  const outline = { line: { width: 1.5, color: "white" } };
  return [
    { name: "land", mode: "lines", x: data.land[0], y: data.land[1], fill: "toself", fillcolor: land, line: { width: 0.7, color: border }, hoverinfo: "skip" },
    ...lanes.map((pairs, n) => segments("lanes", pairs, { width: zones.length > 600 ? 0.6 : 1, color: palette[n] }, 0.42)),
    ...shares.map((pairs, n) => segments("shares", pairs, { width: 2.2, color: palette[n], dash: "6px,4px" }, 0.9)),
    segments("inbound", inbound.map(([from, to]) => [at.suppliers[from], at.sites[to]]), { width: 1.2, color: ink, dash: "dot" }, 0.55),
    markers("unused", unused, { symbol: "square-open", opacity: 0.7, line: { width: 1 } }),
    markers("zones", zonePoints.filter((point) => !point.unserved), { opacity: 0.85 }),
    markers("unserved", zonePoints.filter((point) => point.unserved), { symbol: "circle-open", line: { width: 2 } }),
    markers("serving", named("serving"), { symbol: "square", ...outline }),
    markers("standby", named("standby"), { symbol: "square-open", line: { width: 2.5 } }),
    markers("down", named("down"), { symbol: "x", ...outline }),
    markers("suppliers", named("supplier"), { symbol: "triangle-up", ...outline }),
    markers("suppliersDown", named("supplier down"), { symbol: "triangle-up", ...outline }),
    frames("split", zonePoints.filter((point) => point.split), "diamond-open", 1, 6),
    frames("binding", [...sitePoints, ...supplierPoints].filter((point) => point.binds), "circle-open", 1.42, 3),
  ];
}

// Name the places in turn, above or else below, leaving out any name that would cover an earlier
// one at this zoom. Zones are named too, once few enough are in view.
function labels(map, hubs, zones) {
  const [[left, right], [bottom, top]] = [map.layout.xaxis.range, map.layout.yaxis.range];
  const [width, height] = [map.clientWidth, map.clientHeight];
  const inView = (points) => points
    .map((point) => ({ ...point, x: ((point.at[0] - left) / (right - left)) * width, y: ((point.at[1] - bottom) / (top - bottom)) * height }))
    .filter(({ x, y }) => x >= 0 && y >= 0 && x <= width && y <= height);
  const [major, minor] = [inView(hubs), inView(zones)];
  const hubNames = new Set(major.map(({ name }) => name));
  const extra = minor.length > 30 ? [] : minor.filter(({ name }) => !hubNames.has(name));
  const taken = [];
  const found = [];
  for (const [rank, { at, name, size, x, y }] of [...major, ...extra].entries()) {
    const half = 4 * name.length + 5;
    const middle = clamp(x, half, width - half);
    const free = (shift) => y + shift > 8 && y + shift < height - 8
      && !taken.some((other) => Math.abs(other.middle - middle) < other.half + half && Math.abs(other.y - y - shift) < 16);
    const yshift = [size / 2 + 9, -size / 2 - 9].find(free);
    if (yshift === undefined) continue;
    taken.push({ middle, half, y: y + yshift });
    const style = rank < major.length ? { weight: 600 } : { size: 11, color: "#5d6b7c" };
    const shadow = "0 0 2px white, 0 0 2px white, 0 0 3px white, 0 0 3px white";
    found.push({ x: at[0], y: at[1], text: text(name), showarrow: false, xshift: middle - x, yshift, font: { ...style, shadow } });
    if (found.length === 60) break;
  }
  return found;
}

function drawLegend(data, traces) {
  const { palette, ink, alarm } = data.colours;
  const keys = {
    serving: ["■", palette[0], "Open site, sized by throughput"],
    zones: ["●", palette[0], "Zone, in its site's colour"],
    standby: ["□", palette[0], "Open, on standby"],
    unused: ["▫", ink, "Candidate, not opened"],
    suppliers: ["▲", ink, "Supplier"],
    down: ["✖", alarm, "Site down"],
    suppliersDown: ["▲", alarm, "Supplier down"],
    unserved: ["○", alarm, "Unserved zone"],
    split: ["◇", ink, "Split zone, with a dashed lane for each share"],
    binding: ["◯", ink, "Its capacity binds"],
  };
  const present = Object.entries(keys).filter(([key]) => traces.some(({ name, x }) => name === key && x.length));
  byId("legend").replaceChildren(...present.map(([, [symbol, colour, meaning]]) => {
    const [item, mark] = [document.createElement("li"), document.createElement("span")];
    mark.textContent = symbol;
    mark.style.color = colour;
    item.append(mark, meaning);
    return item;
  }));
}

function drawMap(map, data) {
  const choices = {
    network: data.networks.map(({ name }) => name),
    product: data.products.length > 1 ? ["All products", ...data.products] : [],
    scenario: data.periods.map(({ name }) => name),
  };
  let [hubs, zones, box] = [[], [], null];
  const relabel = () => Plotly.relayout(map, { annotations: labels(map, hubs, zones) });

  function draw() {
    const [network, period] = [data.networks[byId("network").value], Number(byId("scenario").value)];
    const product = byId("product").selectedIndex;
    const products = product > 0 ? [product - 1] : [...data.products.keys()];
    const traces = mapTraces(data, network, period, products, clamp(map.clientWidth / 700, 0.7, 1));
    const points = (...keys) => keys.flatMap((key) => traces.find(({ name }) => name === key).meta);
    [hubs, zones] = [points("down", "serving", "standby", "suppliersDown", "suppliers"), points("unserved", "zones")];
    for (const trace of traces) delete trace.meta;
    // Keep the reader's zoom, unless this design is drawn in another box.
    const view = box === String(network.box) ? [map.layout.xaxis.range, map.layout.yaxis.range] : structuredClone(network.box);
    box = String(network.box);
    drawLegend(data, traces);
    byId("caption").textContent = `Point at a place for details; drag to move. ${network.note}`;
    return Plotly.react(map, traces, {
      font,
      hoverlabel,
      hovermode: "closest",
      dragmode: "pan",
      showlegend: false,
      margin: { l: 0, r: 0, t: 0, b: 0 },
      modebar: { bgcolor: "rgba(255,255,255,0.85)", color: "#5d6b7c", activecolor: font.color },
      plot_bgcolor: data.land[0].length ? data.colours.sea : data.colours.land,
      xaxis: { visible: false, range: view[0] },
      yaxis: { visible: false, range: view[1], scaleanchor: "x" },
    }, {
      responsive: true,
      displaylogo: false,
      displayModeBar: true,
      doubleClick: "reset",
      modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
      toImageButtonOptions: { filename: "network", scale: 2 },
    }).then(relabel);
  }

  for (const [id, names] of Object.entries(choices)) {
    byId(id).append(...names.map((name, n) => new Option(name, n)));
    byId(id).parentElement.hidden = names.length < 2;
    byId(id).addEventListener("change", draw);
  }
  return draw().then(() => map.on("plotly_relayout", (change) => "annotations" in change || relabel()));
}

document.querySelectorAll(".chart").forEach(drawChart);
Promise.resolve(byId("map") && drawMap(byId("map"), JSON.parse(byId("map-data").textContent)))
  .then(() => document.body.classList.add("drawn"));
