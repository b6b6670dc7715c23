// What the main thread and a worker say to each other.

import type { ErrorCode } from "../../../formats/base/error.ts";
import type { Job } from "./batches.ts";

export type ToWorker =
  | { readonly job: Job; readonly number: number }
  /** The answer to a request. It has no signature if the signer failed. */
  | { readonly answers: number; readonly signature?: Uint8Array };

export type FromWorker =
  /** Asks the signer, which stays on the main thread, to sign a chunk's digest. */
  | { readonly request: number; readonly body: Uint8Array }
  /** The worker has finished. */
  | { readonly failure?: { batch: number; code?: ErrorCode; errno?: string; message: string } };
