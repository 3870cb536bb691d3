// Running the `frac` command. Nothing here needs VS Code.

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { promisify } from "node:util";

function missing(command: string): Error {
  return new Error(`Cannot run "${command}". Install frac, or put its path in the setting frac.path.`);
}

/** What `frac --version` prints. It fails with advice if there is no such command. */
export async function version(command: string, cwd: string): Promise<string> {
  try {
    return (await promisify(execFile)(command, ["--version"], { cwd, timeout: 30_000 })).stdout.trim();
  } catch {
    throw missing(command);
  }
}

/** One `frac watch` for each script. */
export class Viewers {
  readonly #running = new Map<string, { process: ChildProcess; address: Promise<string> }>();

  /** The address of the script's viewer, which is started if need be. */
  open(command: string, cwd: string, file: string): Promise<string> {
    const known = this.#running.get(file);
    if (known) return known.address;
    const process = spawn(command, ["watch", "--no-open", "--port", "0", "--", file], { cwd });
    const address = new Promise<string>((resolve, reject) => {
      let report = "";
      const fail = (error: Error) => {
        if (this.#running.get(file)?.process === process) this.#running.delete(file);
        reject(error);
      };
      createInterface(process.stdout).once("line", resolve);
      process.stderr.setEncoding("utf8").on("data", (text: string) => (report = (report + text).slice(-2000)));
      process.on("error", () => fail(missing(command)));
      process.on("close", () => fail(new Error(report.trim() || "The viewer has stopped.")));
    });
    this.#running.set(file, { process, address });
    return address;
  }

  close(file: string): void {
    this.#running.get(file)?.process.kill();
    this.#running.delete(file);
  }

  dispose(): void {
    [...this.#running.keys()].forEach((file) => this.close(file));
  }
}
