// npm reads a launcher's first line to write its .cmd file, and does so after this script has run.

const { copyFileSync } = require("node:fs");
const { join } = require("node:path");

if (process.platform === "win32") {
  copyFileSync(join(__dirname, "windows.cjs"), join(__dirname, "pqseal"));
}
