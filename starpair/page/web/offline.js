// The service worker. It keeps a copy of the page, which is one document, for when the service cannot be reached.

const CACHE = "starpair";
const FILES = ["/", "/page/manifest.webmanifest", "/page/icon.svg", "/page/icon-192.png", "/page/icon-512.png"];
const PATIENCE_MS = 3000;

/** The type checker is set up for a window. @type {any} */
const worker = self;

/** @param {string} path */
async function freshOrKept(path) {
  const cache = await caches.open(CACHE);
  try {
    const response = await fetch(path, { cache: "no-cache", signal: AbortSignal.timeout(PATIENCE_MS) });
    if (!response.ok) return (await cache.match(path)) ?? response;
    await cache.put(path, response.clone());
    return response;
  } catch {
    return (await cache.match(path)) ?? Response.error();
  }
}

async function install() {
  const cache = await caches.open(CACHE);
  await cache.addAll(FILES.map((path) => new Request(path, { cache: "reload" })));
  await worker.skipWaiting();
}

worker.addEventListener("install", (/** @type {any} */ event) => event.waitUntil(install()));
worker.addEventListener("activate", (/** @type {any} */ event) => event.waitUntil(worker.clients.claim()));
worker.addEventListener("fetch", (/** @type {any} */ event) => {
  const path = new URL(event.request.url).pathname;
  if (FILES.includes(path)) event.respondWith(freshOrKept(path));
});
