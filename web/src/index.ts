/** Turns a whole coded scene, in either style, into plain VRML97. */

import { decodeFile, decodeText } from "./scene/decode.js";
import { toLatin1 } from "./scene/encodings.js";
import { DecodeError, type Limits, withDefaults } from "./scene/error.js";

export { DecodeError, type Limits };

const BYTE_ORDER_MARK = /^\ufeff/;

/** Runs `decode`, and turns the engine's refusal of a long string or array into ours. */
const withinEngine = <T>(decode: () => T): T => {
  try {
    return decode();
  } catch (cause) {
    if (cause instanceof DecodeError) throw cause;
    const { name, message } = cause as Error;
    // Engines differ in the class of the error.
    if (name !== "RangeError" && !/string longer than|allocation size/.test(message)) throw cause;
    throw new DecodeError("the scene is too large for this JavaScript engine", { cause });
  }
};

/**
 * Decodes a string, or a file that may be gzipped, to the text that a viewer takes. A file that is
 * not in UTF-8 or UTF-16 is read as Latin-1, or as Shift-JIS where that changes its syntax.
 *
 * @throws {DecodeError} If the scene is damaged, is of a newer format, or passes a limit.
 */
export const decodeScene = (scene: string | Uint8Array | ArrayBuffer, limits?: Limits): string =>
  withinEngine(() => {
    if (typeof scene === "string") return decodeText(scene, withDefaults(limits));
    const { text, encoding } = decodeFile(scene, withDefaults(limits));
    if (encoding === "utf-8") return text.replace(BYTE_ORDER_MARK, "");
    return encoding === "latin1" ? text : new TextDecoder(encoding).decode(toLatin1(text));
  });

/**
 * Decodes a file, gzipped or not, to the bytes that `vrmlcode decode` writes. UTF-16 becomes UTF-8,
 * and text in any other encoding keeps its bytes.
 *
 * @throws {DecodeError} If the scene is damaged, is of a newer format, or passes a limit.
 */
export const decodeBytes = (
  file: Uint8Array | ArrayBuffer,
  limits?: Limits,
): Uint8Array<ArrayBuffer> =>
  withinEngine(() => {
    const { text, encoding } = decodeFile(file, withDefaults(limits));
    return encoding === "utf-8" ? new TextEncoder().encode(text) : toLatin1(text);
  });
