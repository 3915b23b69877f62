// The charts. Only cartesian traces are used, since plotly's geographic ones fetch from the network.

const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2633" };

function drawChart(element) {
  const { data, layout } = JSON.parse(element.nextElementSibling.textContent);
  const axis = { automargin: true, fixedrange: true, zeroline: false, gridcolor: "#edf0f4", ticklabelstandoff: 5 };
  element.style.height = `${layout.height ?? 290}px`;
  return Plotly.newPlot(element, data, {
    ...layout,
    font: { ...font, size: element.clientWidth < 420 ? 10 : font.size },
    hoverlabel: { bgcolor: "white", bordercolor: "#c5cbd1", font, align: "left" },
    bargap: layout.bargap ?? 0.3,
    dragmode: false,
    legend: { orientation: "h", x: 0, y: 1.03, yanchor: "bottom", ...layout.legend },
    margin: { l: 10, r: 10, t: 20, b: 10, ...layout.margin },
    xaxis: { ...axis, showgrid: false, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  }, { responsive: true, displayModeBar: false });
}
