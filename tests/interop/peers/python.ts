/** qcrypto and the Python binding of pqc-binary-format, in one virtual environment. */

import { join } from "node:path";
import { installOnce, run } from "./install.ts";
import { installLiboqs, LIBOQS_VERSION } from "./liboqs.ts";

const QCRYPTO = "1.0.0";
const PQC = "2.0.2";
const LIBOQS_PYTHON = "0.16.0.1";

export interface PythonPeers {
  readonly versions: { readonly qcrypto: string; readonly pqc: string; readonly liboqs: string };
  /** An interpreter that imports `qcrypto`, and `pqc_binary_format`, which has no command. */
  readonly python: string;
  /** qcrypto's command. Its default keys are under `$HOME/.qcrypto`, so always name the keys. */
  readonly qcrypto: string;
  /** Required whenever qcrypto runs: without it, liboqs-python tries to download a liboqs. */
  readonly env: Readonly<Record<string, string>>;
}

/** Installs both unless they are there already. Needs Python, Rust, CMake and a C compiler. */
export async function installPython(): Promise<PythonPeers> {
  const env = {
    OQS_INSTALL_PATH: await installLiboqs(),
    // Should our library fail to load, a version that is not a release makes liboqs-python stop
    // before it downloads another.
    PYOQS_VERSION: "never-download",
    // The binding is newer than the library, and would say so on every run.
    PYTHONWARNINGS: "ignore:liboqs version",
  };
  const name = `qcrypto-${QCRYPTO}-pqc-${PQC}`;
  const dir = await installOnce(name, ["python3"], async (dir) => {
    const python = join(dir, "bin", "python");
    await run(["python3", "-m", "venv", dir]);
    await run([
      python,
      "-m",
      "pip",
      "install",
      `qcrypto==${QCRYPTO}`,
      `pqc-binary-format==${PQC}`,
      `liboqs-python==${LIBOQS_PYTHON}`,
    ]);
    // liboqs-python prefers a system-wide liboqs to ours, and that one may lack Dilithium.
    const check = `import oqs, pqc_binary_format, qcrypto
assert "Dilithium3" in oqs.get_enabled_sig_mechanisms(), "a system liboqs without Dilithium loaded"`;
    await run([python, "-c", check], { env });
  });
  return {
    versions: { qcrypto: QCRYPTO, pqc: PQC, liboqs: LIBOQS_VERSION },
    python: join(dir, "bin", "python"),
    qcrypto: join(dir, "bin", "qcrypto"),
    env,
  };
}
