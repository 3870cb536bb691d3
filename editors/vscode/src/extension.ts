// Starts `frac lsp` for frac's scripts, and offers the live viewer.

import { homedir } from "node:os";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { Viewers, version } from "./programs";

let client: LanguageClient | undefined;
/** Restarts wait for each other. */
let restarted: Promise<void> = Promise.resolve();

function settings(): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration("frac");
}

function command(): string {
  return settings().get<string>("path") || "frac";
}

/** Where frac runs. Windows looks for programs there first, so it is no folder that is not trusted. */
function folder(): string {
  const first = vscode.workspace.workspaceFolders?.[0]?.uri;
  return vscode.workspace.isTrusted && first?.scheme === "file" ? first.fsPath : homedir();
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const viewers = new Viewers();
  const files = vscode.workspace.createFileSystemWatcher("**/*.{frac,csv,tsv,txt,dat,map}");
  const outputChannel = vscode.window.createOutputChannel("frac", { log: true });
  const restart = () => (restarted = restarted.then(() => startServer(files, outputChannel)).catch(complain));
  context.subscriptions.push(
    viewers,
    files,
    outputChannel,
    vscode.commands.registerCommand("frac.openViewer", (uri?: vscode.Uri) => openViewer(viewers, uri).catch(complain)),
    vscode.commands.registerCommand("frac.restartServer", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("frac") && restart()),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => uri.scheme === "file" && viewers.close(uri.fsPath)),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  // One that has crashed cannot be asked to stop.
  await running?.dispose().catch(() => {});
}

async function startServer(fileEvents: vscode.FileSystemWatcher, outputChannel: vscode.LogOutputChannel) {
  await deactivate();
  await version(command(), folder());
  client = new LanguageClient(
    "frac",
    { command: command(), args: ["lsp"], options: { cwd: folder() } },
    {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "frac" })),
      initializationOptions: { assertionSeconds: settings().get<number>("assertionSeconds") },
      synchronize: { fileEvents },
      outputChannel,
    },
  );
  await client.start();
}

async function openViewer(viewers: Viewers, given?: vscode.Uri): Promise<void> {
  const uri = given ?? vscode.window.activeTextEditor?.document.uri;
  if (!uri) throw new Error("Open a frac script first.");
  // The viewer follows the file on the disk.
  const isDirty = vscode.workspace.textDocuments.some((open) => open.isDirty && `${open.uri}` === `${uri}`);
  const saved = isDirty || uri.scheme === "untitled" ? await vscode.workspace.save(uri) : uri;
  if (!saved) return;
  const address = await viewers.open(command(), folder(), saved.fsPath);
  await vscode.env.openExternal(vscode.Uri.parse(address));
}

/** It does not wait for an answer, which may never come. */
function complain(error: Error): void {
  const actions = error.message.includes("frac.path") ? ["Open Settings"] : [];
  void vscode.window.showErrorMessage(error.message, ...actions).then((action) => {
    if (action) void vscode.commands.executeCommand("workbench.action.openSettings", "frac.path");
  });
}
