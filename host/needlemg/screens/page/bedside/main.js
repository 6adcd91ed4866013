// Starts the page. docs/architecture.md says how its parts fit together.

import { listenToEditorKeys } from "../editor/commands.js";
import { followOtherWindows } from "../editor/viewport.js";
import { connect, startNavigation } from "../shared/core/connection.js";
import { ignoreDoubleTaps, listenToKeys } from "../shared/core/input.js";
import { subscribe } from "../shared/core/store.js";
import { render } from "../shared/core/view.js";
import { onSamples, startLive } from "../shared/signal/live.js";
import { startKeyboard } from "../shared/views/keyboard.js";
import { startDrafts } from "./core/drafts.js";
import { advance, keep } from "./views/examine_commands.js";
import { page } from "./views/page.js";

startNavigation();
startDrafts();
startLive();
startKeyboard();
ignoreDoubleTaps();
listenToEditorKeys();
followOtherWindows();
listenToKeys({ " ": keep, Enter: advance });
subscribe(() => render(document.body, page()));
connect(onSamples);
