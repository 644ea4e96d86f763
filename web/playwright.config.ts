import { defineConfig } from "@playwright/test";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The system's own, or the one that CHROMIUM names. Playwright's download of a browser is not used. */
function findChromium(): string {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const found =
    process.env.CHROMIUM ?? names.flatMap((name) => folders.map((it) => join(it, name))).find(existsSync);
  if (found === undefined) throw new Error("the browser tests need Chromium on the PATH, or in CHROMIUM");
  return found;
}

/** WebGL is drawn in software, and no host but loopback can be reached. */
const FLAGS = [
  "--enable-unsafe-swiftshader",
  "--disable-quic",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];
const PATIENCE_MS = 45_000;
const LAPTOP = { viewport: { width: 1366, height: 768 } };
const TABLET = { viewport: { width: 820, height: 1180 }, hasTouch: true, isMobile: true };

export default defineConfig({
  testDir: "tests",
  // They are generous, as the browser draws in software and may share its processor with a build.
  timeout: 240_000,
  expect: { timeout: PATIENCE_MS, toPass: { timeout: PATIENCE_MS } },
  workers: 1,
  // Real programs run on real clocks. A test that passes only on a retry is listed as flaky.
  retries: 2,
  forbidOnly: true,
  reporter: "list",
  use: {
    actionTimeout: PATIENCE_MS,
    screenshot: "only-on-failure",
    launchOptions: { executablePath: findChromium(), args: FLAGS },
  },
  projects: [
    { name: "laptop", use: LAPTOP, testMatch: "*.spec.ts" },
    { name: "tablet", use: TABLET, testMatch: "*.spec.ts", grepInvert: /@once/ },
    { name: "benchmark", use: LAPTOP, testMatch: "*.bench.ts" },
  ],
});
