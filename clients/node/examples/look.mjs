// A render loop: shows where a head is looking, as a mark on a line.
//
//   node look.mjs [SOURCE]
//
// In a clone, `./dev demo` or `./dev node` builds the library that this imports.
import { setTimeout as sleep } from "node:timers/promises";

import { Client } from "blinktrack";

const sources = [process.argv[2] ?? "dk2"];
const head = new Client().poses({ sources, predictionSeconds: 0.016 }).latest();
for (;;) {
  const pose = await head.get();
  const line = [..."-".repeat(61)];
  if (pose?.orientationValid) line[Math.round(30 - pose.yaw / 6)] = "O";
  process.stdout.write(`\r${line.join("")}`);
  await sleep(16);
}
