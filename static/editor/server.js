/**
 * Never throws: `status` is 0 when the server cannot be reached.
 * @param {string} url
 */
export async function post(url, data) {
  // Read each time, because signing in again in another tab changes the token.
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": token },
      body: JSON.stringify(data),
      signal: AbortSignal.timeout(90_000),
    });
    const body = await response.json().catch(() => null);
    return { ok: response.ok && body !== null, status: response.status, ...body };
  } catch {
    return { ok: false, status: 0 };
  }
}
