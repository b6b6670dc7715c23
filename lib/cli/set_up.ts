// What main.ts needs for any command that reads or writes, gathered so that it is one lazy import.

export { discardUnfinished } from "../fs/output.ts";
export { defaultHome } from "../keyring/home.ts";
export { reachAgent } from "./keys/agent_reach.ts";
export { AGENT_WORD, dropPermissions } from "./permissions.ts";
