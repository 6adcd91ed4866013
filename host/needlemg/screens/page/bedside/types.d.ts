// Declares the bedside screen's names for the server's types, and its part of the store.

type Instrument = Schemas["BedsideState"];
type ExaminationPlace = Schemas["PlaceView"];
type Study = Schemas["StudyView"];
type MuscleRow = Schemas["MuscleRow"];
type WorkingSite = Schemas["WorkingSite"];
type RestingSite = Schemas["RestingSite"];
type Unit = Schemas["UnitView"];
type Discharge = Schemas["DischargeView"];
type Side = MuscleRow["side"];
type Nerve = Schemas["SidedNerve"];
type Step = WorkingSite["step"];

type FormKind =
  | "conclusion"
  | "comment"
  | "details"
  | "muscle"
  | "nerve"
  | "amendment"
  | "study"
  | "protocol"
  | "signature"
  | "import";
/** Holds a form's text, by the name of each field. */
type Texts = Record<string, string>;
type FormRules = {
  title: string;
  labels: Texts;
  /** Names the view or the dialog that shows the form. */
  shownIn?: string;
  /** If set, the form is sent after a pause in the typing. Other forms wait for their button. */
  savesItself?: boolean;
  /** If set, only changed fields are sent, and the other fields go on showing the study's values. */
  sendsOnlyChanges?: boolean;
  /** If set, the form holds only the options for a command, and has nothing to save. */
  onlyOptions?: boolean;
  saved?(study: Study, of: FormTarget): Texts;
  actions?(texts: Texts, of: Pick<Draft, "muscle" | "nerve">): Action[];
};
/** Identifies the row of a table that a form is about, if it is about one. */
type FormTarget = { muscle?: MuscleRow; nerve?: Nerve };
/** Describes one form on the screen. `saved` is what its fields show until something is typed. */
type Form = { kind: FormKind; saved: Texts; study?: Study } & FormTarget;
type Draft = {
  id: string;
  tab: string;
  kind: FormKind;
  texts: Texts;
  typedAt: number;
  study?: string;
  subject?: string;
  muscle?: string;
  muscleTitle?: string;
  nerve?: Nerve;
  seen: number;
  /** This request was sent, and its answer has not come. */
  unanswered?: { id: string; texts: Texts };
  /** If set, the server has saved the draft in revision `seen`. The draft is shown until the page has that revision. */
  delivered?: boolean;
  problem?: string;
  stale?: boolean;
};

/** Holds the text of the player's button for the shown stretch, and what the button would do or why it cannot. */
type PlayerOffer = { text: string; words?: string; refused?: boolean };
type Player = {
  title: string;
  raw: Float32Array;
  /** Lists the samples at which the chosen unit fires, or the chosen discharge occurs. */
  marks: number[];
  /** For Look back, gives the muscle and the step of the signal from each `start` to the next. */
  parts?: { start: number; muscle: string; step: string }[];
  unit?: Schemas["PairedUnit"];
  filters: Filters;
  kinds?: Record<string, string>;
  action?: {
    offer(start: number, end: number): PlayerOffer;
    run(start: number, end: number, kind: string): Promise<unknown>;
  };
  kind: string;
  mode: "sweep" | "raster" | "cascade";
  middle: number;
  sweepMs: number;
  gainUv: number;
  delayMs: number;
  playingAt?: number;
};

interface Settings {
  examiner: string;
  protocol: string;
}

/**
 * Lists the bedside's dialogs. A dialog about a study holds that study as it was when the dialog opened, so the dialog
 * can never switch to another study.
 */
interface Dialogs extends Record<"details" | "signing" | "amending" | "resuming" | "history", { study: Study }> {
  protocols: unknown;
  unsaved: unknown;
  player: unknown;
  clock: { chosen: number };
  grading: { study: Study; muscle: string };
  muscle: { study: Study; renaming?: MuscleRow };
  nerves: { study: Study; side: Side };
  nerve: { study: Study; nerve: Nerve };
}

type ViewName = "examine" | "review" | "summary" | "report" | "studies";
type Chosen = { site: string; unit?: number; discharge?: number; pair?: number };

interface State {
  view: ViewName;
  /**
   * Names the study and the muscle that this window reads. Outside Examine, recording another study leaves it alone.
   */
  reading?: { name: string; muscle?: string };
  drafts: Draft[];
  pattern: NonNullable<Schemas["Patient"]["pattern"]>;
  muscleSearch: string;
  review: { of?: string; selected?: Chosen; merging?: boolean; cursors?: [number, number]; dragged?: 0 | 1 };
  report: { of?: string; signature?: number };
  list: { words: string; binned: boolean; moved: { name: string; at: number; text: string }[]; exported?: string[] };
  player?: Player;
}
