-- Starts Interlint's language server for Java and Kotlin files. For Neovim 0.7 and later.
local cmd = { "interlint", "lsp", "--stdio" }
local client

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "java", "kotlin" },
  callback = function(event)
    -- One server does for all files: it finds each one's project by itself.
    local config = { name = "interlint", cmd = cmd }
    if vim.lsp.start then
      vim.lsp.start(config, { reuse_client = function(other) return other.name == config.name end })
      return
    end
    if not (client and vim.lsp.get_client_by_id(client)) then
      client = vim.lsp.start_client(config)
    end
    if client then
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
