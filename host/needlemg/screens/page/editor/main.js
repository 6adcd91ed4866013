// Starts the editor on its own, for `needlemg view`.

import { ignoreDoubleTaps } from "../shared/core/input.js";
import { state, subscribe, update } from "../shared/core/store.js";
import { render } from "../shared/core/view.js";
import { toastBox } from "../shared/views/parts.js";
import { listenToEditorKeys } from "./commands.js";
import { editor } from "./sheet.js";
import { followOtherWindows, openEditor } from "./viewport.js";

update({ connection: "open" });
openEditor("file", "epoch-001", "sharp");
ignoreDoubleTaps();
listenToEditorKeys();
followOtherWindows();
subscribe(() => render(document.body, [state.editor && editor(state.editor, { closes: false }), toastBox()]));
