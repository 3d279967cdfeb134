// Keeps the scenario in the address bar, and says so when the kernel stops answering.
const HEARTBEAT_MS = 3000;
const MISSED_BEATS = 5;

function showLost(lost) {
  let banner = document.getElementById("ac-lost");
  if (!lost) return banner?.remove();
  if (banner) return;
  banner = Object.assign(document.createElement("div"), { id: "ac-lost" });
  banner.setAttribute("role", "alert");
  const reload = Object.assign(document.createElement("button"), { textContent: "Reload" });
  reload.onclick = () => location.reload();
  banner.append(
    "agecomp is not answering, so this page no longer updates. Reloading keeps your design; files must be loaded again. ",
    reload,
  );
  document.body.append(banner);
}

function render({ model }) {
  if (!document.body.dataset.voila) return;
  const query = new URLSearchParams(location.search);
  // The cookie now stands in for the token, which must not travel with a copied address.
  query.delete("token");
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

  let missed = 0;
  model.on("msg:custom", () => {
    missed = 0;
    showLost(false);
  });
  const timer = setInterval(() => {
    showLost(++missed > MISSED_BEATS);
    model.send({});
  }, HEARTBEAT_MS);
  addEventListener("keydown", ({ key }) => {
    if (key === "Escape") document.querySelector('.ac-presenting [data-key="present"] button')?.click();
  });
  // The address keeps the design, but the files go with the kernel.
  addEventListener("beforeunload", (event) => model.get("has_files") && event.preventDefault());
  // The browser may bring a page back from its history after its kernel has gone.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  return () => clearInterval(timer);
}

export default { render };
