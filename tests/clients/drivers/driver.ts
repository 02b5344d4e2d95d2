// Makes the calls in cases.json, and prints each outcome as a line of JSON.
// Usage: driver.js async BASE_URL, where `{}` in the URL stands for the case's position.

import { openAsBlob, readFileSync } from "node:fs";
import { inspect } from "node:util";

import { ApiError, Client, DecodeError, type RequestOptions, withResponse } from "./src/index.js";
import { encode } from "./src/runtime/codec.js";

type Loose = Record<string, any>;

const camel = (name: string) => name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());

function converted(map: Loose | undefined, convert = (value: any) => value): Loose {
  return Object.fromEntries(Object.entries(map ?? {}).map(([name, value]) => [camel(name), convert(value)]));
}

function secret(given: any): unknown {
  if (typeof given === "string") {
    return given;
  }
  let count = 0;
  if (given.callback) {
    return async () => `${given.callback}${++count}`;
  }
  const { user, password, id, secret, ...rest } = given;
  return user ? { username: user, password } : { clientId: id, clientSecret: secret, ...converted(rest) };
}

/** The table has only JSON, so files and times are told by their text. */
function revived(value: unknown): any {
  return JSON.parse(JSON.stringify(value), (_, item) => {
    const text = typeof item === "string" ? item : "";
    return text.startsWith("file:") ? new File([text], "file") : /^\d{4}-.*Z$/.test(text) ? new Date(text) : item;
  });
}

async function body(given: unknown): Promise<unknown> {
  if (given === "disk") {
    return openAsBlob("disk.txt");
  }
  return given === "stream" ? new Blob(["in ", "pieces"]).stream() : revived(given);
}

async function call(client: Loose, item: Loose, more: RequestOptions = {}): Promise<any> {
  const given = [...(item.path ?? [])];
  given.push(...("body" in item ? [await body(item.body)] : []), ...(item.params ? [converted(item.params, revived)] : []));
  return client[camel(item.call)](...given, { ...converted(item.options), ...more });
}

const shown = (value: unknown) => inspect(value, { depth: 9, breakLength: Infinity });

async function collect(iterator: AsyncIterable<unknown> & Loose, item: Loose, outcome: Loose): Promise<void> {
  let count = 0;
  for await (const each of iterator) {
    if (each instanceof Uint8Array) {
      (outcome.bytes ??= []).push(...each);
    } else {
      (outcome.items ??= []).push(encode(each));
    }
    outcome.shows = (outcome.shows ?? "") + shown(each);
    if (++count === item.take) {
      break;
    }
  }
  Object.assign(outcome, { event: iterator.event, id: iterator.lastEventId });
}

async function perform(client: Loose, item: Loose, outcome: Loose): Promise<void> {
  let result;
  if (item.head) {
    const { data, status, headers } = await withResponse((options) => call(client, item, options));
    Object.assign(outcome, { status, etag: headers.get("ETag") });
    result = data;
  } else {
    result = await call(client, item);
  }
  if (item["then"]) {
    result = await client[camel(item["then"])](result);
  }
  if (result?.[Symbol.asyncIterator]) {
    await collect(result, item, outcome);
  } else if (result instanceof Blob) {
    outcome.bytes = [...new Uint8Array(await result.arrayBuffer())];
  } else {
    Object.assign(outcome, { value: encode(result) ?? null, shows: shown(result) });
  }
}

function failure(error: unknown): Loose {
  if (error instanceof ApiError) {
    return { error: "api", status: error.status, body: error.body };
  }
  if (error instanceof DecodeError) {
    return { error: "decode", body: error.body instanceof Blob ? undefined : error.body };
  }
  const kinds: Loose = { TimeoutError: "timeout", TypeError: "connection", RangeError: "request" };
  return { error: kinds[(error as Error).name], shows: shown(error) };
}

const cases: Loose[] = JSON.parse(readFileSync("cases.json", "utf8"));
for (const [position, item] of cases.entries()) {
  const { headers, ...secrets } = item.client ?? {};
  const baseUrl = process.argv[3].replace("{}", String(position));
  const client = new Client({ baseUrl, headers, credentials: converted(secrets, secret) });
  let outcome: Loose = {};
  for (let count = 0; count < (item.repeat ?? 1); count++) {
    outcome = {};
    await perform(client, item, outcome).catch((error) => Object.assign(outcome, failure(error)));
  }
  console.log(JSON.stringify(outcome));
}
