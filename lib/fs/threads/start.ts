/** A worker thread, or `undefined` if none can start. The caller must then work without it. */
export function newWorker(): Worker | undefined {
  try {
    const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    if (isTraced()) {
      worker.addEventListener("message", () => console.error("a worker answered"), { once: true });
    }
    return worker;
  } catch {
    return undefined;
  }
}

/** A missing worker only makes a job slower, so the smoke test could not otherwise tell. */
function isTraced(): boolean {
  const variable = "PQSEAL_TRACE_WORKERS";
  return Deno.permissions.querySync({ name: "env", variable }).state === "granted" &&
    Deno.env.has(variable);
}
