import type { ConfigSection } from "../gen/blinktrack/v1/config_service_pb";
import { rpc, tunnel } from "../rpc/server";
import { button, card, h, Problem } from "../ui/dom";
import { editConfig, newSection, valueOf } from "./configuration";
import type { Step } from "./step";

const OUTPUTS = [
  { type: "tuio", label: "TUIO, for touch programs", key: "to", address: "127.0.0.1:3333" },
  { type: "vrpn", label: "VRPN, for VR programs", key: "listen", address: "127.0.0.1:3883" },
  { type: "osc", label: "OSC, for media programs", key: "to", address: "127.0.0.1:9000" },
];

export function outputStep({ wall }: Step): HTMLElement {
  const [problem, list] = [new Problem(), h("ul", { class: "sources", "aria-label": "Outputs" })];
  const change = (edit: (sections: ConfigSection[]) => string[]): Promise<void> =>
    problem.guard(editConfig(edit).then(refresh));

  function row(output: ConfigSection): HTMLElement {
    const remove = (): Promise<void> =>
      change((sections) => sections.map(({ toml }) => toml).filter((toml) => toml !== output.toml));
    const place = valueOf(output, "to") || valueOf(output, "listen");
    return h(
      "li",
      {},
      h("span", {}, valueOf(output, "type"), " ", h("small", {}, place)),
      button("Remove", remove),
    );
  }

  async function refresh(): Promise<void> {
    const { sections } = await tunnel.call(rpc.getConfig, {});
    list.replaceChildren(...sections.filter(({ kind }) => kind === "output").map(row));
  }

  const kind = h("select", {}, ...OUTPUTS.map(({ label }) => h("option", {}, label)));
  const address = h("input", { type: "text", required: true, value: OUTPUTS[0]?.address });
  kind.onchange = () => (address.value = OUTPUTS[kind.selectedIndex]?.address ?? "");
  const form = h(
    "form",
    {},
    h("label", {}, "Protocol", kind),
    h("label", {}, "Address", address),
    h("button", {}, "Add the output"),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    const { type = "", key = "" } = OUTPUTS[kind.selectedIndex] ?? {};
    const keys = { type, source: wall?.id ?? "", [key]: address.value };
    const added = newSection("output", keys);
    const isSame = (output: ConfigSection): boolean =>
      Object.entries(keys).every(([name, value]) => valueOf(output, name) === value);
    void change((sections) => [
      ...sections.map(({ toml }) => toml),
      sections.some(isSame) ? "" : added,
    ]);
  };
  void problem.guard(refresh());
  return card(
    "Send the pens to a program",
    [],
    h("p", {}, "A program that uses a blinktrack library or gRPC needs no output."),
    list,
    form,
    problem.element,
    h(
      "p",
      {},
      button("Finish", () => (location.hash = "overview"), { class: "primary" }),
    ),
  );
}
