// From the map's data to a scene: the places and lanes of one design, period and choice of products.

const number = (value) =>
  value.toLocaleString("en", value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const UNSERVED = -1;

// An outage lists only the zones whose flows differ from those of the normal period.
function flowsOf(data, network, period, product) {
  const rows = ({ product, zone, site, units, share, length }) => zone.map((_, n) => (
    { product: product?.[n] ?? 0, zone: zone[n], site: site[n], units: units[n] * period.days, share: share?.[n] ?? 1, length: length[n] }
  ));
  const key = (flow) => flow.product * data.zones.length + flow.zone;
  const [normal, own] = [network.periods[0], rows(period.flows)];
  const changed = new Set(period === normal ? [] : own.map(key));
  const all = period === normal ? own : rows(normal.flows).filter((flow) => !changed.has(key(flow))).concat(own);
  return product === null ? all : all.filter((flow) => flow.product === product);
}

// Each place is { kind, name, x, y, size, colour }, with null for the x of one that is not drawn.
function sceneOf(data, network, period, product, scale) {
  const { palette, ink, alarm, muted } = data.colours;
  const at = network.at ?? data.networks[0].at;
  const place = (table, kind, n, size, colour) => (
    { table, kind, n, name: data[table][n], x: at[table][0][n], y: at[table][1][n], size, colour, units: 0, flows: [] }
  );
  const flows = flowsOf(data, network, period, product);
  const sites = new Map(network.open.map((site, n) => [site, place("sites", "standby", site, 13 * scale, palette[network.colour[n]])]));
  const zones = new Map();
  for (const flow of flows) {
    if (!zones.has(flow.zone)) zones.set(flow.zone, place("zones", "zone", flow.zone, 0, alarm));
    [flow.from, flow.to] = [sites.get(flow.site), zones.get(flow.zone)];
    for (const end of flow.from ? [flow.from, flow.to] : [flow.to]) {
      end.units += flow.units;
      end.flows.push(flow);
    }
  }

  const largest = (places) => [...places.values()].reduce((most, { units }) => Math.max(most, units), 0) || 1;
  const [mostDemand, busiest] = [largest(zones), largest(sites)];
  for (const zone of zones.values()) {
    zone.main = zone.flows.reduce((a, b) => (b.units > a.units ? b : a)).from;
    zone.split = zone.flows.some(({ share }) => share < 1);
    zone.size = scale * (4.5 + 7 * Math.sqrt(zone.units / mostDemand));
    if (zone.flows.some(({ site }) => site === UNSERVED)) zone.kind = "unserved";
    else zone.colour = zone.main?.colour ?? muted;
  }
  for (const site of sites.values()) {
    if (period.sitesDown.includes(site.n)) Object.assign(site, { kind: "down", colour: alarm });
    else if (site.flows.length) Object.assign(site, { kind: "serving", size: scale * (9 + 17 * Math.sqrt(site.units / busiest)) });
    site.stock = [];
  }
  const suppliers = data.suppliers.map((_, n) => (
    period.suppliersDown.includes(n) ? place("suppliers", "supplierDown", n, 15 * scale, alarm) : place("suppliers", "supplier", n, 15 * scale, muted)
  ));
  const inbound = new Map();
  for (const [held, site, supplier, ...policy] of period.stock) {
    if ((product !== null && held !== product) || !sites.has(site)) continue;
    sites.get(site).stock.push([held, supplier, ...policy]);
    inbound.set(`${supplier},${site}`, { from: suppliers[supplier], to: sites.get(site) });
    if (suppliers[supplier].kind === "supplier") suppliers[supplier].colour = ink;
  }
  for (const [kind, n, limit] of period.limits) Object.assign((kind === "site" ? sites.get(n) : suppliers[n]) ?? {}, { limit });
  network.open.forEach((site, n) => { sites.get(site).cost = network.cost[n]; });

  const byUnits = (places) => [...places.values()].sort((a, b) => b.units - a.units);
  const unused = [...data.sites.keys()].filter((n) => !sites.has(n)).map((n) => place("sites", "unused", n, 6.5 * scale, muted));
  return { hubs: [...byUnits(sites), ...suppliers], zones: byUnits(zones), unused, inbound: [...inbound.values()] };
}

const zonesOf = (site) => [...new Set(site.flows.map(({ to }) => to))].sort((a, b) => b.units - a.units);

// What there is to say of a place, a line for each fact.
function describe(data, network, scene, place) {
  const prefix = (product) => (data.products.length > 1 ? `${data.products[product]}: ` : "");
  if (place.kind === "unused") return ["Candidate, not opened"];
  if (place.table === "zones") {
    return place.flows.map(({ product, site, units, share, length }) => {
      const amount = `${number(units)} units${share < 1 ? ` (${number(100 * share)}%)` : ""}`;
      const source = site === UNSERVED ? "unserved" : `from ${data.sites[site]}`;
      return `${prefix(product)}${amount} ${source}${length === null ? "" : `, ${number(length)}${network.unit} away`}`;
    });
  }
  const lines = [{
    down: () => "Down in this scenario",
    standby: () => "Open, on standby",
    serving: () => `${number(place.units)} units to ${counted(zonesOf(place).length, "zone")}`,
    supplierDown: () => "Supplier, down in this scenario",
    supplier: () => `Supplies ${counted(scene.inbound.filter(({ from }) => from === place).length, "site")}`,
  }[place.kind]()];
  if (place.cost) lines.push(`Costs ${place.cost} a year`);
  // A capacity is shared by the products, so it reads the same whichever is shown.
  if (place.limit) {
    const { capacity, used, state } = place.limit;
    lines.push([capacity ? `${used} of its capacity of ${number(capacity)} a day` : "Its capacity is 0", state].filter(Boolean).join(": "));
  }
  for (const [product, supplier, quantity, safety, reorder] of place.stock ?? []) {
    if (data.suppliers.length > 1) lines.push(`${prefix(product)}supplied by ${data.suppliers[supplier]}`);
    if (quantity || reorder) {
      lines.push(`${prefix(product)}order ${quantity === null ? "" : `${number(quantity)} `}at ${number(reorder)}; safety stock ${number(safety)}`);
    }
  }
  return lines;
}
