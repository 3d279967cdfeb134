// Shows a Bokeh figure. Python sends the figure when its structure changes, and otherwise only numbers.
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const PAUSE_MS = 1500;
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

function apply(doc, { sources, x, y }) {
  for (const [name, columns] of Object.entries(sources)) {
    const entries = Object.entries(columns).map(([column, values]) => [column, values.map((value) => value ?? NaN)]);
    doc.get_model_by_name(name).data = Object.fromEntries(entries);
  }
  const plot = doc.roots()[0];
  plot.x_range.setv({ start: x[0], end: x[1] });
  plot.y_range.setv({ start: y[0], end: y[1] });
}

function legendItem({ name, color, kind, marker, dash }) {
  const symbol = { bars: "▇", line: dash === "solid" ? "━" : "┅" }[kind] ?? SYMBOLS[marker];
  const mark = make("span", { textContent: symbol, className: "ac-mark" });
  mark.style.color = color;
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

function render({ model, el }) {
  const view = Math.random().toString(36);
  const [title, help, legend] = [make("h3"), make("p", { className: "ac-help" }), make("ul", { className: "ac-legend" })];
  const canvas = make("div", { className: "ac-canvas" });
  const buttons = ["svg", "png"].map((kind) =>
    make("button", { textContent: kind.toUpperCase(), onclick: () => model.send({ want: kind, view }) }),
  );
  canvas.setAttribute("role", "img");
  el.classList.add("ac-chart");
  el.append(make("div", { className: "ac-chart-head" }, title, ...buttons), help, legend, canvas);

  let shown;
  let closed = false;
  let inView = false;
  let pause;
  let queue = loadBokeh(model);
  const inTurn = (work) => (queue = queue.then(async (Bokeh) => {
    await work(Bokeh).catch((error) => (help.textContent = `This chart could not be drawn: ${error.message}`));
    return Bokeh;
  }));

  async function draw(Bokeh) {
    if (closed) return;
    const [figure, data] = [model.get("figure"), model.get("data")];
    if (shown?.json !== figure) {
      shown?.views.clear();
      shown = await embed(Bokeh, figure, canvas);
    }
    if (shown.data !== data) apply(shown.doc, (shown.data = data));
    await Promise.all([...shown.views].map((plot) => plot.ready));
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
  label();
  return () => {
    closed = true;
    watcher.disconnect();
    shown?.views.clear();
  };
}

// BokehJS starts to load while the rest of the page is still being built.
export default { initialize: ({ model }) => void loadBokeh(model), render };
