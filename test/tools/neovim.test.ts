import { spawnSync } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { bundle } from "../cli/interlint.js";
import { ROOT, scratch, writeFiles } from "../java.js";
import { mavenProject, SAFE } from "../lsp/till.js";

/** Edits and saves as a user would, and prints Neovim's own list of diagnostics after each step. */
const SCRIPT = `
local function report(count)
  vim.wait(90000, function() return #vim.diagnostic.get(0) == count end, 20)
  local shown = {}
  for _, each in ipairs(vim.diagnostic.get(0)) do
    local line = vim.api.nvim_buf_get_lines(0, each.lnum, each.lnum + 1, true)[1]
    table.insert(shown, each.code .. " " .. (each.lnum + 1) .. " " .. line:sub(each.col + 1, each.end_col))
  end
  io.stdout:write("[" .. table.concat(shown, ", ") .. "]\\n")
end

vim.fn.search("sales;")
local hover
vim.wait(90000, function()
  local place = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = vim.fn.line(".") - 1, character = vim.fn.col(".") } }
  for _, answer in pairs(vim.lsp.buf_request_sync(0, "textDocument/hover", place, 1000) or {}) do
    hover = answer.result and answer.result.contents.value
  end
  return hover ~= nil
end, 200)
io.stdout:write(tostring(hover) .. "\\n")
report(0)
vim.cmd("silent %s/synchronized void refund/void refund/ | silent write")
report(1)
vim.cmd("silent %s/void refund/synchronized void refund/ | silent write")
report(0)
`;

test("with the documented set-up, Neovim shows a finding after a save, and clears it after the fix", () => {
  const setUp = readFileSync(join(ROOT, "editors/neovim/interlint.lua"), "utf8");
  expect(readFileSync(join(ROOT, "docs/editor.md"), "utf8")).toContain("editors/neovim/interlint.lua");
  const home = scratch();
  const [command, script] = writeFiles(home, {
    "bin/interlint": `#!/bin/sh\nexec "${process.execPath}" "${join(bundle(), "cli.js")}" "$@"\n`,
    "script.lua": SCRIPT,
    "config/nvim/plugin/interlint.lua": setUp,
  });
  chmodSync(command, 0o755);
  const folders = ["CONFIG", "DATA", "STATE", "CACHE"].map((kind) => [
    `XDG_${kind}_HOME`,
    join(home, kind.toLowerCase()),
  ]);
  const env = {
    ...process.env,
    ...Object.fromEntries(folders),
    PATH: join(home, "bin") + delimiter + process.env.PATH,
  };
  const { till } = mavenProject(SAFE);

  const args = ["--headless", "-n", till, "-c", `luafile ${script}`, "-c", "qall!"];
  const { error, stdout, stderr } = spawnSync("nvim", args, { cwd: home, env, encoding: "utf8" });
  expect(error, "this test needs nvim on the PATH").toBeUndefined();
  expect(stdout, stderr).toBe("`sales` is guarded by `this` (1 of 1 accesses).\n[]\n[unguarded-access 17 total]\n[]\n");
});
