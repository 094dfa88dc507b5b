// Plays the run back. `playback.py` makes its data.
const MILLISECONDS_A_STEP = 400;
const MOST_BOLD_LINKS = 120;
const slider = byId("slider");
const picker = byId("node");
const { circuits, nodes } = drawMap();
const cursors = [
  drawChart("power", `Power (${data.unit})`, [
    { values: data.power, colour: "#0072B2", name: data.engine },
    { values: data.baseline_power, colour: "#555", dashes: "5 3", name: "scaling" },
  ]),
  drawChart("traffic", "Traffic (circuit equivalents)", [
    { values: data.offered, colour: "#555", name: "offered" },
    { values: data.blocked, colour: "#D55E00", dashes: "5 3", name: "lost" },
  ]),
];

// Each virtual link that is lit or changes in a step: its circuits by kind, and how full they are.
function linksAt(step) {
  const links = new Map();
  data.changes.slice(0, step + 1).forEach((changes, earlier) => {
    for (const [source, target, up, down] of changes) {
      const key = source * nodes.length + target;
      if (!links.has(key)) links.set(key, { key, source, target, lit: 0, up: 0, down: 0 });
      const link = links.get(key);
      link.lit += up - down;
      if (earlier === step) Object.assign(link, { up, down });
    }
  });
  const inOrder = [...links.values()].sort((one, other) => one.key - other.key);
  inOrder.filter((link) => link.lit).forEach((link, place) => (link.fill = data.fills?.[step][place]));
  for (const link of inOrder) link.kept = Math.max(link.lit - link.up, 0);
  return inOrder.filter((link) => link.lit || link.down);
}

function drawArc(link, kind, bend, width) {
  const count = link[kind];
  if (!count) return;
  const shape = { d: arc(link.source, link.target, bend), "stroke-width": width * Math.sqrt(count) };
  const path = add(circuits, "path", { ...shape, class: kind });
  if (kind === "kept") {
    const shade = data.shades.find((shade) => shade.most === null || link.fill <= shade.most);
    path.setAttribute("stroke", shade.colour);
  }
  const fill = link.fill === undefined ? "" : ` (${link.fill} % full)`;
  add(path, "title", {}, `${data.names[link.source]} to ${data.names[link.target]}${fill}: ${count}`);
}

function drawLinks(links, thin) {
  circuits.replaceChildren();
  if (byId("show-kept").checked) {
    for (const link of links) drawArc(link, "kept", 0.1, thin ? 0.6 : 1.3);
  }
  if (!byId("show-changes").checked) return;
  for (const link of links) drawArc(link, "down", 0.22, thin ? 1 : 2.6);
  for (const link of links) drawArc(link, "up", 0.16, thin ? 1.6 : 2.6);
}

function inWords(link) {
  if (!link) return "";
  const changes = (link.up ? ` +${link.up}` : "") + (link.down ? ` \u2212${link.down}` : "");
  const fill = link.fill === undefined ? "" : ` at ${link.fill} % load`;
  return link.lit + (changes ? ` (${changes.trim()})` : "") + fill;
}

// The picked node's circuits to and from each other node.
function listLinks(links, picked) {
  const body = byId("picked").querySelector("tbody");
  body.replaceChildren();
  data.names.forEach((name, other) => {
    const out = links.find((link) => link.source === picked && link.target === other);
    const back = links.find((link) => link.source === other && link.target === picked);
    if (!out && !back) return;
    const row = body.insertRow();
    for (const text of [name, inWords(out), inWords(back)]) row.insertCell().textContent = text;
  });
}

function statusText(step, links, picked) {
  const total = (kind) => links.reduce((sum, link) => sum + link[kind], 0);
  const warmUp = step < data.warm_up ? " (warm-up)" : "";
  const place = picked === null ? "" : ` at ${data.names[picked]}`;
  return (
    `Step ${step}${warmUp}, ${data.times[step].replace("T", " ")}: ${total("lit")} circuits${place}, ` +
    `${total("up")} set up, ${total("down")} torn down. The network draws ` +
    `${data.power[step].toFixed(1)} ${data.unit}, and scaling ${data.baseline_power[step].toFixed(1)}.`
  );
}

function show() {
  const step = Number(slider.value);
  const picked = picker.value === "" ? null : Number(picker.value);
  const touches = (link) => picked === null || link.source === picked || link.target === picked;
  const links = linksAt(step).filter(touches);
  drawLinks(links, links.length > MOST_BOLD_LINKS);
  listLinks(links, picked);
  byId("picked").hidden = picked === null;
  nodes.forEach((element, node) => element.classList.toggle("picked", node === picked));
  for (const move of cursors) move(step);
  byId("status").textContent = statusText(step, links, picked);
}

function advance() {
  const step = Number(slider.value);
  slider.value = step < lastStep ? step + 1 : data.first;
  show();
}

let timer = null;
byId("play").onclick = () => {
  timer = timer ? clearInterval(timer) : setInterval(advance, MILLISECONDS_A_STEP);
  byId("play").textContent = timer ? "Pause" : "Play";
};
nodes.forEach((element, node) => {
  picker.add(new Option(data.names[node], node));
  element.onclick = () => {
    picker.value = picker.value === String(node) ? "" : node;
    show();
  };
});
for (const id of ["slider", "node", "show-kept", "show-changes"]) byId(id).oninput = show;
show();
