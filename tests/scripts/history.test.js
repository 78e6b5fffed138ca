import assert from "node:assert/strict";
import test from "node:test";

import { History } from "../../static/editor/history.js";

test("undo and redo walk through the snapshots, and stop at each end", () => {
  const history = new History("a");
  history.record("b");
  history.record("c");
  const steps = ["undo", "undo", "undo", "redo", "redo", "redo"].map((step) => history[step]());
  assert.deepEqual(steps, ["b", "a", null, "b", "c", null]);
});

test("a change after an undo drops what could be redone", () => {
  const history = new History("a");
  history.record("b");
  history.undo();
  history.record("c");
  assert.deepEqual([history.redo(), history.undo()], [null, "a"]);
});

test("typing in one row undoes as one, until a pause or another row", (t) => {
  let now = 0;
  t.mock.method(performance, "now", () => now);
  const history = new History("");
  for (const [at, text, row] of [[0, "ت", 1], [100, "تا", 1], [5000, "تار", 1], [5100, "تار x", 2]]) {
    now = at;
    history.record(text, row);
  }
  assert.deepEqual([history.undo(), history.undo(), history.undo()], ["تار", "تا", ""]);
});

test("only the last 200 changes are kept", () => {
  const history = new History(0);
  for (let n = 1; n <= 250; n++) history.record(n);
  while (history.undo() !== null);
  assert.equal(history.present, 50);
});
