import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { MARK } from "../support/files.js";
import { packagePath, packageVersion } from "../support/package-root.js";
import { type Content, Html, html } from "./html.js";

const asset = (path: string): Html => new Html(readFileSync(path, "utf8"));

/** A whole report as one file that needs no network. */
export function page(title: string, ...content: Content[]): string {
  const { resolve } = createRequire(import.meta.url);
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="${MARK}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title} · pinwave</title>
<style>${asset(resolve("uplot/dist/uPlot.min.css"))}${asset(packagePath("assets", "report.css"))}</style>
</head>
<body>
<main>
<h1>${title}</h1>
${content}
<footer>pinwave ${packageVersion()}. Drag across a plot to zoom, and double-click to go back.</footer>
</main>
<script>${asset(resolve("uplot/dist/uPlot.iife.min.js"))}</script>
<script>${asset(packagePath("assets", "plots.js"))}</script>
</body>
</html>
`.text;
}
