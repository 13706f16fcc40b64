vim.filetype.add({ extension = { rules = "diag" } })
vim.lsp.config("diag", { cmd = { "diag", "lsp" }, filetypes = { "diag" } })
vim.lsp.enable("diag")
