// A field as the server and the browser exchange it, and the merging of two people's fields.

/**
 * @typedef {{ code: string, value: string, held?: number | null }} RowState
 * `held` is the authority of a link that the field has no subfield for.
 * @typedef {[tag: string, indicators: string, subfields: [string, string][]]} Heading
 * @typedef {{ tag: string, indicators: string, rows: RowState[], origin?: Heading | null, began?: Heading | null, key?: number }} Draft
 * `origin` is the stored heading that it is an edit of, and `key` names the field that shows it.
 */

/** @param {Draft} draft */
const content = ({ tag, indicators, rows }) =>
  JSON.stringify([tag, indicators, rows.map(({ code, value, held }) => [code, value, held ?? null])]);

/** @param {Draft} draft */
const originOf = ({ origin }) => JSON.stringify(origin);

/**
 * Equal for two lists that would store the same.
 * @param {Draft[]} drafts
 */
export const contents = (drafts) => drafts.map(content).join();

/**
 * Their fields with my changes laid on them. Where both changed a field, both versions stay.
 * @param {Draft[]} base what both began from
 * @param {Draft[]} mine
 * @param {Draft[]} theirs
 * @returns {Draft[]}
 */
export function merge(base, mine, theirs) {
  const before = new Set(base.map(content));
  const changed = mine.filter((draft) => !before.has(content(draft)));
  const stillMine = new Set(mine.map(content));
  const combined = theirs.flatMap((draft) => {
    if (!before.has(content(draft)) || stillMine.has(content(draft))) return [draft];
    const edit = changed.findIndex((one) => originOf(one) === originOf(draft));
    return edit < 0 ? [] : changed.splice(edit, 1);
  });
  const known = new Set(combined.map(content));
  return [...combined, ...changed.filter((draft) => !known.has(content(draft)))];
}
