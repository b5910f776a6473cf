import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compileProject } from "../../host-sim/firmware/devicescript.js";
import { encodeWav } from "../../host-sim/formats/wav.js";
import { readDesign } from "../../host-sim/jobs/make/design-file.js";
import { rp2040SpiRate } from "../../host-sim/pin/spi.js";
import { packBits, waveformBits } from "../../host-sim/signal/waveform.js";
import { lacksBrowser, viewReport } from "../support/browser.js";
import { pinwave, scratchFolder } from "../support/cli.js";
import { judgeVcd, readPinVcd, vcdBits } from "../support/judge.js";
import { runInVm } from "../support/vm.js";

const cwd = scratchFolder();

function make(...args: string[]) {
  const run = pinwave(["make", ...args, "--json"], { cwd });
  expect(run.status, run.stderr).toBe(0);
  const result = run.json();
  return { ...result, at: (name: string) => join(cwd, result.folder, name) };
}

function programSources(made) {
  const names = readdirSync(made.at("program"), { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".ts"),
  );
  return Object.fromEntries(names.map((name) => [name, readFileSync(made.at(`program/${name}`), "utf8")]));
}

/** The writes of the generated program's own call to its player, twice through, with a printer in place of SPI. */
async function writesInVm(made) {
  const sources = programSources(made);
  const main = sources[join("src", "main.ts")]
    .split("\n")
    .filter((line) => !/@devicescript\/spi|@dsboard|spi\.configure/.test(line));
  const printer = `const spi = { write: async (bytes: Buffer) => {
    for (let at = 0; at < bytes.length; at += 32) console.log(bytes.slice(at, Math.min(bytes.length, at + 32)).toString("hex"));
    console.log("end");
    await sleep(1);
  } };`;
  const source = `import { sleep } from "@devicescript/core";\n${printer}\n${main.join("\n").replace("./table", "../src/table").replace("Infinity", "2")}`;
  return (await runInVm(source, sources)).join("").split("end").slice(0, -1);
}

const vcdHex = (made) => Buffer.from(packBits(vcdBits(made.at("pin.vcd"), made.bitRateHz))).toString("hex");

describe("make sine:1k --board pico", () => {
  let made: ReturnType<typeof make>;

  test("reaches its target, and prints what pin.vcd holds", () => {
    made = make("sine:1k", "--board", "pico");
    expect(made).toMatchObject({ board: "pico", pin: "GP3", player: "burst", method: "pwm", gapless: false });
    const judged = judgeVcd(made.at("pin.vcd"), [1000], 20_000);
    expect(judged.sinadDb).toBeGreaterThan(115);
    expect(made.sinadDb).toBeCloseTo(judged.sinadDb, 1);
    expect(judged.amplitudes[0]).toBeCloseTo(0.5, 5);
    expect(made.toneHz).toBeCloseTo(judged.trueHz[0], 6);
    expect(readPinVcd(made.at("pin.vcd")).header).toMatch(/\$timescale 1 ps \$end.*\$var wire 1 ! pin \$end/s);
    expect(made.files.filter((path) => !existsSync(join(cwd, path)))).toEqual([]);
    expect([...waveformBits(readDesign(made.at(".")).waveform)]).toEqual(vcdBits(made.at("pin.vcd"), made.bitRateHz));
  });

  test("asks the firmware for the rate that it was designed for, and builds by itself", async () => {
    const sources = programSources(made);
    const [, hz] = /mosi: pins\.GP3, mode: 1, hz: (\d+)/.exec(sources[join("src", "main.ts")]);
    expect(rp2040SpiRate(Number(hz))).toBe(made.bitRateHz);
    const project = { ...sources, "package.json": readFileSync(made.at("program/package.json")) };
    expect(await compileProject(project)).toEqual(readFileSync(made.at("program/bytecode.devs")));
  });

  test("plays the bytes of pin.vcd in the VM", async () => {
    expect(await writesInVm(made)).toEqual([vcdHex(made), vcdHex(made)]);
  });

  test("gives the same bytes again, and a summary", () => {
    const contents = () => made.files.map((path) => readFileSync(join(cwd, path)).toString("base64"));
    const before = contents();
    const { stdout } = pinwave(["make", "sine:1k", "--board", "pico"], { cwd });
    expect(contents()).toEqual(before);
    for (const part of ["1.000064 kHz", "ordinary PWM", "not gapless", "GP3", "pinwave flash pinwave-sine-1k"])
      expect(stdout).toContain(part);
  });

  test.skipIf(lacksBrowser()).each([1100, 360])("has a report that draws at %d pixels", async (width) => {
    const seen = await viewReport(made.at("report.html"), { width });
    expect(seen).toMatchObject({ problems: [], overflows: false });
    expect(seen.colouredPixels.map((count) => count > 200)).toEqual([true, true, true]);
    for (const part of [`${made.sinadDb.toFixed(1)} dB`, "Methods compared", "6.8 nF", "Scope settings"])
      expect(seen.text).toContain(part);
  });
});

