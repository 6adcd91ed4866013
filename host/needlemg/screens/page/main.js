// Starts the page. docs/architecture.md says how its parts fit together.

import { connect, startNavigation } from "./core/connection.js";
import { startDrafts } from "./core/drafts.js";
import { ignoreDoubleTaps, listenToKeys } from "./core/input.js";
import { subscribe } from "./core/store.js";
import { render } from "./core/view.js";
import { listenToEditorKeys } from "./editor/commands.js";
import { followOtherWindows } from "./editor/place.js";
import { onSamples, startLive } from "./signal/live.js";
import { advance, keep } from "./views/examine_commands.js";
import { startKeyboard } from "./views/keyboard.js";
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
