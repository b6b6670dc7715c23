// Loads each command's code only when it is run.

import type { Run } from "../context.ts";
import type { CommandName } from "../table.ts";

const agent = () => import("./agent.ts");
const key = () => import("./key.ts");
const keyCreate = () => import("./key_create.ts");
const keyExport = () => import("./key_export.ts");
const recipient = () => import("./recipient.ts");
const revocation = () => import("./revocation.ts");

export const LOADERS: Readonly<Record<CommandName, () => Promise<Run>>> = {
  "encrypt": async () => (await import("./encrypt.ts")).encrypt,
  "decrypt": async () => (await import("./decrypt.ts")).decrypt,
  "list": async () => (await import("./list.ts")).list,
  "share": async () => (await import("./share.ts")).share,
  "sign": async () => (await import("./sign.ts")).sign,
  "verify": async () => (await import("./verify.ts")).verify,
  "convert": async () => (await import("./convert.ts")).convert,
  "inspect": async () => (await import("./inspect.ts")).inspect,
  "audit": async () => (await import("./audit.ts")).audit,
  "key generate": async () => (await keyCreate()).generate,
  "key list": async () => (await key()).list,
  "key public": async () => (await keyExport()).showPublic,
  "key export": async () => (await keyExport()).showSecret,
  "key split": async () => (await import("./key_split.ts")).split,
  "key restore": async () => (await keyCreate()).restore,
  "key import": async () => (await import("./key_import.ts")).importKey,
  "key passphrase": async () => (await key()).passphrase,
  "key renew": async () => (await key()).renew,
  "key default": async () => (await key()).setDefault,
  "key remove": async () => (await key()).remove,
  "key rebuild": async () => (await key()).rebuild,
  "recipient add": async () => (await recipient()).add,
  "recipient list": async () => (await recipient()).list,
  "recipient remove": async () => (await recipient()).remove,
  "revocation new": async () => (await revocation()).create,
  "revocation import": async () => (await revocation()).importRevocation,
  "revocation list": async () => (await revocation()).list,
  "key upload": async () => (await import("./directory_upload.ts")).upload,
  "revocation broadcast": async () => (await import("./directory_upload.ts")).broadcast,
  "recipient fetch": async () => (await import("./directory_fetch.ts")).fetchRecipient,
  "recipient refresh": async () => (await import("./directory_refresh.ts")).refresh,
  "directory publish": async () => (await import("./directory_publish.ts")).publish,
  "directory serve": async () => (await import("./directory_serve.ts")).serve,
  "agent start": async () => (await agent()).start,
  "agent add": async () => (await agent()).add,
  "agent list": async () => (await agent()).list,
  "agent lock": async () => (await agent()).lock,
  "agent stop": async () => (await agent()).stop,
  "git setup": async () => (await import("./git_setup.ts")).setUp,
  "armor": async () => (await import("./armor.ts")).armor,
  "dearmor": async () => (await import("./armor.ts")).dearmor,
  "envelope pack": async () => (await import("./envelope.ts")).pack,
  "envelope unpack": async () => (await import("./envelope.ts")).unpack,
  "sare-cli": async () => (await import("../compat/sare_cli/mod.ts")).sareCli,
  "qcrypto": async () => (await import("../compat/qcrypto/mod.ts")).qcrypto,
  "completions": async () => (await import("./completions.ts")).completions,
};
