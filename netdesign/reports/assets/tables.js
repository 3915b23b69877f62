// Tables that sort by a click on a header, filter, and keep only one page of rows in the document.

const FILTERED_FROM = 8; // rows
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

// Every name goes into the page through this, as text.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// For searching, so that "orleans" finds "Orléans".
const folded = (text) => (/[^ -~]/.test(text) ? text.normalize("NFD").replace(/\p{M}/gu, "") : text).toLowerCase();

// The rows in the order of a column. Cells that hold no number come last, either way.
function sortedRows(cells, numeric, sign) {
  const rows = [...cells.keys()];
  if (!numeric) return rows.sort((a, b) => sign * collator.compare(cells[a], cells[b]));
  const keys = cells.map((cell) => sign * parseFloat(cell.replaceAll(",", "")));
  const known = rows.filter((row) => !Number.isNaN(keys[row]));
  return known.sort((a, b) => keys[a] - keys[b]).concat(rows.filter((row) => Number.isNaN(keys[row])));
}

function enliven(table) {
  const [frame, body, headers] = [table.parentElement, table.tBodies[0], [...table.tHead.rows[0].cells]];
  // A total, and what follows it, stays at the foot.
  const total = [...body.rows].findIndex((row) => row.style.fontWeight);
  if (total >= 0) table.createTFoot().append(...[...body.rows].slice(total));
  const data = frame.parentElement.querySelector("script.rows");
  const columns = data ? JSON.parse(data.textContent) : headers.map((_, n) => [...body.rows].map((row) => row.cells[n].textContent));
  const [count, pageSize] = [columns[0].length, body.rows.length];
  if (count < 2) return;

  let [order, kept, first, searched] = [[...columns[0].keys()], [], 0, null];
  const filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the rows" });
  const status = element("span", { role: "status" });
  const turn = (pages) => () => { first += pages * pageSize; show(); };
  const [back, on] = [element("button", { onclick: turn(-1) }, "Previous"), element("button", { onclick: turn(1) }, "Next")];

  function show() {
    const page = kept.slice(first, first + pageSize);
    body.replaceChildren(...page.map((row) => element("tr", {}, ...columns.map((cells, n) => (
      element("td", { style: `text-align:${headers[n].style.textAlign}` }, cells[row])
    )))));
    const range = kept.length > pageSize ? `${(first + 1).toLocaleString("en")} to ${(first + page.length).toLocaleString("en")} of ` : "";
    status.textContent = `${range}${counted(kept.length, "row")}`;
    back.hidden = on.hidden = kept.length <= pageSize;
    [back.disabled, on.disabled] = [first === 0, first + pageSize >= kept.length];
    frame.scrollTop = 0;
  }

  function select() {
    const words = folded(filter.value).split(/\s+/).filter(Boolean);
    if (words.length) searched ??= columns[0].map((_, row) => folded(columns.map((cells) => cells[row]).join("\n")));
    [kept, first] = [order.filter((row) => words.every((word) => searched[row].includes(word))), 0];
    show();
  }

  headers.forEach((header, n) => {
    const numeric = header.style.textAlign === "right";
    const onclick = () => {
      const rising = header.ariaSort ? header.ariaSort === "descending" : !numeric;
      for (const other of headers) other.ariaSort = null;
      header.ariaSort = rising ? "ascending" : "descending";
      order = sortedRows(columns[n], numeric, rising ? 1 : -1);
      select();
    };
    header.replaceChildren(element("button", { title: "Sort by this column" }, header.textContent));
    header.onclick = onclick;
  });
  filter.oninput = select;
  if (count >= FILTERED_FROM && total < 0) frame.before(element("div", { className: "tools" }, filter, status, back, on));
  select();
}
