// Keeps a copy of the page, so that a night can be reloaded, observed and exported while the service is stopped.

const PARTS = ["style.css", ..."main common angles theme plan load night due fields unplanned observe reduce".split(" ").map((name) => `${name}.js`)];
const FILES = ["/", ...PARTS.map((name) => `/page/${name}`)];
const PATIENCE_MS = 3000;

addEventListener("install", (event) => {
  event.waitUntil(caches.open("starpair").then((cache) => cache.addAll(FILES)).then(() => skipWaiting()));
});

addEventListener("activate", (event) => event.waitUntil(clients.claim()));

addEventListener("fetch", (event) => {
  const path = new URL(event.request.url).pathname;
  if (FILES.includes(path)) event.respondWith(freshOrKept(path));
});

async function freshOrKept(path) {
  const cache = await caches.open("starpair");
  try {
    const response = await fetch(path, { cache: "no-cache", signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.ok) await cache.put(path, response.clone());
    return response;
  } catch {
    return cache.match(path);
  }
}
