// The explorer: the build's trials, and the damped step for any μ, from the same data.
const data = JSON.parse(document.querySelector("#explorer-data").textContent);
const root = document.querySelector("#explorer").content.firstElementChild;
const [strategy, play, trial, count, mu, value] = root.querySelectorAll("[name]");
const reading = root.querySelector(".reading");
const [verdict, figures] = reading.children;
const MILLISECONDS_PER_TRIAL = 800;
const part = (name) => root.querySelector(`[data-draw=${name}]`);

// χ², H = JᵀJ and b = −Jᵀr of y = exp(ax² + bx + c).
function linearise([a, b]) {
  const model = { chi2: 0, H: [0, 0, 0], b: [0, 0] };
  data.x.forEach((x, i) => {
    const y = Math.exp(a * x * x + b * x + data.c);
    const [r, ja, jb] = [y - data.y[i], x * x * y, x * y];
    model.chi2 += r * r;
    [ja * ja, ja * jb, jb * jb].forEach((term, k) => (model.H[k] += term));
    [ja, jb].forEach((j, k) => (model.b[k] -= j * r));
  });
  return model;
}

function dampedStep({ H, b }, D, damping) {
  const [p, q, r] = [H[0] + damping * D[0], H[1], H[2] + damping * D[1]];
  return [r * b[0] - q * b[1], p * b[1] - q * b[0]].map((h) => h / (p * r - q * q));
}

// Of H in the metric D, larger first.
function eigenvalues({ H }, D) {
  const [p, q, r] = [H[0] / D[0], H[1] / Math.sqrt(D[0] * D[1]), H[2] / D[1]];
  return [1, -1].map((sign) => (p + r) / 2 + sign * Math.hypot((p - r) / 2, q));
}

const add = (point, step) => point.map((x, k) => x + step[k]);
const minus = (text) => String(text).replaceAll("-", "−");
const short = (x) => minus(x && (x >= 1e5 || x < 1e-3) ? x.toExponential(1) : +x.toPrecision(4));
const path = () => data.paths[strategy.value];

// Both charts place things in percent of their box, so that text keeps its size on any screen.
function shape(parent, tag, attributes, text = "") {
  const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, setting] of Object.entries(attributes)) element.setAttribute(name, setting);
  element.textContent = text;
}
const xTick = (chart, x, text) => shape(chart, "text", { x: `${x}%`, y: "100%", dy: "1.3em", "text-anchor": "middle" }, text);
const yTick = (chart, y, text) => shape(chart, "text", { x: -5, y: `${y}%`, dy: "0.35em", "text-anchor": "end" }, text);
const segment = (chart, [x1, y1], [x2, y2], look) => shape(chart, "line", { x1: `${x1}%`, y1: `${y1}%`, x2: `${x2}%`, y2: `${y2}%`, class: look });

const [[left, right], [bottom, top]] = data.window;
const place = ([a, b]) => [(100 * (a - left)) / (right - left), (100 * (top - b)) / (top - bottom)];
const outline = (line) => "M" + line.map(place).join("L");
const draw = (name, lines) => part(name).setAttribute("d", lines.map(outline).join(""));

function drawLandscape() {
  // The region below each contour adds a layer of colour; the lower, the stronger.
  data.contours.forEach((contour, level, { length }) => {
    const opacity = 0.2 * 0.72 ** level;
    shape(part("contours"), "path", { d: outline(contour), "fill-opacity": opacity });
    shape(part("shades"), "rect", { width: `${(100 * (level + 1)) / length}%`, height: "100%", opacity });
  });
  draw("minimum", [[0.08, 0], [0, 0.08]].map((arm) => [add(data.minimum, arm), add(data.minimum, arm.map((x) => -x))]));
  for (let tick = Math.ceil(left); tick <= right; tick++) {
    const [x, y] = place([tick, tick]);
    xTick(part("ticks"), x, minus(tick));
    yTick(part("ticks"), y, minus(tick));
  }
}

