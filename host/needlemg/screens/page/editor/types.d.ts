// The editor's names for the server's types, and its part of the store.

type EditedSite = Schemas["EditorView"];
type EditedUnit = Schemas["EditorUnit"];
type Contraction = Schemas["Contraction"];
type UnitInContraction = Schemas["UnitInContraction"];
type EditorStretch = Schemas["StretchView"];

type Editor = {
  address: { name: string; epoch: string };
  /** The study's latest that this window knows of. */
  revision: number;
  lost?: boolean;
  band: "sharp" | "spikes" | "wide";
  gain: number;
  middleS: number;
  spanS: number;
  cursorS: number;
  /** The doubtful place that was last gone to, from which the next is sought. */
  doubtS?: number;
  unit?: number;
  /** The keys step through the chosen unit's firings and doubtful places only. */
  alone?: boolean;
  picking?: { purpose: "reassign" | "merge"; unit: number };
  /** The last command came from the keyboard, so a prompt may name keys. */
  byKey?: boolean;
  /** The digits of a unit's number that is not finished. */
  typed?: string;
  words: string;
  /** The words of this window's last edit, which another window's edit outdates. */
  editWords?: string;
  help?: boolean;
};

interface Dialogs {
  editor: unknown;
}

interface State {
  editor?: Editor;
}
