// Undo and redo, over snapshots of the whole sheet.

const PAUSE = 900;
const DEPTH = 200;

export class History {
  past = [];
  future = [];

  constructor(present) {
    this.present = present;
  }

  /** Changes of the same `run` (typing in one row) with no pause between them undo as one. */
  record(snapshot, run = null) {
    const now = performance.now();
    if (run === null || run !== this.run || now - this.time > PAUSE) this.past.push(this.present);
    this.past = this.past.slice(-DEPTH);
    this.present = snapshot;
    this.future = [];
    this.run = run;
    this.time = now;
  }

  /** Forget `snapshot`, if it is still the last step, so that the next one takes its place. */
  retract(snapshot) {
    if (snapshot === this.present && this.past.length) this.present = this.past.pop();
  }

  undo() {
    return this.#step(this.past, this.future);
  }

  redo() {
    return this.#step(this.future, this.past);
  }

  #step(from, to) {
    if (!from.length) return null;
    to.push(this.present);
    this.present = from.pop();
    this.run = null;
    return this.present;
  }
}
