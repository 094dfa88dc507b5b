// What the player draws once: the map's fibres and nodes, and the two charts.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const map = byId("map");
const lastStep = data.times.length - 1;
const MOST_NAMES_ON_A_PHONE = 25;
const MOST_NAMES = 60;

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// The path between two nodes, which leaves the straight line by `bend` times its length.
function arc(source, target, bend) {
  const [x1, y1] = data.places[source];
  const [x2, y2] = data.places[target];
  const viaX = (x1 + x2) / 2 - bend * (y2 - y1);
  const viaY = (y1 + y2) / 2 + bend * (x2 - x1);
  return `M${x1} ${y1}Q${viaX} ${viaY} ${x2} ${y2}`;
}

// Puts each name on the first side of its node where it covers no earlier name, or else above.
function placeNames(nodes) {
  const SIDES = [[0, -9, "middle"], [0, 19, "middle"], [8, 4, "start"], [-8, 4, "end"], [0, -9, "middle"]];
  const overlap = (a, b) =>
    a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  const taken = [];
  for (const node of nodes) {
    const name = node.querySelector("text");
    for (const [dx, dy, anchor] of SIDES) {
      name.setAttribute("dx", dx);
      name.setAttribute("dy", dy);
      name.setAttribute("text-anchor", anchor);
      const box = name.getBBox();
      if (!taken.some((other) => overlap(other, box))) break;
    }
    taken.push(name.getBBox());
  }
}

// Returns the layer for the circuits, and each node's element.
function drawMap() {
  for (const [source, target] of data.fibres) {
    add(map, "path", { d: arc(source, target, 0), class: "fibre" });
  }
  const circuits = add(map, "g", { id: "circuits" });
  const nodes = data.places.map(([x, y], node) => {
    const group = add(map, "g", { class: "node" });
    add(add(group, "circle", { cx: x, cy: y, r: 4 }), "title", {}, data.names[node]);
    add(group, "text", { x, y }, data.names[node]);
    return group;
  });
  map.classList.toggle("many", nodes.length > MOST_NAMES_ON_A_PHONE);
  map.classList.toggle("crowded", nodes.length > MOST_NAMES);
  placeNames(nodes);
  return { circuits, nodes };
}

// Draws lines over the steps, and returns the function that moves the chart's cursor.
function drawChart(id, unit, lines) {
  const [left, right, top, bottom] = [56, 455, 34, 172];
  const svg = byId(id);
  const most = lines.flatMap((line) => line.values).reduce((a, b) => Math.max(a, b)) || 1;
  const x = (step) => left + ((right - left) * step) / Math.max(lastStep, 1);
  const y = (value) => bottom - ((bottom - top) * value) / most;
  for (const level of [0, most / 2, most]) {
    add(svg, "path", { d: `M${left} ${y(level)}H${right}`, stroke: "#e4e4e4" });
    const place = { x: left - 6, y: y(level) + 4, "text-anchor": "end" };
    add(svg, "text", place, Number(level.toPrecision(3)));
  }
  for (const [step, time] of data.ticks) {
    add(svg, "path", { d: `M${x(step)} ${bottom}v5`, stroke: "#555" });
    add(svg, "text", { x: x(step), y: bottom + 20, "text-anchor": "middle" }, time);
  }
  const legend = add(svg, "text", { x: 0, y: 18 }, unit);
  for (const { values, colour, dashes = "none", name } of lines) {
    const points = values.map((value, step) => `${x(step)},${y(value)}`).join(" ");
    add(svg, "polyline", { points, stroke: colour, "stroke-width": 1.6, "stroke-dasharray": dashes });
    add(legend, "tspan", { dx: 12, fill: colour }, `${dashes === "none" ? "\u2014" : "--"} ${name}`);
  }
  const cursor = add(svg, "path", { stroke: "#000" });
  return (step) => cursor.setAttribute("d", `M${x(step)} ${top}V${bottom}`);
}
