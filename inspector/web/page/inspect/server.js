// Asks glwitness inspect. server.cpp has the questions.

/** @typedef {Record<string, string | number>} Query */

/**
 * @param {string} question
 * @param {Query} query
 */
export function address(question, query) {
  const pairs = Object.entries(query).map(([key, value]) => [key, String(value)]);
  return `api/${question}?${new URLSearchParams(pairs)}`;
}

/**
 * @param {string} target
 * @param {RequestInit} options
 */
async function answerTo(target, options) {
  const response = await fetch(target, options).catch((cause) => {
    throw new Error("glwitness inspect does not answer. Is it still running?", { cause });
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/**
 * Throws an Error whose message is fit to show.
 * @param {string} question
 * @param {Query} query
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>} the caller knows the shape
 */
export function ask(question, query = {}, signal) {
  return answerTo(address(question, query), { signal });
}

/**
 * Likewise, for what changes the server.
 * @param {string} order
 * @param {Query} query
 * @param {string} body
 * @returns {Promise<any>}
 */
export function post(order, query, body) {
  return answerTo(address(order, query), { method: "POST", body });
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @param {number} milliseconds */
export function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
