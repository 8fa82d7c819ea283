import { card, h } from "../ui/dom";

export function signInPage(problem: string, onToken: (token: string) => void): Node[] {
  const input = h("input", {
    id: "given-token",
    type: "password",
    required: true,
    autocomplete: "current-password",
  });
  const form = h(
    "form",
    {},
    h("label", { for: "given-token" }, "Token"),
    input,
    h("button", { class: "primary" }, "Sign in"),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    onToken(input.value.trim());
  };
  const advice =
    "A watch token shows the tracking. A control token also changes settings, calibrates and shows pictures. This tab keeps it until it closes.";
  return [
    h(
      "div",
      { class: "narrow" },
      card(
        "This server needs a token",
        [],
        h("p", {}, advice),
        form,
        h("p", { class: "problem", role: "alert" }, problem),
      ),
    ),
  ];
}
