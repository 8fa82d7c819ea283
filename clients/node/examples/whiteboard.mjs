// Draws what the pens do for some seconds as an SVG picture, with a colour for each pen.
//
//   node whiteboard.mjs [SECONDS] > drawing.svg
//
// In a clone, `./dev demo` or `./dev node` builds the library that this imports.
import { Client } from "blinktrack";

const [width, height] = [1600, 900];
const client = new Client();
const timer = setTimeout(() => client.close(), 1000 * Number(process.argv[2] ?? 10));

console.log(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}">`);
const strokes = new Map();
for await (const { kind, wall, pointer } of client.pointerEvents({ smoothing: {} })) {
  const pen = `${wall} ${pointer.id}`;
  if (kind === "down") strokes.set(pen, []);
  strokes.get(pen).push(`${(pointer.x * width).toFixed(1)},${(pointer.y * height).toFixed(1)}`);
  if (kind !== "up") continue;
  const style = `fill="none" stroke="hsl(${pointer.id * 137.5} 75% 45%)" stroke-width="4"`;
  console.log(`<polyline ${style} points="${strokes.get(pen).join(" ")}"/>`);
}
console.log("</svg>");
clearTimeout(timer);
