// Receives the server's state and the live samples over a WebSocket, and reconnects when the connection is lost.

import { SERVER, startAfresh } from "./server.js";
import { state, update } from "./store.js";

const RECONNECT_MS = 1000;
const ANOTHER_SERVER = 4000; // the code with which a different server closes the stream (see identity.py)

/**
 * @param {(firstIndex: number, samplesUv: Float32Array) => void} onSamples
 * @param {(now: Instrument, before: Instrument | undefined) => void} [onInstrument] Runs before the page is drawn.
 */
export function connect(onSamples, onInstrument) {
  const socket = new WebSocket(`ws://${location.host}/live?server=${SERVER}`);
  socket.binaryType = "arraybuffer";
  socket.onmessage = ({ data }) => {
    if (typeof data !== "string") {
      onSamples(new Float64Array(data, 0, 1)[0], new Float32Array(data, 8));
      return;
    }
    const [instrument, before] = [JSON.parse(data), state.instrument];
    update({ instrument, connection: "open", connections: state.connections + (before ? 0 : 1) });
    onInstrument?.(instrument, before);
  };
  socket.onclose = ({ code }) => {
    if (code === ANOTHER_SERVER) startAfresh();
    update({ connection: "lost", instrument: undefined });
    setTimeout(() => connect(onSamples, onInstrument), RECONNECT_MS);
  };
}
