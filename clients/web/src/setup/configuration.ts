import type { ConfigSection } from "../gen/blinktrack/v1/config_service_pb";
import { rpc, tunnel } from "../rpc/server";

type TomlValue = string | boolean | number | TomlValue[];

/** JSON's strings, numbers and lists are TOML's too. */
function lineOf(key: string, value: TomlValue): string {
  return `${key} = ${JSON.stringify(value)}\n`;
}

export function newSection(kind: string, keys: Record<string, TomlValue>): string {
  return `[[${kind}]]\n${Object.entries(keys)
    .map(([key, value]) => lineOf(key, value))
    .join("")}`;
}

/** The server writes one key to a line. Without a value, the key is removed. */
export function withKey(toml: string, key: string, value?: TomlValue): string {
  const others = toml.split("\n").filter((line) => line && !line.startsWith(`${key} = `));
  return `${others.join("\n")}\n${value === undefined ? "" : lineOf(key, value)}`;
}

export function valueOf({ toml }: ConfigSection, key: string): string {
  const line = toml.split("\n").find((each) => each.startsWith(`${key} = `));
  return line?.slice(key.length + 3).replace(/^"|"$/g, "") ?? "";
}

export function freeId(stem: string, sections: ConfigSection[]): string {
  let id = stem;
  for (let number = 2; sections.some((each) => each.id === id); number++) id = `${stem}-${number}`;
  return id;
}

/** Applies an edit of the sections that are in force now. */
export async function editConfig(
  edit: (sections: ConfigSection[]) => string[],
  temporary = false,
): Promise<void> {
  const { sections } = await tunnel.call(rpc.getConfig, {});
  const toml = edit(sections).join("\n");
  await tunnel.call(rpc.applyConfig, { toml, temporary }).catch((error: Error) => {
    // The person has not seen the text, so its line numbers would mean nothing.
    throw new Error(error.message.replace(/^the configuration:\d+: /, ""));
  });
}
