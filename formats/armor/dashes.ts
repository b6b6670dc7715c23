// Word processors turn the five hyphens around BEGIN and END into a few longer dashes.

const MARKER_DASHES = 5;
const LONG_DASH = /[\u2010-\u2015\u2212]/;
const RUN = /[-\u2010-\u2015\u2212]+/g;

/** Turns each run of dashes that has a long one back into five hyphens, wherever the text is cut. */
export class DashRepair {
  /** The hyphens given out for the run that the last piece ended in, and whether it had a long dash. */
  #run = { hyphens: 0, repaired: false };

  push(text: string): string {
    if (text === "") return text;
    // Nearly every piece is plain base64, and is passed on without a search for runs.
    if (!this.#run.repaired && !text.endsWith("-") && !LONG_DASH.test(text)) {
      this.#run.hyphens = 0;
      return text;
    }
    const before = this.#run;
    this.#run = { hyphens: 0, repaired: false };
    return text.replace(RUN, (run, at) => {
      const start = at === 0 ? before : { hyphens: 0, repaired: false };
      const long = run.search(LONG_DASH);
      const count = start.repaired
        ? 0
        : long < 0
        ? run.length
        : Math.max(long, MARKER_DASHES - start.hyphens);
      if (at + run.length === text.length) {
        this.#run = { hyphens: start.hyphens + count, repaired: start.repaired || long >= 0 };
      }
      return "-".repeat(count);
    });
  }
}

export function repairDashes(text: string): string {
  return new DashRepair().push(text);
}
