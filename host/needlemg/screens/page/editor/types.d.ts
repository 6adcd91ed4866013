// Declares the editor's names for the server's types, and its part of the store.

type EditedSite = Schemas["EditorView"];
type EditedUnit = Schemas["EditorUnit"];
type Contraction = Schemas["Contraction"];
type UnitInContraction = Schemas["UnitInContraction"];
type EditorStretch = Schemas["StretchView"];

type Editor = {
  address: { name: string; epoch: string };
  /** This is the study's latest revision that this window knows of. */
  revision: number;
  lost?: boolean;
  band: "sharp" | "spikes" | "wide";
  gain: number;
  middleS: number;
  spanS: number;
  cursorS: number;
  /** The search for the next doubtful place starts from this time, which is that of the last one visited. */
  doubtS?: number;
  unit?: number;
  /** If set, the keys step through only the chosen unit's firings and doubtful places. */
  alone?: boolean;
  picking?: { purpose: "reassign" | "merge"; unit: number };
  /** If set, the last command came from the keyboard, so a prompt may name keys. */
  byKey?: boolean;
  /** Holds the digits of a unit's number while it is being typed. */
  typed?: string;
  words: string;
  /** Describes this window's last edit. The description is cleared when another window edits the study. */
  editWords?: string;
  help?: boolean;
};

interface Dialogs {
  editor: unknown;
}

interface State {
  editor?: Editor;
}
