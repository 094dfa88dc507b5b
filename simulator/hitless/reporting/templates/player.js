"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const [map, slider, play, readout] = ["map", "slider", "play", "status"].map((id) => document.getElementById(id));
const last = data.times.length - 1;

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function arc(source, target, bend) {
  const [[x1, y1], [x2, y2]] = [data.places[source], data.places[target]];
  return `M${x1} ${y1}Q${(x1 + x2) / 2 - bend * (y2 - y1)} ${(y1 + y2) / 2 + bend * (x2 - x1)} ${x2} ${y2}`;
}

// Draws a chart, and returns the function that moves its cursor.
function chart(id, lines) {
  const svg = document.getElementById(id);
  const top = lines.reduce((most, [values]) => values.reduce((a, b) => Math.max(a, b), most), 0) || 1;
  const x = (step) => 50 + (420 * step) / Math.max(last, 1);
  const y = (value) => 200 - (160 * value) / top;
  for (const level of [0, top / 2, top]) {
    add(svg, "path", { d: `M50 ${y(level)}H470`, stroke: "#e4e4e4" });
    add(svg, "text", { x: 44, y: y(level) + 4, "text-anchor": "end" }, Number(level.toPrecision(3)));
  }
  add(svg, "text", { x: 50, y: 218 }, data.times[0].replace("T", " "));
  add(svg, "text", { x: 470, y: 218, "text-anchor": "end" }, data.times[last].replace("T", " "));
  lines.forEach(([values, colour, name], k) => {
    add(svg, "polyline", { points: values.map((v, step) => `${x(step)},${y(v)}`).join(" "), stroke: colour, "stroke-width": 1.6 });
    add(svg, "path", { d: `M${50 + 240 * k} 18h18`, stroke: colour, "stroke-width": 3 });
    add(svg, "text", { x: 73 + 240 * k, y: 22 }, name);
  });
  const cursor = add(svg, "path", { stroke: "#000" });
  return (step) => cursor.setAttribute("d", `M${x(step)} 34V200`);
}

for (const [source, target] of data.fibres) add(map, "path", { d: arc(source, target, 0), class: "fibre" });
const circuits = add(map, "g", { id: "circuits" });
data.places.forEach(([cx, cy], node) => {
  add(add(map, "circle", { cx, cy, r: 4 }), "title", {}, data.names[node]);
  if (data.names.length <= 60) add(map, "text", { x: cx, y: cy - 8, "text-anchor": "middle" }, data.names[node]);
});
const cursors = [
  chart("power", [[data.power, "#0072B2", `power (${data.unit})`], [data.baseline_power, "#555", "baseline"]]),
  chart("traffic", [[data.offered, "#555", "traffic (circuit equivalents)"], [data.blocked, "#D55E00", "blocked"]]),
];

function show() {
  const step = Number(slider.value);
  const kept = new Map();
  data.changes.slice(0, step + 1).forEach((changes, k) => {
    for (const [source, target, up, down] of changes) {
      const link = `${source} ${target}`;
      kept.set(link, (kept.get(link) || 0) + (k < step ? up : 0) - down);
    }
  });
  const totals = { kept: 0, up: 0, down: 0 };
  const draw = (source, target, count, kind, bend) => {
    if (!count) return;
    totals[kind] += count;
    const line = add(circuits, "path", { d: arc(source, target, bend), class: kind, "stroke-width": (kind === "kept" ? 1.2 : 2.2) * Math.sqrt(count) });
    add(line, "title", {}, `${data.names[source]} to ${data.names[target]}: ${count}`);
  };
  circuits.replaceChildren();
  for (const [link, count] of kept) draw(...link.split(" "), count, "kept", 0.1);
  for (const [source, target, up, down] of data.changes[step]) {
    draw(source, target, up, "up", 0.16);
    draw(source, target, down, "down", 0.2);
  }
  for (const move of cursors) move(step);
  readout.textContent =
    `Step ${step}, ${data.times[step].replace("T", " ")}: ${totals.kept + totals.up} circuits, ${totals.up} set up, ` +
    `${totals.down} torn down. Power ${data.power[step].toFixed(1)} against ${data.baseline_power[step].toFixed(1)}.`;
}

let timer = null;
play.onclick = () => {
  const advance = () => {
    slider.value = (Number(slider.value) + 1) % (last + 1);
    show();
  };
  timer = timer ? clearInterval(timer) : setInterval(advance, 300);
  play.textContent = timer ? "Pause" : "Play";
};
slider.oninput = show;
show();
