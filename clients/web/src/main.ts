import { calibratePage } from "./pages/calibrate";
import { devicesPage } from "./pages/devices";
import { headPage } from "./pages/head";
import { overviewPage } from "./pages/overview";
import { patternPage } from "./pages/pattern";
import { setupPage } from "./pages/setup";
import { signInPage } from "./pages/sign-in";
import { Room, type Visit } from "./room";
import { follow, rpc, tunnel } from "./rpc/server";
import { sentence } from "./ui/dom";

// The server sends its list every second.
const SILENCE_MS = 6000;

const pages = new Map<string, (visit: Visit) => Node[]>([
  ["overview", overviewPage],
  ["devices", devicesPage],
  ["head", headPage],
  ["calibrate", calibratePage],
  ["setup", setupPage],
  ["pattern", patternPage],
]);
const find = (selector: string): HTMLElement => document.querySelector(selector) as HTMLElement;
const room = new Room();
let visit = new AbortController();
let watching = new AbortController();
let shownOutline = "";

function show(build: (signal: AbortSignal) => Node[]): void {
  visit.abort();
  visit = new AbortController();
  find("main").replaceChildren(...build(visit.signal));
}

function route(): void {
  // Links to #cameras, as this page was called in 0.1.0, still work.
  const [asked = "", query] = location.hash
    .slice(1)
    .replace(/^cameras/, "devices")
    .split("?");
  const name = pages.has(asked) ? asked : "overview";
  for (const link of document.querySelectorAll<HTMLAnchorElement>("header nav a")) {
    link.setAttribute("aria-current", link.hash === `#${name}` ? "page" : "false");
    if (link.hash === `#${name}`) document.title = `${link.text} · blinktrack`;
  }
  const chosen = new URLSearchParams(query).get("id") ?? "";
  if (shownOutline) show((signal) => pages.get(name)?.({ room, chosen, signal }) ?? []);
}

/** A relay has nothing to set up, and a watcher may not, so both refuse the call. */
function offerSetup(): void {
  if (location.hash || room.devices.length + room.walls.length > 0) return;
  tunnel.call(rpc.getConfig, {}).then(
    () => location.hash || location.replace("#setup"),
    () => undefined,
  );
}

function showLink(state: "Connecting" | "Live" | "Offline" | "Signed out"): void {
  if (find("#link").textContent === state) return;
  find("#link").textContent = document.body.dataset.link = state;
  find("#offline").hidden = state !== "Offline";
}

function signIn(problem: string): void {
  watching.abort();
  shownOutline = "";
  showLink("Signed out");
  find("#token").hidden = true;
  show(() => signInPage(problem, connect));
  find("main input").focus();
}

function connect(token: string): void {
  sessionStorage.setItem("token", (tunnel.token = token));
  find("#token").hidden = !token;
  showLink("Connecting");
  watching.abort();
  const { signal } = (watching = new AbortController());
  let silence = 0;
  signal.addEventListener("abort", () => clearTimeout(silence));
  follow(
    rpc.watchDevices,
    {},
    (response) => {
      clearTimeout(silence);
      silence = setTimeout(() => tunnel.drop(), SILENCE_MS);
      showLink("Live");
      room.update(response);
      if (shownOutline === room.outline) return;
      shownOutline = room.outline;
      route();
      offerSetup();
    },
    signal,
    () => showLink("Offline"),
  ).catch((error: Error) => signIn(token ? sentence(error.message) : ""));
}

addEventListener("hashchange", route);
find("#token").onclick = () => signIn("");
route();
connect(sessionStorage.getItem("token") ?? "");
