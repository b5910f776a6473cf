/** The sources of the `live` and `pwm` programs. Only names from a board's profile and numbers go into them. */
import type { IntegerDesign } from "../../src/integer-design.js";
import type { LevelSettings } from "../../src/level-source.js";
import type { DutySettings } from "../../src/shaped-duty.js";
import { type Board, pinName } from "../pin/board.js";
import type { PwmServer } from "../pin/pwm-server.js";
import type { Clock } from "../pin/spi.js";
import type { LiveOutput } from "../pin/vm-load.js";
import { formatJson } from "../support/json-file.js";
import { hexLiteral } from "./project.js";
import { spiSetup } from "./spi-program.js";

/** A modulator, and what it is fed. */
export interface Feed {
  readonly modulator: IntegerDesign;
  readonly source: LevelSettings;
  /** The level at the start. */
  readonly level: number;
  /** The levels that the modulator follows, in the user's units. */
  readonly levelRange: readonly [number, number];
  /** The analog pin whose reading sets the level, if any. */
  readonly follow: string | null;
}

export interface LiveSettings extends Feed {
  readonly output: LiveOutput;
  /** Null for a GPIO. */
  readonly spi: Clock | null;
}

export interface PwmSettings {
  readonly server: PwmServer;
  readonly intervalMs: number;
  /** The duty steps of one pass, or what shapes them on the board. */
  readonly duties: { readonly table: readonly number[] } | (Feed & { readonly shaping: DutySettings });
}

type Sources = Record<string, string>;

const constant = (name: string, type: string, value: object): string =>
  `export const ${name}: ${type} = ${formatJson(value)};\n`;

const settingsFile = ({ modulator, source }: Feed): string => `import { IntegerDesign } from "./integer-design.js";
import { LevelSettings } from "./level-source.js";

${constant("modulatorDesign", "IntegerDesign", modulator)}
${constant("levelSettings", "LevelSettings", source)}`;

/** The part of main.ts that users change. */
function feedCode({ level, levelRange, follow, source }: Feed, board: Board): { imports: string; code: string } {
  const [least, most] = levelRange.map((end) => Number(end.toPrecision(12)));
  const following = `const knob = startPotentiometer({ pin: pins.${follow ?? pinName(board, board.analogPins[0])} });
knob.reading.subscribe((share) => source.setLevel(${least} + share * ${Number((most - least).toPrecision(12))}));`;
  const notes = [
    ...(source.oscillators.length > 0 ? ["The oscillators' signal is added to it."] : []),
    ...(source.offAt === null ? [] : [`A level of ${source.offAt} or less holds the pin low.`]),
  ];
  return {
    imports: `import { startPotentiometer } from "@devicescript/servers";
import { startIntegerModulator } from "./integer-design.js";
import { LevelSource } from "./level-source.js";
import { levelSettings, modulatorDesign } from "./settings.js";`,
    code: `const source = new LevelSource(levelSettings);

// FEED IN A LEVEL HERE. Call source.setLevel from any timer or handler, with a level from ${least} to ${most}.
${notes.map((note) => `// ${note}\n`).join("")}source.setLevel(${level});

${follow ? `// The level follows an analog input.\n${following}` : `// To follow an analog input, remove the // from these two lines.\n${following.replace(/^/gm, "// ")}`}`,
  };
}

export function liveProgram(settings: LiveSettings, board: Board, pin: string, bitRateHz: number): Sources {
  const { imports, code } = feedCode(settings, board);
  const spi = settings.spi && spiSetup(board, pin, settings.spi);
  const gpioImports = `import { GPIOMode } from "@devicescript/core";\nimport "@devicescript/gpio";\nimport { pins } from "@dsboard/${board.id}";`;
  const play = spi
    ? `${spi.configure.replace("table", "signal")}\nawait playLiveOverSpi(spi, bits, ${settings.output === "packed"}, Infinity);`
    : `pins.${pin}.setMode(GPIOMode.OutputLow);\nawait playLiveOverGpio(pins.${pin}, bits, ${Math.round(1000 / bitRateHz)}, Infinity);`;
  return {
    "src/settings.ts": settingsFile(settings),
    "src/main.ts": `${spi?.imports ?? gpioImports}
${imports}
import { LiveBits } from "./live-bits.js";
import { ${spi ? "playLiveOverSpi" : "playLiveOverGpio"} } from "../devs/live.js";

${code}

const bits = new LiveBits(source, startIntegerModulator(modulatorDesign));
${play}
`,
  };
}

/** The motor server drives two pins, and the firmware sets the second up even if none is named. This one shares a timer. */
export const motorPartner = ({ outputPins }: Board, gpio: number): number =>
  outputPins.includes(gpio ^ 1) ? gpio ^ 1 : (outputPins.find((other) => other !== gpio) ?? gpio);

export function pwmProgram({ server, intervalMs, duties }: PwmSettings, board: Board, gpio: number): Sources {
  const [pin, partner] = [gpio, motorPartner(board, gpio)].map((number) => `pins.${pinName(board, number)}`);
  const [start, setup, register] =
    server.name === "light"
      ? ["startLightBulb", `const bulb = startLightBulb({ pin: ${pin}, dimmable: true });`, "bulb.intensity"]
      : [
          "startMotor",
          `const motor = startMotor({ pin1: ${pin}, pin2: ${partner} });\nawait motor.enabled.write(true);`,
          "motor.speed",
        ];
  const main = (
    imports: string,
    code: string,
    count: number,
  ): string => `import { ${start} } from "@devicescript/servers";
import { pins } from "@dsboard/${board.id}";
${imports}

${code}
${setup}
await playDuties(${register}, duties, ${server.steps}, ${intervalMs}, ${count});
`;
  if ("table" in duties) {
    const bytes = Uint8Array.from(duties.table.flatMap((duty) => [duty >> 8, duty & 255]));
    return {
      "src/settings.ts": `/** Each duty in two bytes, the high one first. */\nexport const table: Buffer = ${hexLiteral(bytes)};\n`,
      // A constant is written once, so that nothing restarts the timer.
      "src/main.ts": main(
        `import { DutyTable, playDuties } from "../devs/pwm.js";\nimport { table } from "./settings.js";`,
        "const duties = new DutyTable(table);",
        duties.table.length === 1 ? 1 : Infinity,
      ),
    };
  }
  const { imports, code } = feedCode(duties, board);
  return {
    "src/settings.ts": `import { DutySettings } from "./shaped-duty.js";\n${settingsFile(duties)}\n${constant("dutySettings", "DutySettings", duties.shaping)}`,
    "src/main.ts": main(
      `${imports.replace("{ levelSettings", "{ dutySettings, levelSettings")}\nimport { ShapedDuty } from "./shaped-duty.js";\nimport { playDuties } from "../devs/pwm.js";`,
      `${code}\n\nconst duties = new ShapedDuty(source, startIntegerModulator(modulatorDesign), dutySettings);`,
      Infinity,
    ),
  };
}
