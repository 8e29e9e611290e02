import { UsageError } from "../index.js";
import { type Command, EXIT } from "./command.js";

export const lspCommand: Command = {
  usage: "lsp",
  description: "Serve an editor by the Language Server Protocol",
  options: [
    ["--stdio", "Talk over standard input and output (required)"],
    ["--clientProcessId <id>", "Exit when this process does"],
  ],
  async run(args) {
    if (args.operands.length > 0) throw new UsageError("lsp takes no paths; the editor names the folders");
    if (!args.flag("stdio")) throw new UsageError("lsp needs --stdio, and is meant to be started by an editor");
    const { serve } = await import("../lsp/server.js");
    await serve();
    return EXIT.clean;
  },
};
