// Draws a list of controls. Text only ever goes in through textContent.
const PIECE_BYTES = 500_000; // So that even slow wifi shows a sign of life every few seconds.
const STILL_MOVING_MS = 600;

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const tidy = (number) => Number(number.toPrecision(10));

function parseNumber(text, field) {
  let plain = text.trim().replace(/%$/, "");
  // "6,070" is six thousand, except in a control whose values are all small.
  const small = field.percent || (!field.whole && field.stops.at(-1) < 100);
  if (!small && /^[1-9]\d{0,2}([, ]\d{3})+(\.\d+)?$/.test(plain)) plain = plain.replace(/[, ]/g, "");
  const number = Number(plain.replace(",", "."));
  if (plain === "" || !Number.isFinite(number)) return plain;
  return field.percent ? tidy(number / 100) : number;
}

function numberBox(field, id, edit) {
  const box = make("input", { id, type: "text", inputMode: "decimal", className: "ac-number", autocomplete: "off" });
  box.onchange = () => edit(parseNumber(box.value, field));
  const show = (value) => (typeof value === "number" ? String(tidy(value * (field.percent ? 100 : 1))) : (value ?? ""));
  return { box, show, unit: field.percent ? [make("span", { className: "ac-unit", textContent: "%" })] : [] };
}

function menu(field, id, edit) {
  const list = make("select", { id }, ...field.options.map(([value, textContent]) => make("option", { value, textContent })));
  list.onchange = () => edit(list.value);
  return list;
}

const caption = (field, id) => make("label", { htmlFor: id, textContent: field.label });
const line = (...children) => make("div", { className: "ac-line" }, ...children);

// While a slider is held, or its keys keep coming, chart.js leaves the axes as they are.
function holdAxesWith(range) {
  let isDown = false;
  let rest;
  const hold = () => {
    document.body.dataset.agecompHeld ??= "true";
    clearTimeout(rest);
    if (!isDown) rest = setTimeout(() => delete document.body.dataset.agecompHeld, STILL_MOVING_MS);
  };
  range.addEventListener("input", hold);
  range.addEventListener("pointerdown", () => {
    isDown = true;
    hold();
    const ended = new AbortController();
    const release = () => {
      ended.abort();
      isDown = false;
      hold();
    };
    for (const kind of ["pointerup", "pointercancel", "blur"]) addEventListener(kind, release, { signal: ended.signal });
  });
}

// A line of text. One that changes at each move of a slider is sent as a value.
function remark(field) {
  const text = make("p");
  return [[text], (value) => (text.textContent = value ?? field.label)];
}

