// What the three views share. All text reaches the page as text nodes, never as markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function table(headings, rows, rowClass = () => "") {
  const line = (tag, cells) => cells.map((cell) => element(tag, {}, cell ?? ""));
  const head = headings.length ? [element("thead", {}, element("tr", {}, ...line("th", headings)))] : [];
  const body = element("tbody", {}, ...rows.map((row, i) => element("tr", { className: rowClass(i) }, ...line("td", row))));
  return element("div", { className: "scroll", tabIndex: 0 }, element("table", {}, ...head, body));
}

export function list(node, texts) {
  node.replaceChildren(...texts.map((text) => element("li", {}, text)));
}

export function say(node, text, isError = false) {
  node.textContent = text;
  node.className = isError ? "error" : "";
}

export async function ask(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Error("The service does not answer. Start it with “starpair serve”. Nothing you entered is lost.");
  });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  throw Object.assign(new Error(refusal.detail ?? `The service answered ${response.status}.`), { faults: refusal.faults });
}

export function download(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(`starpair.${key}`));
  } catch {
    return null;
  }
}

/** False if the browser would not keep it. */
export function keep(key, value) {
  try {
    localStorage.setItem(`starpair.${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** The fields of a form that hold something. */
export const values = (form) => Object.fromEntries([...new FormData(form)].filter(([, value]) => value.trim?.()));

export function locate(form, status) {
  say(status, "Asking the device…");
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => {
      form.elements.lat.value = coords.latitude.toFixed(6);
      form.elements.lon.value = coords.longitude.toFixed(6);
      form.elements.height.value = coords.altitude?.toFixed(0) ?? "";
      say(status, `The device gives its position to about ${Math.round(coords.accuracy)} m.`);
    },
    () => say(status, "The device gave no position; browsers allow it only on localhost or HTTPS. Type it in.", true),
    { enableHighAccuracy: true, timeout: 30000 },
  );
}
