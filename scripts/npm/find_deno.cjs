// The path of the executable that the `deno` package brings. Running this file prints it.

function findDeno() {
  try {
    // This works whether or not that package's own install script has run.
    return require("deno/install_api.cjs").runInstall();
  } catch (error) {
    console.error(
      `pqseal: cannot find Deno: ${error.message.split("\n")[0]}; ` +
        "install the package again, with its optional dependencies",
    );
    process.exit(1);
  }
}

module.exports = findDeno;
if (require.main === module) console.log(findDeno());
