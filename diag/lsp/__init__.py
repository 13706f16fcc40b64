"""Private: the language server behind `diag lsp`. Only `server` needs pygls."""
