// Starts the bedside screen. docs/explanation/architecture.md says how its parts fit together.

import { listenToEditorKeys } from "../editor/commands.js";
import { followOtherWindows } from "../editor/viewport.js";
import { connect } from "../shared/core/connection.js";
import { ignoreDoubleTaps, listenToKeys, warnOfCutText } from "../shared/core/input.js";
import { state, subscribe } from "../shared/core/store.js";
import { render } from "../shared/core/view.js";
import { onSamples } from "../shared/signal/live.js";
import { startKeyboard } from "../shared/views/keyboard.js";
import { startDrafts } from "./core/drafts.js";
import { followInstrument, startNavigation } from "./core/navigation.js";
import { startState } from "./core/state.js";
import { startSteps } from "./signal/steps.js";
import { advance, keep } from "./views/examine_commands.js";
import { page } from "./views/page.js";

startState();
startNavigation();
startDrafts();
startSteps();
startKeyboard();
ignoreDoubleTaps();
warnOfCutText();
listenToEditorKeys();
followOtherWindows();
listenToKeys({ " ": keep, Enter: advance }, () => state.view === "examine");
subscribe(() => render(document.body, page()));
connect(onSamples, followInstrument);
