/** Fails when a file imports against the direction that docs/architecture.md lays down. */
import { readdirSync, readFileSync } from "node:fs";
import { posix, sep } from "node:path";
import { pathToFileURL } from "node:url";
import ts from "typescript";

const ROWS: string[][] = [
  ["support"],
  ["math"],
  ["signal"],
  ["modulator"],
  ["pwm", "shaping", "stability", "control", "adc", "audio"],
  ["pin"],
  ["capture"],
  ["formats", "firmware", "report"],
  ["jobs"],
  ["reproduce"],
  ["cli", "exports"],
  ["index.ts"],
];

const rowOf = (folder: string): number => ROWS.findIndex((row) => row.includes(folder));

/** Why `file` (a path from the project's root) may not import `specifier`, or null if it may. */
export function importFault(file: string, specifier: string): string | null {
  const [area, folder] = file.split("/");
  if (!specifier.startsWith(".")) {
    if (area === "src") return "src/ imports nothing from outside itself";
    return area === "devs" && !specifier.startsWith("@devicescript/") ? "devs/ has no Node packages" : null;
  }
  const [toArea, toFolder] = posix.join(posix.dirname(file), specifier).split("/");
  if (toArea === "src") return null;
  if (toArea !== area) return `${area}/ may not import ${toArea}/`;
  if (area !== "host-sim" || toFolder === folder) return null;
  if (rowOf(folder) < 0 || rowOf(toFolder) < 0) return "every host-sim folder needs a row in scripts/check-imports.ts";
  return rowOf(toFolder) < rowOf(folder) ? null : `${toFolder}/ is not in a row above ${folder}/`;
}

function faultsIn(area: string): string[] {
  return readdirSync(area, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${area}/${name.replaceAll(sep, "/")}`)
    .flatMap((file) =>
      ts.preProcessFile(readFileSync(file, "utf8")).importedFiles.flatMap(({ fileName }) => {
        const fault = importFault(file, fileName);
        return fault ? [`${file} imports ${fileName}: ${fault}`] : [];
      }),
    );
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  const faults = ["src", "devs", "host-sim"].flatMap(faultsIn);
  console.log(faults.length > 0 ? faults.join("\n") : "All imports point the right way.");
  process.exitCode = faults.length > 0 ? 1 : 0;
}
