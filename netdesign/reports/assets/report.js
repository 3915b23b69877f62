// Bring the page to life. A chart that is folded away is drawn when it is first shown.

document.querySelectorAll(".table > table").forEach(enliven);
const networkMap = byId("map") && new NetworkMap(byId("map"), JSON.parse(document.querySelector("script.map").textContent));
for (const fold of document.querySelectorAll("details")) {
  fold.addEventListener("toggle", () => fold.querySelectorAll(".chart").forEach(drawChart), { once: true });
}
Promise.all([...document.querySelectorAll("main > .card > .chart")].map(drawChart))
  .then(() => document.body.classList.add("drawn"));
