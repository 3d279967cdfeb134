// Keeps the scenario in the address bar, and the page joined to its kernel.
const HEARTBEAT_MS = 2000;
const MISSED_BEATS = 2; // Then the server is asked what has become of the kernel.
const MISSED_BEATS_WHEN_BUSY = 10;
const ANSWER_MS = 5000;
const SOON_AGAIN_MS = 60_000; // A design that ends its kernel again so soon is not tried a third time.
const MEMO = "agecomp-reopened";
const BACK = "agecomp-reconnected"; // form.js listens for this.

const WHY = {
  restart: "agecomp was restarted.",
  away: "This page was out of touch for so long that its seat was freed.",
  died: "The calculation behind this page stopped.",
  memory: "Your last step needed more memory than a seat has on this server. Use a smaller file, or fewer groups.",
};

function banner(kind, text, ...buttons) {
  const old = document.getElementById(kind);
  if (old?.dataset.text === text) return;
  old?.remove();
  if (!text) return;
  const line = Object.assign(document.createElement("div"), { id: kind, className: "ac-banner" });
  line.dataset.text = text;
  line.setAttribute("role", "alert");
  line.append(text, ...buttons.map(([textContent, onclick]) => Object.assign(document.createElement("button"), { textContent, onclick })));
  document.body.append(line);
}

function keepAddress(model) {
  const query = new URLSearchParams(location.search);
  // The cookie now stands in for the token, which must not travel with a copied address.
  query.delete("token");
  if (location.hash) query.set("tab", location.hash.slice(1)); // As a lesson's link names it.
  const write = (text) => history.replaceState(null, "", location.pathname + (text ? `?${text}` : ""));
  write(query.toString());
  model.send({ query: query.toString() });

  let pending;
  model.on("change:query", () => {
    // Browsers limit how often the address may change, so a drag writes it only now and then.
    pending ??= setTimeout(() => {
      pending = undefined;
      write(model.get("query"));
    }, 100);
  });
}

// A lesson opens within the dashboard, so that it needs no second kernel and the files stay.
function followLinks(model) {
  addEventListener("click", (event) => {
    event.target.closest?.(".ac-menu a")?.closest("details").removeAttribute("open");
    const link = event.target.closest?.('.ac-app a[href*=".ipynb"]');
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    history.pushState(null, "", location.href); // So that Back returns here, and does not leave.
    const [notebook, tab] = link.getAttribute("href").split("#");
    model.send({ notebook: tab ?? notebook.replace(/\.ipynb$/, "") });
  });
  addEventListener("popstate", () => model.send({ notebook: new URLSearchParams(location.search).get("tab") ?? "design" }));
}

// Says why the page has just reloaded by itself, and gives whether it did so lately.
function sayWhyReopened() {
  const memo = JSON.parse(sessionStorage.getItem(MEMO) ?? "{}");
  if (memo.text) banner("ac-reopened", memo.text, ["OK", () => banner("ac-reopened", "")]);
  sessionStorage.removeItem(MEMO);
  const opened = Date.now();
  return (why) => why !== "restart" && why === memo.why && Date.now() - opened < SOON_AGAIN_MS;
}

// Gives "" if the kernel is still this page's, else a key of WHY, "refused" or "unreachable".
async function askServer({ baseUrl, kernelId }) {
  try {
    const reply = await fetch(`${baseUrl}seat/${kernelId}`, { cache: "no-store", signal: AbortSignal.timeout(ANSWER_MS) });
    return reply.status === 403 ? "refused" : (await reply.json()).lost;
  } catch {
    return "unreachable";
  }
}

// Messages were lost both ways. A widget sends nothing while it awaits an answer, so stop it waiting.
async function catchUp(manager) {
  for (const widget of await Promise.all(Object.values(manager._models))) {
    Object.assign(widget, { _pending_msgs: 0, _msg_buffer: null });
    widget._expectedEchoMsgIds?.clear();
  }
  await manager.restoreWidgets();
  dispatchEvent(new Event(BACK));
}

