// The names that Windows does not take as they are written.

/** Before Windows 11, a device's name is that device with any extension too. */
const DEVICE = /(^|\/)(con|prn|aux|nul|(com|lpt)[\d¹²³]|conin\$|conout\$) *(\.|\/|$)/i;
// deno-lint-ignore no-control-regex -- Windows allows no control character in a name
const FORBIDDEN = /[\x00-\x1f<>:"\\|?*]/;

/** Whether a part of `path`, whose parts are divided by `/`, is a device's name. */
export function namesWindowsDevice(path: string): boolean {
  return DEVICE.test(path);
}

/** Why no file on Windows can have `path`, if none can. Its parts are divided by `/`. */
export function windowsFault(path: string): string | undefined {
  if (DEVICE.test(path)) return "is a device on Windows";
  // With a colon it would be a hidden stream of another file.
  if (FORBIDDEN.test(path)) return 'has a character that Windows forbids, such as <>:"|?*';
  if (/[. ](\/|$)/.test(path)) return "has a final dot or space, which Windows would drop";
  if (/(^|\/)[^/]{256}/.test(path)) return "is too long for Windows";
}
