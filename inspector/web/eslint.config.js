import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    rules: {
      // The TypeScript compiler knows the browser's globals, and checks this better.
      "no-undef": "off",
      eqeqeq: "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Text from a trace must stay text: use element() or fill().",
        })),
      ],
    },
  },
];
