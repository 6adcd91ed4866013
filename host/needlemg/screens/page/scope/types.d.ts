// Declares the scope's name for the server's state, and its part of the store.

type Instrument = Schemas["ScopeState"];

interface State {
  markName: string;
  endedRecording?: string;
  heldMoment?: Schemas["HeldView"];
}
