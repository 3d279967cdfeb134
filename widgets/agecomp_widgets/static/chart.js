// Shows a Bokeh figure. Python sends the figure when its structure changes, and otherwise only numbers.
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const PAUSE_MS = 1500;
const HELD = "agecompHeld"; // It is set on the page while a slider or a handle moves.
// What a dark theme changes: the ink, the grid, and the colours that were nearly black or white.
const IN_THE_DARK = {
  "#1b2733": "#e3e9ef", "#e6ebf0": "#39434d", "#333333": "#f2f2f2", "#C3CBD3": "#5b6672", "#e9f0f6": "#1f2b37",
  "#b4bcc5": "#6c7782", "#0072B2": "#3d9be0",
};
const isDark = () => document.body.dataset.jpThemeLight === "false";
const themed = (text) => (isDark() ? text.replace(/#[0-9a-f]{6}/gi, (color) => IN_THE_DARK[color] ?? color) : text);
const SYMBOLS = { circle: "●", square: "■", triangle: "▲", diamond: "◆", inverted_triangle: "▼", hex: "⬢", star: "★" };

// The kernel sends the installed BokehJS, once for each page.
function loadBokeh(model) {
  window.agecompBokeh ??= new Promise((resolve) => {
    model.on("msg:custom", (message, buffers) => {
      if (!message.script) return;
      const other = window.Bokeh;
      delete window.Bokeh;
      const src = URL.createObjectURL(new Blob([buffers[0]], { type: "text/javascript" }));
      const onload = () => {
        resolve(window.Bokeh);
        if (other) window.Bokeh = other; // A notebook may have loaded its own.
      };
      document.head.append(make("script", { src, onload }));
    });
    model.send({ want: "script" });
  });
  return window.agecompBokeh;
}

async function embed(Bokeh, json, target) {
  const doc = Bokeh.require("document").Document.from_json(JSON.parse(json));
  const views = await Bokeh.embed.add_document_standalone(doc, target);
  return { doc, views, json };
}

function applySources(doc, { sources }) {
  for (const [name, columns] of Object.entries(sources)) {
    const entries = Object.entries(columns).map(([column, values]) => [column, values.map((value) => value ?? NaN)]);
    doc.get_model_by_name(name).data = Object.fromEntries(entries);
  }
}

function applyRanges(doc, { x, y }) {
  const plot = doc.roots()[0];
  plot.x_range.setv({ start: x[0], end: x[1] });
  plot.y_range.setv({ start: y[0], end: y[1] });
}

function legendItem({ name, color, kind, marker, dash }) {
  const symbol = { bars: "▇", band: "▇", line: dash === "solid" ? "━" : "┅" }[kind] ?? SYMBOLS[marker];
  const mark = make("span", { textContent: symbol, className: "ac-mark" });
  mark.style.color = themed(color);
  mark.setAttribute("aria-hidden", "true");
  return make("li", {}, mark, name);
}

async function save(Bokeh, { figure, name, kind }) {
  const stage = make("div", { className: "ac-offstage" });
  document.body.append(stage);
  const { views } = await embed(Bokeh, figure, stage);
  const [plot] = [...views];
  await plot.ready;
  await new Promise((resolve) => setTimeout(resolve, 200));
  const layer = plot.export(kind, true);
  const blob = await layer.to_blob();
  make("a", { href: URL.createObjectURL(blob), download: `${name}.${kind}` }).click();
  views.clear();
  stage.remove();
}

// Points to drag, or to move with the arrow keys. They lie over the canvas, which takes no focus.
function makeHandles(model, layer, frame) {
  let held;
  const send = (place, height) => {
    model.set("dragged", [place, Math.min(Math.max(height, 0), 1), Date.now()]);
    model.save_changes();
  };

  function build(place) {
    const handle = make("div", { className: "ac-handle", tabIndex: 0 });
    const attributes = { role: "slider", "aria-orientation": "vertical", "aria-valuemin": 0, "aria-valuemax": 100 };
    for (const [name, value] of Object.entries(attributes)) handle.setAttribute(name, value);
    handle.dataset.lmSuppressShortcuts = "true";
    handle.onpointerdown = (event) => {
      handle.setPointerCapture(event.pointerId);
      held = handle;
      document.body.dataset[HELD] = "true";
    };
    handle.onpointermove = (event) => {
      if (held !== handle) return;
      const { y_scale } = frame();
      const height = Math.min(Math.max(y_scale.invert(event.clientY - layer.getBoundingClientRect().top), 0), 1);
      handle.style.top = `${y_scale.compute(height)}px`;
      send(place, height);
    };
    handle.onlostpointercapture = () => {
      held = undefined;
      delete document.body.dataset[HELD];
      show();
    };
    handle.onkeydown = (event) => {
      const factor = { ArrowUp: 1.15, ArrowRight: 1.15, ArrowDown: 1 / 1.15, ArrowLeft: 1 / 1.15 }[event.key];
      if (!factor) return;
      event.preventDefault();
      send(place, model.get("data").handles[place].y * factor);
    };
    return handle;
  }

  function show() {
    const { handles } = model.get("data");
    while (layer.children.length > handles.length) layer.lastChild.remove();
    if (!handles.length || !frame()) return;
    handles.forEach(({ label, x, y }, place) => {
      const handle = layer.children[place] ?? layer.appendChild(build(place));
      handle.title = `${label}: ${Math.round(100 * y)}%`;
      handle.setAttribute("aria-label", label);
      handle.setAttribute("aria-valuenow", (100 * y).toFixed(1));
      handle.style.left = `${frame().x_scale.compute(x)}px`;
      if (handle !== held) handle.style.top = `${frame().y_scale.compute(y)}px`;
    });
  }
  return show;
}

function render({ model, el }) {
  const view = Math.random().toString(36);
  const [title, help, legend] = [make("h3"), make("p", { className: "ac-help" }), make("ul", { className: "ac-legend" })];
  const canvas = make("div", { className: "ac-canvas" });
  const buttons = ["svg", "png"].map((kind) =>
    make("button", { textContent: kind.toUpperCase(), onclick: () => model.send({ want: kind, view }) }),
  );
  const layer = make("div", { className: "ac-handles" });
  const area = make("div", { className: "ac-area" }, canvas, layer);
  canvas.setAttribute("role", "img");
  el.classList.add("ac-chart");
  el.append(make("div", { className: "ac-chart-head" }, title, ...buttons), help, legend, area);

  let shown;
  let closed = false;
  let inView = false;
  let pause;
  let queue = loadBokeh(model);
  const inTurn = (work) => (queue = queue.then(async (Bokeh) => {
    await work(Bokeh).catch((error) => (help.textContent = `This chart could not be drawn: ${error.message}`));
    return Bokeh;
  }));

  const showHandles = makeHandles(model, layer, () => shown && [...shown.views][0]?.frame);

  async function draw(Bokeh) {
    if (closed) return;
    const [figure, data] = [themed(model.get("figure")), model.get("data")];
    if (shown?.json !== figure) {
      shown?.views.clear();
      shown = await embed(Bokeh, figure, canvas);
    }
    // The axes hold still during a drag, so that the eye sees the curve move.
    if (!shown.data || !document.body.dataset[HELD]) applyRanges(shown.doc, data);
    if (shown.data !== data) applySources(shown.doc, (shown.data = data));
    await Promise.all([...shown.views].map((plot) => plot.ready));
    showHandles();
    el.dataset.drawn = Number(el.dataset.drawn ?? 0) + 1;
  }

  // Charts that are scrolled out of sight wait for a pause, so that the visible ones keep up.
  function request() {
    clearTimeout(pause);
    if (inView) inTurn(draw);
    else pause = setTimeout(() => inTurn(draw), PAUSE_MS);
  }

  function label() {
    const words = model.get("words");
    [title.textContent, help.textContent, el.dataset.chart] = [words.title, words.help, words.key];
    canvas.setAttribute("aria-label", `Chart: ${words.title}. Its numbers are in the tables below.`);
    buttons.forEach((button) => button.setAttribute("aria-label", `Save "${words.title}" as ${button.textContent}`));
    legend.replaceChildren(...words.legend.map(legendItem));
  }

  model.on("change:words", label);
  model.on("change:figure", request);
  model.on("change:data", request);
  model.on("msg:custom", (message) => message.view === view && inTurn((Bokeh) => save(Bokeh, message)));
  const watcher = new IntersectionObserver((entries) => {
    inView = entries.at(-1).isIntersecting;
    if (shown?.data !== model.get("data")) request();
  });
  watcher.observe(canvas);
  // Bokeh lays the figure out again a moment after its box has changed.
  const resized = new ResizeObserver(() => layer.children.length && setTimeout(showHandles, 150));
  resized.observe(canvas);
  const page = new MutationObserver((changes) => {
    if (changes.some((change) => change.attributeName === "data-jp-theme-light")) {
      label();
      request();
    } else if (shown?.data && !document.body.dataset[HELD]) applyRanges(shown.doc, shown.data);
  });
  page.observe(document.body, { attributeFilter: ["data-jp-theme-light", "data-agecomp-held"] });
  label();
  return () => {
    closed = true;
    for (const observer of [watcher, resized, page]) observer.disconnect();
    shown?.views.clear();
  };
}

// BokehJS starts to load while the rest of the page is still being built.
export default { initialize: ({ model }) => void loadBokeh(model), render };
