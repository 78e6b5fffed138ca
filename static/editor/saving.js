// Saving a record, resolving a conflict, and keeping unsaved work in the browser.

import { make, piece } from "./dom.js";
import { post } from "./server.js";

const content = ({ tag, indicators, rows }) =>
  JSON.stringify([tag, indicators, rows.map(({ code, value, held }) => [code, value, held ?? null])]);
const contents = (drafts) => drafts.map(content).join();
const originOf = ({ origin }) => JSON.stringify(origin);

function attempt(storageCall) {
  try {
    return storageCall();
  } catch {
    return null; // storage may be full or switched off; the warning on leaving still holds
  }
}

export class Saving {
  constructor(sheet) {
    const { draftKey, revision, given } = sheet.config;
    Object.assign(this, { sheet, key: draftKey, revision, base: sheet.drafts });
    // This tab's own draft comes first, so that two tabs on one record do not swap theirs.
    this.stores = sheet.several ? [sessionStorage, localStorage] : [sessionStorage];
    const kept = this.stores.map((store) => attempt(() => JSON.parse(store.getItem(this.key)))).find(Boolean);
    this.openedWith = location.search;
    if (kept && !(given && kept.address !== this.openedWith)) this.#restore(kept);
    addEventListener("pageshow", () => (this.previewed = false));
    addEventListener("beforeunload", (event) => {
      if (sheet.several && this.unsaved && !this.previewed) event.preventDefault();
    });
  }

  get unsaved() {
    return contents(this.sheet.drafts) !== contents(this.base);
  }

  #restore({ drafts, revision, base, previewed }) {
    const applied = previewed && revision !== this.revision;
    if (applied || contents(drafts) === contents(this.base)) return;
    const { sheet } = this;
    sheet.load(drafts.map((draft, at) => ({ ...draft, key: sheet.fields[at]?.key })));
    // The old revision goes with the draft, so that a save shows what has happened since.
    if (sheet.several && revision !== this.revision) Object.assign(this, { revision, base });
    sheet.changed();
    if (sheet.several) sheet.notify(piece(sheet.element, "restored"));
    this.keepDraft();
  }

  keepDraft() {
    const { sheet, revision, base, previewed } = this;
    const kept = this.unsaved ? JSON.stringify({ drafts: sheet.drafts, revision, base, previewed, address: this.openedWith }) : null;
    for (const store of this.stores) {
      attempt(() => {
        if (kept) store.setItem(this.key, kept);
        else if (store.getItem(this.key) === this.kept) store.removeItem(this.key);
      });
    }
    this.kept = kept;
    if (sheet.several) sheet.status(kept ? sheet.words.unsaved : "");
  }

  discard() {
    const { fields, revision } = this.sheet.config;
    this.#take({ fields, revision });
  }

  #take({ fields, revision }) {
    this.sheet.show(fields);
    Object.assign(this, { revision, base: this.sheet.drafts });
    this.sheet.notify();
    this.sheet.changed();
  }

  async save() {
    const { sheet } = this;
    if (!sheet.several) return;
    if (this.underWay) {
      this.again = true;
      return;
    }
    const drafts = sheet.drafts;
    sheet.status(sheet.words.saving);
    this.underWay = true;
    const reply = await post(sheet.config.saveUrl, { drafts, revision: this.revision, supply: sheet.setting.supply });
    const again = this.again;
    this.underWay = this.again = false;
    if (reply.goTo) return this.#leave(reply, drafts);
    if (reply.ok) this.#saved(reply, drafts);
    else this.#refused(reply);
    if (reply.ok && again && this.unsaved) await this.save();
  }

  /** The server has taken the work, and has something to show about it on another page. */
  #leave({ goTo, previewed }, sent) {
    // A preview may be cancelled, so its draft is kept until the record has changed.
    Object.assign(this, previewed ? { previewed } : { base: sent });
    this.keepDraft();
    location.assign(goTo);
  }

  #saved(reply, sent) {
    const { sheet } = this;
    if (contents(sheet.drafts) === contents(sent)) {
      this.#take(reply);
      sheet.status(sheet.words.saved);
    } else {
      // Typing went on during the save: the inputs are left exactly as they are.
      Object.assign(this, { revision: reply.revision, base: reply.fields.map(({ draft }) => draft) });
      sheet.notify();
      this.keepDraft();
    }
    htmx.trigger(document.body, "saved");
  }

  #refused(reply) {
    const { sheet } = this;
    const notice = sheet.find(".sheet-notice");
    this.theirs = reply.theirs;
    if (reply.notice) {
      sheet.notify();
      notice.innerHTML = reply.notice; // the server has escaped it
    } else {
      sheet.complain(reply, make("strong", {}, sheet.words.notSaved), " ");
    }
    sheet.status(sheet.words.notSaved);
    if (reply.theirs) notice.focus();
    else notice.scrollIntoView({ block: "nearest" });
  }

  takeTheirs() {
    this.#take(this.theirs);
    htmx.trigger(document.body, "saved");
  }

  keepMine() {
    this.revision = this.theirs.revision;
    return this.save();
  }

  /** Their record with my changes laid on it. Where both changed a field, both versions stay. */
  combine() {
    const mine = this.sheet.drafts;
    const before = new Set(this.base.map(content));
    const changed = mine.filter((draft) => !before.has(content(draft)));
    const stillMine = new Set(mine.map(content));
    const theirs = this.theirs.fields.map(({ draft }) => draft);
    const combined = theirs.flatMap((draft) => {
      if (!before.has(content(draft)) || stillMine.has(content(draft))) return [draft];
      const edit = changed.findIndex((one) => originOf(one) === originOf(draft));
      return edit < 0 ? [] : changed.splice(edit, 1);
    });
    const known = new Set(combined.map(content));
    Object.assign(this, { revision: this.theirs.revision, base: theirs });
    this.sheet.load([...combined, ...changed.filter((draft) => !known.has(content(draft)))]);
    this.sheet.notify();
    this.sheet.changed();
    this.sheet.find('[data-do="save"]').focus();
  }
}
