export default {
  base: "./",
  build: {
    // Where the server looks, beside its own bin/.
    outDir: "../../build/release/share/blinktrack/console",
    emptyOutDir: true,
    assetsDir: "",
    target: "es2022",
    modulePreload: false,
    // The second entry is the library for users' own pages, at /blinktrack.js.
    rollupOptions: {
      input: { index: "index.html", blinktrack: "../node/src/browser/index.ts" },
      preserveEntrySignatures: "exports-only",
      output: {
        entryFileNames: ({ name }) => (name === "blinktrack" ? "[name].js" : "[name]-[hash].js"),
      },
    },
  },
};