// Each kind gives its elements, and a function that shows a value from Python.
const KINDS = {
  number(field, id, { edit }) {
    const { box, show, unit } = numberBox(field, id, edit);
    return [[line(caption(field, id), box, ...unit)], (value) => (box.value = show(value))];
  },
  slider(field, id, { edit }) {
    const { box, show, unit } = numberBox(field, id, edit);
    const range = make("input", { type: "range", min: 0, max: field.stops.length - 1, step: 1 });
    range.setAttribute("aria-label", `${field.label}, slider`);
    holdAxesWith(range);
    const set = (value) => {
      box.value = show(value);
      range.setAttribute("aria-valuetext", box.value);
      const gaps = field.stops.map((stop) => Math.abs(stop - value));
      if (typeof value === "number") range.value = gaps.indexOf(Math.min(...gaps));
    };
    range.oninput = () => {
      set(field.stops[range.value]);
      edit(field.stops[range.value]);
    };
    return [[line(caption(field, id), box, ...unit), range], set];
  },
  select(field, id, { edit }) {
    const list = menu(field, id, edit);
    return [[caption(field, id), list], (value) => (list.value = value ?? "")];
  },
  column(field, id, { edit }) {
    const list = menu(field, id, edit);
    const cells = field.cells.map((textContent) => make("div", { className: "ac-cell", textContent }));
    const set = (value) => {
      list.value = value ?? "";
      list.classList.toggle("ac-has-role", Boolean(value) && value !== "ignore");
    };
    return [[list, caption(field, id), ...cells], set];
  },
  checks(field, id, { edit }) {
    const boxes = field.options.map(([value], at) => make("input", { id: `${id}-${at}`, type: "checkbox", value }));
    for (const box of boxes) box.onchange = () => edit(boxes.filter((each) => each.checked).map((each) => each.value));
    const lines = boxes.map((box, at) => line(box, make("label", { htmlFor: box.id, textContent: field.options[at][1] })));
    const group = make("fieldset", {}, make("legend", { textContent: field.label }), ...lines);
    return [[group], (value) => boxes.forEach((box) => (box.checked = Boolean(value?.includes(box.value))))];
  },
  text(field, id, { edit }) {
    const box = make("input", { id, type: "text", autocomplete: "off", maxLength: 2000 });
    box.onchange = () => edit(box.value);
    return [[caption(field, id), box], (value) => (box.value = value ?? "")];
  },
  check(field, id, { edit }) {
    const box = make("input", { id, type: "checkbox" });
    box.onchange = () => edit(box.checked);
    return [[line(box, caption(field, id))], (value) => (box.checked = Boolean(value))];
  },
  tabs(field, id, { edit }) {
    const buttons = field.options.map(([value, textContent]) => make("button", { value, textContent, onclick: () => edit(value) }));
    const bar = make("div", { id }, ...buttons);
    bar.setAttribute("role", "tablist");
    bar.setAttribute("aria-label", field.label);
    buttons.forEach((tab, at) => {
      tab.setAttribute("role", "tab");
      tab.onkeydown = ({ key }) => {
        const step = { ArrowRight: 1, ArrowLeft: buttons.length - 1 }[key];
        if (!step) return;
        const next = buttons[(at + step) % buttons.length];
        next.focus();
        next.click();
      };
    });
    return [[bar], (value) => buttons.forEach((tab) => tab.setAttribute("aria-selected", tab.value === value))];
  },
  button(field, id, { press }) {
    const button = make("button", { id, textContent: field.label, onclick: () => press() });
    if (field.about) button.setAttribute("aria-label", `${field.label}: ${field.about}`);
    return [[button]];
  },
  chip(field, id, { press }) {
    const remove = make("button", { id, textContent: "✕", title: "Remove", onclick: () => press() });
    remove.setAttribute("aria-label", `Remove: ${field.label}`);
    return [[make("span", { className: "ac-chip" }, make("span", { textContent: field.label }), remove)]];
  },
  // A button that leads to another control, wherever that is folded away.
  pointer(field, id) {
    const button = make("button", { id, textContent: field.label });
    button.onclick = () => {
      const target = button.closest(".ac-panel").querySelector(`[data-key="${CSS.escape(field.about)}"]`);
      target?.closest("details")?.setAttribute("open", "");
      target?.scrollIntoView({ block: "center" });
      target?.querySelector("input, select, textarea, button")?.focus();
      target?.animate([{ background: "#f0b42999" }, { background: "none" }], 2000);
    };
    return [[button]];
  },
  remark,
  warning: remark,
  serious: remark,
  upload(field, id, { edit, sendFiles }) {
    const input = make("input", { id, type: "file", multiple: true });
    const name = make("span", { className: "ac-file" });
    const zone = make("label", { className: "ac-drop", htmlFor: id }, make("b", { textContent: field.label }), name, input);
    input.onchange = async () => {
      await sendFiles([...input.files]);
      input.value = "";
    };
    zone.ondragover = (event) => event.preventDefault();
    zone.ondrop = (event) => {
      event.preventDefault();
      sendFiles([...event.dataTransfer.files]);
    };
    const earlier = menu(field, `${id}-earlier`, edit);
    earlier.setAttribute("aria-label", `${field.label}: one of your files`);
    const set = (value) => {
      name.textContent = value || "Choose a file, or drop it here";
      earlier.value = "";
    };
    return [field.options.length ? [zone, earlier] : [zone], set];
  },
  paste(field, id, { sendFiles }) {
    const area = make("textarea", { id, rows: 2 });
    const send = (text) => text.trim() && sendFiles([new File([text], "Pasted cells")]);
    area.onpaste = (event) => {
      event.preventDefault();
      send(event.clipboardData.getData("text/plain"));
    };
    area.onchange = () => send(area.value);
    return [[caption(field, id), area]];
  },
  link(field, id) {
    const box = make("input", { id, type: "text", readOnly: true, onfocus: () => box.select() });
    const copy = make("button", { textContent: "Copy link" });
    copy.onclick = () => {
      box.select();
      // The clipboard API needs HTTPS, which a workshop's laptop does not have.
      copy.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
      setTimeout(() => (copy.textContent = "Copy link"), 2000);
    };
    const base = document.body.dataset.voila ? location.origin + location.pathname : "";
    return [[caption(field, id), line(box, copy)], (value) => (box.value = value ? `${base}?${value}` : "")];
  },
};

