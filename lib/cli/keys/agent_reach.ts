// Connects to the agent at the start of a run, while the network may still be used.

import { join } from "../../fs/paths.ts";
import { defaultHome } from "../../keyring/home.ts";
import type { Host } from "../host.ts";
import { mayUseAgent } from "../permissions.ts";

export async function reachAgent(words: readonly string[]): Promise<Host["agent"]> {
  const home = mayUseAgent(words) ? homeWithSocket() : undefined;
  if (!home) return undefined;
  const { dial } = await import("../../services/agent/socket.ts");
  return await dial(home).catch((error: Error) => error);
}

/** The socket's place is spelled out here, so that without an agent none of its code is loaded. */
function homeWithSocket(): string | undefined {
  try {
    const home = defaultHome();
    return home && Deno.lstatSync(join(home, "agent", "socket")) && home;
  } catch {
    // If more is wrong than a missing socket, whatever uses the keyring will say so.
    return undefined;
  }
}
