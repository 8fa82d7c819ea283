import type { RunActionResponse } from "../gen/blinktrack/v1/device_service_pb";
import type { Action } from "../gen/blinktrack/v1/settings_pb";
import { rpc, tunnel } from "../rpc/server";
import { button, card, h, Problem, setText, spoken } from "../ui/dom";
import { drawImage } from "../views/picture";
import { ValueList } from "../views/values";
import { Field, plain } from "./field";

function actionRow(device: string, action: Action, signal: AbortSignal): HTMLElement {
  const fields = action.arguments.map((argument) =>
    Object.assign(new Field(argument), { value: plain(argument.defaultValue) }),
  );
  const problem = new Problem();
  const results = new ValueList();
  const pictures = h("div", { class: "pictures" });
  const progress = h("progress", { hidden: true, "aria-label": "Progress" });
  const status = h("small", { role: "status" });
  let running: AbortController | undefined;

  function show({ event }: RunActionResponse): void {
    if (event.case === "progress") {
      progress.value = event.value.fraction;
      setText(status, event.value.message);
    } else if (event.case === "result") {
      for (const [name, value] of Object.entries(event.value)) results.show(name, value);
    } else if (event.case === "image") {
      drawImage(
        event.value,
        pictures.appendChild(h("canvas", { role: "img", "aria-label": "A picture" })),
      );
    }
  }

  async function runOrStop(): Promise<void> {
    if (running) return running.abort();
    const { signal } = (running = new AbortController());
    results.clear();
    pictures.replaceChildren();
    progress.removeAttribute("value");
    [progress.hidden, run.textContent, status.textContent] = [false, "Stop", ""];
    const given = fields
      .filter(({ value }) => value !== null)
      .map(({ setting, value }) => [setting.name, value] as const);
    await problem.guard(
      tunnel.stream(
        rpc.runAction,
        { devices: [device], action: action.name, arguments: Object.fromEntries(given) },
        show,
        signal,
      ),
    );
    setText(status, signal.aborted ? "Stopped." : problem.element.textContent ? "" : "Done.");
    [progress.hidden, run.textContent, running] = [true, spoken(action.name), undefined];
  }

  const run = button(spoken(action.name), runOrStop);
  signal.addEventListener("abort", () => running?.abort());
  const needed = action.arguments.some(({ defaultValue }) => plain(defaultValue) === null);
  return h(
    "div",
    { class: "action" },
    run,
    h("small", {}, action.help),
    fields.length > 0 &&
      h(
        "details",
        {},
        h("summary", {}, needed ? "Arguments" : "Options"),
        ...fields.map(({ element }) => element),
      ),
    progress,
    status,
    problem.element,
    results.element,
    pictures,
  );
}

export function actionsCard(device: string, signal: AbortSignal): HTMLElement {
  const problem = new Problem();
  const element = card("Actions", [], problem.element);
  tunnel.call(rpc.getSettings, { device }).then(({ actions }) => {
    element.hidden = actions.length === 0;
    element.append(...actions.map((action) => actionRow(device, action, signal)));
  }, problem.show);
  return element;
}
