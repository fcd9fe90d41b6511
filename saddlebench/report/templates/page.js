"use strict";

// Plotly reads a subset of HTML in labels.
const literal = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

function draw(element, traces, layout) {
  const axis = { exponentformat: "power", gridcolor: "#e9ecef", zeroline: false };
  Plotly.react(
    element,
    traces,
    {
      ...layout,
      xaxis: { ...axis, ...layout.xaxis },
      yaxis: { ...axis, ...layout.yaxis },
      margin: { t: 25, r: 10, b: 50, l: 70 },
      showlegend: true,
      legend: { uirevision: "kept" }, // a hidden solver stays hidden when the measure changes
    },
    { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] },
  );
}

function line(solver, index, x, y, shape = "linear") {
  return {
    x, y,
    uid: `line${index}`,
    name: literal(solver.label),
    legendgroup: `${index}`,
    mode: x.length < 4 ? "lines+markers" : "lines",
    line: { color: solver.colour, dash: solver.dash, shape },
  };
}

function drawCurves(section, data) {
  const control = (name) => section.querySelector(`[name=${name}]`);
  const instance = data.instances[control("instance").selectedIndex];
  const measure = data.measures[control("measure").selectedIndex];
  const axis = data.axes[control("axis").selectedIndex];
  const bounded = measure.name === "saddle_gap";
  control("bound").parentElement.hidden = !bounded;
  const traces = data.solvers.flatMap((solver, index) => {
    const curve = instance.curves[measure.name][axis.name][index];
    if (!curve) return [];
    const aside = { legendgroup: `${index}`, showlegend: false, hoverinfo: "skip", mode: "lines" };
    const low = curve.low.map((value, i) => (measure.log && value <= 0 ? curve.mean[i] : value));
    const band = {
      ...aside,
      uid: `band${index}`,
      x: [...curve.x, ...[...curve.x].reverse()],
      y: [...curve.high, ...low.reverse()],
      fill: "toself",
      fillcolor: `${solver.colour}20`,
      line: { width: 0 },
    };
    const drawn = [band, line(solver, index, curve.x, curve.mean)];
    const bound = bounded && control("bound").checked && instance.curves.bound[axis.name][index];
    if (bound) {
      drawn.push({ ...aside, uid: `bound${index}`, x: bound.x, y: bound.mean, line: { color: solver.colour, width: 0.8 } });
    }
    return drawn;
  });
  const least = Math.min(...traces.flatMap((trace) => trace.y.filter((value) => value > 0)));
  const floor = instance.floors[measure.name];
  const shade = { type: "rect", xref: "paper", x0: 0, x1: 1, y0: least, y1: floor, layer: "below", fillcolor: "#e6e6e6", line: { width: 0 } };
  draw(section.querySelector(".curves"), traces, {
    xaxis: { title: { text: literal(axis.title) }, type: control("log").checked ? "log" : "linear" },
    yaxis: { title: { text: literal(measure.title) }, type: measure.log ? "log" : "linear" },
    shapes: floor > least ? [shade] : [],
  });
}

function drawProfile(section, data) {
  const choice = section.querySelector("[name=cost]");
  if (!choice) return;
  const { x, shares } = data.profiles[choice.value];
  const traces = data.solvers.flatMap((solver, index) =>
    Object.hasOwn(shares, solver.label) ? [line(solver, index, x, shares[solver.label], "hv")] : [],
  );
  draw(section.querySelector(".profile"), traces, {
    xaxis: { title: { text: "cost, as a multiple of the best" }, type: "log" },
    yaxis: { title: { text: "share of problems solved" }, range: [-0.02, 1.02] },
  });
}

for (const section of document.querySelectorAll(".charts")) {
  const data = JSON.parse(section.querySelector("script").textContent);
  const redraw = () => {
    drawCurves(section, data);
    drawProfile(section, data);
  };
  section.addEventListener("change", redraw);
  const fold = section.closest("details");
  if (fold) fold.addEventListener("toggle", redraw);
  else redraw();
}

document.getElementById("verdict-filter")?.addEventListener("change", ({ target }) => {
  for (const row of document.querySelectorAll("[data-holds]")) {
    row.hidden = target.value !== "" && row.dataset.holds !== target.value;
  }
});
