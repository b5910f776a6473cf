/** Parsers for flags, so that every command reads a quantity the same way. */
import { type Command, InvalidArgumentError } from "commander";
import { InputError, requireInteger } from "../support/errors.js";
import { parseLevel, parseQuantity } from "../support/quantity.js";

type Parser<T> = (text: string) => T;

/** Lets commander put the flag's name in front of a library parser's message. */
export function parsedBy<T>(parse: Parser<T>): Parser<T> {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw error instanceof InputError ? new InvalidArgumentError(error.message) : error;
    }
  };
}

function checked(parse: Parser<number>, holds: (value: number) => boolean, demand: string): Parser<number> {
  return parsedBy((text) => {
    const value = parse(text);
    if (!holds(value)) throw new InputError(demand);
    return value;
  });
}

/** Any quantity, with an optional SI prefix and `unit`. */
export const quantity = (unit: string = ""): Parser<number> => parsedBy((text) => parseQuantity(text, unit));

export const positive = (unit: string = ""): Parser<number> =>
  checked(quantity(unit), (value) => value > 0, "It must be above zero.");

export const nonNegative = (unit: string = ""): Parser<number> =>
  checked(quantity(unit), (value) => value >= 0, "It cannot be negative.");

/** `0.5` or `-6dB`, up to full swing. */
export const level: Parser<number> = checked(
  parseLevel,
  (value) => value > 0 && value <= 1,
  "A level lies above 0 and at most at 1 (0dB), the full swing. For decibels, write -6dB.",
);

export function integer(least: number, most: number = Infinity): Parser<number> {
  return parsedBy((text) => {
    const value = parseQuantity(text);
    requireInteger("It", value, least, most);
    return value;
  });
}

export const seed: Parser<number> = integer(0, 2 ** 32 - 1);

/** Values separated by commas or spaces. */
export function listOf<T>(parse: Parser<T>): Parser<T[]> {
  return (text) =>
    text
      .trim()
      .split(/\s*,\s*|\s+/)
      .map((item) => parse(item));
}

/** Ends a command's help with examples, each given without the leading `pinwave`. */
export function examples(command: Command, ...lines: string[]): Command {
  return command.addHelpText(
    "after",
    `\nExample${lines.length > 1 ? "s" : ""}:\n${lines.map((line) => `  pinwave ${line}`).join("\n")}`,
  );
}
