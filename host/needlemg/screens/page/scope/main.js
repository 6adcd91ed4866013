// Starts the bench screen, which is made of the bedside's parts.

import { startDrafts } from "../bedside/core/drafts.js";
import { connect } from "../shared/core/connection.js";
import { ignoreDoubleTaps, listenToKeys } from "../shared/core/input.js";
import { subscribe } from "../shared/core/store.js";
import { render } from "../shared/core/view.js";
import { onSamples, startLive } from "../shared/signal/live.js";
import { startKeyboard } from "../shared/views/keyboard.js";
import { benchPage, mark, toggleRecording } from "./page.js";

startDrafts();
startLive();
startKeyboard();
ignoreDoubleTaps();
listenToKeys({ " ": toggleRecording, Enter: mark });
subscribe(() => render(document.body, benchPage()));
connect(onSamples);
