import { h } from "../ui/dom";

/** Fills the display with one element, for as long as some work takes. */
export async function whileFullScreen(
  content: HTMLElement,
  signal: AbortSignal,
  work: (left: AbortSignal) => Promise<void>,
): Promise<void> {
  const frame = document.body.appendChild(h("div", { class: "whole" }, content));
  const left = new AbortController();
  signal.addEventListener("abort", () => left.abort(), { signal: left.signal });
  frame.onfullscreenchange = () => document.fullscreenElement ?? left.abort();
  try {
    if (!document.fullscreenEnabled) throw new Error("this browser cannot fill the screen.");
    await frame.requestFullscreen();
    await work(left.signal);
  } finally {
    left.abort();
    if (document.fullscreenElement) await document.exitFullscreen().catch(() => undefined);
    frame.remove();
  }
}

/** Waits for a picture to reach the cameras, through the display's delay and their own. */
export function picturesArrive(): Promise<void> {
  return new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 500)));
}
