import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { consoleKeyboard } from "../../lib/cli/ui/console.ts";

/** No real console can be made to fail, so this one answers a read with the event. */
function keyboardThatEmits(...event) {
  const tty = process.getBuiltinModule("node:tty"), { ReadStream } = tty;
  tty.ReadStream = class extends EventEmitter {
    resume() {
      this.emit(...event);
    }
  };
  try {
    return consoleKeyboard(0);
  } finally {
    tty.ReadStream = ReadStream;
  }
}

Deno.test("a console that fails is not taken for the end of what was typed", async () => {
  const buffer = new Uint8Array(1);
  assert.equal(await keyboardThatEmits("end").read(buffer), null);
  await assert.rejects(keyboardThatEmits("error", new Error("read EIO")).read(buffer), /EIO/);
});
