// The bedside screen's names for the server's types, and its part of the store.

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
/** A form's text, by the name of each field */
type Texts = Record<string, string>;
type FormRules = {
  title: string;
  labels: Texts;
  /** The view or dialog that shows it */
  shownIn?: string;
  /** It is sent after a pause in the typing. The others wait for their button. */
  savesItself?: boolean;
  /** The fields that were not typed in go on showing what the study has. */
  sendsOnlyChanges?: boolean;
  /** It says how to do something, and is nothing to save. */
  onlyOptions?: boolean;
  saved?(study: Study, of: FormTarget): Texts;
  actions?(texts: Texts, of: Pick<Draft, "muscle" | "nerve">): Action[];
};
/** The row of a table that a form is about, if it is about one */
type FormTarget = { muscle?: MuscleRow; nerve?: Nerve };
/** One form on the screen. `saved` is what its fields show until something is typed. */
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
  /** A request whose answer has not come */
  unanswered?: { id: string; texts: Texts };
  /** The instrument has it, in revision `seen`. It is shown until the page has that revision too. */
  delivered?: boolean;
  problem?: string;
  stale?: boolean;
};

/** The words on the player's button for the stretch that is shown, and what it would do or why it cannot */
type PlayerOffer = { text: string; words?: string; refused?: boolean };
type Player = {
  title: string;
  raw: Float32Array;
  /** The samples at which a unit or a discharge fires */
  marks: number[];
  /** What Look back's signal was recorded as, from each start to the next */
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

/** One that is about a study holds it as it was when the dialog opened, so it can never be about another. */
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
  /** The study and muscle that this window reads. Recording into another never changes it. */
  reading?: { name: string; muscle?: string };
  drafts: Draft[];
  pattern: NonNullable<Schemas["Patient"]["pattern"]>;
  muscleSearch: string;
  review: { of?: string; selected?: Chosen; merging?: boolean; cursors?: [number, number]; dragged?: 0 | 1 };
  report: { of?: string; signature?: number };
  list: { words: string; binned: boolean; moved: { name: string; at: number; text: string }[]; exported?: string[] };
  player?: Player;
}
