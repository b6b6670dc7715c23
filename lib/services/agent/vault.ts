// The keys that the agent holds, for how long, and what it will do with them.

import { equal } from "../../../formats/base/bytes.ts";
import { encodeDocument } from "../../../formats/base/bson.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import type { Keyring } from "../../keyring/keyring.ts";
import { MasterKey, seedOf } from "../../keys/master_key.ts";
import { childSeedsOf } from "../../keys/pqseal_family.ts";
import { checkUsable } from "../../keys/trust.ts";
import type { Reply, Request } from "./protocol.ts";

/** The claims about data. Any other, such as a certificate, takes the passphrase. */
const SIGNED_CLAIMS = ["file", "message", "files", "git"];

/** In milliseconds. The wall clock runs on during a suspend, and the steady one cannot be set back. */
export type Clocks = () => { readonly wall: number; readonly steady: number };

interface Held {
  readonly secret: MasterKey;
  readonly added: ReturnType<Clocks>;
  /** In seconds. */
  timeout: number;
}

export class Vault {
  readonly #held = new Map<string, Held>();
  readonly #keyring: Keyring;
  readonly #now: Clocks;
  #timeout: number;
  #timesLocked = 0;
  /** Keys are unlocked one at a time, since scrypt takes much memory. */
  #unlocking: Promise<unknown> = Promise.resolve();

  constructor(
    keyring: Keyring,
    timeout: number,
    now: Clocks = () => ({ wall: Date.now(), steady: performance.now() }),
  ) {
    this.#keyring = keyring;
    this.#timeout = timeout;
    this.#now = now;
  }

  async answer(request: Request): Promise<Reply> {
    this.forgetOverdue();
    switch (request.type) {
      case "unwrap":
      case "sign":
        return await this.#use(request);
      case "add":
        await this.#add(request);
        break;
      case "list":
        await this.#forgetRemoved();
        break;
      case "timeout":
        this.#timeout = request.seconds;
        // Only the passphrase gives a key more time.
        for (const held of this.#held.values()) {
          held.timeout = Math.min(held.timeout, request.seconds);
        }
        break;
      case "lock":
      case "stop":
        this.forgetAll();
    }
    const keys = [...this.#held]
      .map(([key, held]) => ({ key, secondsLeft: Math.ceil(this.#secondsLeft(held)) }))
      .filter(({ secondsLeft }) => secondsLeft > 0);
    return { type: "state", timeout: this.#timeout, keys };
  }

  forgetOverdue(): void {
    for (const [key, held] of this.#held) if (this.#secondsLeft(held) <= 0) this.#forget(key);
  }

  forgetAll(): void {
    this.#timesLocked++;
    for (const key of this.#held.keys()) this.#forget(key);
  }

  async #add({ key, passphrase, maxWorkFactor }: Request & { type: "add" }): Promise<void> {
    const timesLocked = this.#timesLocked;
    const unlocked = this.#unlocking.then(() =>
      this.#keyring.secretKey(key, { passphrase, maxWorkFactor })
    );
    this.#unlocking = unlocked.then(() => {}, () => {});
    const secret = await unlocked;
    if (!(secret instanceof MasterKey) || secret.publicKey.format !== "pqseal") {
      throw new PqsealError("unsupported", "the agent holds only pqseal's own keys");
    }
    if (timesLocked !== this.#timesLocked) {
      wipe(secret);
      throw new PqsealError("no-key", "the agent was locked meanwhile");
    }
    // A key that is held already stays the same object, since a request may be using it.
    const kept = this.#held.get(key)?.secret ?? secret;
    if (kept !== secret) wipe(secret);
    this.#held.set(key, { secret: kept, added: this.#now(), timeout: this.#timeout });
  }

  async #use(request: Request & { type: "unwrap" | "sign" }): Promise<Reply> {
    const { key } = request, secret = this.#held.get(key)?.secret;
    if (!secret) return { type: "absent" };
    if ((await this.#forgetRemoved()).includes(key)) {
      throw new PqsealError("no-key", `the key ${key.slice(0, 16)} was removed from the keyring`);
    }
    if (request.type === "sign") {
      if (request.purpose === "claim") checkClaim(request.body);
      checkUsable(await this.#keyring.publicKey(key));
      // A revocation may also be inside the secret key's file.
      checkUsable(secret.publicKey);
    }
    const work = request.type === "sign"
      ? secret.sign(request.purpose, request.body)
      : secret.unwrap(request.slots, request.format);
    await work.catch(() => {});
    // If the key was wiped meanwhile, neither the result nor the failure means anything.
    if (this.#held.get(key)?.secret !== secret) return { type: "absent" };
    return { type: "result", bytes: await work };
  }

  async #forgetRemoved(): Promise<string[]> {
    const entries = await this.#keyring.list();
    const removed = [...this.#held.keys()]
      .filter((key) => !entries.some(({ own, fingerprint }) => own && fingerprint === key));
    for (const key of removed) this.#forget(key);
    return removed;
  }

  #secondsLeft({ added, timeout }: Held): number {
    const { wall, steady } = this.#now();
    return timeout - Math.max(wall - added.wall, steady - added.steady) / 1000;
  }

  #forget(key: string): void {
    wipe(this.#held.get(key)!.secret);
    this.#held.delete(key);
  }
}

/** A claim's first field is its type, and no reader takes one that has that field twice. */
function checkClaim(body: Uint8Array): void {
  const isAboutData = SIGNED_CLAIMS.some((type) => {
    const field = encodeDocument({ type }).subarray(4, -1);
    return equal(body.subarray(4, 4 + field.length), field);
  });
  if (isAboutData) return;
  throw new PqsealError("unsupported", "the agent signs only data, and no certificate");
}

function wipe(secret: MasterKey): void {
  const seed = seedOf(secret);
  for (const bytes of [...Object.values(childSeedsOf(seed)), seed.seed]) bytes.fill(0);
}
