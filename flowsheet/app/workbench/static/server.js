// Requests to the server, and what the header says while they take long.

import { byId, units } from "./dom.js";

const PATIENCE = 400; // ms

let awaited = 0;
let watch;

/** The response to a form, or to a file; or an Error with the server's message. */
export async function send(route, content = {}, signal = undefined) {
  const body = content instanceof Blob ? content : JSON.stringify({ units: units(), ...content });
  const options = { method: "POST", headers: { Accept: "application/json" }, body, signal };
  let response;
  try {
    response = await fetch(`/private/${route}`, options);
  } catch (error) {
    if (signal?.aborted) throw error;
    throw new Error("The server does not answer. See whether `tieline serve` is still running.");
  }
  if (!response.ok) {
    const refusal = await response.json().catch(() => ({ error: response.statusText }));
    throw new Error(refusal.error);
  }
  return response;
}

export const ask = (route, content) => explaining(async () => (await send(route, content)).json());

/** Do some work, and say why if it is slow. */
export async function explaining(work) {
  if (awaited++ === 0) watch = setInterval(explain, PATIENCE);
  document.body.ariaBusy = true;
  try {
    return await work();
  } finally {
    if (--awaited === 0) {
      clearInterval(watch);
      document.body.ariaBusy = false;
      byId("status").textContent = "";
    }
  }
}

async function explain() {
  const status = await send("status").then(
    (response) => response.json(),
    () => ({}),
  );
  if (!awaited) return;
  byId("status").textContent = status.is_compiling
    ? "Compiling for first use. This happens once, and can take a minute…"
    : "Calculating…";
}

/**
 * A function that starts `work`; or, if that is under way, has it done once more afterward.
 * So requests never queue, however many calls are made, and answers come in order.
 */
export function coalesced(work) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await work();
      }
    } finally {
      isRunning = false;
    }
  };
}
