// Requests to the console's own server, with its token.

const TOKEN = "token";

/** Why a request failed. The status is null if no answer came. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number | null = null,
    readonly kind: string | null = null,
    /** The settings that the message names. */
    readonly keys: string[] = [],
  ) {
    super(message);
  }

  static of(thrown: unknown): Refusal {
    if (thrown instanceof Refusal) return thrown;
    return new Refusal(thrown instanceof Error ? thrown.message : String(thrown));
  }
}

/** Moves the token out of the address, where the history and a screenshot would keep it. */
export function takeToken(): void {
  const token = new URLSearchParams(location.search).get(TOKEN);
  if (token === null) return;
  localStorage.setItem(TOKEN, token);
  history.replaceState(null, "", location.pathname + location.hash);
}

async function refusalOf(response: Response): Promise<Refusal> {
  if (response.headers.get("content-type") === "application/json") {
    const { error } = (await response.json()) as { error: Refusal };
    return new Refusal(error.message, response.status, error.kind, error.keys);
  }
  const message = response.status === 413 ? "it is too large for the console" : await response.text();
  return new Refusal(message, response.status);
}

async function request(method: string, path: string, body?: object, signal?: AbortSignal): Promise<Response> {
  const headers = new Headers({ authorization: `Bearer ${localStorage.getItem(TOKEN) ?? ""}` });
  const isJson = body !== undefined && !(body instanceof Blob);
  if (isJson) headers.set("content-type", "application/json");
  const sent = { method, headers, signal, body: isJson ? JSON.stringify(body) : body };
  const response = await fetch(`/api/${path}`, sent).catch(() => {
    throw new Refusal("the console's program does not answer");
  });
  if (!response.ok) throw await refusalOf(response);
  return response;
}

export async function send<T>(method: string, path: string, body?: object, signal?: AbortSignal): Promise<T> {
  return (await (await request(method, path, body, signal)).json()) as T;
}

export function get<T>(path: string, signal?: AbortSignal): Promise<T> {
  return send<T>("GET", path, undefined, signal);
}

export async function download(path: string, name: string): Promise<void> {
  const href = URL.createObjectURL(await (await request("GET", path)).blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
