"""Our own methods, each whole in its folder. `methods/builtin/` only registers them."""
