// Starts the scope, for `needlemg scope`.

import { connect } from "../shared/core/connection.js";
import { ignoreDoubleTaps, listenToKeys } from "../shared/core/input.js";
import { state, subscribe } from "../shared/core/store.js";
import { render } from "../shared/core/view.js";
import { GAINS_UV, liveTrace, onSamples, shownInstrument, startLive } from "../shared/signal/live.js";
import { startKeyboard } from "../shared/views/keyboard.js";
import { mark, recallMarkName } from "./capture.js";
import { shownMoment, toggleHold } from "./hold.js";
import { watchForOutage } from "./outage.js";
import { page } from "./page.js";

/** @returns {LiveSetup} */
function setup() {
  const rangeUv = shownInstrument()?.range_uv ?? 2500;
  return {
    name: `bench ${rangeUv}`, // browsers have stored their settings under this name
    // By default the trace shows at least a fifth of the range, whatever the amplifier.
    usual: { sweep: 10, uv: GAINS_UV.find((uv) => 20 * uv >= rangeUv) ?? 5e5 },
    gainsUv: GAINS_UV,
    filters: state.settings.filters,
    loudestUv: rangeUv / 4,
  };
}

recallMarkName();
watchForOutage();
startLive(setup);
startKeyboard();
ignoreDoubleTaps();
listenToKeys({ " ": toggleHold, Enter: mark });
subscribe(() => (liveTrace.marks = shownMoment()?.marks ?? []));
subscribe(() => render(document.body, page()));
connect(onSamples);
