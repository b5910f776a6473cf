/** A file read piece by piece, so that a long capture is never in memory as text. */
import * as fs from "node:fs";
import { InputError } from "../support/errors.js";
import { withFileErrors } from "../support/files.js";
import type { Progress } from "../support/progress.js";
import { formatQuantity } from "../support/quantity.js";
import { utf16Encoding } from "../support/text.js";

const CAPTURE_LIMIT_BYTES = 2e9;
/** Samples or edges, over all channels. */
export const CAPTURE_LIMIT_VALUES = 2e8;
const CHUNK_BYTES = 1 << 20;
const LONGEST_LINE_BYTES = 1 << 24;
const [LF, CR] = [10, 13];

export interface ByteSource {
  /** For messages. */
  readonly name: string;
  readonly size: number;
  /** Fewer bytes than asked for at the end. */
  read(position: number, length: number): Buffer;
}

/** Opens a file for the time that `use` takes. */
export function withSource<T>(path: string, use: (source: ByteSource) => T): T {
  const stats = withFileErrors("read", path, () => fs.statSync(path));
  if (!stats.isFile()) {
    throw new InputError(
      `Cannot read ${path}: it is ${stats.isDirectory() ? "a folder" : "a pipe or device"}. Name a file.`,
    );
  }
  const { size } = stats;
  if (size > CAPTURE_LIMIT_BYTES) {
    const sizes = `${formatQuantity(size, "B")}, and the limit is ${formatQuantity(CAPTURE_LIMIT_BYTES, "B")}`;
    throw new InputError(`${path} holds ${sizes}. Save a shorter part of it.`);
  }
  const descriptor = withFileErrors("read", path, () => fs.openSync(path, "r"));
  const read = (position: number, length: number): Buffer => {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - position)));
    return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, bytes.length, position));
  };
  try {
    return use({ name: path, size, read });
  } finally {
    fs.closeSync(descriptor);
  }
}

export function requireFewValues({ name }: ByteSource, count: number): void {
  if (count <= CAPTURE_LIMIT_VALUES) return;
  throw new InputError(
    `${name} holds more than ${CAPTURE_LIMIT_VALUES / 1e6} million values, which is the limit. Save a shorter part, or fewer channels.`,
  );
}

/** Gets a line as bytes `from` up to `to`, without its ending, and its number from 1. Returning false stops the reading. */
export type LineVisitor = (bytes: Buffer, from: number, to: number, line: number) => boolean;

/** Visits lines that end in LF, CRLF or CR. UTF-16 arrives as UTF-8, and a byte-order mark is dropped. */
export function forEachLine(source: ByteSource, visit: LineVisitor, progress?: Progress): void {
  const head = source.read(0, 4);
  const encoding = utf16Encoding(head);
  const decoder = encoding && new TextDecoder(encoding);
  let rest: Buffer = Buffer.alloc(0);
  let line = 1;
  let endedInCr = false;
  for (
    let position = head.toString("hex", 0, 3) === "efbbbf" ? 3 : 0;
    position < source.size;
    position += CHUNK_BYTES
  ) {
    progress?.("Reading", position / source.size);
    const raw = source.read(position, CHUNK_BYTES);
    const bytes = Buffer.concat([rest, decoder ? Buffer.from(decoder.decode(raw, { stream: true })) : raw]);
    let from: number = endedInCr && bytes[0] === LF ? 1 : 0;
    for (let at = Math.max(from, rest.length); at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte > CR || (byte !== LF && byte !== CR)) continue;
      if (!visit(bytes, from, at, line++)) return;
      if (byte === CR && bytes[at + 1] === LF) at++;
      from = at + 1;
    }
    endedInCr = bytes[bytes.length - 1] === CR;
    rest = bytes.subarray(from);
    if (rest.length > LONGEST_LINE_BYTES) {
      throw new InputError(
        `${source.name}, line ${line}, runs on for more than 16 MB. Save it with one sample a line.`,
      );
    }
  }
  if (rest.length > 0) visit(rest, 0, rest.length, line);
}

/** A piece of a user's file, short and printable, for a message. */
export function excerpt(text: string): string {
  const printable = text.trim().replace(/\p{C}/gu, "?");
  return `"${printable.length > 40 ? `${printable.slice(0, 40)}...` : printable}"`;
}
