// The npm package of the command, as someone gets it who has only Node.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { COMMANDS } from "../../lib/cli/table.ts";
import { inTemporaryFolder, run, WINDOWS } from "../../scripts/project.ts";
import { CTRL_C, hasPty, runInPty } from "../pty.ts";
import { hasMan, npm, task } from "./shipping.ts";

const QUIETLY = ["--no-audit", "--no-fund"];

Deno.test("the command's npm tarball works outside the checkout", (t) =>
  inTemporaryFolder(async (folder) => {
    const tarball = (await task(["pack", "."], folder)).stdout.trim().split("\n")[1];
    const prefix = join(folder, WINDOWS ? "prefix" : "it's here"), cwd = join(folder, "work");
    // Only Windows needs the install script.
    const scripts = `--ignore-scripts=${!WINDOWS}`;
    await npm(["install", "--global", "--prefix", prefix, scripts, ...QUIETLY, tarball], folder);
    const bin = WINDOWS ? prefix : join(prefix, "bin");
    const command = join(bin, WINDOWS ? "pqseal.cmd" : "pqseal");
    const home = join(prefix, WINDOWS ? "" : "lib", "node_modules", "@pqseal", "cli");
    const env = {
      DENO_DIR: join(folder, "cache"),
      PQSEAL_HOME: join(folder, "keys"),
      PQSEAL_PASSPHRASE: "",
    };
    mkdirSync(cwd);
    for (const name of ["deno.json", "package.json"]) {
      await Deno.writeTextFile(join(cwd, name), "{ not JSON");
    }
    const onPath = { cwd, env: { ...env, PATH: `${bin}:/usr/bin:/bin` } };
    const shell = async (line) => (await run(["bash", "-c", line], onPath)).stdout;
    const unix = (name, fn, ignore = false) => t.step({ name, fn, ignore: WINDOWS || ignore });

    await t.step("it passes the smoke test, with the plugin that npm linked", async () => {
      assert.ok(existsSync(command.replace(/pqseal(?=(\.cmd)?$)/, "age-plugin-pqseal")));
      await task(["smoke", command], folder);
    });

    await t.step("it has every command, and the licences of what it bundles", async () => {
      for (const { name } of COMMANDS) {
        const { stdout } = await run([command, ...name.split(" "), "--help"], { cwd, env });
        assert.ok(stdout.includes(`pqseal ${name}`), name);
      }
      assert.match(readFileSync(join(home, "NOTICES"), "utf8"), /@noble\/post-quantum@[^]*MIT/);
    });

    await unix("a global install starts with nothing on the PATH, through any link", async () => {
      symlinkSync(command, join(folder, "alias"));
      const line = [join(folder, "alias"), "key", "generate", "--no-passphrase"];
      await run(line, { cwd, env: { ...env, PATH: cwd } });
      assert.ok(!existsSync(join(home, "node_modules", "deno", "deno")), "Node was asked");
    });

    await unix("an empty PATH runs nothing from the current folder", async () => {
      await Deno.writeTextFile(join(folder, "readlink"), "#!/bin/sh\nexit 1\n", { mode: 0o755 });
      await run([join(folder, "alias"), "--version"], { cwd: folder, env: { ...env, PATH: "" } });
    });

    await unix("status, input, descriptors and odd arguments pass through", async () => {
      const line = `pqseal frob 2>&-; echo $?; pqseal decrypt none 2>&-; echo $?
        echo piped | pqseal encrypt -o 'a $b "c"' && pqseal decrypt <(cat a\\ *) -o -`;
      assert.equal(await shell(line), "2\n1\npiped\n");
    });

    await unix("a signal reaches the command, and an ignored one stays ignored", async () => {
      // The FIFO takes a megabyte only once the command reads, and its handlers are in place.
      const started = `rm -f in; mkfifo in; pqseal encrypt -o out < in &
        exec 3> in; head -c 1000000 /dev/zero >&3`;
      assert.equal(
        await shell(`${started}; kill $!; wait $!; echo $?; ls -A | grep -c out; :`),
        "130\n0\n",
      );
      const hungUp = `trap '' HUP; ${started}; kill -HUP $!; exec 3>&-; wait $!; echo $?; ls out`;
      assert.equal(await shell(hungUp), "0\nout\n");
    });

    await unix("it asks on the terminal, and Ctrl-C leaves the echo on", async () => {
      const onTerminal = (line, ...answers) => runInPty(line, { ...onPath, answers });
      const typed = [["New passphrase", "tall gates hum low"], ["Repeat", "tall gates hum low"]];
      const made = await onTerminal("pqseal encrypt -p deno.json", ...typed);
      assert.deepEqual([made.code, made.transcript.includes("gates")], [0, false]);
      const line = "pqseal decrypt deno.json.pqs -o -; echo status $?; stty -a";
      const { transcript } = await onTerminal(line, ["Passphrase", CTRL_C]);
      assert.match(transcript, /status 130[^]* echo /);
    }, !hasPty);

    await unix("man finds its page", async () => {
      assert.match(await shell("unset MANPATH; man pqseal"), /pqseal key generate/);
    }, !await hasMan());

    await unix("the launcher for Windows runs the command too", async () => {
      const line = ["node", join(home, "bin", "windows.cjs"), "armor", "--label", "A B"];
      assert.match((await run(line, { cwd, env, input: "hi" })).stdout, /BEGIN A B-----\naGk=/);
      await assert.rejects(run([...line, "--frob"], { cwd, env }), /status 2/);
    });

    await unix("it works as a project's dependency, and says so if Deno is missing", async () => {
      const project = join(folder, "project"), local = join(project, "node_modules/.bin/pqseal");
      mkdirSync(project);
      await Deno.writeTextFile(join(project, "package.json"), "{}");
      await npm(["install", "--omit=optional", "--ignore-scripts", ...QUIETLY, tarball], project);
      await assert.rejects(run([local, "--version"]), /status 1\npqseal: cannot find Deno[^\n]*$/);
      await npm(["install", ...QUIETLY], project);
      assert.match((await run([local, "--version"], { cwd, env })).stdout, /^pqseal \d/);
    });
  }));
