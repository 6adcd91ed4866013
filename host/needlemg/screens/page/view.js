// Starts the editor on its own, for `needlemg view`.

import { ignoreDoubleTaps } from "./core/input.js";
import { state, subscribe, update } from "./core/store.js";
import { render } from "./core/view.js";
import { listenToEditorKeys } from "./editor/commands.js";
import { followOtherWindows, openEditor } from "./editor/place.js";
import { editor } from "./editor/sheet.js";
import { toastBox } from "./views/parts.js";

update({ connection: "open" });
openEditor("file", "epoch-001", "sharp");
ignoreDoubleTaps();
listenToEditorKeys();
followOtherWindows();
subscribe(() => render(document.body, [state.editor && editor(state.editor, false), toastBox()]));
