import { defineConfig } from "vite";

export default defineConfig({
  logLevel: "warn",
  worker: { format: "es" },
  build: {
    // The page is served from the same computer, so one large file costs nothing.
    chunkSizeWarningLimit: 2500,
    rolldownOptions: { checks: { bundlerTimings: false } },
    reportCompressedSize: false,
    license: { fileName: "licences.txt" },
  },
});