test("an ESP32 reaches its target", () => {
  const made = make("sine:1k", "--board", "esp32_devkit_c", "--out", "esp");
  expect(80e6 % made.bitRateHz).toBe(0);
  expect(judgeVcd(made.at("pin.vcd"), [1000], 20_000).sinadDb).toBeGreaterThan(105);
});

test.each([
  ["250k", 0.3, "250000"],
  ["1.25M", 0.06, "1250000"],
])("a recording streams at %s, with its pauses reported and its name kept as text", async (rate, seconds, hz) => {
  const name = `<img src=x onerror=alert(${hz})>.wav`;
  const samples = Array.from({ length: seconds * 16_000 }, (_, n) => 0.1 * Math.sin((2 * Math.PI * 500 * n) / 16_000));
  writeFileSync(join(cwd, name), encodeWav({ rateHz: 16_000, channels: [samples, samples] }));
  const made = make(name, "--band", "4k", "--bit-rate", rate, "--method", "pwm");
  expect(made).toMatchObject({
    player: "stream",
    gapless: false,
    toneHz: null,
    bitRateHz: Number(hz),
    pauses: { perPass: 3 },
  });
  const judged = judgeVcd(made.at("pin.vcd"), [500], 4000);
  expect(judged.amplitudes[0]).toBeCloseTo(0.5, 2);
  expect(Math.abs(made.sinadDb - judged.sinadDb)).toBeLessThan(0.5);
  expect(readFileSync(made.at("report.html"), "utf8")).not.toContain("<img");
  const writes = await writesInVm(made);
  expect(writes.map((hex) => hex.length / 2)).toEqual([4096, 4096, 1183, 4096, 4096, 1183]);
  expect(writes.join("")).toBe(vcdHex(made).repeat(2));
});

describe("bad input", () => {
  writeFileSync(
    join(cwd, "long.wav"),
    encodeWav({ rateHz: 8000, channels: [Float64Array.from({ length: 240_000 }, (_, n) => Math.sin(n))] }),
  );
  writeFileSync(join(cwd, "cut.wav"), readFileSync(join(cwd, "long.wav")).subarray(0, 30));

  test.each([
    ["sine:1k --pin GP2", /GP3, GP7, GP11, GP15, GP19, GP27/],
    ["sine:1k --board uno", /pico, pico_w, esp32/],
    ["sine:1k --level 1", /reaches 0\.\d+ at most. Lower --level/],
    ["sine:1k --band 20k --bit-rate 100k", /carries a band of .* Lower --band/],
    ["cut.wav", /cut\.wav/],
    ["long.wav --band 4k", /at most 6\.68 s fits.*--start and --duration/],
  ])("make %s exits 2 with one line, and writes nothing", (line, message) => {
    const before = readdirSync(cwd);
    const run = pinwave(["make", ...line.split(" "), "--out", "refused"], { cwd });
    expect(run).toMatchObject({ status: 2, stdout: "" });
    expect(run.stderr.split("\n").filter((text) => text && !/%$/.test(text))).toEqual([expect.stringMatching(message)]);
    expect(readdirSync(cwd)).toEqual(before);
  });
});

test("boards and methods list what there is", () => {
  expect(
    pinwave(["boards", "--json"])
      .json()
      .map(({ id }) => id),
  ).toEqual(["pico", "pico_w", "esp32_devkit_c", "esp32c3_supermini", "esp32s3_devkit_m"]);
  expect(
    pinwave(["methods", "--json"])
      .json()
      .filter(({ kind }) => kind === "published"),
  ).toHaveLength(23);
});