function stayConnected(model, server, leaveQuietly) {
  const manager = model.widget_manager;
  const { kernel } = manager;
  const isSoonAgain = sayWhyReopened();
  let missed = 0;
  let isAsking = false;
  let wasUnreachable = false;
  let isBehind = false;
  let isOver = false;

  function reopen(why) {
    const files = model.get("has_files") ? " Load your files again." : "";
    const kept = model.get("query") ? ", with its design" : "";
    sessionStorage.setItem(MEMO, JSON.stringify({ why, text: `${WHY[why] ?? WHY.died} The page was opened again${kept}.${files}` }));
    isOver = true;
    leaveQuietly(!why);
    location.reload();
  }

  function respond(lost) {
    if (lost === "unreachable") {
      wasUnreachable = true;
      banner("ac-lost", "The connection is lost, so this page is out of date. Leave it open: it reconnects by itself.");
    } else if (lost === "refused") {
      banner("ac-lost", "agecomp has a new token. Reload, and type the token to get your design back.", ["Reload", () => reopen("restart")]);
    } else if (lost && isSoonAgain(lost)) {
      const afresh = () => (leaveQuietly(false), location.assign(location.pathname));
      banner("ac-lost", `${WHY[lost]} That is twice in a row.`, ["Try again", () => reopen(lost)], ["Start afresh", afresh]);
    } else if (lost || kernel.isDisposed) {
      if (!document.hidden) reopen(lost); // A forgotten tab must not take a seat.
    } else if (wasUnreachable || kernel.connectionStatus !== "connected") {
      wasUnreachable = false;
      missed = 0;
      kernel.reconnect().catch(() => {});
    } else if (missed > MISSED_BEATS_WHEN_BUSY) {
      banner("ac-lost", "agecomp is busy, so this page may be out of date. Wait, or reload: that keeps your design but not your files.", ["Reload", () => location.reload()]);
    }
  }

  kernel.connectionStatusChanged.connect((_, status) => (isBehind ||= status !== "connected"));
  // Any message is a sign of life: a heartbeat may be waiting behind a large file.
  kernel.iopubMessage.connect(() => {
    missed = 0;
    wasUnreachable = false;
  });
  model.on("msg:custom", async () => {
    if (isBehind) {
      isBehind = false;
      await catchUp(manager);
    }
    banner("ac-lost", "");
  });
  return setInterval(async () => {
    if (kernel.connectionStatus === "connected" && !kernel.isDisposed) model.send({});
    if (++missed <= MISSED_BEATS || isAsking || isOver) return;
    isAsking = true;
    const lost = await askServer(server);
    isAsking = false;
    if (missed > MISSED_BEATS) respond(lost);
  }, HEARTBEAT_MS);
}

// Gives a function after which the page can be left with no question.
function guardLeaving(model, { baseUrl, kernelId }) {
  let hasSeat = true;
  window.agecompBeforeLeaving = (event) => {
    // Voilà would stop the kernel now, though the user may yet choose to stay.
    event.stopImmediatePropagation();
    // The address keeps the design, but the files go with the kernel.
    if (!hasSeat || !model.get("has_files")) return freeSeat();
    event.preventDefault();
    tellServer(`seat/${kernelId}`); // If this is a reload, the new page is to have this one's seat.
  };
  function freeSeat() {
    if (!hasSeat) return;
    hasSeat = false;
    tellServer(`voila/api/shutdown/${kernelId}`);
  }
  function tellServer(path) {
    const form = new FormData();
    form.append("_xsrf", document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "");
    navigator.sendBeacon(baseUrl + path, form);
  }
  addEventListener("pagehide", ({ persisted }) => persisted || freeSeat());
  // The browser may bring a page back from its history after its kernel has gone.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  return (isStillHeld) => (isStillHeld ? freeSeat() : (hasSeat = false));
}

function render({ model }) {
  if (!document.body.dataset.voila) return;
  keepAddress(model);
  if (model.get("follows_links")) followLinks(model);
  // Each of a lesson's panels has a Page too, and the rest is needed only once.
  if (window.agecompConnected) return;
  window.agecompConnected = true;
  addEventListener("keydown", ({ key }) => {
    if (key === "Escape") document.querySelector('.ac-presenting [data-key="present"] button')?.click();
  });
  const server = JSON.parse(document.getElementById("jupyter-config-data").textContent);
  stayConnected(model, server, guardLeaving(model, server));
}

export default { render };
