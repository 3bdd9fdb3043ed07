// Serves the playground's page to this machine alone. The fits run in the browser, so no data reaches the server.
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import { BlockfitError, messageOf } from "../errors.js";
import { print, say } from "./output.js";

const LOOPBACK = "127.0.0.1";
const USUAL_PORT = 4173;
/** A site that points its own name at the loopback address still sends that name. Any port passes, for tunnels. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;
const TYPES: Record<string, string> = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };
const HEADERS = {
  // These two allow threads.
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self' blob: 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src blob: data:; form-action 'none'; base-uri 'none'; frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-cache",
};

type Site = ReadonlyMap<string, { type: string; body: Buffer }>;

/** The page and the library, by path. All is read at the start, so no request names a file on disk. */
function readSite(dist: URL): Site {
  const inside = (folder: string): string[] => readdirSync(new URL(folder, dist)).map((name) => `${folder}/${name}`);
  const files = [...inside("playground"), ...inside("chunks"), "index.js", "io.js", "report.js"];
  return new Map(
    files
      .filter((file) => extname(file) in TYPES)
      .map((file) => [
        `/${file.replace(/^playground\/(index\.html)?/, "")}`,
        { type: TYPES[extname(file)], body: readFileSync(new URL(file, dist)) },
      ]),
  );
}

function respond(site: Site, { headers, method, url = "" }: IncomingMessage, response: ServerResponse): void {
  const send = (status: number, body: string | Buffer, type = "text/plain"): void => {
    response.writeHead(status, { ...HEADERS, Allow: "GET, HEAD", "Content-Type": `${type}; charset=utf-8` }).end(body);
  };
  const file = site.get(url.split("?")[0]);
  if (!OWN_HOST.test(headers.host ?? "")) send(403, `The playground answers only at ${LOOPBACK} and localhost.\n`);
  else if (method !== "GET" && method !== "HEAD") send(405, "The playground only serves its page.\n");
  else if (file) send(200, file.body, file.type);
  else send(404, "There is no such page.\n");
}

function portValue(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError("It must be a whole number from 0 to 65535.");
  return Number(text);
}

async function serve(dist: URL, port: number): Promise<void> {
  // It is slow to load, and no other command needs it.
  const { createServer } = await import("node:http");
  const site = readSite(dist);
  const server = createServer((request, response) => respond(site, request, response));
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (cause) {
    const taken = (cause as NodeJS.ErrnoException).code === "EADDRINUSE";
    const problem = taken ? "is in use" : `cannot be opened (${messageOf(cause)})`;
    const message = `Port ${port} ${problem}. Choose another with --port, or any free one with --port 0.`;
    throw new BlockfitError("invalid-option", message, { cause });
  }
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => server.close().closeAllConnections());
  await print([`http://${LOOPBACK}:${(server.address() as AddressInfo).port}/\n`]);
  say("Open this address in a browser, and drop a network on the page. Ctrl-C stops the playground.");
}

/** `dist` is the folder of the built package. */
export function playgroundCommand(dist: URL): Command {
  return new Command("playground")
    .description("find and explore communities in a browser, on this machine")
    .option("--port <n>", "the port to listen on, or 0 for any free one", portValue, USUAL_PORT)
    .action(({ port }: { port: number }) => serve(dist, port));
}
