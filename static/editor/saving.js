// Saving a record, resolving a conflict, and keeping unsaved work in the browser.

import { make, piece } from "./dom.js";
import { contents, merge } from "./drafts.js";
import { post } from "./server.js";

/** @import { Sheet } from "./sheet.js" */

function attempt(storageCall) {
  try {
    return storageCall();
  } catch {
    return null; // storage may be full or switched off; the warning on leaving still holds
  }
}

export class Saving {
  /** @param {Sheet} sheet */
  constructor(sheet) {
    const { draftKey, revision, given } = sheet.config;
    this.sheet = sheet;
    this.key = draftKey;
    this.revision = revision;
    this.base = sheet.drafts;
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
    this.revision = revision;
    this.base = this.sheet.drafts;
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
      this.revision = reply.revision;
      this.base = reply.fields.map(({ draft }) => draft);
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

  combine() {
    const theirs = this.theirs.fields.map(({ draft }) => draft);
    const merged = merge(this.base, this.sheet.drafts, theirs);
    this.revision = this.theirs.revision;
    this.base = theirs;
    this.sheet.load(merged);
    this.sheet.notify();
    this.sheet.changed();
    this.sheet.find('[data-do="save"]').focus();
  }
}
