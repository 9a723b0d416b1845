"use strict";
// Text from the drawing reaches the page through textContent only, and the study through quoted() only.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const sheet = byId("sheet");
const decimals = Math.min(Math.max(Math.ceil(1 - Math.log10(data.step)), 0), 12);
const FILLS = ["#f0d98c", "#a9cdea", "#bfe0b0", "#dcb8dc", "#f2b79d", "#b9e3df", "#d5d08f"];
const ELECTRODES = { live: "#c62828", earth: "#1b5e20", floating: "#6a1b9a", L2: "#b45f06", L3: "#8e2462" };

const materials = [];
const faceRoles = new Map(); // by index: a material, or the name of an electrode
const lineRoles = new Map();
const voids = [];
let tool = null;
let axis = "x";
let view = [];

function add(parent, tag, attributes = {}, text = "") {
  const child = parent === sheet ? document.createElementNS(sheet.namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return parent.appendChild(child);
}

const toSheet = ([x, y]) => [(x - data.origin[0]) / data.step, (data.origin[1] - y) / data.step];
const toDrawing = ({ x, y }) => [data.origin[0] + x * data.step, data.origin[1] - y * data.step];
const under = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(sheet.getScreenCTM().inverse());
const dot = (point) => `M${toSheet(point)}h0.0001`;
const colourOf = (role) => role?.colour ?? ELECTRODES[role] ?? "";

// The study

const quoted = (text) => JSON.stringify(text.toWellFormed?.() ?? text).replace(/\x7f/g, "\\u007f");
const listed = (items) => `[${items.map((each) => (Array.isArray(each) ? listed(each) : typeof each === "string" ? quoted(each) : each)).join(", ")}]`;
const pointsOf = (roles, items, role) => [...roles].filter(([, own]) => own === role).map(([index]) => items[index].point);
const isUsed = (role) => [...faceRoles.values(), ...lineRoles.values()].includes(role);
const nameOf = (role) => role.name?.value.trim() ?? role;

function missing() {
  const used = materials.filter(isUsed);
  const names = [...used, ...Object.keys(ELECTRODES)].map((each) => nameOf(each).toLowerCase());
  if (!used.length) return "Click at least one face as a material.";
  if (names.includes("") || new Set(names).size < names.length) return "Give each material a name of its own.";
  if (used.some((each) => !each.preset.value && !each.permittivity.value)) return "Give each material a preset or a permittivity.";
  if (used.some((each) => !each.permittivity.checkValidity())) return "A permittivity must be at least 1.";
  if (!isUsed("live")) return "Click a face or an edge as live.";
  return isUsed("earth") ? "" : "Click a face or an edge as earth.";
}

function study() {
  const used = materials.filter(isUsed);
  const axial = byId("symmetry").value === "axial";
  const lines = ["format = 1", `title = ${quoted(data.name)}`, "", "[drawing]", `file = ${quoted(data.file)}`];
  lines.push(`unit = ${quoted(data.unit)}`, `symmetry = "${byId("symmetry").value}"`);
  for (const [key, value] of Object.entries(data.keys)) lines.push(`${key} = ${quoted(value)}`);
  if (axial) lines.push(`axis = ${Array.isArray(axis) ? listed(axis) : quoted(axis)}`);
  if (data.ignore.length) lines.push(`ignore = ${listed(data.ignore)}`);
  const phases = ["live", "L2", "L3"].filter(isUsed);
  lines.push(phases.length > 1 ? `phases = ${listed(phases)}` : 'live = ["live"]', 'earth = ["earth"]');
  const floating = [
    ...pointsOf(faceRoles, data.faces, "floating").map((point) => `faces = ${listed([point])}`),
    ...pointsOf(lineRoles, data.lines, "floating").map((point) => `edges = ${listed([point])}`),
  ];
  if (floating.length) lines.push(`floating = ${listed(floating.map((_, index) => `floating ${index + 1}`))}`);
  for (const each of used) {
    lines.push("", `[drawing.materials.${quoted(nameOf(each))}]`);
    if (each.preset.value) lines.push(`preset = "${each.preset.value}"`);
    if (each.permittivity.value) lines.push(`permittivity = ${Number(each.permittivity.value)}`);
  }
  for (const role of [...used, ...["earth", ...phases].filter(isUsed)]) {
    lines.push("", `[drawing.parts.${quoted(nameOf(role))}]`);
    for (const [key, points] of [["faces", pointsOf(faceRoles, data.faces, role)], ["edges", pointsOf(lineRoles, data.lines, role)]]) {
      if (points.length) lines.push(`${key} = ${listed(points)}`);
    }
  }
  floating.forEach((picked, index) => lines.push("", `[drawing.parts."floating ${index + 1}"]`, picked));
  lines.push("", "[service]", ...["voltage", "frequency", "temperature"].map((key) => `${key} = ${quoted(byId(key).value)}`));
  for (const { point, radius } of voids) {
    const [x, y] = point.map((each) => Number((each * data.mm).toFixed(6)));
    lines.push("", "[[defects]]", 'kind = "void"', `radius = ${quoted(radius)}`, `x = "${x} mm"`, `y = "${y} mm"`);
  }
  return lines.join("\n") + "\n";
}

// The picture

const faceShapes = data.faces.map((face, index) => add(sheet, "path", { d: face.path, class: "face", "data-face": index }));
const lineShapes = data.lines.map((line) => add(sheet, "path", { d: line.path, class: "line" }));
const grips = data.lines.map((line, index) => add(sheet, "path", { d: line.path, class: "grip", "data-line": index }));
const axisShape = add(sheet, "path", { id: "axis" });
const voidShape = add(sheet, "path", { class: "void" });
const boxShape = add(sheet, "path", { id: "box" });

function takes(line) {
  return tool === "axis" ? line.ends : line.point && (tool in ELECTRODES || tool === "outside");
}

function refresh() {
  faceShapes.forEach((shape, index) => (shape.style.fill = colourOf(faceRoles.get(index))));
  lineShapes.forEach((shape, index) => {
    shape.style.stroke = colourOf(lineRoles.get(index));
    shape.style.strokeWidth = lineRoles.has(index) ? 4 : "";
  });
  grips.forEach((grip, index) => (grip.style.display = takes(data.lines[index]) ? "" : "none"));
  const axial = byId("symmetry").value === "axial";
  const [[x, y], [u, v]] = (Array.isArray(axis) ? axis : [[0, 0], axis === "x" ? [1, 0] : [0, 1]]).map(toSheet);
  const length = Math.hypot(u - x, v - y);
  const middle = ((500 - x) * (u - x) + (500 - y) * (v - y)) / length;
  const along = (distance) => [x + ((u - x) * (middle + distance)) / length, y + ((v - y) * (middle + distance)) / length];
  axisShape.setAttribute("d", axial ? `M${along(-3000)}L${along(3000)}` : "");
  voidShape.setAttribute("d", voids.map((each) => dot(each.point)).join(""));
  byId("axes").hidden = !axial;
  byId("missing").textContent = missing();
  byId("save").disabled = Boolean(missing());
  byId("study").value = study();
}

function look(box) {
  sheet.setAttribute("viewBox", (view = box).join(" "));
}

function zoom(factor, { x, y } = { x: view[0] + view[2] / 2, y: view[1] + view[3] / 2 }) {
  if (view[2] * factor < 0.5 || view[2] * factor > 2e4) return;
  look([x + (view[0] - x) * factor, y + (view[1] - y) * factor, view[2] * factor, view[3] * factor]);
}

const fit = () => look([-40, -40, data.size[0] + 80, data.size[1] + 80]);

// The clicks

function choose(role, button) {
  tool = role;
  for (const each of document.querySelectorAll("[data-tool]")) each.setAttribute("aria-pressed", each === button);
  refresh();
}

function toggle(roles, index) {
  if (tool === "outside" || roles.get(index) === tool) roles.delete(index);
  else roles.set(index, tool);
}

// A box names every face that lies wholly inside it.
function nameFacesIn(first, second) {
  const [left, right] = [first.x, second.x].sort((a, b) => a - b);
  const [top, bottom] = [first.y, second.y].sort((a, b) => a - b);
  faceShapes.forEach((shape, index) => {
    const { x, y, width, height } = shape.getBBox();
    if (x < left || x + width > right || y < top || y + height > bottom) return;
    if (tool === "outside") faceRoles.delete(index);
    else faceRoles.set(index, tool);
  });
  refresh();
}

function toggleVoid(event) {
  const here = under(event);
  const reach = 7 / sheet.getScreenCTM().a;
  const index = voids.map((each) => toSheet(each.point)).findIndex(([x, y]) => Math.hypot(x - here.x, y - here.y) < reach);
  if (index >= 0) voids.splice(index, 1);
  else if (event.target.dataset.face) voids.push({ point: toDrawing(here), radius: byId("radius").value });
  refresh();
}

function click(event) {
  if (tool === "void") return toggleVoid(event);
  const { face, line } = event.target.dataset;
  if (tool === "axis") axis = line ? data.lines[line].ends : axis;
  else if (line) toggle(lineRoles, Number(line));
  else if (face) toggle(faceRoles, Number(face));
  refresh();
}

function addMaterial() {
  const row = add(byId("materials"), "div", { class: "material" });
  const colour = FILLS[materials.length % FILLS.length];
  const button = add(row, "button", { "data-tool": "material", style: `background: ${colour}` }, "Paint");
  const name = add(row, "input", { value: materials.length ? `material ${materials.length + 1}` : "insulation", "aria-label": "Name" });
  const preset = add(row, "select", { "aria-label": "Preset" });
  for (const each of [...data.presets, ""]) add(preset, "option", { value: each }, each || "no preset");
  preset.value = "xlpe";
  const permittivity = add(row, "input", { type: "number", min: 1, step: "any", placeholder: "εr", "aria-label": "Permittivity" });
  const material = { name, preset, permittivity, colour };
  materials.push(material);
  button.onclick = () => choose(material, button);
  button.click();
}

for (const role of [...Object.keys(ELECTRODES), "outside"]) {
  const style = role in ELECTRODES ? `background: ${ELECTRODES[role]}; color: #fff; margin-right: .4rem` : "";
  add(byId("roles"), "button", { "data-tool": role, style }, role[0].toUpperCase() + role.slice(1));
}
for (const button of document.querySelectorAll("[data-tool]")) button.onclick = () => choose(button.dataset.tool, button);
for (const mark of data.marks) {
  add(sheet, "path", { d: dot(mark.point), class: "mark" });
  const item = add(byId("marks"), "li", {}, `${mark.text} `);
  add(item, "button", {}, "Show").onclick = () => look([...toSheet(mark.point).map((each) => each - 25), 50, 50]);
}

let drag = null;
sheet.onpointerdown = (event) => {
  const pans = event.shiftKey || event.button !== 0 || event.pointerType === "touch" || tool === "axis" || tool === "void";
  drag = { start: under(event), x: event.clientX, y: event.clientY, moved: false, pans };
};
sheet.oncontextmenu = (event) => event.preventDefault();
window.onpointerup = (event) => {
  if (boxShape.getAttribute("d")) nameFacesIn(drag.start, under(event));
  boxShape.removeAttribute("d");
};
sheet.onpointermove = (event) => {
  const here = under(event);
  if (drag && event.buttons && (drag.moved ||= Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > 4)) {
    const { x, y } = drag.start;
    if (drag.pans) look([view[0] + x - here.x, view[1] + y - here.y, view[2], view[3]]);
    else boxShape.setAttribute("d", `M${x},${y}H${here.x}V${here.y}H${x}Z`);
  }
  const { face, line } = event.target.dataset;
  const what = face ? `face ${face}, ${data.faces[face].area.toPrecision(4)} mm²` : line ? `on ${data.lines[line].layers.join(", ")}` : "";
  byId("status").textContent = `(${toDrawing(here).map((each) => each.toFixed(decimals)).join(", ")}) ${data.unit}  ${what}`;
};
sheet.onclick = (event) => drag?.moved || click(event);
sheet.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, under(event));
}, { passive: false });
byId("in").onclick = () => zoom(0.6);
byId("out").onclick = () => zoom(1 / 0.6);
byId("fit").onclick = fit;
byId("add").onclick = addMaterial;
for (const name of ["x", "y"]) {
  byId(`axis-${name}`).onclick = () => {
    axis = name;
    refresh();
  };
}
document.querySelector("aside").addEventListener("input", refresh);
byId("save").onclick = () => {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([study()], { type: "application/toml" }));
  link.download = `${data.name}.toml`;
  link.click();
};
fit();
addMaterial();
