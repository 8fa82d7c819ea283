export default {
  base: "./",
  build: {
    // Where the server looks, beside its own bin/.
    outDir: "../../build/release/share/blinktrack/console",
    emptyOutDir: true,
    assetsDir: "",
    target: "es2022",
    modulePreload: false,
  },
};
