// What the offline page does first with any file that is dropped on it.

import assert from "node:assert/strict";
import { identify } from "../../lib/web/worker/identify.ts";
import { everyFile } from "./seeds.ts";
import type { Target } from "./target.ts";

export const pageTargets: Target[] = [{
  name: "page-identify",
  seeds: everyFile,
  async run(input) {
    // Whatever the file is, the page must have a screen for it.
    const [kind] = await identify({ files: [new File([input.slice()], "file")] })
      .catch((error) => assert.fail(`it was refused: ${error.message}`));
    assert.match(kind, /^(plain|encrypted|signature|manifest|key|certificate|openpgp|sops)$/);
  },
}];
