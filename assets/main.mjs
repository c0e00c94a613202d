// The page's entry point. Each module attaches its own listeners; pages/callbacks.py calls into some.
import "./scripts/dialogs.js";
import "./scripts/editor.js";
import "./scripts/paste.js";
import "./scripts/preview.js";
import "./scripts/print.js";
import "./scripts/terms.js";
import "./scripts/view.js";