function saveFile(name, buffer) {
  const link = make("a", { href: URL.createObjectURL(new Blob([buffer])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Moves only what is out of place, so that focus and a drag in progress survive.
function arrange(parent, children, keep = 0) {
  for (const child of [...parent.children].slice(keep)) if (!children.includes(child)) child.remove();
  children.forEach((child, at) => {
    if (parent.children[at + keep] !== child) parent.insertBefore(child, parent.children[at + keep] ?? null);
  });
}

function render({ model, el }) {
  const view = Math.random().toString(36).slice(2);
  const controls = new Map();
  const holders = new Map();
  let serial = 0;
  let sending; // The files that the kernel has not yet had in full.
  el.classList.add("ac-form", `ac-form-${model.get("arrangement")}`);
  el.dataset.lmSuppressShortcuts = "true"; // JupyterLab would take the keys for its shortcuts.

  function edit(key, value) {
    serial = Math.max(Date.now(), serial + 1, model.get("seen") + 1);
    Object.assign(controls.get(key), { serial, value, typing: false });
    model.set("edits", { ...model.get("edits"), [key]: [value, serial] });
    model.save_changes();
  }

  async function sendFiles(key, files) {
    if (!files.length) return;
    const megabytes = (bytes) => `${Math.ceil(bytes / 1e6)} MB`;
    const size = files.reduce((total, file) => total + file.size, 0);
    const { error } = controls.get(key);
    if (size > model.get("limit")) {
      error.textContent = `${files[0].name} is ${megabytes(size)}, and the page takes ${megabytes(model.get("limit"))}. Remove columns that are not needed, or use the agecomp command.`;
      return;
    }
    error.textContent = "";
    try {
      const contents = await Promise.all(files.map((file) => file.arrayBuffer()));
      sending = { key, size, contents, names: files.map((file) => file.name), upload: Date.now() };
    } catch {
      error.textContent = "That could not be read. If it is open in Excel, close it and try again.";
      return;
    }
    sendPieces(sending);
  }

  function sendPieces({ key, contents, names, upload }) {
    contents.forEach((content, number) => {
      for (let at = 0; at === 0 || at < content.byteLength; at += PIECE_BYTES) {
        const message = { key, upload, name: names[number], start: at === 0, first: at === 0 && number === 0 };
        model.send(message, undefined, [content.slice(at, at + PIECE_BYTES)]);
      }
    });
    model.send({ key, view, upload });
    showSending();
  }

  function showSending() {
    if (!sending) return;
    const { upload, bytes, ended } = model.get("received");
    const isMine = upload === sending.upload;
    const { help, helpText } = controls.get(sending.key);
    const percent = Math.floor((100 * (isMine ? bytes : 0)) / Math.max(sending.size, 1));
    help.textContent = `Sending ${sending.names[0]}: ${percent}%`;
    if (!(isMine && ended)) return;
    help.textContent = helpText;
    sending = undefined;
  }

  function build(field) {
    const id = `ac-${view}-${field.key}`.replace(/[^\w-]/g, "-");
    const actions = {
      edit: (value) => edit(field.key, value),
      press: () => model.send({ key: field.key, view, first: true }),
      sendFiles: (files) => sendFiles(field.key, files),
    };
    const [parts, set] = KINDS[field.kind](field, id, actions);
    const help = make("p", { id: `${id}-help`, className: "ac-help", textContent: field.help });
    const error = make("p", { className: "ac-error" });
    error.setAttribute("role", "alert");
    const element = make("div", { className: `ac-field ac-${field.kind}-field` }, ...parts, help, error);
    element.dataset.key = field.key;
    for (const input of element.querySelectorAll("input, select, textarea")) input.setAttribute("aria-describedby", help.id);
    const control = { element, set, error, help, helpText: help.textContent, serial: 0, description: JSON.stringify(field) };
    element.addEventListener("input", ({ target }) => (control.typing = target.type === "text"));
    // In JupyterLab, Enter does not commit a box by itself.
    element.addEventListener("keyup", ({ key, target }) => key === "Enter" && control.typing && target.onchange?.());
    if (field.kind === "number" && field.about) {
      element.addEventListener("keyup", ({ key }) => key === "Enter" && model.send({ key: field.about, view, first: true }));
    }
    element.addEventListener("focusout", () => (control.typing = false));
    return control;
  }

  function holder(kind, name) {
    const key = `${kind}:${name}`;
    const create = () => (kind === "group" ? make("details", {}, make("summary", { textContent: name })) : make("div", { className: "ac-row" }));
    if (!holders.has(key)) holders.set(key, create());
    return holders.get(key);
  }

  function layOut() {
    const focused = el.contains(document.activeElement) && document.activeElement.id;
    const contents = new Map([[el, []]]);
    const put = (parent, child) => {
      if (!contents.has(parent)) contents.set(parent, []);
      if (!contents.get(parent).includes(child)) contents.get(parent).push(child);
      return child;
    };
    for (const field of model.get("fields")) {
      const isNew = controls.get(field.key)?.description !== JSON.stringify(field);
      if (isNew) controls.set(field.key, build(field));
      let parent = el;
      if (field.group) parent = put(parent, holder("group", field.group));
      if (isNew && field.opened) parent.open = true;
      if (field.row) parent = put(parent, holder("row", field.row));
      put(parent, controls.get(field.key).element);
    }
    for (const [parent, children] of contents) arrange(parent, children, parent.tagName === "DETAILS" ? 1 : 0);
    if (focused && !el.contains(document.activeElement)) document.getElementById(focused)?.focus();
    showValues();
    // Notes about a download come in above its button, and would push it and themselves out of sight.
    el.querySelector('[data-key^="save."] button:focus')?.scrollIntoView({ block: "nearest" });
    showErrors();
  }

  function showValues() {
    for (const [key, control] of controls) {
      // An answer to an older edit must not pull a slider back from under the mouse.
      if (control.serial <= model.get("seen") && !control.typing) control.set?.(model.get("values")[key]);
    }
  }

  function showErrors() {
    for (const [key, { element, error }] of controls) {
      const message = model.get("errors")[key] ?? "";
      if (message && message !== error.textContent) element.closest("details")?.setAttribute("open", "");
      error.textContent = message;
    }
  }

  model.on("change:fields", layOut);
  model.on("change:values", showValues);
  model.on("change:seen", showValues);
  model.on("change:errors", showErrors);
  model.on("msg:custom", (message, buffers) => message.view === view && saveFile(message.name, buffers[0]));
  model.on("change:received", showSending);
  // A file or an edit that was lost with the connection would leave the old answer looking like its own.
  const sendAgain = () => {
    if (sending) sendPieces(sending);
    const unseen = [...controls].filter(([, control]) => control.serial > model.get("seen"));
    for (const [key, control] of unseen.sort(([, a], [, b]) => a.serial - b.serial)) edit(key, control.value);
  };
  addEventListener("agecomp-reconnected", sendAgain);
  layOut();
  return () => removeEventListener("agecomp-reconnected", sendAgain);
}

export default { render };
