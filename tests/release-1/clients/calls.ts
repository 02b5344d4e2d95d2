// Makes the calls whose requests tests/it/clients/calls.rs expects.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { ApiError, Client, models } from "./src/index.js";

const baseUrl = process.argv[2];
const login = { username: "me", password: "pä:ss" };
const client = new Client({ baseUrl, credentials: { token: () => "secret", login } });

const echo = await client.findFiles("a/b c?é", 7, {
  q: "x&y=z +",
  tag: ["a", "b,c"],
  ids: [1, 2],
  words: ["a", "b"],
  pipes: ["a", "b"],
  filter: { k: "v" },
  where: [1],
  type: models.Country.No,
  all: true,
  xTrace: "t",
  theme: "dark",
});
assert.equal(echo.headers["x-trace"], "t");
await new Client({ baseUrl, credentials: { key: "k&", session: "s" } }).findFiles("n", 1, { q: "" });
await client.getStylesByLabelByMatrix(["a", "b"], [1, 2]);

const user: models.UserInfo = { self: "me", type: "NO", class: "c", "2fa": true, "+1": 1, "-1": 2, bio: null, extra: 3 };
assert.deepEqual(await client.saveUser(user), user);

const zoo = await client.saveZoo(JSON.parse(readFileSync("zoo.json", "utf8")));
assert.deepEqual(zoo.pets?.map((pet) => (pet.kind === "cat" ? pet.lives : pet.tricks)), [undefined, 9]);

const bytes = await client.saveBytes(new Blob([new Uint8Array([0, 255])]));
assert.deepEqual([...new Uint8Array(await bytes.arrayBuffer())], [0, 255]);
assert.equal(await client.saveText("é"), "é");
await client.sendForm({ name: "a b&", codes: [1, 2], meta: { k: "v" } });
await client.upload({ file: new File(["content"], "a.txt"), note: "hello" });

assert.equal(await client.getStatus(204), undefined);
for (const code of [404, 418, 500]) {
  const error = await client.getStatus(code).catch((thrown: unknown) => thrown);
  assert.ok(error instanceof ApiError);
  assert.deepEqual([error.status, error.body], [code, { message: "status", code }]);
}
assert.deepEqual(await client.getStatus(201), { message: "status", code: 201 });

await assert.rejects(client.findFiles("..", 1, { q: "" }), RangeError);
