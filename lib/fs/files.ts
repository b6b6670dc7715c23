import type { Decrypted, DecryptOptions, EncryptOptions } from "../schemes/options.ts";
import { type Input, openInput } from "./input.ts";
import type { WorkOptions } from "./options.ts";
import { type Output, writeTarget } from "./output.ts";
import { fileIdAt, markOf, throughLinks } from "./paths.ts";
import { type ByteRange, decryptTo, encryptTo } from "./transfer.ts";

/** How to write the output. */
export interface FileOptions extends WorkOptions {
  /** Replaces an existing output. The input itself is never replaced. */
  readonly force?: boolean;
}

/** Encrypts a file, on several threads if it is large. The output appears whole or not at all. */
export function encryptFile(
  input: string,
  output: string,
  options: EncryptOptions & FileOptions,
): Promise<void> {
  return between(input, output, options, (from, to) => encryptTo(from, to, options));
}

/**
 * Decrypts a file of any format, or with `range` a part of one, on several threads if it is large.
 * The output appears whole or not at all, and only its owner can read it.
 */
export function decryptFile(
  input: string,
  output: string,
  options: DecryptOptions & FileOptions & { readonly range?: ByteRange },
): Promise<Decrypted> {
  const target = { ...options, secret: true };
  return between(input, output, target, (from, to) => decryptTo(from, to, options));
}

async function between<T>(
  inputPath: string,
  path: string,
  options: FileOptions & { readonly secret?: boolean },
  transfer: (input: Input, output: Output) => Promise<T>,
): Promise<T> {
  [inputPath, path] = [inputPath, path].map(throughLinks);
  const input = await openInput(inputPath, options);
  try {
    const own = input.regular?.fileId ?? fileIdAt(inputPath);
    const guard = (fileId: string, info: Deno.FileInfo): string | undefined => {
      const now = input.regular?.file.statSync();
      return fileId === own || (now && markOf(now) === markOf(info))
        ? "the input itself"
        : undefined;
    };
    const { force, secret, signal } = options;
    return await writeTarget({ path, force, secret, signal, guard }, async (output) => {
      const result = await transfer(input, output);
      signal?.throwIfAborted();
      return result;
    });
  } finally {
    input.close();
  }
}
