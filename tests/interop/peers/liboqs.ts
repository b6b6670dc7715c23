/**
 * A shared liboqs for qcrypto. Current releases have dropped Dilithium, so this builds the older
 * source that the `oqs-sys` crate carries.
 */

import { join } from "node:path";
import { installOnce, run } from "./install.ts";

export const LIBOQS_VERSION = "0.13.0";

const MANIFEST = `[package]
name = "fetch-liboqs"
version = "0.0.0"
edition = "2021"
[lib]
path = "unused.rs"
[dependencies]
oqs-sys = { version = "=0.11.0", default-features = false }
[workspace]
`;

const ALGORITHMS = [
  "KEM_kyber_768",
  ...[2, 3, 5].map((level) => `SIG_dilithium_${level}`),
  ...[44, 65, 87].map((size) => `SIG_ml_dsa_${size}`),
  ...[512, 1024].map((size) => `SIG_falcon_${size}`),
  ...["128f", "128s", "192f", "192s", "256f", "256s"]
    .flatMap((set) => [`SIG_sphincs_sha2_${set}_simple`, `SIG_sphincs_shake_${set}_simple`]),
];

// liboqs-python binds this later addition to liboqs on import. It only reads a flag, and qcrypto
// never calls it.
const SUPPORTS_CTX_STR = `
OQS_API bool OQS_SIG_supports_ctx_str(const char *name) {
  OQS_SIG *sig = OQS_SIG_new(name);
  bool supported = sig != NULL && sig->sig_with_ctx_support;
  OQS_SIG_free(sig);
  return supported;
}
`;

/** Builds liboqs unless it is there already, and returns the prefix that holds it. */
export function installLiboqs(): Promise<string> {
  return installOnce(`liboqs-${LIBOQS_VERSION}`, ["cargo", "cmake", "make", "cc"], async (dir) => {
    const cwd = join(dir, "work");
    const source = join(cwd, "vendor", "oqs-sys", "liboqs");
    await Deno.mkdir(cwd);
    await Deno.writeTextFile(join(cwd, "Cargo.toml"), MANIFEST);
    await run(["cargo", "vendor", "--respect-source-config"], { cwd });
    await Deno.writeTextFile(join(source, "src/sig/sig.c"), SUPPORTS_CTX_STR, { append: true });
    await run([
      "cmake",
      `-S${source}`,
      "-Bbuild",
      "-DCMAKE_BUILD_TYPE=Release",
      `-DCMAKE_INSTALL_PREFIX=${dir}`,
      "-DBUILD_SHARED_LIBS=ON",
      "-DOQS_BUILD_ONLY_LIB=ON",
      "-DOQS_USE_OPENSSL=OFF",
      `-DOQS_MINIMAL_BUILD=${ALGORITHMS.join(";")}`,
    ], { cwd });
    await run(["cmake", "--build", "build", `-j${navigator.hardwareConcurrency}`], { cwd });
    await run(["cmake", "--install", "build"], { cwd });
    await Deno.remove(cwd, { recursive: true });
  });
}
