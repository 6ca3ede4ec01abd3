export default {
  input: "./openapi.yaml",
  output: { path: "sdk", importFileExtension: ".js" },
  logs: { file: false },
};
