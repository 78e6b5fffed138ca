import assert from "node:assert/strict";
import test from "node:test";

import { merge } from "../../static/editor/drafts.js";

/** "Rice" is stored as it is, "Rice>Rye" is an edit of it, and ">Oats" is new. */
function draft(written) {
  const [origin, value = origin] = written.split(">");
  return { tag: "650", indicators: " 0", rows: [{ code: "a", value }], origin: origin ? ["650", " 0", [["a", origin]]] : null };
}

for (const [what, mine, theirs, merged] of [
  ["edits of different fields both hold", "A>a B", "A b", "a b"],
  ["edits of one field are both kept", "A>a B", "x B", "x B a"],
  ["the same edit is kept once", "A>a B", "a B", "a B"],
  ["my deletion holds", "B", "A B C", "B C"],
  ["their deletion holds", "A B >C", "B", "B C"],
  ["my edit outlives their deletion", "A>a B", "B", "B a"],
  ["their edit outlives my deletion", "B", "a B", "a B"],
  ["their order holds", "A>a B", "B A", "B a"],
]) {
  test(what, () => {
    const [base, ...sides] = ["A B", mine, theirs].map((side) => side.split(" ").map(draft));
    assert.equal(merge(base, ...sides).map(({ rows }) => rows[0].value).join(" "), merged);
  });
}
