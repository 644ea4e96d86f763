// Measures, and asserts nothing of speed: `npm run bench`. docs/console.md has the figures.

import type { Page } from "@playwright/test";
import type { Job } from "../src/api/types";
import { expect, test } from "./support/fixtures";
import { at, homes, longDay, plot, survey } from "./support/jobs";

const MOVES = 15;
const WATCH_MS = 6000;

function spread(times_ms: number[]): string {
  const sorted = times_ms.toSorted((a, b) => a - b);
  const share = (wanted: number) => (sorted[Math.ceil(wanted * sorted.length) - 1] ?? NaN).toFixed(0);
  return `median ${share(0.5)} ms, 95th percentile ${share(0.95)} ms, worst ${share(1)} ms`;
}

/** From letting go of the pointer until the new plan's figures show, and until the map has drawn its routes. */
function timeNextMove(page: Page): Promise<[number, number]> {
  return page.evaluate(async () => {
    const becomes = (selector: string, isBusy: boolean) =>
      new Promise<number>((resolve) => {
        const element = document.querySelector(selector);
        if (!element) throw new Error(`there is no ${selector}`);
        new MutationObserver((_, observer) => {
          if (element.ariaBusy !== String(isBusy)) return;
          observer.disconnect();
          resolve(performance.now());
        }).observe(element, { attributeFilter: ["aria-busy"] });
      });
    const start = await new Promise<number>((resolve) => {
      addEventListener("pointerup", () => resolve(performance.now()), { once: true, capture: true });
    });
    const planned = await becomes(".summary", false);
    return [planned - start, (await becomes(".map", false)) - start] as [number, number];
  });
}

async function frames(page: Page): Promise<string> {
  const browser = await page.context().newCDPSession(page);
  await browser.send("Performance.enable", { timeDomain: "threadTicks" });
  const gaps = await page.evaluate(async (length_ms) => {
    const times = [await new Promise<number>(requestAnimationFrame)];
    while ((times.at(-1) ?? 0) - (times[0] ?? 0) < length_ms)
      times.push(await new Promise(requestAnimationFrame));
    return times.slice(1).map((time, index) => time - (times[index] ?? 0));
  }, WATCH_MS);
  const { metrics } = await browser.send("Performance.getMetrics");
  const busy_ms = (metrics.find((metric) => metric.name === "TaskDuration")?.value ?? NaN) * 1000;
  const rate = `${((gaps.length * 1000) / WATCH_MS).toFixed(0)} frames a second`;
  return `${rate}; between two, ${spread(gaps)}; main thread ${((busy_ms / WATCH_MS) * 100).toFixed(0)} % busy`;
}

test("moving a corner of an 80 ha field with three UAVs", async ({ pilot, page }) => {
  const corners = [at(0, 0), at(1050, -40), at(1100, 500), at(800, 560), at(760, 850), at(-30, 800)];
  const job: Job = { ...survey(3), shapes: [plot(...corners)] };
  await pilot.open(job);
  await expect(pilot.section(/^Ground, 8\d\.\d ha/)).toBeVisible();
  await pilot.mark(...(await pilot.pixels(at(200, 200))));
  const times: [number, number][] = [];
  let [from] = await pilot.pixels(at(1100, 500));
  for (let move = 1; move <= MOVES; move++) {
    const [to] = await pilot.pixels(at(1100 + 50 * Math.cos(move * 2.4), 500 + 50 * Math.sin(move * 2.4)));
    const timing = timeNextMove(page);
    await pilot.drawn();
    await page.mouse.move(from.x, from.y);
    await page.mouse.down();
    await page.mouse.move(to.x, to.y, { steps: 3 });
    // A hand rests a moment before it lets go.
    await page.waitForTimeout(300);
    await page.mouse.up();
    times.push(await timing);
    from = to;
  }
  console.log(`figures shown: ${spread(times.map(([planned]) => planned))}`);
  console.log(`routes drawn: ${spread(times.map(([, drawn]) => drawn))}`);
});

test("64 live UAVs", async ({ pilot, page }) => {
  await pilot.open(
    survey(64, homes(Array.from({ length: 64 }, (_, index) => index * 100 + 50)), [6400, 2400]),
  );
  await pilot.press("Fly", "Start a rehearsal", "Upload to 64 UAVs…", "Upload", "Take off");
  await expect(page.locator(".uav-card", { hasText: "Flying" })).toHaveCount(64);
  await pilot.press("1×");
  console.log(await frames(page));
  await pilot.review("fly-64");
});

test("playing 200 sorties", async ({ pilot, page }) => {
  await pilot.open(longDay());
  await pilot.press("Check it", "Play");
  await pilot.drawn();
  console.log(await frames(page));
});
