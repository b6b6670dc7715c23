// The entry point. Signal handlers, permissions and the real streams are set up here and only here.

import { markUndecodable } from "./args/encoding.ts";
import { runCommandLine } from "./dispatch.ts";
import { standardStreams } from "./files/streams.ts";
import { listenForSignals } from "./signals.ts";
import { messagesTo } from "./ui/messages.ts";
import { openTerminal } from "./ui/terminal.ts";

/** These print a fixed text and read nothing, so they need no more set-up. */
const PRINTS_ONLY = /^(--version|-V|--help|-h)$/;

/** Runs a command line in this process, and gives its exit status. */
export async function main(typed: readonly string[]): Promise<number> {
  const setUp = PRINTS_ONLY.test(typed.join(" ")) ? undefined : await import("./set_up.ts");
  if (setUp && typed[0] === setUp.AGENT_WORD && typed.length === 2) {
    return await (await import("./keys/agent_main.ts")).agentMain(typed[1]);
  }
  const messages = messagesTo(Deno.stderr, !Deno.noColor && Deno.stderr.isTerminal());
  // These four look into /proc or /dev, which Deno closes once any permission is given up.
  const suspendSignalHandlers = listenForSignals(interrupt);
  const streams = standardStreams();
  const { restoreEcho, ...prompts } = openTerminal(messages, interrupt);
  const words = markUndecodable(typed);
  // A connection outlives the permission that it was made with.
  const agent = await setUp?.reachAgent(words);
  const needPrograms = setUp?.dropPermissions(words) ?? (() => ({ [Symbol.dispose]() {} }));

  /** No `finally` block runs on exit, so temporary files and the terminal are put right here. */
  function interrupt(): never {
    setUp?.discardUnfinished();
    restoreEcho();
    messages.writeError("");
    Deno.exit(130);
  }

  return await runCommandLine(words, {
    ...streams,
    ...messages,
    ...prompts,
    env: (name) => Deno.env.get(name),
    keyringFolder: () => setUp?.defaultHome(),
    agent,
    needPrograms,
    suspendSignalHandlers,
  });
}
