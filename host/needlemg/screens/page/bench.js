// Starts the bench screen, which is made of the bedside's parts.

import { connect } from "./core/connection.js";
import { startDrafts } from "./core/drafts.js";
import { ignoreDoubleTaps, listenToKeys } from "./core/input.js";
import { subscribe } from "./core/store.js";
import { render } from "./core/view.js";
import { onSamples, startLive } from "./signal/live.js";
import { benchPage, mark, toggleRecording } from "./views/bench.js";
import { startKeyboard } from "./views/keyboard.js";

startDrafts();
startLive();
startKeyboard();
ignoreDoubleTaps();
listenToKeys({ " ": toggleRecording, Enter: mark });
subscribe(() => render(document.body, benchPage()));
connect(onSamples);
