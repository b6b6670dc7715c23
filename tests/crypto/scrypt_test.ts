import assert from "node:assert/strict";
import { hasCode } from "../../formats/base/error.ts";
import { checkCost } from "../../lib/crypto/scrypt.ts";
import { refuses } from "../helpers.ts";

const MIB = 2 ** 20, GIB = 2 ** 30;

function passes(cost, limit?: number) {
  try {
    checkCost(cost, limit);
    return true;
  } catch (error) {
    if (hasCode(error, "limit", "malformed")) return false;
    throw error;
  }
}

Deno.test("the costs that pqseal, age and SARE write pass, each at its own work factor", () => {
  for (let logN = 1; logN <= 22; logN++) {
    const cost = { logN, r: 8, p: 1 };
    assert.equal(passes(cost), logN <= 20, `2^${logN}`);
    if (logN > 2) assert.deepEqual([passes(cost, logN), passes(cost, logN - 1)], [true, false]);
  }
  assert.ok(passes({ logN: 17, r: 8, p: 12 }));
  assert.ok(passes({ logN: 20, r: 8, p: 4 }));
  assert.ok(passes({ logN: 19, r: 16, p: 1 }));
});

Deno.test("a huge r with a small N is refused for all the memory that it takes", async () => {
  const cost = { logN: 2, r: 2 ** 21, p: 1 };
  await refuses(() => checkCost(cost), "limit", /work factor of 21 \(2 GiB\)/);
  assert.ok(passes(cost, 21));
});

Deno.test("no cost that passes takes more than the limit and a MiB", () => {
  let most = 0;
  for (let logN = 1; logN <= 23; logN++) {
    for (let r = 1; r <= 2 ** 23; r = Math.ceil(r * 1.05)) {
      for (const p of [1, 2, 3, 12, 2 ** 10, 2 ** 20]) {
        if (passes({ logN, r, p })) most = Math.max(most, 128 * r * (2 ** logN + 2 * p + 2));
      }
    }
  }
  assert.ok(most >= GIB && most <= GIB + MIB, `${most}`);
});
