// Reloads the waiting page once the server is ready. The server answers a HEAD request only when it is ready.

const RETRY_MS = 1000;

/** @param {"GET" | "HEAD"} method */
const statusOf = (method) =>
  fetch("/", { method }).then(
    (answer) => answer.status,
    () => 503,
  );

async function reloadWhenReady() {
  const running = (await statusOf("GET")) !== 503;
  document.getElementById("preparing")?.toggleAttribute("hidden", !running);
  document.getElementById("stopped")?.toggleAttribute("hidden", running);
  if (!running || (await statusOf("HEAD")) === 503) setTimeout(reloadWhenReady, RETRY_MS);
  else if (location.pathname === "/") location.reload();
  else location.replace("/");
}

reloadWhenReady();
