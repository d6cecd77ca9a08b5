const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = workspace.getConfiguration("lq").get("command");
  client = new LanguageClient("lq", "lqc", { command, args: ["lsp"] }, { documentSelector: [{ language: "lq" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