// The axis spans the slider's range. It leaves room at its foot for μ = 0, which is Gauss–Newton.
function drawHistory(yours) {
  const chart = part("history");
  const x = (index) => (100 * (index + 0.5)) / path().length;
  const y = (damping) => (damping ? 90 * Math.min(1, (mu.max - Math.log10(damping)) / (mu.max - mu.min)) : 100);
  chart.replaceChildren();
  for (const [damping, label] of [[1e6, "10⁶"], [1e3, "10³"], [1, "1"], [1e-3, "10⁻³"], [0, "0"]]) {
    yTick(chart, y(damping), label);
    if (damping) segment(chart, [0, y(damping)], [100, y(damping)], "rule");
  }
  const points = path().map((each, index) => [x(index), y(each.mu)]);
  const later = (index) => (index < trial.valueAsNumber ? "" : "later");
  points.slice(1).forEach((point, index) => segment(chart, points[index], point, later(index + 1)));
  points.forEach(([cx, cy], index) => {
    const r = index + 1 === trial.valueAsNumber ? 5.5 : 3;
    shape(chart, "circle", { cx: `${cx}%`, cy: `${cy}%`, r, class: `${path()[index].outcome} ${later(index)}` });
    if ((index + 1) % Math.ceil(points.length / 7) === 0) xTick(chart, cx, index + 1);
  });
  if (yours) segment(chart, [0, y(yours)], [100, y(yours)], "yours");
}

// The current trial as it was made, or as it would have been with the reader's μ.
function show(yours) {
  const before = path().slice(0, trial.valueAsNumber);
  const current = before.pop();
  const { from, scaling } = current;
  const [damping, outcome] = yours ? [yours, "yours"] : [current.mu, current.outcome];
  const model = linearise(from);
  const step = dampedStep(model, scaling, damping);
  // A line search or a correction makes a trial differ from the plain damped step.
  const h = yours ? step : current.step;
  const end = add(from, h);

  const moves = (taken) => before.filter((t) => (t.outcome === "accepted") === taken).map((t) => [t.from, add(t.from, t.step)]);
  draw("rejected", moves(false));
  draw("accepted", moves(true));
  draw("stops", [from, ...moves(true).flat()].map((point) => [point, point]));
  draw("locus", [Array.from({ length: 131 }, (_, k) => add(from, dampedStep(model, scaling, 10 ** (k / 10 - 6))))]);
  draw("step", [[from, end]]);
  draw("tip", [[end, end]]);
  part("move").setAttribute("class", outcome);
  part("move").style.transformOrigin = place(from).map((x) => `${x}px`).join(" ");
  drawHistory(yours);
  eigenvalues(model, scaling).forEach((eigenvalue, k) => {
    const share = eigenvalue / (eigenvalue + damping);
    part(`bar${k}`).style.width = `${100 * share}%`;
    part(`share${k}`).textContent = share.toFixed(2);
  });

  if (!yours) mu.value = Math.max(Math.log10(damping), mu.min);
  count.value = `${trial.value} / ${trial.max}`;
  value.value = mu.ariaValueText = short(damping);
  verdict.textContent = verdict.dataset[outcome];
  figures.textContent = `h = (${minus(h.map((x) => x.toFixed(3)).join(", "))})\nχ² ${short(model.chi2)} → ${short(linearise(end).chi2)}`;
  root.dataset.step = JSON.stringify(step);
}

let timer = null;
function setPlaying(playing) {
  clearInterval(timer);
  timer = playing ? setInterval(() => playTrial(trial.valueAsNumber + 1), MILLISECONDS_PER_TRIAL) : null;
  play.textContent = playing ? play.dataset.pause : play.dataset.play;
  reading.setAttribute("aria-live", playing ? "off" : "polite");
}

function playTrial(number) {
  trial.value = number;
  if (trial.value === trial.max) setPlaying(false);
  show();
  if (!matchMedia("(prefers-reduced-motion: reduce)").matches)
    part("move").animate({ transform: ["scale(0.01)", "none"] }, { duration: MILLISECONDS_PER_TRIAL / 2, easing: "ease-out" });
}

function stopAndShow(yours) {
  setPlaying(false);
  show(yours);
}

// The run plays from its start, unless the reader has chosen a trial to go on from.
let fromStart = true;
play.onclick = () => {
  setPlaying(!timer);
  if (timer) playTrial(fromStart || trial.value === trial.max ? 1 : trial.valueAsNumber + 1);
  fromStart = false;
};
mu.oninput = () => stopAndShow(10 ** mu.valueAsNumber);
trial.oninput = () => {
  fromStart = false;
  stopAndShow();
};
part("history").onclick = (event) => {
  const box = root.querySelector(".history").getBoundingClientRect();
  trial.value = Math.ceil((trial.max * (event.clientX - box.left)) / box.width);
  trial.oninput();
};
strategy.onchange = () => {
  trial.max = path().length;
  trial.value = 1 + Math.max(0, path().findIndex((t) => t.outcome === "accepted"));
  fromStart = true;
  stopAndShow();
};

strategy.append(...data.names.map((name) => new Option(name)));
drawLandscape();
strategy.onchange();
document.querySelector("#fig-swing")?.after(root);
